"""Sets and maps on temporary disk, so that work on a whole ledger takes bounded memory."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from ledger.errors import LedgerError
from ledger.store.database import batches


class Shelf:
    """Keys, each with a value if need be."""

    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._connection, self._name = connection, name
        connection.execute(f"CREATE TABLE {name} (key PRIMARY KEY, value) WITHOUT ROWID")

    def add(self, keys: Iterable[object]) -> None:
        self._connection.executemany(
            f"INSERT OR IGNORE INTO {self._name} (key) VALUES (?)", zip(keys)
        )

    def put(self, pairs: Iterable[tuple[object, object]]) -> None:
        """Of two values for a key, the greater stays."""
        self._connection.executemany(
            f"INSERT INTO {self._name} VALUES (?, ?) "
            "ON CONFLICT (key) DO UPDATE SET value = max(value, excluded.value)",
            pairs,
        )

    def get(self, keys: Iterable[object]) -> dict[Any, Any]:
        found: dict[Any, Any] = {}
        for batch in batches(list(keys)):
            query = f"SELECT * FROM {self._name} WHERE key IN ({','.join('?' * len(batch))})"
            found.update(self._connection.execute(query, batch))
        return found

    def __contains__(self, key: object) -> bool:
        return bool(self.get([key]))

    def __iter__(self) -> Iterator[Any]:
        return (key for (key,) in self._connection.execute(f"SELECT key FROM {self._name}"))

    def not_in(self, other: "Shelf") -> Iterator[tuple[Any, Any]]:
        return self._connection.execute(
            f"SELECT * FROM {self._name} WHERE key NOT IN (SELECT key FROM {other._name})"
        )


class Scratch:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection, self._shelves = connection, 0

    def shelf(self) -> Shelf:
        self._shelves += 1
        return Shelf(self._connection, f"shelf{self._shelves}")


@contextmanager
def scratch() -> Iterator[Scratch]:
    """With no name, SQLite makes a file that has no path and goes when the process does."""
    try:
        with closing(sqlite3.connect("")) as connection:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("PRAGMA cache_size = -32000")
            yield Scratch(connection)
    except sqlite3.Error as error:
        message = f"Temporary space failed: {error}. Set TMPDIR to a folder with room."
        raise LedgerError("STORE_FAILED", message) from error
