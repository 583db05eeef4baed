"""Statements of fact, and where they are kept."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Protocol, Self

from calc.blocks import Source
from calc.facts.kinds import FACT_KINDS, POSITION, Kind
from calc.facts.rows import Row, to_row

Statement = tuple[Source, Row]
"""What one row of one file said."""

Nearest = Mapping[str, tuple[str, Sequence[Statement]]]
"""For each subject, one day and what was stated for it."""


class Statements(Protocol):
    """Statements filed by kind, period and subject. Each list is in the order of import."""

    def periods(self, kind: Kind) -> Sequence[str]:
        """In ascending order."""

    def subjects(self, kind: Kind, period: str) -> Iterable[str]: ...

    def about(self, kind: Kind, period: str, subject: str) -> Sequence[Statement]: ...

    def mark(self, kind: Kind, period: str, subject: str) -> object:
        """Something cheap to get, that is equal only where `about` is."""

    def nearest(self, kind: Kind, on: date) -> Nearest:
        """Each subject's latest day on or before `on`, else its earliest after."""


def nearest_day(days: Iterable[str], on: str) -> str:
    """The latest on or before `on`, else the earliest after."""
    ordered = sorted(days)
    return next((day for day in reversed(ordered) if day <= on), ordered[0])


class Layered:
    """Some statements, and later ones on top of them."""

    def __init__(self, *layers: Statements) -> None:
        self._layers = layers

    def periods(self, kind: Kind) -> Sequence[str]:
        return sorted({period for layer in self._layers for period in layer.periods(kind)})

    def subjects(self, kind: Kind, period: str) -> Iterable[str]:
        return sorted({name for layer in self._layers for name in layer.subjects(kind, period)})

    def about(self, kind: Kind, period: str, subject: str) -> Sequence[Statement]:
        return [each for layer in self._layers for each in layer.about(kind, period, subject)]

    mark = about

    def nearest(self, kind: Kind, on: date) -> Nearest:
        return _nearest(self, kind, on)


class Facts:
    """Statements in memory, for valuing with no database."""

    def __init__(self) -> None:
        self.filed: dict[tuple[Kind, str], dict[str, list[Statement]]] = defaultdict(dict)
        self._imports = 0

    def add(self, subject: str, *facts: Any) -> Self:
        """State facts about a security, issuer, currency or index, as one more import.

        The subject is "" for rates, the G-curve and the calendar, and a portfolio for deals.
        """
        kinds = {kind.type: kind for kind in FACT_KINDS.values() if kind is not POSITION}
        self._imports += 1
        for number, fact in enumerate(facts, 1):
            kind, row = kinds[type(fact)], to_row(fact)
            period = kind.period(row.get("date") or row.get("as_of", ""))
            self.file(kind, period, kind.subject(subject), ((self._imports, 0, number), row))
        return self

    def file(self, kind: Kind, period: str, subject: str, statement: Statement) -> None:
        self.filed[kind, period].setdefault(subject, []).append(statement)

    def periods(self, kind: Kind) -> list[str]:
        return sorted(period for filed_kind, period in self.filed if filed_kind is kind)

    def subjects(self, kind: Kind, period: str) -> Iterable[str]:
        return self.filed.get((kind, period), {})

    def about(self, kind: Kind, period: str, subject: str) -> Sequence[Statement]:
        return self.filed.get((kind, period), {}).get(subject, ())

    mark = about

    def nearest(self, kind: Kind, on: date) -> Nearest:
        return _nearest(self, kind, on)


def _nearest(statements: Statements, kind: Kind, on: date) -> Nearest:
    days = defaultdict(list)
    for period in statements.periods(kind):
        for subject in statements.subjects(kind, period):
            days[subject].append(period)
    chosen = {subject: nearest_day(held, str(on)) for subject, held in days.items()}
    return {name: (day, statements.about(kind, day, name)) for name, day in chosen.items()}
