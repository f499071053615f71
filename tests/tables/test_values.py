import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from breaklab import InputError
from breaklab.tables._reading.dates import parse_dates
from breaklab.tables._reading.measures import header_unit, parse_measure


def column(*values, name="x"):
    return pd.Series(values, index=range(2, len(values) + 2), dtype=object, name=name)


def days(*values, **options):
    parsed = parse_dates(column(*values), "f.csv", **options)
    return parsed.dates.dt.strftime("%Y-%m-%d").fillna("").tolist()


@pytest.mark.parametrize(
    "text",
    [
        *("2017-12-21", "2017/12/21 23:15:00+00", "2017-12-21T23:59:59.000-05:00", "20171221"),
        *("12/21/2017 3:15:00 PM", "21/12/2017", "21.12.2017", "21-Dec-17", "21DEC2017"),
        *(
            "December 21, 2017",
            "Thursday, Dec. 21st 2017",
            "21 décembre 2017",
            "21 déc. 2017 15h30",
        ),
        *("43090", "43090.75", "43090,75", "1513814400000", "1513814400"),
    ],
)
def test_one_day_in_many_spellings(text):
    assert days(text) == ["2017-12-21"]


@given(st.lists(st.dates(datetime.date(1850, 1, 1), datetime.date(2025, 1, 1)), max_size=8))
def test_dates_survive_each_format(dates):
    dates = [d for d in dates if d != datetime.date(1899, 12, 30)] + [
        datetime.date(1999, 3, 25)
    ] * 9
    expected = [date.isoformat() for date in dates]
    for pattern in ("%d/%m/%Y", "%m/%d/%Y", "%d %B %Y", "%b %d, %Y", "%Y%m%d"):
        assert days(*(date.strftime(pattern) for date in dates)) == expected
    milliseconds = [(date - datetime.date(1970, 1, 1)).days * 86_400_000 for date in dates]
    assert days(*map(str, milliseconds)) == expected


def test_the_column_decides_between_a_year_and_a_serial():
    assert days("1958", "1961.0", "0") == ["1958-07-02", "1961-07-02", ""]
    assert days("1958", *map(str, range(21000, 21009)))[0] == "1905-05-11"


def test_one_value_decides_the_order_for_all():
    assert days("01/02/2017", "13/02/2017")[0] == "2017-02-01"
    assert days("01/02/2017", "02/13/2017")[0] == "2017-01-02"
    assert days("01/01/2017", "05/05/2018") == ["2017-01-01", "2018-05-05"]


def test_an_undecided_order_is_asked():
    with pytest.raises(InputError, match=r"row 3 \('01/02/2017'\).*--day-first"):
        days("01/01/2017", "01/02/2017")
    assert days("01/02/2017", day_first=True) == ["2017-02-01"]
    assert days("01/02/2017", day_first=False) == ["2017-01-02"]
    with pytest.raises(InputError, match=r"row 2 .* day first, but row 3"):
        days("13/02/2017", "02/13/2017")


def test_unreadable_is_not_blank():
    parsed = parse_dates(column("2017-02-30", "soon", "", "N/A", "1899-12-30", "3017-01-01"), "f")
    assert parsed.dates.isna().all()
    assert parsed.unreadable.tolist() == [True, True, False, False, False, True]


@pytest.mark.parametrize(
    ("header", "values", "unit", "metres"),
    [
        ("length", ["12.5", "1,250.5"], None, [12.5, 1250.5]),
        ("length", ["12,5", "1.250,5", "1 250,5", "1,250"], None, [12.5, 1250.5, 1250.5, 1.25]),
        ("length", ["12", "1,250"], None, [12, 1250]),
        ("Length (ft)", ["100"], None, [30.48]),
        ("Length in feet", ["100"], None, [30.48]),
        ("LENGTHFT", ["100"], None, [30.48]),
        ("LENGTH_FEE", ["100"], None, [30.48]),
        ("longueur_km", ["0,5"], None, [500]),
        ("length_m", ["100"], "ft", [30.48]),
        ("length", ["100 ft", "3 m", '10"'], None, [30.48, 3, 0.254]),
    ],
)
def test_measures(header, values, unit, metres):
    parsed = parse_measure(column(*values), "f", []).to("m", unit or header_unit(header) or "m")
    assert parsed.tolist() == pytest.approx(metres)


def test_doubtful_measures_are_reported():
    notes = []
    parse_measure(column("6", "8", "wide", ""), "f.csv", notes)
    assert "row 4 ('wide')" in notes[0]
