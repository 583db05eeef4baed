"""The Russian working calendar. It is frozen here, so that no library update can move a day."""

import datetime as dt
from calendar import monthrange

from attrs import frozen

YEARS = range(1900, 2300)  # a date outside them is taken for a slip

# Article 112 of the Labour Code.
_HOLIDAYS = (
    *(f"01-0{day}" for day in range(1, 9)),
    *("02-23", "03-08", "05-01", "05-09", "06-12", "11-04"),
)

# The yearly transfers: weekdays that became days off, and weekend days that were worked.
_TRANSFERS = {
    2015: ("01-09 03-09 05-04 05-11", ""),
    2016: ("02-22 03-07 05-02 05-03 06-13", "02-20"),
    2017: ("02-24 05-08 11-06", ""),
    2018: ("03-09 04-30 05-02 06-11 11-05 12-31", "04-28 06-09 12-29"),
    2019: ("05-02 05-03 05-10", ""),
    2020: ("02-24 03-09 05-04 05-05 05-11", ""),
    2021: ("02-22 05-03 05-10 06-14 11-05 12-31", "02-20"),
    2022: ("03-07 05-02 05-03 05-10 06-13", "03-05"),
    2023: ("02-24 05-08 11-06", ""),
    2024: ("04-29 04-30 05-10 12-30 12-31", "04-27 11-02 12-28"),
    2025: ("05-02 05-08 06-13 11-03 12-31", "11-01"),
    2026: ("01-09 03-09 05-11 12-31", ""),
    2027: ("02-22 05-03 05-10 06-14 11-05 12-31", "02-20"),
}


@frozen(kw_only=True)
class CalendarDay:
    date: dt.date
    working: bool


def is_working_day(day: dt.date) -> bool:
    """Outside the years listed above, only weekends and the statutory holidays are days off."""
    days_off, worked = _TRANSFERS.get(day.year, ("", ""))
    month_day = day.isoformat()[5:]
    if day.weekday() >= 5:
        return month_day in worked
    return month_day not in _HOLIDAYS and month_day not in days_off


def days_between(first: dt.date, last: dt.date) -> list[dt.date]:
    """Every day from `first` to `last`, both included."""
    return [first + dt.timedelta(offset) for offset in range((last - first).days + 1)]


def months_later(day: dt.date, months: int) -> dt.date:
    """The same day of another month, or that month's last day. `months` may be negative."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return dt.date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
