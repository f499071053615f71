"""One name for each material. What may be two materials is never made one."""

import re

import pandas as pd

from breaklab.tables._reading.text import fold, is_blank

# Left out on purpose, because they mean different things in different towns: fonte and iron (grey
# or ductile), CIP (or cured in place), FG (or fibreglass), GI, ST, CP, PL, poly and plastic.
_SYNONYMS = {
    "cast iron": "ci, c iron, grey iron, gray iron, grey cast iron, gray cast iron, fonte grise",
    "ductile iron": "di, dip, ductile, d iron, duct iron, ductile cast iron, fonte ductile, fd",
    "steel": "stl, acier",
    "galvanised steel": "galvanized steel, galv steel, acier galvanise",
    "copper": "cu, cop, cuivre",
    "lead": "plomb",
    "asbestos cement": "ac, acp, asbestos, asb cement, transite, amiante ciment, ciment amiante",
    "concrete": "conc, beton",
    "reinforced concrete": "rcp, beton arme",
    "cpp": "concrete pressure",
    "pccp": "prestressed concrete cylinder",
    "pvc": "polyvinyl chloride, polychlorure de vinyle, chlorure de polyvinyle",
    "pvcu": "upvc, unplasticised pvc, unplasticized pvc",
    "pvco": "opvc, oriented pvc, molecularly oriented pvc, pvc oriente, pvc bi oriente",
    "pe": "polyethylene, polythene",
    "hdpe": "pehd, high density polyethylene, polyethylene haute densite",
    "mdpe": "pemd, medium density polyethylene, polyethylene moyenne densite",
    "ldpe": "pebd, low density polyethylene, polyethylene basse densite",
    "grp": "glass reinforced plastic, prv",
}
_MATERIAL_OF = {
    name.replace(" ", ""): material
    for material, names in _SYNONYMS.items()
    for name in (material, *names.split(","))
}
_IRON_KINDS = r"\b(spun|pit|lined|unlined)\b"
_FAMILIES = r"cip$|pvc|ductile|fonte|beton|asbestos|amiante|.*castiron"


def _identity(name: str) -> str:
    """What two spellings of one material have in common."""
    # Marks between digits stay, or the codes 1.2 and 12 would be one.
    spaced = re.sub(r"(?<!\d)[.,_()]|[.,_()](?!\d)|(?<=[a-z])-(?=\w)", " ", fold(name))
    compact = re.sub(r"(?<!\d) | (?!\d)", "", " ".join(spaced.split()))
    iron = _MATERIAL_OF.get(re.sub(rf"{_IRON_KINDS}|\s", "", spaced), "")
    if iron.endswith("iron"):
        return " ".join([iron, *sorted(re.findall(_IRON_KINDS, spaced))])
    return _MATERIAL_OF.get(compact.removesuffix("pipe"), compact)


def is_material(text: str) -> bool:
    identity = _identity(text[:100])
    return identity.startswith(("cast iron", "ductile")) or bool(
        identity in _SYNONYMS or re.match(_FAMILIES, identity)
    )


def labels(column: pd.Series, *, synonyms: bool = False) -> pd.Series:
    """`PVC`, `pvc` and `Pvc` become whichever is commonest; a blank becomes `unknown`.

    With `synonyms`, so do `CI`, `C.I.` and `Fonte grise`.
    """
    commonest: dict[str, str] = {}
    spelling = {}
    for text in map(str, column.value_counts().index):
        key = _identity(text) if synonyms else " ".join(text.casefold().split())
        spelling[text] = "unknown" if is_blank(text) else commonest.setdefault(key, text)
    return column.map(spelling)


def read_materials(column: pd.Series, where: str, merge: bool, notes: list[str]) -> pd.Series:
    """Each pipe's material, with a note of the names that were merged."""
    written = labels(column)
    if not merge:
        return written
    merged = labels(written, synonyms=True)
    renamed: dict[str, list[str]] = {}
    for old, new in dict(
        zip(written[written != merged], merged[written != merged], strict=True)
    ).items():
        renamed.setdefault(new, []).append(repr(old))
    if renamed:
        listed = [f"{', '.join(olds)} as {new!r}" for new, olds in renamed.items()]
        notes.append(
            f"{where}: names for one material are merged, counting {'; '.join(listed)}. If they "
            "differ, keep the names apart (in a command, --keep-materials-apart)."
        )
    return merged
