"""A description of some records as tables, to read and to save."""

import pandas as pd

from breaklab._errors import InputError
from breaklab.breaks import Description, LengthFits
from breaklab.tables._presenting.fits import fit_table, fit_warnings

_HEADINGS = {
    "year": "Year",
    "years": "First years",
    "pipes": "Pipes",
    "km": "km",
    "breaks": "Breaks",
    "per_100_pipes_year": "Per 100 pipes a year",
    "per_100_km_year": "Per 100 km a year",
    "followed": "Followed within 365 days",
    "share": "Share (%)",
    "per_km": "Per km",
}
_DECIMALS = {"km": 2, "per_100_pipes_year": 2, "per_100_km_year": 1, "share": 1, "per_km": 3}
_AGES = (10, 20, 50)


def _readable(table: pd.DataFrame, size: str = "Length") -> pd.DataFrame:
    return table.round(_DECIMALS).reset_index().rename(columns=_HEADINGS | {"class": size})


def _exponents(fits: LengthFits) -> pd.DataFrame:
    table = pd.DataFrame(map(fits.exponent, _AGES), columns=["α", "95 % from", "95 % to"])
    return table.round(2).set_axis(pd.Index(_AGES, name="Age (years)")).dropna().reset_index()


def _extrapolated(fits: LengthFits) -> list[str]:
    classes = [fits.fitted[label][0].histories for label in fits.mean_lengths]
    return [
        f"The exponent at age {age} is extrapolated: some class had no pipe watched at that age."
        for age in _exponents(fits)["Age (years)"]
        if not all(seen._any_watched_at(age) for seen in classes)
    ]


def description_tables(
    description: Description, fits: LengthFits | None = None
) -> dict[str, pd.DataFrame]:
    """Each table under its title, rounded and with headings in words, and last the "Notes".

    With `fits` there are also "Fits by length", and the "Length exponent" at ages 10, 20 and 50.
    Show any one, or pass them all to a download.

    >>> from breaklab.breaks import describe_records
    >>> from breaklab.tables import sample_town
    >>> list(description_tables(describe_records(sample_town("Gatineau")))["Repeat breaks"])
    ['Length', 'Breaks', 'Followed within 365 days', 'Share (%)']
    """
    if not isinstance(description, Description) or not isinstance(fits, LengthFits | None):
        raise InputError(
            "description_tables needs the result of describe_records, then that of fit_by_length "
            f"or None; got {type(description).__name__} and {type(fits).__name__}."
        )
    laid, repeats = description.laid, description.repeats
    tables = {
        "Rates by length": _readable(description.by_length),
        "Rates by diameter": _readable(description.by_diameter, "Diameter"),
        "Repeat breaks": _readable(repeats.assign(share=100 * repeats["share"])),
        "Early breaks": _readable(description.early),
        "Laid by year": _readable(laid).astype({"Year": str}),  # or 1976 is shown as 1,976
    }
    notes = list(description.notes)
    if fits is not None:
        tables |= {"Fits by length": fit_table(fits.fitted), "Length exponent": _exponents(fits)}
        notes += [*fits.notes, *_extrapolated(fits), *fit_warnings(fits.fitted)]
    return tables | {"Notes": pd.DataFrame({"Note": list(dict.fromkeys(notes))})}
