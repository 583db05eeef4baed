"""The valuations that a report is about, and what is missing among them."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from attrs import evolve, field, frozen
from sqlalchemy import Connection

from calc.facts.calendar import days_between
from calc.facts.kinds import fold
from calc.methodologies.methodology import Language, Methodology
from calc.numbers import money, total_of
from calc.rollforward import Policy
from calc.sensitivity import Sizes
from ledger.reports.layout import Words
from ledger.services import methodologies
from ledger.services.calculating import check_portfolio, knowledge_on
from ledger.services.calendar import Days
from ledger.services.context import Context, no_progress
from ledger.services.methodologies import pinning
from ledger.store import log, periods, pins, valuations
from ledger.store.database import batches
from ledger.store.periods import Line

HOLIDAYS = dt.timedelta(20)  # longer than any run of days off
REMARKS = ("between_runs", "unpaid")  # gaps that no further run or import would close
Key = tuple[str, str]  # a portfolio and a security


@frozen(kw_only=True)
class Parameters:
    first: dt.date
    last: dt.date
    methodology: str | None = None  # none for each portfolio's pin of each date
    portfolio: str | None = None
    language: Language = "en"
    transfers: Policy = "event"
    shifts: Sizes = field(factory=Sizes)

    @property
    def opening(self) -> dt.date:
        """So a quarter is the same from 31 December as from 1 January."""
        return self.first - dt.timedelta(self.first.day == 1)

    def where(self, first: dt.date | None = None) -> valuations.Filter:
        return valuations.Filter(
            first=first or self.first,
            last=self.last,
            methodology=self.methodology,
            portfolio=self.portfolio,
        )


class Gap(NamedTuple):
    kind: str
    date: dt.date
    portfolio: str | None
    instrument: str | None = None
    valuation: int | None = None
    detail: str | None = None


class Span:
    """Its context is as of one entry, and its connection stays open until the report is written."""

    def __init__(
        self, context: Context, connection: Connection, asked: Parameters, *, checked: bool = True
    ) -> None:
        self.context, self.connection, self.asked = context, connection, asked
        self.quiet = evolve(context, progress=no_progress)  # for work within a step of progress
        self.checked = checked  # whether its valuations are held against what was learned since
        self.remedy: Sequence[str] = ()  # the commands that value again what is out of date
        self.words = Words(asked.language)
        self.knowledge = knowledge = knowledge_on(connection, asked.last)
        check_portfolio(asked.portfolio, known := knowledge.portfolios())
        self.portfolios = [asked.portfolio] if asked.portfolio else known
        self.calendar = Days(connection, asked.opening - HOLIDAYS, asked.last)
        self.find = cache(lambda reference: methodologies.find(connection, reference))
        self.security = cache(lambda name: knowledge.names.security(fold(name)))
        self.held = cache(lambda day: {p for p, own in knowledge.book.on(day).items() if own})
        self.gaps: list[Gap] = []
        self.unlisted: Counter[str] = Counter()  # gaps that the report's own rows show
        self.used: set[str] = set()  # the methodologies of the records read
        self._pins = [] if asked.methodology else pins.every(connection)
        if not asked.methodology:
            pinning.plan(connection, knowledge, asked.portfolio)  # refuses what has no pin

    @property
    def counts(self) -> Counter[str]:
        """A date with no run counts once, however many portfolios lack it."""
        days = {gap.date for gap in self.gaps if gap.kind == "no_run"}
        others = Counter(gap.kind for gap in self.gaps if gap.kind != "no_run")
        return others + self.unlisted + Counter(no_run=len(days), empty=int(not self.used))

    def methodology(self, portfolio: str, day: dt.date) -> Methodology | None:
        """Before a portfolio's first pin, that pin serves."""
        own = [pin for pin in self._pins if pin.portfolio == portfolio]
        since = max(day, own[0].first) if own else day
        pinned = [pin.methodology for pin in own if pin.first <= since]
        reference = self.asked.methodology or next(reversed(pinned), None)
        return self.find(reference) if reference else None

    def pinned(self, portfolio: str, day: dt.date) -> Methodology | None:
        """What `value` would take, if the report follows the pins and one is in force."""
        in_force = any(pin.portfolio == portfolio and pin.first <= day for pin in self._pins)
        return self.methodology(portfolio, day) if in_force else None

    def lines(self, day: dt.date) -> list[Line]:
        where = evolve(self.asked.where(), date=day, first=None, last=None)
        found = periods.lines(self.connection, where)
        if self.asked.methodology:
            return found
        chosen = {name: self.methodology(name, day) for name in {each.portfolio for each in found}}
        return [n for n in found if (own := chosen[n.portfolio]) and own.name == n.methodology]

    def days(self, first: dt.date, label: str) -> Iterator[tuple[dt.date, list[Line]]]:
        """Up to the last date. A day that was due, and was not valued, becomes a gap."""
        for day in self.context.progress(days_between(first, self.asked.last), label):
            found = self.lines(day)
            for name in sorted({*self.portfolios} - {each.portfolio for each in found}):
                own = self.methodology(name, day)
                if own and self.calendar.is_valued(day, own) and name in self.held(day):
                    self.no_run(day, name)
            yield day, found

    def no_run(self, day: dt.date, portfolio: str) -> None:
        if (gap := Gap("no_run", day, portfolio)) not in self.gaps:
            self.gaps.append(gap)

    def records(self, numbers: Iterable[int]) -> Iterator[tuple[log.Entry, Methodology]]:
        """A few at a time, each checked against its hash."""
        for batch in batches(list(numbers), 500):
            entries = log.read(self.connection, batch)
            for entry in map(entries.__getitem__, batch):
                named = entry.payload["record"]["methodology"]
                self.used.add(reference := f"{named['name']}@{named['version']}")
                yield entry, self.find(reference)


def last_working(connection: Connection, day: dt.date) -> dt.date:
    """The earliest date whose run may stand for a day's balance."""
    working = Days(connection, day - HOLIDAYS, day).working
    return max((each for each in working if each <= day), default=day)


def roubles(amounts: Sequence[str | Decimal]) -> Decimal:
    """An exact sum, with two decimals."""
    return Decimal(money(total_of(map(Decimal, amounts))))
