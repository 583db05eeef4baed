"""Dated series as they stood on a valuation date: rates, prices, volatilities and balances."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import takewhile

from calc.facts import kinds
from calc.facts.instruments import ROUBLE
from calc.facts.kinds import Kind
from calc.knowledge.merging import Known
from calc.knowledge.statements import Statements


class Series:
    """A period is a day, or a span such as `2024-01-31/2024-02-15`."""

    def __init__(
        self, statements: Statements, merged: Callable[[Kind, str, str], list[Known]], day: str
    ) -> None:
        self._statements = statements
        self._merged = cache(merged)
        self._day = day

    def in_force(self, kind: Kind, subject: str, day: str) -> list[Known]:
        latest = next(self._latest_first(kind, subject, day), None)
        return [latest] if latest else []

    def history(self, kind: Kind, subject: str, span: str) -> list[Known]:
        first, last = span.split("/")
        return _back_to(first, self._latest_first(kind, subject, last))

    def rate(self, subject: str, day: str) -> list[Known]:
        return next(([rate] for rate in self._rates(subject, day)), [])

    def rate_history(self, subject: str, span: str) -> list[Known]:
        first, last = span.split("/")
        return _back_to(first, self._rates(subject, last))

    def money_market(self, currency: str, span: str) -> list[Known]:
        latest: dict[tuple[str, str], Known] = {}
        for rate in self._within(kinds.RATE, "", span):
            if "tenor_days" in rate.row and rate.row.get("currency", ROUBLE) == currency:
                latest.setdefault((rate.row["series"], rate.row["tenor_days"]), rate)
        return [latest[key] for key in sorted(latest)]

    def volatilities(self, underlying: str, span: str) -> list[Known]:
        """The latest day's whole surface, for each kind and currency."""
        days: dict[tuple[str | None, str | None], str] = {}
        return [
            each
            for each in self._within(kinds.VOLATILITY, underlying, span)
            for surface in [(each.row.get("kind"), each.row.get("currency"))]
            if days.setdefault(surface, each.row["date"]) == each.row["date"]
        ][::-1]

    def fx_market(self, currency: str, span: str) -> list[Known]:
        """The latest day's rows in the span."""
        return _back_to(self._day, self._within(kinds.FX_MARKET, currency, span))

    def collateral(self, counterparty: str, portfolio: str) -> list[Known]:
        """The latest day's rows are the whole balance."""
        balances = self._latest_first(kinds.COLLATERAL, counterparty, self._day)
        return _back_to(self._day, (k for k in balances if k.row["portfolio"] == portfolio))

    def _rates(self, subject: str, day: str) -> Iterator[Known]:
        series, _, currency = subject.rpartition("/")
        for rate in self._latest_first(kinds.RATE, "", day):
            if rate.row["series"] == series and rate.row.get("currency", ROUBLE) == currency:
                yield rate

    def _within(self, kind: Kind, subject: str, span: str) -> Iterator[Known]:
        first, last = span.split("/")
        return takewhile(lambda k: k.row["date"] >= first, self._latest_first(kind, subject, last))

    def _latest_first(self, kind: Kind, subject: str, day: str) -> Iterator[Known]:
        day = min(day, self._day)
        for period in reversed(self._statements.periods(kind)):
            if period <= day:
                known = reversed(self._merged(kind, subject, period))
                yield from (fact for fact in known if fact.row["date"] <= day)


def _back_to(first: str, latest_first: Iterable[Known]) -> list[Known]:
    """In order of date, from those that were in force on the first day."""
    found: list[Known] = []
    for fact in latest_first:
        if found and fact.row["date"] < found[-1].row["date"] <= first:
            break
        found.append(fact)
    return found[::-1]
