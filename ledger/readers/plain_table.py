"""What a plain table is: its columns, and the kind of fact that its rows state."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from attrs import frozen

from calc.facts import kinds
from calc.facts.kinds import Kind
from calc.facts.rows import Row
from ledger.readers import cells
from ledger.readers.cells import BadCell, Parse
from ledger.readers.tables import Column, Reading, Table

# Columns that name a row's subject where its own column is absent or empty.
_STAND_INS = {
    "instrument": ("isin", "ticker"),
    "subject": ("isin", "ticker", "instrument", "issuer", "tax_number"),
    "issuer": ("tax_number",),
}
_PARSES: dict[str, Parse] = {
    "isin": cells.security,
    "issuer": cells.name,
    "tax_number": cells.tax_number,
}
# In these a date is part of what a row says, and no one date can stand for all the rows.
_DATED_BY_ROW = ("cashflows", "calendar", "deals", "dividends", "events")


@frozen(eq=False)
class PlainTable:
    name: str
    kind: Kind
    subject: str | None  # the column that names what a row is about
    columns: tuple[Column, ...]
    finish: Callable[[Row], None] = lambda row: None  # checks a row as a whole, and may respell it
    keys_suffice: bool = False  # whether the required columns alone state something
    ruled_out_by: tuple[str, ...] = ()  # columns that show a file to be some other table

    @cached_property
    def named_by(self) -> str | None:
        """The required column that others may stand in for."""
        return next((c.name for c in self.columns if c.required and c.name in _STAND_INS), None)

    @property
    def stand_ins(self) -> tuple[str, ...]:
        return _STAND_INS[self.named_by] if self.named_by else ()

    @cached_property
    def suppliable(self) -> frozenset[str]:
        """The columns that an option may supply."""
        names = {"portfolio", "source", *(["date"] * (self.name not in _DATED_BY_ROW))}
        names -= {"portfolio"} if self.kind is kinds.PORTFOLIO else set()
        return frozenset(names & {column.name for column in self.columns if column.required})

    def provided_by(self, names: Iterable[str]) -> set[str]:
        """The table's columns that a header with these gives."""
        given = set(names)
        standing = {self.named_by} if given.intersection(self.stand_ins) else set()
        return {column.name for column in self.columns if column.name in given | standing}

    def read(self, table: Table, supplied: Mapping[str, str], reading: Reading) -> None:
        """`supplied` has a cell for each column that the table lacks."""
        own = {column.name: column for column in self.columns}
        constants = {name: own[name].parse(cell) or "" for name, cell in supplied.items()}
        naming = self._naming(table)
        loose = {*constants, *(naming if len(naming) > 1 else ())}
        columns = [c._replace(required=False) if c.name in loose else c for c in self.columns]
        columns += [Column(n, _PARSES.get(n, cells.security)) for n in naming if n not in own]
        for place, row in reading.rows(table, columns):
            row |= constants
            try:
                also = self._name(row, naming, own, table) if len(naming) > 1 else None
                self.finish(row)
            except BadCell as bad:
                reading.refuse(place, table.label(bad.column), bad.cause, bad.remedy)
                continue
            if self.kind is kinds.POSITION:
                reading.state(self.kind, row["portfolio"], row, place, on=row.pop("date"))
                continue
            subject = row.pop(self.subject) if self.subject else ""
            reading.state(self.kind, subject, row, place)
            if also:
                reading.state(self.kind, also, dict(row), place)
                reading.tax_numbers[place] = also

    def _naming(self, table: Table) -> list[str]:
        """The columns that may name the subject, the surest first."""
        if self.named_by is None:
            return []
        own = [column.name for column in self.columns]
        present = [name for name in self.stand_ins if name in (table.names or ())]
        present.sort(key=lambda name: name in own)
        # A column headed "Бумага" may hold a name, which an ISIN beside it does not.
        surest = (table.label(self.named_by) or "").strip().lower() == self.named_by
        if surest or table.is_mapped(self.named_by) or not set(present).isdisjoint(own):
            return [self.named_by, *present]
        codes = [name for name in present if name in ("isin", "ticker")]
        return [*codes, self.named_by, *(name for name in present if name not in codes)]

    def _name(
        self, row: Row, naming: Sequence[str], own: Mapping[str, Column], table: Table
    ) -> str | None:
        """Name the row's subject. An issuer given by name and tax number is known by either."""
        given = {n: row[n] if n in own else row.pop(n) for n in naming if n in row}
        if not given:
            shown = next(name for name in naming if name in (table.names or ()))
            raise BadCell("The cell is empty.", "Fill it in, or remove the row.", shown)
        first = next(iter(given))
        row[self.named_by or ""] = given[first]
        return given.get("tax_number") if first == "issuer" and "tax_number" not in own else None


def required(**columns: Parse) -> tuple[Column, ...]:
    return tuple(Column(name, parse, required=True) for name, parse in columns.items())


def optional(**columns: Parse) -> tuple[Column, ...]:
    return tuple(Column(name, parse) for name, parse in columns.items())
