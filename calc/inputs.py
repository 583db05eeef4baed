"""Typed access to evidence. Whatever is read through it becomes an input of the record."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, TypeVar

from calc.blocks import ISSUER_PREFIX, Block, Evidence, Question
from calc.facts.instruments import MOEX, Cashflow, Security
from calc.facts.issuers import Event, Financials
from calc.facts.judgements import Decision
from calc.facts.kinds import fold
from calc.facts.positions import Holding
from calc.facts.rates import FxRate, GCurveParameters, IndexLevel, Rate
from calc.facts.ratings import WITHDRAWN, Rating
from calc.facts.rows import YES, Row, from_rows, parse_date, to_row
from calc.facts.trading import Quote, Trading, TradingDay, trading_days

T = TypeVar("T")
Work = Callable[[str, "Inputs"], Any]
"""A calculation about one security. It returns an attrs instance, or None for no result."""


class Inputs:
    def __init__(self, evidence: Evidence, methodology: str) -> None:
        self._evidence = evidence
        self._methodology = methodology
        self.cited: dict[Question, Block] = {}
        self.pools: dict[Question, Block] = {}

    def security(self, name: str) -> Security | None:
        return self._one(Security, "security", fold(name))

    def cashflows(self, security: Security) -> tuple[Cashflow, ...]:
        return self._all(Cashflow, "schedule", security.id)

    def trading(
        self, security: Security, last: date, first: date = date.min, segment: str = MOEX
    ) -> Iterator[TradingDay]:
        """Days summed over boards, latest first. A month is cited only once it is reached."""
        for block in self._months("trading", security, first, last):
            days = block.derived(trading_days)[segment]
            if days and (days[0].date < first or days[-1].date > last):
                days = [day for day in days if first <= day.date <= last]
            yield from reversed(days)

    def boards(self, security: Security, last: date, first: date) -> Iterator[Trading]:
        """Each venue's and board's own results, latest first."""
        for block in self._months("trading", security, first, last):
            for row in reversed(block.rows):
                if (day := parse_date(row["date"])) < first:
                    return
                if day <= last:
                    yield from from_rows([row], Trading)

    def quotes(self, security: Security, last: date, first: date = date.min) -> Iterator[Quote]:
        """Quotes, latest first."""
        for block in self._months("quote", security, first, last):
            yield from (row for row in reversed(block.facts(Quote)) if first <= row.date <= last)

    def ratings(self, security: Security) -> list[Rating]:
        """The issuer's ratings in force. Where it has none, those of the issue itself."""
        for subject in _subjects(security):
            held = [r for r in self._all(Rating, "rating", subject) if r.rating != WITHDRAWN]
            if held:
                return held
        return []

    def events(self, security: Security) -> list[tuple[Event, ...]]:
        """The events of the issuer, and those of the issue. Each is cleared on its own."""
        return [self._all(Event, "event", subject) for subject in _subjects(security)]

    def financials(self, security: Security) -> tuple[Financials, ...]:
        """Reports, oldest first. A fund's own come before those filed under its manager."""
        for subject in reversed(_subjects(security)):
            if reports := self._all(Financials, "financials", subject):
                return reports
        return ()

    def fx_rate(self, currency: str, on: date) -> FxRate | None:
        return self._one(FxRate, "fx", currency, str(on))

    def rate(self, series: str, on: date) -> Rate | None:
        return self._one(Rate, "rate", fold(series), str(on))

    def index(self, name: str, on: date) -> IndexLevel | None:
        return self._one(IndexLevel, "index", fold(name), str(on))

    def gcurve(self, on: date) -> GCurveParameters | None:
        return self._one(GCurveParameters, "gcurve", "", str(on))

    def money_market(self, currency: str, first: date, last: date) -> tuple[Rate, ...]:
        """The latest rate in the span for each of the currency's series that has a tenor."""
        return self._all(Rate, "money_market", currency, f"{first}/{last}")

    def working_days(self, first: date, last: date) -> Sequence[date]:
        if last.year - first.year > 1:  # cited by the year, so that long spans share their blocks
            years = range(first.year, last.year + 1)
            spans = [(date(year, 1, 1), min(date(year, 12, 31), last)) for year in years]
            return [day for span in spans for day in self.working_days(*span) if day >= first]
        block = self._read(Question("calendar", "", f"{first}/{last}"))
        return block.derived(_working) if block else ()

    def holdings(self, security: Security, first: date, last: date) -> tuple[Holding, ...]:
        """The bank's net quantity, at the start of the span and at each change."""
        return self._all(Holding, "holding", security.id, f"{first}/{last}")

    def decisions(self, subject: str, methodology: str, portfolio: str) -> tuple[Decision, ...]:
        """The approved judgements in force, one of a kind. The market's subject is empty."""
        return self._all(Decision, "judgement", subject, f"{methodology}/{portfolio}")

    def calculation(
        self, name: str, security: str, on: date, work: Work, result: type[T]
    ) -> T | None:
        """Cite a shared calculation about a security, and return its result."""
        block = self._calculate(Question(name, security, str(on)), work, self._evidence)
        self.cited[block.question] = block
        return next(iter(block.facts(result)), None)

    def pool(self, name: str, on: date, work: Work) -> Block:
        """Every security's result of a calculation. Searching it cites none of them."""

        def member(security: str, evidence: Evidence) -> Block:
            return self._calculate(Question(name, security, str(on)), work, evidence)

        block = self._evidence.pool(Question("pool", name, str(on)), self._methodology, member)
        self.pools[block.question] = block
        return block

    def _calculate(self, question: Question, work: Work, evidence: Evidence) -> Block:
        def calculate(own_evidence: Evidence) -> Block:
            own = Inputs(own_evidence, self._methodology)
            result = work(question.subject, own)
            rows = [] if result is None else [to_row(result)]
            return Block.of_calculation(question, rows, self._methodology, own.cited.values())

        return evidence.calculation(question, self._methodology, calculate)

    def _read(self, question: Question) -> Block | None:
        block = self._evidence.block(question)
        if block is not None:
            self.cited[question] = block
        return block

    def _all(self, fact: type[T], kind: str, subject: str, period: str = "") -> tuple[T, ...]:
        block = self._read(Question(kind, subject, period))
        return block.facts(fact) if block else ()

    def _one(self, fact: type[T], kind: str, subject: str, period: str = "") -> T | None:
        return next(iter(self._all(fact, kind, subject, period)), None)

    def _months(self, kind: str, security: Security, first: date, last: date) -> Iterator[Block]:
        first_month, last_month = _month(first), _month(last)
        for month in self._evidence.months(kind):
            if month < first_month:
                return
            if month <= last_month and (block := self._read(Question(kind, security.id, month))):
                yield block


@lru_cache(maxsize=4096)
def _month(day: date) -> str:
    return day.isoformat()[:7]


def _subjects(security: Security) -> list[str]:
    return [ISSUER_PREFIX + security.issuer, security.id] if security.issuer else [security.id]


def _working(days: list[Row]) -> tuple[date, ...]:
    return tuple(parse_date(day["date"]) for day in days if day["working"] == YES)
