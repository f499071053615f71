"""Looking up a name as a person would type it."""

from collections.abc import Iterable

from breaklab._errors import InputError


def letters(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))


def one_of(kind: str, name: object, known: Iterable[str]) -> str:
    """The known spelling of `name`, whatever its case, spaces and punctuation."""
    options = list(known)
    alike = [option for option in options if letters(option) == letters(name)]
    if not alike:
        raise InputError(f"There is no {kind} {name!r}. Choose: {'; '.join(options)}.")
    if len(alike) > 1 and name not in alike:
        raise InputError(f"The {kind} {name!r} could be {' or '.join(map(repr, alike))}.")
    return str(name) if name in alike else alike[0]
