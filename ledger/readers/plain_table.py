"""What a plain table is: its columns, and the kind of fact that its rows state."""

from collections.abc import Callable

from attrs import frozen

from calc.facts import kinds
from calc.facts.kinds import Kind
from calc.facts.rows import Row
from ledger.readers.cells import BadCell, Parse
from ledger.readers.tables import Column, Reading, Table


@frozen
class PlainTable:
    name: str
    kind: Kind
    subject: str | None  # the column that names what a row is about
    columns: tuple[Column, ...]
    finish: Callable[[Row], None] = lambda row: None  # checks a row as a whole, and may respell it
    keys_suffice: bool = False  # whether the required columns alone state something
    ruled_out_by: tuple[str, ...] = ()  # columns that show a file to be some other table

    def read(self, table: Table, reading: Reading) -> None:
        for place, row in reading.rows(table, self.columns):
            try:
                self.finish(row)
            except BadCell as bad:
                reading.refuse(place, bad.column, bad.cause, bad.remedy)
                continue
            if self.kind is kinds.POSITION:
                reading.state(self.kind, row["portfolio"], row, place, on=row.pop("date"))
            else:
                reading.state(self.kind, row.pop(self.subject) if self.subject else "", row, place)


def required(**columns: Parse) -> tuple[Column, ...]:
    return tuple(Column(name, parse, required=True) for name, parse in columns.items())


def optional(**columns: Parse) -> tuple[Column, ...]:
    return tuple(Column(name, parse) for name, parse in columns.items())
