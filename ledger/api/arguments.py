"""Checking what a caller of the Python API gives."""

import datetime as dt
from pathlib import Path

from calc.methodologies.methodology import Language
from ledger.errors import LedgerError
from ledger.services import queries
from ledger.services.context import check_language, sequence_number

Day = dt.date | str
File = str | Path
Id = str | int


def as_filter(
    date: Day | None, portfolio: str | None, instrument: str | None, methodology: str | None
) -> queries.Filter:
    on = as_day_or_none(date)
    return queries.Filter(
        date=on, portfolio=portfolio, instrument=instrument, methodology=methodology
    )


def as_place(as_of: Id | None) -> int | None:
    if as_of is not None and sequence_number(as_of) is None:
        raise LedgerError("BAD_ARGUMENT", f"{as_of!r} is not a sequence number.")
    return None if as_of is None else int(as_of)


def as_language(language: Language) -> Language:
    check_language(language)
    return language


def as_day_or_none(day: Day | None) -> dt.date | None:
    return None if day is None else as_day(day)


def as_day(day: Day) -> dt.date:
    if isinstance(day, dt.datetime):
        return day.date()
    try:
        return day if isinstance(day, dt.date) else dt.date.fromisoformat(day)
    except (TypeError, ValueError):
        raise LedgerError("BAD_ARGUMENT", f"{day!r} is not a date such as 2024-02-15.") from None
