"""A projection's stored rows, against those that the log implies."""

from collections.abc import Collection, Sequence
from operator import itemgetter
from typing import Any

from sqlalchemy import ColumnElement, Connection, Date, Table, column, func, select

from calc.canonical import Document
from ledger.store.backend import Backend
from ledger.store.checks.tally import Tally, shown
from ledger.store.contents import unpack
from ledger.store.database import batches
from ledger.store.derived import ENDS, End
from ledger.store.scratch import Scratch, Shelf


class ProjectionCheck:
    """Values are read as they are stored, since a conversion could hide a change or fail on it."""

    def __init__(
        self, table: Table, backend: Backend, room: Scratch, tally: Tally, ends: Shelf
    ) -> None:
        self._table, self._room, self._tally, self._ends = table, room, tally, ends
        self._keys = table.primary_key.columns.keys()
        self._is_numbered = self._keys in (["seq"], ["split"])
        self._names = [c.name for c in table.c if c.name not in ENDS]
        self._ended = [name for name in ENDS if name in table.c]
        self._dates = [c.name for c in table.c if isinstance(c.type, Date)]
        raw = (
            backend.date_as_stored(n) if n in self._dates else column(n)
            for n in self._names + self._ended
        )
        self._query = select(*raw).select_from(table)
        self._key_of_stored = itemgetter(*map(self._names.index, self._keys))
        self._implied, self._found = room.shelf(), 0

    def compare(self, connection: Connection, rows: Sequence[Document]) -> None:
        key_of, values_of = itemgetter(*self._keys), itemgetter(*self._names)
        width = len(self._names)
        for batch in batches(rows, 1000 if len(self._keys) != 2 else 100):
            wanted = (self._among(name, {row[name] for row in batch}) for name in self._keys)
            fetched = connection.execute(self._query.where(*wanted)).all()
            stored = {self._key_of_stored(row): row for row in fetched}
            self._implied.add(repr(key_of(row)) for row in batch)
            for row in batch:
                key = key_of(row)
                if (held := stored.get(key)) is None:
                    self._tally.add(
                        self._table.name, key, "The log has it, and the table does not."
                    )
                    continue
                self._found += 1
                for name in self._dates:
                    row[name] = row[name] and row[name].isoformat()
                if held[:width] != values_of(row):
                    self._differences(key, held, row)
                if self._ended and held[width:] != (None, None):
                    ends = zip(self._ended, held[width:], strict=True)
                    self._ends.put(
                        (end_key(End(key, name, by)), self._table.name)
                        for name, by in ends
                        if by is not None
                    )

    def find_strays(self, connection: Connection) -> None:
        extra = connection.scalars(select(func.count()).select_from(self._table)).one()
        if not (extra := extra - self._found):
            return
        held = self._room.shelf()
        for rows in connection.execute(self._query.execution_options(yield_per=1000)).partitions():
            held.put((repr(key), shown(key)) for key in map(self._key_of_stored, rows))
        for _, key in held.not_in(self._implied):
            self._tally.add(self._table.name, key, "The table has it, and the log does not.")
            extra -= 1
        if extra > 0:
            self._tally.add(self._table.name, None, f"{extra:,} rows repeat another's key.")

    def _among(self, name: str, values: Collection[Any]) -> ColumnElement[bool]:
        """Numbers that lie close are asked for as a range, which is quicker than a list."""
        key = self._table.c[name]
        if self._is_numbered and max(values) - min(values) < 16 * len(values):
            return key.between(min(values), max(values))
        return key.in_(values)

    def _differences(self, key: object, held: Sequence[Any], row: Document) -> None:
        for name, value in zip(self._names, held, strict=False):
            if name == "body":
                if unpack(value) != row[name]:
                    self._tally.add(self._table.name, key, "Its body is not what was imported.")
            elif value != row[name]:
                problem = f"{name} is {shown(value)}, and the log gives {shown(row[name])}."
                self._tally.add(self._table.name, key, problem)


def end_key(end: End) -> str:
    return f"{end.seq} {end.column} {end.by!r}"
