"""Contracts as they stand to one another: on one underlying, or with one counterparty."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property

from calc.blocks import ISSUER_PREFIX
from calc.facts import kinds
from calc.facts.kinds import Kind, fold
from calc.knowledge.merging import Known, merge
from calc.knowledge.names import Names
from calc.knowledge.statements import Statements

Index = dict[tuple[str, str], list[Known]]


class Contracts:
    def __init__(
        self,
        statements: Statements,
        names: Names,
        holdings: Callable[[], Mapping[str, list[Known]]],
    ) -> None:
        self._statements = statements
        self._names = names
        self._holdings = holdings
        self._terms: dict[str, list[Known]] = {}
        self._observed: dict[str, Index] = {}

    def terms(self, name: str) -> list[Known]:
        if name not in self._terms:
            stated = self._statements.about(kinds.CONTRACT, "", name)
            self._terms[name] = merge(kinds.CONTRACT, stated) if stated else []
        return self._terms[name]

    def peers(self, subject: str, span: str) -> list[Known]:
        """Those on an underlying and of an expiry that have results or quotes in a span."""
        if span not in self._observed:
            index: Index = defaultdict(list)
            for name in sorted(self._seen(kinds.TRADING, span) | self._seen(kinds.QUOTE, span)):
                ((row, sources),) = self.terms(name)
                underlying = self._names.security(fold(row.get("underlying", "")))
                index[underlying, row.get("expiry", "")].append(Known(row | {"id": name}, sources))
            self._observed[span] = index
        underlying, _, expiry = subject.rpartition("/")
        return self._observed[span].get((self._names.security(underlying), expiry), [])

    def book(self, counterparty: str, portfolio: str) -> list[Known]:
        """A portfolio's positions in contracts with one counterparty."""
        return self._books.get((counterparty, portfolio), [])

    @cached_property
    def _books(self) -> Index:
        books: Index = defaultdict(list)
        for portfolio, positions in self._holdings().items():
            for position in positions:
                for row, _ in self.terms(fold(position.row["instrument"])):
                    counterparty = self._names.issuer(fold(row.get("counterparty", "")))
                    books[ISSUER_PREFIX + counterparty, portfolio].append(position)
        return books

    def _seen(self, kind: Kind, span: str) -> set[str]:
        first, last = span.split("/")
        return {
            name
            for month in self._statements.periods(kind)
            if kind.period(first) <= month <= last
            for name in self._names.contracts.intersection(self._statements.subjects(kind, month))
            if any(first <= r["date"] <= last for _, r in self._statements.about(kind, month, name))
        }
