"""Rows of cells under named columns, and what comes of reading them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, cast

from attrs import define, field, frozen

from calc.facts.kinds import TRADING, Kind
from calc.facts.rows import Row
from ledger.errors import Problem
from ledger.readers import limits
from ledger.readers.cells import BadCell, Parse, keyword, shown
from ledger.readers.files import SourceFile
from ledger.readers.options import NO_OPTIONS, Options
from ledger.readers.spelling import Dialect, Line, Spelling


class Unreadable(Exception):
    """The file cannot be taken apart into rows."""

    def __init__(self, cause: str, remedy: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.row = cause, remedy, row


class TooManyProblems(Exception):
    """The reading holds as many as are worth listing."""


class Rows(Protocol):
    def __iter__(self) -> Iterator[tuple[int, Sequence[object]]]: ...

    def __len__(self) -> int: ...


@frozen
class Table:
    """Rows carry their number in the file: the line in CSV, else a count through its tables."""

    columns: Sequence[str]
    rows: Rows
    dialect: Dialect | None = None  # of a table that people made; a service spells in one way
    names: Sequence[str] | None = None  # what each column is taken for, if not for what it says
    mapping: Mapping[str, str] = field(factory=dict)

    def label(self, name: str | None) -> str | None:
        """A column as the file heads it."""
        if self.names and name in self.names:
            return self.columns[self.names.index(name)].strip()
        return name

    def is_mapped(self, name: str) -> bool:
        return name in self.mapping.values()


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
    options: Options = NO_OPTIONS
    format: str = ""
    sections: list[tuple[str, int]] = field(factory=list)  # each table, and the rows before it
    facts: list[Fact] = field(factory=list)
    counts: Counter[str] = field(factory=Counter)  # of facts by kind, the diverted ones too
    divert: Callable[[Fact], None] | None = None  # takes trading results in place of `facts`
    tax_numbers: dict[int, str] = field(factory=dict)  # of rows that also give an issuer's name
    notes: list[str] = field(factory=list)  # how the file was read
    pages: list[Page] = field(factory=list)
    problems: list[Problem] = field(factory=list)
    warnings: list[Problem] = field(factory=list)
    tables: list[Table] | None = None  # a list, where the caller wants the cells as they stand

    def state(self, kind: Kind, name: str, row: Row, number: int, on: str = "") -> None:
        period = kind.period(on or row.get("date") or row.get("as_of", ""))
        self.counts[kind.name] += 1
        keep = self.divert if self.divert and kind is TRADING else self.facts.append
        keep(Fact(kind, name, period, row, number))

    @property
    def rows_before(self) -> int:
        """Those of the sheets before the one that is being read."""
        return self.sections[-1][1] if self.sections else 0

    def note(self, text: str) -> None:
        self.notes.append(f"{self.sections[-1][0]}: {text}" if self.sections else text)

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
        found = self._found(table, columns)
        if found is None:
            return
        spelling = Spelling()
        if table.dialect:
            found, spelling = self._spelled(table, table.dialect, found)
        width, fields = len(table.columns), [(i, c.field or c.name, c.parse, c) for i, c in found]
        for number, cells in table.rows:
            if len(cells) != width:
                cause = f"The row has {len(cells)} cells, and the header has {width}."
                remedy = "Look for a cut-off line, a stray separator, or a comma out of quotes."
                self._refuse_row(number, None, cause, remedy)
                continue
            row, sound = {}, not spelling.undecided
            for index, name, parse, column in fields:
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
                        cause = f"{shown(str(cell))} is no value." if cell else "The cell is empty."
                        raise BadCell(cause, "Fill it in, or remove the row.")
                except BadCell as bad:
                    self._refuse_row(number, table.label(column.name), bad.cause, bad.remedy)
                    sound = False
            if sound:
                yield number, row
        self._report(table, spelling)

    def _refuse_row(self, number: int, column: str | None, cause: str, remedy: str) -> None:
        self.refuse(number, column, cause, remedy)
        if len(self.problems) >= limits.PROBLEMS:
            cause = f"The file has {limits.PROBLEMS:,} errors by this row, and was read no further."
            self.refuse(number, None, cause, "Correct them, and import it again.")
            raise TooManyProblems

    def _found(self, table: Table, columns: Sequence[Column]) -> list[tuple[int, Column]] | None:
        """Each column that the table has, with its place. None if the header is at fault."""
        header = table.names or [column_name(name) for name in table.columns]
        found, before = [], len(self.problems)
        for column in columns:
            places = [index for index, name in enumerate(header) if name == column.name.lower()]
            if len(places) == 1:
                found.append((places[0], column))
            elif places:
                headed = " and ".join(shown(table.columns[index]) for index in places[:3])
                remedy = "Keep one of them. Where the headers differ, a mapping file can choose."
                self.refuse(None, column.name, f"The column appears twice: {headed}.", remedy)
            elif column.required and table.rows:
                self.refuse(None, column.name, "The column is missing.", "Add it.")
        return found if len(self.problems) == before else None

    def _spelled(
        self, table: Table, dialect: Dialect, found: Sequence[tuple[int, Column]]
    ) -> tuple[list[tuple[int, Column]], Spelling]:
        """The columns with parsers that take this table's spellings."""
        parsers = {index: column.parse for index, column in found}
        spelling = Spelling.of(cast(Iterable[Line], table.rows), parsers, dialect, self.options)
        for index, doubt in spelling.undecided.items():
            self.refuse(doubt.row, table.columns[index].strip(), doubt.cause, doubt.remedy)
        return [
            (index, column._replace(parse=self._worded(column.name, spelling.parsers[index])))
            for index, column in found
        ], spelling

    def _worded(self, column: str, parse: Parse) -> Parse:
        """With the mapping file's words for a column's values."""
        words = {keyword(own): ours for own, ours in self.options.values.get(column, {}).items()}

        def parse_word(cell: str) -> str | None:
            return parse(ours) if (ours := words.get(keyword(cell), cell)) else None

        return parse_word if words else parse

    def _report(self, table: Table, spelling: Spelling) -> None:
        for index, note in spelling.notes.items():
            self.note(f"{shown(table.columns[index].strip())} has {note}.")
        doubts = list(spelling.doubts.items())
        for index, count in spelling.no_values.items():
            cause = f"Cells with a mark for no value, such as #N/A or a dash: {count:,}."
            doubts.append((index, (cause, "They are taken as unknown, not as zero.")))
        section = self.sections[-1][0] if self.sections else None
        for index, (cause, remedy) in doubts:
            place = {"file": self.file.name, "section": section}
            column = table.columns[index].strip()
            self.warnings.append(
                Problem(**place, row=None, column=column, cause=cause, remedy=remedy)
            )
