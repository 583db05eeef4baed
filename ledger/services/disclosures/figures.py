"""Tables of sums, in which each figure keeps the records that it was added up from."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from ledger.reports.layout import RECORDS, Bar, Cell, Column, Sheet, Term, Total, Words
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import roubles

Row = tuple[Cell, ...]


class Part(NamedTuple):
    amount: Decimal
    paper: Paper
    since: int | None = None  # the valuation that a change is measured from
    date: dt.date | None = None  # of a deal or a payment
    detail: str | None = None


def class_of(words: Words, paper: Paper) -> tuple[Term, Term]:
    return words(paper.kind or "unknown"), words(paper.category)


class Figures:
    """Rows that agree in their first `grouped` cells get a total."""

    def __init__(
        self, words: Words, number: int, name: str, by: Sequence[Column], *, grouped: int = 1
    ) -> None:
        self.words, self._number, self._name, self._by = words, number, name, by
        self._grouped = grouped
        self._parts: dict[Row, dict[str, list[Part]]] = defaultdict(lambda: defaultdict(list))

    def add(self, row: Row, measure: str, part: Part) -> None:
        self._parts[row][measure].append(part)

    def total(self, measure: str, *within: Cell) -> Decimal:
        rows = (own for row, own in self._parts.items() if row[: len(within)] == within)
        return roubles([part.amount for own in rows for part in own.get(measure, ())])

    def rows(self) -> list[tuple[str, Row, Mapping[str, Sequence[Part]]]]:
        ordered = sorted(self._parts, key=lambda row: tuple(map(_order, row)))
        return [(f"{self._number}.{n}", row, self._parts[row]) for n, row in enumerate(ordered, 1)]

    def sheet(
        self,
        measures: Sequence[str],
        *,
        across: str | None = None,  # a last column, with the sum of each row
        notes: Sequence[str] = (),
        bars: Sequence[Bar] = (),
    ) -> Sheet:
        def sums(*within: Cell) -> list[Decimal]:
            own = [self.total(measure, *within) for measure in measures]
            return own + [roubles(own)] * bool(across)

        words, rows = self.words, list[Sequence[Cell]]()
        blank = (None,) * (len(self._by) - self._grouped - 1)
        for group, own in groupby(self.rows(), lambda each: each[1][: self._grouped]):
            rows += [(ref, *row, *sums(*row)) for ref, row, _ in own]
            rows.append(Total((None, *group, words("total"), *blank, *sums(*group))))
        figures = [Column(words(each), "money") for each in (*measures, across) if each]
        return self.laid_out(figures, rows, notes, bars)

    def laid_out(
        self,
        figures: Sequence[Column],
        rows: Sequence[Sequence[Cell]],
        notes: Sequence[str],
        bars: Sequence[Bar] = (),
    ) -> Sheet:
        words = self.words
        return Sheet(
            name=words(self._name),
            title=f"{self._number}. {words(f'{self._name}_title')}",
            columns=[Column(words("ref"), "ref"), *self._by, *figures],
            rows=rows,
            notes=notes,
            bars=bars,
            is_summary=True,
        )

    def records(self) -> Iterator[Row]:
        for ref, _, measures in self.rows():
            for measure in sorted(map(self.words, measures), key=_order):
                for part in sorted(measures[measure.code], key=_place):
                    paper = part.paper
                    yield (
                        *(ref, measure, part.amount, part.date or paper.date),
                        *(paper.portfolio, paper.instrument, paper.seq, part.since),
                        *(part.detail, paper.digest),
                    )


def records_sheet(words: Words, tables: Sequence[Figures]) -> Sheet:
    columns = words.columns(ref="ref", figure="text", amount="money", date="date")
    columns += words.columns(portfolio="text", instrument="text", valuation="id", since="id")
    return Sheet(
        name=words(RECORDS),
        title=words("records_title"),
        columns=columns + words.columns(detail="text", digest="digest"),
        rows=[row for table in tables for row in table.records()],
        notes=[words("records_note")],
    )


def _order(cell: Cell) -> Any:
    return (cell.rank, cell.code) if isinstance(cell, Term) else cell


def _place(part: Part) -> tuple[str, str, dt.date]:
    return part.paper.portfolio, part.paper.instrument, part.date or part.paper.date
