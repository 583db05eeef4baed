"""Requests that came with an idempotency key, each recorded in the transaction of its work."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from sqlalchemy import Connection, insert, select

from calc.canonical import Document
from ledger.store import log, tables
from ledger.store.database import Database

_REQUEST = tables.table(tables.Request)


def find(connection: Connection, key_digest: str) -> Document | None:
    seq = connection.scalar(select(_REQUEST.c.seq).where(_REQUEST.c.key_digest == key_digest))
    return log.read(connection, [seq])[seq].payload if seq else None


def add(connection: Connection, actor: str, payload: Document) -> None:
    (entry,) = log.append(connection, "request", actor, [payload])
    connection.execute(insert(_REQUEST), {"seq": entry.seq, "key_digest": payload["key_digest"]})


class Prolonged(Database):
    """A view whose first write begins a transaction that lasts until `stack` is closed.

    So slow work that comes before the write holds no lock.
    """

    def __init__(
        self, database: Database, stack: ExitStack, on_lock: Callable[[Connection], None]
    ) -> None:
        vars(self).update(vars(database))
        self._stack, self._on_lock = stack, on_lock
        self._connection: Connection | None = None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with super().reading() if self._connection is None else self.writing() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        if self._connection is None:
            self._connection = self._stack.enter_context(super().writing())
            self._on_lock(self._connection)
        yield self._connection
