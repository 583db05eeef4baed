"""What a fetch remembers outside the ledger. It is no evidence, and may be deleted at any time."""

import sqlite3
import time
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from ledger.errors import LedgerError

_PAGE_SECONDS = 24 * 3600
_TABLES = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS page (name TEXT PRIMARY KEY, taken REAL, content BLOB);
    CREATE TABLE IF NOT EXISTS note (place, series, first, last, until);
    CREATE INDEX IF NOT EXISTS note_series ON note (place, series);
    CREATE TABLE IF NOT EXISTS anchor (seq INTEGER, time TEXT);
"""


class Note(NamedTuple):
    """A series need not be asked for again over a span: the ledger has all that came of it."""

    series: str
    first: date
    last: date
    until: date = date.max  # the last day on which the note holds


class Cache:
    """Pages that are not imported yet, and notes of what was asked."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._explained():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(mode=0o600)
            self._connection = sqlite3.connect(path, timeout=60)
            try:
                self._connection.executescript(_TABLES)
            except sqlite3.Error:
                self.close()
                raise
        self._run("DELETE FROM page WHERE taken < ?", [(time.time() - _PAGE_SECONDS,)])

    def close(self) -> None:
        self._connection.close()

    def page(self, name: str) -> bytes | None:
        found = self._rows("SELECT content FROM page WHERE name = ?", name)
        with self._explained():
            return zlib.decompress(found[0][0]) if found else None

    def keep(self, name: str, content: bytes) -> None:
        page = name, time.time(), zlib.compress(content, 1)
        self._run("INSERT OR REPLACE INTO page VALUES (?, ?, ?)", [page])

    def drop(self, names: Iterable[str]) -> None:
        self._run("DELETE FROM page WHERE name = ?", zip(names))

    def anchor(self) -> tuple[int, str] | None:
        """The ledger's last entry when the notes were last added to, and its time."""
        return next(iter(self._rows("SELECT seq, time FROM anchor")), None)

    def notes(self, place: str, today: date) -> dict[str, list[Note]]:
        self._run("DELETE FROM note WHERE until < ?", [(str(today),)])
        found = defaultdict(list)
        for _, series, *days in self._rows("SELECT * FROM note WHERE place = ?", place):
            found[series].append(Note(series, *map(date.fromisoformat, days)))
        return found

    def add_notes(self, place: str, notes: Iterable[Note], anchor: tuple[int, str]) -> None:
        with self._explained(), self._connection as connection:
            connection.execute("DELETE FROM anchor")
            connection.execute("INSERT INTO anchor VALUES (?, ?)", anchor)
            rows = [(place, *map(str, note)) for note in notes]
            # A note that takes in an older one replaces it, so that daily runs do not pile up.
            connection.executemany(
                "DELETE FROM note WHERE place = ? AND series = ? AND first >= ? AND last <= ? "
                "AND until <= ?",
                rows,
            )
            connection.executemany("INSERT INTO note VALUES (?, ?, ?, ?, ?)", rows)

    def forget_notes(self) -> None:
        self._run("DELETE FROM note", [()])
        self._run("DELETE FROM anchor", [()])

    def _rows(self, query: str, *arguments: object) -> list[Any]:
        with self._explained():
            return self._connection.execute(query, arguments).fetchall()

    def _run(self, statement: str, rows: Iterable[Sequence[object]]) -> None:
        with self._explained(), self._connection as connection:
            connection.executemany(statement, rows)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, zlib.error) as error:
            message = (
                f"The download cache {self.path} cannot be used: {error}. Delete it, or set "
                "FAIRLEDGER_CACHE to a folder with room."
            )
            raise LedgerError("FETCH_FAILED", message) from None
