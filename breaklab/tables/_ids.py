"""Finding the two columns that tie each break to its pipe."""

import re
from dataclasses import dataclass

import pandas as pd

from breaklab._errors import InputError
from breaklab.tables._files import Table
from breaklab.tables._text import fold, is_blank, words

_PIPE = r"pipe|main|asset|facility|conduit|troncon|canalisation|tuyau|actif|segment|link"
_OTHER_THING = r"road|street|\brue\b|route|voie|zone|district|secteur|node|noeud|project|valve"
_ROW_NUMBER = r"^(object ?id( \d)?|o?f?gc fid|[fog]id|index|row( \w+)?|ligne|column \d+|unnamed.*)$"
_EVENT = r"break|incident|bris|fail|burst|leak|fuite|event|order|\bwo\b|repair|ticket|interven"
_NOT_AN_ID = (
    r"date|year|\byr\b|annee|size|diam|length|longueur|depth|cost|cout|score|\bage\b|^[xyz]$"
    r"|^lat|^lon|material|materiau|count|pressure|pression"
)
_UNIQUE_ENOUGH = 0.8
_JOINS_ENOUGH = 0.1
_CLOSE_RIVAL = 0.7
# A column this little trusted joins only to its namesake.
_SUSPECT = 0.15


def _plain(text: str) -> str:
    """`0042`, `42` and `42.0` are one id that has been through a spreadsheet."""
    text = fold(text).lstrip("'")
    if is_blank(text):
        return ""
    number = re.fullmatch(r"0*(\d+)(?:[.,]0{1,2})?", text)
    if number:
        return number[1]
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+", text):
        return re.sub(r"\D", "", text)
    return " ".join(text.split())


def _plain_ids(column: pd.Series) -> pd.Series:
    return column.map({text: _plain(text) for text in column.unique()})


def join_keys(pipe_ids: pd.Series, break_ids: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Ids as they are compared. Where the pipe table has both `042` and `42`, they stay apart."""
    pipe_keys, break_keys = _plain_ids(pipe_ids), _plain_ids(break_ids)
    spellings = pipe_keys[~pipe_ids.duplicated() & (pipe_keys != "")]
    shared = spellings[spellings.duplicated()]
    return (
        pipe_keys.mask(pipe_keys.isin(shared), pipe_ids),
        break_keys.mask(break_keys.isin(shared), break_ids),
    )


def _counts_rows(keys: pd.Series) -> bool:
    """All different, and numbered with hardly a gap."""
    if len(keys) < 3 or not keys.is_unique or not keys.str.fullmatch(r"[0-9]{1,15}").all():
        return False
    numbers = keys.astype("int64")
    return bool(numbers.max() - numbers.min() < 1.2 * len(keys))


def _trust(name: str, keys: pd.Series, *, in_breaks: bool) -> float:
    """How far a column's name and form suggest a pipe's id, from 0 to 1."""
    label = words(name)
    if re.search(_NOT_AN_ID, label):
        return 0
    if in_breaks and keys.is_unique and re.search(f"{_EVENT}|{_ROW_NUMBER}", label):
        return 0.5 if re.search(_PIPE, label) and not _counts_rows(keys) else 0
    if re.search(_OTHER_THING, label):
        return _SUSPECT
    if re.search(_PIPE, label):
        return 1
    if in_breaks and _counts_rows(keys):
        return _SUSPECT if len(keys) < 10 else 0
    if re.search(_ROW_NUMBER, label):
        return 0.25
    return 0.6 if re.search(r"id\b|^id|\bno\b|num|code|ref|key", label) else 0.4


@dataclass(frozen=True, eq=False)
class _Join:
    pipe_column: str
    break_column: str
    pipe_of_break: pd.Series
    score: float

    def __str__(self) -> str:
        share = self.pipe_of_break.notna().mean()
        return (
            f"{self.pipe_column!r} with {self.break_column!r} ({100 * share:.0f} % of breaks match)"
        )


def _candidates(
    table: Table, given: str | None, *, in_breaks: bool
) -> dict[str, tuple[pd.Series, float]]:
    if given:
        return {given: (_plain_ids(table.cells[given]), 1)}
    found = {}
    for name, column in table.cells.items():
        filled = column[column != ""]
        repeats = len(filled) - filled.nunique()
        if not in_breaks and repeats > max(1, (1 - _UNIQUE_ENOUGH) * len(filled)):
            continue
        if not re.search(_NOT_AN_ID, words(str(name))):
            keys = _plain_ids(column)
            found[str(name)] = (keys, _trust(str(name), keys, in_breaks=in_breaks))
    return {name: candidate for name, candidate in found.items() if candidate[1]}


def find_ids(
    pipes: Table, breaks: Table, pipe_id: str | None, break_pipe_id: str | None
) -> tuple[str, str]:
    """The pair that joins most breaks to a unique pipe, weighed by what the names suggest."""
    joins = []
    references = _candidates(breaks, break_pipe_id, in_breaks=True)
    for name, (keys, trust) in _candidates(pipes, pipe_id, in_breaks=False).items():
        usable = keys[(keys != "") & ~keys.duplicated()]
        row_of = pd.Series(usable.index, index=usable)
        for other, (reference, other_trust) in references.items():
            same_name = words(name) == words(other)
            if min(trust, other_trust) <= _SUSPECT and not same_name:
                continue
            rows = reference.map(row_of)
            share = rows.notna().mean()
            if share >= _JOINS_ENOUGH or (share > 0 and trust == other_trust == 1):
                score = share * trust * other_trust * (1.5 if same_name else 1)
                joins.append(_Join(name, other, rows, score))
    how = "Name them with --pipe-id and --break-pipe-id."
    if not joins:
        raise InputError(
            f"No column of {breaks.name} refers to a unique id in {pipes.name}. Check that the "
            f"pipe file comes first, and that both have the pipes' ids. {how}"
        )
    best, *others = sorted(joins, key=lambda join: -join.score)
    for rival in others:
        if rival.score > _CLOSE_RIVAL * best.score and not rival.pipe_of_break.equals(
            best.pipe_of_break
        ):
            raise InputError(
                f"{pipes.name} and {breaks.name} can be joined in two ways: {best}, or {rival}. "
                f"Which are the pipes' ids? {how}"
            )
    return best.pipe_column, best.break_column
