"""Rows of cells under named columns, and what comes of reading them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import define, field, frozen

from calc.facts.kinds import Kind
from calc.facts.rows import Row
from ledger.errors import Problem
from ledger.readers.cells import BadCell, Parse, shown
from ledger.readers.files import SourceFile


class Unreadable(Exception):
    """The file cannot be taken apart into rows."""

    def __init__(self, cause: str, remedy: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.row = cause, remedy, row


@frozen
class Table:
    """Rows carry their number in the file: the line in CSV, else a count through its tables."""

    columns: Sequence[str]
    rows: Sequence[tuple[int, Sequence[object]]]


def tabulated(records: Sequence[Mapping[str, object]]) -> tuple[list[str], list[list[object]]]:
    """Columns and rows from records that each name their own fields, as XML elements do."""
    columns = list(dict.fromkeys(name for record in records for name in record))
    return columns, [[record.get(name) for name in columns] for record in records]


def column_name(cell: str) -> str:
    """`Issue Size` and `issue_size` are one column."""
    return "_".join(cell.lower().split(" ")).strip("_").strip()


class Column(NamedTuple):
    name: str
    parse: Parse
    required: bool = False
    field: str | None = None  # its name in the fact, where that is another


class Fact(NamedTuple):
    kind: Kind
    name: str  # the subject as the file spells it
    period: str
    row: Row
    number: int


class Page(NamedTuple):
    """The part of a paged answer that a file holds."""

    table: str
    security: str  # empty unless every row is of one
    day: str  # likewise
    start: int
    rows: int
    total: int


def locate(sections: Sequence[tuple[str, int]], number: int) -> tuple[str | None, int]:
    """The table that a numbered row lies in, and its place there."""
    for name, before in reversed(sections):
        if number > before:
            return name, number - before
    return None, number


@define
class Reading:
    """All that one file says, and all that is wrong with it."""

    file: SourceFile
    format: str = ""
    sections: list[tuple[str, int]] = field(factory=list)  # each table, and the rows before it
    facts: list[Fact] = field(factory=list)
    pages: list[Page] = field(factory=list)
    problems: list[Problem] = field(factory=list)
    warnings: list[Problem] = field(factory=list)
    tables: list[Table] | None = None  # a list, where the caller wants the cells as they stand

    def state(self, kind: Kind, name: str, row: Row, number: int, on: str = "") -> None:
        period = kind.period(on or row.get("date") or row.get("as_of", ""))
        self.facts.append(Fact(kind, name, period, row, number))

    def at(self, number: int | None, column: str | None, cause: str, remedy: str) -> Problem:
        section, row = locate(self.sections, number) if number else (None, None)
        place = {"file": self.file.name, "section": section, "column": column}
        return Problem(**place, row=row, cause=cause, remedy=remedy)

    def refuse(self, number: int | None, column: str | None, cause: str, remedy: str) -> None:
        self.problems.append(self.at(number, column, cause, remedy))

    def warn(self, number: int | None, column: str | None, cause: str, remedy: str) -> None:
        self.warnings.append(self.at(number, column, cause, remedy))

    def rows(self, table: Table, columns: Sequence[Column]) -> Iterator[tuple[int, Row]]:
        """The table's sound rows. Columns are found by name, and every bad cell is reported."""
        if self.tables is not None:
            self.tables.append(table)
        header = [column_name(name) for name in table.columns]
        found = []
        before = len(self.problems)
        for column in columns:
            times = header.count(column.name.lower())
            if times == 1:
                index = header.index(column.name.lower())
                found.append((index, column.field or column.name, column.parse, column))
            elif times > 1:
                self.refuse(None, column.name, "The column appears twice.", "Keep one of them.")
            elif column.required and table.rows:
                self.refuse(None, column.name, "The column is missing.", "Add it.")
        if len(self.problems) > before:
            return
        for number, cells in table.rows:
            if len(cells) != len(header):
                cause = f"The row has {len(cells)} cells, and the header has {len(header)}."
                self.refuse(number, None, cause, "Look for a stray separator or a cut-off line.")
                continue
            row, sound = {}, True
            for index, name, parse, column in found:
                cell = cells[index]
                try:
                    if isinstance(cell, str):
                        value = parse(cell) if (cell := cell.strip()) else None
                    elif cell is None:
                        value = None
                    else:
                        raise BadCell(f"{shown(str(cell))} is not a value.", "Correct the file.")
                    if value is not None:
                        row[name] = value
                    elif column.required:
                        raise BadCell("The cell is empty.", "Fill it in, or remove the row.")
                except BadCell as bad:
                    self.refuse(number, column.name, bad.cause, bad.remedy)
                    sound = False
            if sound:
                yield number, row
