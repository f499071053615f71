"""Years typed into cells that are formatted as dates: to a spreadsheet, 1958 is 11 May 1905."""

import datetime
from collections import Counter
from collections.abc import Iterable

DAY_ZERO = datetime.date(1899, 12, 30)  # of most workbooks; those from old Macs count from 1904

_FIRST_YEAR = 1800
_NEAR = 3650  # days


def possible_years(
    days: Iterable[datetime.date], day_zero: datetime.date
) -> tuple[dict[datetime.date, int], bool]:
    """The days whose serial number could be a year, and whether the column suggests that it is.

    Pipes really were laid in 1905, but then others were laid in the years around it.
    """
    serials = {day: (day - day_zero).days for day in days}
    years = range(_FIRST_YEAR, datetime.date.today().year + 1)
    others = {day: serial for day, serial in serials.items() if serial not in years}
    # Some inventories put every pipe of a year on its 1 January, or its 1 July.
    anniversaries = Counter((day.month, day.day) for day in others)
    usual = {key for key, count in anniversaries.items() if count > max(1, len(others) / 5)}
    # Others know only the month.
    if sum(day.day == 1 for day in others) > len(others) / 5:
        usual |= {(month, 1) for month in range(1, 13)}
    usual.add((1, 1))  # far likelier than the year 1828
    possible = {
        day: serial
        for day, serial in serials.items()
        if serial in years and (day.month, day.day) not in usual
    }
    near = sum(years.start - _NEAR < serial < years.stop + _NEAR for serial in others.values())
    by_chance = near * len(years) / (2 * _NEAR)
    return possible, len(possible) > (2 + 3 * by_chance if near else 0)
