"""What a column's name says, in English or French, whole or cut short."""

import re

from breaklab.tables._reading.text import words

# Each pattern is searched for in what `header_words` returns.
MAIN = r"(?<!do)(?<!re)main(?!t)"
PIPE = rf"pipe|{MAIN}|\bwm\b|asset|facility|conduit|troncon|canalisation|tuyau|actif|segment|link"
LAID = (
    r"instal|\binst(a|l|ld)?\b|inst(date|dt|yr|year)|(yr|year|date)inst|laid|\blay(?!er|out)"
    r"|\bpose|\b(an|annee|date|dt) ?pose?\b|constr(?!ain)|\bconst\b|built|\bblt\b"
    r"|in ?service|en service"
)
NEARLY_LAID = r"vintage|\bplaced\b|commission|\bdate mise\b"
BREAK = r"break|broke|\bbrk|incident|fail|burst|bris|rupture|casse|fuite|leak|defaill"
DATE = r"date|year|\byr\b|annee|\ban\b|\bdt\b|time|\bjour|when"
LINING = r"lined|lining|liner|gain|chemis|rehab|coat|revet"
# What lies on or near a pipe has a date, a material and a size of its own.
NOT_THE_PIPE = (
    rf"{LINING}|casing|encase|sleeve|fourreau|wrap|fitting|raccord|joint|gasket|valve|vanne|hydrant"
    r"|\bcp\b|cathod|anode|\broad|street|\brue\b|chaussee|pave|sewer|egout|building|\bhouse"
    r"|reconstr"
)
# Dates of something other than the laying or the break.
BOOKKEEPING = (
    r"status|statut|updat|edit|creat|modif|\bmaj\b|inspect|abandon|retir|remov|return|restor"
    rf"|export|saisi|entered|warrant|{LINING}"
)
# Dates of the paperwork, unless the name goes on to say otherwise: GIS_INSTALL_DATE.
COPIED = r"load|import|extract|\bsync|publi|snapshot|\bas ?of\b|mise a jour|chargement|\betl\b"
FILED = (
    rf"{COPIED}|digiti|numeris|captur|record|regist|\bfil(ed?|ing)\b|entry|added|\blast|\bgis\b"
    r"|\b(mod|upd|crt|chg|rev)\b|chang|revis|version|survey|releve|fiscal|replac|renew|assess"
    r"|\bscan"
)
MATERIAL = r"mater|\b(pipe|main)?(mat|matl|matiere|mtl|mtrl)\b"
LENGTH = r"leng|\b(pipe)?len(ft|m|km)?\b|longu|\blong (m|pi|km)$|lineaire|\bl(n?gth|gr|ng m)\b"
DIAMETER = r"diam|\b(pipe|main|nom)?dia\b|size|\bsz\b|\bdn\b|calibre"
MEASUREMENT = (
    rf"{LENGTH}|{DIAMETER}|depth|profond|width|largeur|thick|epaiss|\belev|altitud|\barea\b|cost"
    r"|cout|score|\bage\b|pressure|pression|\bflow|debit|volume|duration|duree|hours|heures|distance"
    r"|\bcount|count$|\bcnt\b|quant|\bqt[ye]\b|total|^(nb|nbre|nombre)\b|\b(no|num|number) of\b"
    r"|^(n|no|num) (?!troncon|conduite|canalisation|actif)[a-z]{3,}s$"
    r"|coord|centroid|easting|northing|^(east|north|est|nord)$|\b(utm|mtm|wkt|geom|geometry)\b"
    r"|^(lat|lon|lng)(?!eral)"
)
COORDINATE = r"\b[xyz]\d?$|^[xyz]\b|^[en]$"

# Words that leave open what a column is about.
_NEUTRAL = (
    r"^(.|\d+|of|on|in|as|the|de|du|des|la|le|en|mise|water|eau|aqueduc|wa?t?r?|gis|orig\w*|actual"
    r"|type|kind|class|code|name|nom|desc\w*|field|col|column|var|unnamed)$"
)

_SHAPEFILE_LETTERS = 10
_WHOLE_WORDS = (
    "installed", "inspected", "construction", "built", "material", "length", "longueur", "diameter",
    "status", "year", "date", "annee", "pose", "break", "failure", "incident", "created", "edited",
    "modified", "updated", "entered", "saisie", "lining", "rehabilitated", "abandoned", "depth",
    "elevation", "quantity", "count", "pressure", "number", "feet", "metres", "inches", "pieds",
    "pouces",
)  # fmt: skip


def header_words(name: str) -> str:
    """`words`, with the last one completed where a shapefile has cut it short.

    >>> header_words("YEAR_INSTA"), header_words("last_edi_1")
    ('year installed', 'last edited')
    """
    if len(name) != _SHAPEFILE_LETTERS:
        return words(name)
    *front, last = words(re.sub(r"_\d$", "", name)).split() or [""]
    if len(last) > 2 or last in ("da", "ye"):  # other stubs are too little to go on
        last = next((word for word in _WHOLE_WORDS if word.startswith(last)), last)
    return " ".join([*front, last])


def other_words(label: str, expected: str) -> list[str]:
    """The words that may make a column another thing's: not the pipe, nor what is `expected`.

    >>> other_words("pipe install date", f"{LAID}|{DATE}"), other_words("house no", "no")
    ([], ['house'])
    """
    rest = re.sub(r"\b(in|en) service\b", "", label)
    return [word for word in rest.split() if not re.search(f"{expected}|{PIPE}|{_NEUTRAL}", word)]
