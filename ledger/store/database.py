"""Opening a ledger's database, and the transactions on it."""

import copy
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self, TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from ledger.errors import LedgerError
from ledger.store import schema
from ledger.store.backend import WRITING, Backend
from ledger.store.postgres import SCHEMES, PostgreSQL
from ledger.store.sqlite import SQLite

T = TypeVar("T")

_SQLITE_URL = "sqlite:///"
_PARAMETERS_IN_A_QUERY = 5000
_HORIZON = "fairledger_horizon"
LAST_SEQUENCE = 2**63 - 1


class Database:
    """Created and migrated when it is first opened."""

    def __init__(self, location: str | Path, *, create: bool = True) -> None:
        self.backend = _backend(str(location), create)
        self.location, self.engine = self.backend.location, self.backend.engine
        # By which another process opens it. It may hold a password.
        self.address = self.backend.place if isinstance(self.backend, SQLite) else str(location)
        try:
            with self.reading() as connection:
                current = schema.is_current(connection)
            if not current:
                with self._explained():
                    self.backend.prepare()
                with self._locked() as connection:
                    schema.upgrade(connection, self.backend)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.engine.dispose()

    def as_of(self, seq: int) -> Self:
        """A view for reading, in which no later entry has happened."""
        view = copy.copy(self)
        view.engine = self.engine.execution_options(**{_HORIZON: seq})
        return view

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot, until the block ends."""
        with self._explained(), self.engine.begin() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The only writer until the block ends. It commits whole, or not at all."""
        if _HORIZON in self.engine.get_execution_options():
            raise LedgerError("BAD_ARGUMENT", "Nothing can be recorded as of an earlier entry.")
        with self._locked() as connection:
            schema.revision(connection)  # a newer release may have migrated it since it was opened
            yield connection

    @contextmanager
    def _locked(self) -> Iterator[Connection]:
        engine = self.engine.execution_options(**{WRITING: True})
        with self._explained(), engine.begin() as connection:
            yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeEncodeError as error:
            raise LedgerError("BAD_ARGUMENT", f"{error.object!a} is not valid text.") from None
        except (DBAPIError, sqlite3.Error) as error:
            raise self.backend.explain(getattr(error, "orig", error)) from error


def horizon(connection: Connection) -> int:
    """The last entry that a reader may see."""
    seq: int = connection.get_execution_options().get(_HORIZON, LAST_SEQUENCE)
    return seq


@contextmanager
def looking_back(connection: Connection, seq: int) -> Iterator[None]:
    """Within the block, no later entry has happened."""
    before = horizon(connection)
    connection.execution_options(**{_HORIZON: min(seq, before)})
    try:
        yield
    finally:
        connection.execution_options(**{_HORIZON: before})


def _backend(location: str, create: bool) -> Backend:
    if location.partition("://")[0] in SCHEMES and "://" in location:
        return PostgreSQL(location)
    path = location.removeprefix(_SQLITE_URL)
    if "://" in path or path in ("", ":memory:"):
        message = "A ledger is a SQLite file or a PostgreSQL database. Give its path or its URL."
        raise LedgerError("BAD_DATABASE", message)
    return SQLite(path, create=create)


def batches(items: Sequence[T], size: int = _PARAMETERS_IN_A_QUERY) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))
