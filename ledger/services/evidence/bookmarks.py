"""How far a long replay has come. It is kept in a file, since an auditor writes to no ledger."""

import hashlib
from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import orjson
from attrs import astuple
from sqlalchemy import Connection

from ledger.errors import LedgerError
from ledger.proof.repeating import ReplayDifference
from ledger.store import log
from ledger.workers.release import release


class Reached(NamedTuple):
    records: int = 0
    disposed: int = 0
    differences: Sequence[ReplayDifference] = ()


class Bookmark:
    """With no path, it keeps nothing."""

    def __init__(self, path: Path | None, numbers: Sequence[int]) -> None:
        self._path, self._numbers = path, numbers

    def read(self, connection: Connection) -> Reached:
        if self._path is None or not self._path.exists():
            self.write(connection, Reached())  # a path that will not do is refused at once
            return Reached(differences=[])
        try:
            kept = orjson.loads(self._path.read_bytes())
            found = [ReplayDifference(*each) for each in kept["differences"]]
            reached = Reached(int(kept["records"]), int(kept["disposed"]), found)
            if kept["replay"] == self._mark(connection, reached.records):
                return reached
        except (OSError, ValueError, LookupError, TypeError):
            pass
        message = (
            f"{self._path} does not keep the place of this replay: it is of other records, another "
            "ledger or another release. Name a new file, and the replay starts from the beginning."
        )
        raise LedgerError("BAD_ARGUMENT", message)

    def write(self, connection: Connection, reached: Reached) -> None:
        if self._path is None:
            return
        kept = reached._asdict() | {
            "differences": [astuple(each, recurse=False) for each in reached.differences],
            "replay": self._mark(connection, reached.records),
        }
        draft = self._path.with_name(f"{self._path.name}.part")
        try:
            draft.write_bytes(orjson.dumps(kept))
            draft.replace(self._path)
        except OSError as error:
            message = f"{self._path} cannot be written: {error.strerror}. Name another file."
            raise LedgerError("BAD_ARGUMENT", message) from error

    def remove(self) -> None:
        """Or the next replay would report these findings as its own."""
        if self._path:
            self._path.unlink(missing_ok=True)

    def _mark(self, connection: Connection, records: int) -> str:
        """Of the records that are done, and the release that replayed them."""
        done = self._numbers[:records]
        hashes = (row.hash for row in log.stored(connection, done[-1:]))
        parts = f"{release()} {records}".encode(), array("q", done).tobytes(), *hashes
        return hashlib.sha256(b"".join(parts)).hexdigest()
