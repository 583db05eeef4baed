"""A daily series: the days that it lacks, and the days that an answer settles for good."""

from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from itertools import groupby

from attrs import frozen

from calc.facts.calendar import days_between, is_working_day
from ledger.fetching.addresses import Request
from ledger.fetching.cache import Note
from ledger.readers.tables import Fact

Span = tuple[date, date]
DAY = timedelta(1)
_LATEST = timedelta(14)  # RUONIA for the year's last day comes out after the January holidays


def may_trade(day: date) -> bool:
    """The exchange opens on some holidays. A weekend session counts towards the next day."""
    return day.weekday() < 5 or is_working_day(day)


def takes_a_rate(day: date) -> bool:
    """An official rate is set on a working day, and dated by the next day."""
    return is_working_day(day - DAY)


@frozen(kw_only=True)
class Series:
    name: str  # as a warning calls it; also the key of its notes
    first: date
    last: date
    held: Collection[date]
    requests: Callable[[date, date], Sequence[Request]]  # the first that is served counts
    has: Callable[[Fact], bool]
    is_due: Callable[[date], bool] = may_trade
    by_day: bool = False  # the service takes one day at a time
    sparse: bool = False  # most days have no row, so an empty answer is nothing odd
    may_end: bool = False  # as an index does, once the exchange has stopped calculating it

    def lacking(self, notes: Sequence[Note]) -> list[Span]:
        """No span takes in a day that is held: a later import would override a correction."""

        def is_known(day: date) -> bool:
            return day in self.held or any(note.first <= day <= note.last for note in notes)

        days = days_between(self.first, self.last)
        if self.by_day:
            return [(day, day) for day in days if self.is_due(day) and not is_known(day)]
        runs = (list(run) for known, run in groupby(days, is_known) if not known)
        return [(run[0], run[-1]) for run in runs if any(map(self.is_due, run))]

    def settled(
        self, span: Span, got: Collection[date], earliest: date | None, today: date
    ) -> Note | None:
        """`got` are the answer's days, and `earliest` is the series' first that is known.

        An empty answer may be a fault of the service, so it settles little.
        """
        first, last = span[0], min(span[1], today - DAY)
        if inside := [day for day in got if span[0] <= day <= span[1]]:
            if last > today - _LATEST and not self.sparse:
                last = min(last, max(inside))
        elif self.sparse:
            last = min(last, today - 2 * DAY)
        elif self.is_odd(span) and (earliest is None or last > earliest):
            return Note(self.name, first, last, today) if self.may_end and first <= last else None
        elif last > today - _LATEST:
            return Note(self.name, first, last, today) if first <= last else None
        return Note(self.name, first, last) if first <= last else None

    def is_odd(self, span: Span) -> bool:
        """Whether rows are to be expected in a span."""
        due = is_working_day if self.is_due is may_trade else self.is_due
        return not self.sparse and any(map(due, days_between(*span)))
