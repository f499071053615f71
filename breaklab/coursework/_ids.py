"""A student's id, however it was typed or exported."""

import re
import unicodedata

_UNSEEN = re.compile(r"[\s\u200b-\u200f\u2060\ufeff]")


def normal_id(text: str) -> str:
    """Two ids are one student's if this is the same for both. The paper's script does the same."""
    tidy = _UNSEEN.sub("", unicodedata.normalize("NFKC", text)).lower().removeprefix("'")
    digits = re.fullmatch(r"([0-9]+)(?:\.0+)?", tidy)
    return digits[1].lstrip("0") or "0" if digits else tidy


def as_exported(cell: str) -> str:
    """Without what a spreadsheet or a mail program put around it. Case and zeros are kept."""
    text = unicodedata.normalize("NFKC", cell[:1000]).strip()
    if wrapped := re.fullmatch(r'="(.*)"|[^<>@]*<(.+@.+)>[,;]?|(?:mailto:|\')(.*)', text):
        text = wrapped[1] or wrapped[2] or wrapped[3] or ""
    if re.fullmatch(r"\d+[.,]00?|\d+\.0{4,}", text):
        return re.split("[.,]", text)[0]
    if re.fullmatch(r"\d[\d ]+|\d{1,3}([,.]\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"[\u200b-\u200f\u2060\ufeff]", "", text).strip().rstrip(",;")


def is_email(text: str) -> bool:
    return len(text) <= 254 and bool(re.fullmatch(r"\w[\w.+'%&=-]*@[\w-]+(\.[\w-]+)+", text))


def is_code(text: str) -> bool:
    """A student number or a login. Not 1.23E+11, in which a spreadsheet has lost digits."""
    rounded = re.fullmatch(r"\d[.,]\d+[eE]\+?\d+|\d+\.\d+", text)
    return not rounded and bool(re.fullmatch(r"\w[\w./-]{0,63}", text))


def quoted(text: object) -> str:
    """Someone else's text, short and safe enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:200])
    return f"'{shown[:80]}…'" if len(shown) > 80 else f"'{shown}'"
