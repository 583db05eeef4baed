"""What the checks find."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import frozen
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from ledger.store.backend import Backend

_LISTED = 20


@frozen
class Discrepancy:
    where: str  # a table; or else database, checkpoint, key, or a member of a bundle
    item: str | None  # the row's key, or a trigger's name
    problem: str

    def __str__(self) -> str:
        return f"{self.where}{f' {self.item}' if self.item else ''}: {self.problem}"


class Tally:
    """The first few in each place are listed, and the rest are counted."""

    def __init__(self) -> None:
        self.counts = Counter[str]()
        self._listed: list[Discrepancy] = []

    def add(self, where: str, item: object, problem: str) -> None:
        where = "".join(where)  # a table's name is a subclass of str, which JSON refuses as a key
        self.counts[where] += 1
        if self.counts[where] <= _LISTED:
            self._listed.append(Discrepancy(where, None if item is None else shown(item), problem))

    def listed(self) -> list[Discrepancy]:
        more = [(where, n - _LISTED) for where, n in self.counts.items() if n > _LISTED]
        return self._listed + [Discrepancy(where, None, f"and {n:,} more.") for where, n in more]

    @contextmanager
    def reading(self, connection: Connection, backend: Backend, where: str) -> Iterator[None]:
        """A table too damaged to read is a finding, and the other checks go on."""
        try:
            with connection.begin_nested():
                yield
        except DBAPIError as error:
            if not backend.is_damage(error.orig or error):
                raise
            self.add(where, None, f"It cannot be read: {shown(error.orig)}.")


def shown(value: object) -> str:
    if isinstance(value, tuple):
        return "/".join(map(shown, value))
    text = value.hex() if isinstance(value, bytes) else "empty" if value is None else str(value)
    return text if len(text) <= 200 else f"{text[:200]}…"
