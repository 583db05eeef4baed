"""Blocks and source files: each has its digest, and they are exactly those that the log cites."""

from hashlib import sha256

from sqlalchemy import Connection, Table, select

from ledger.store.checks.tally import Tally
from ledger.store.citations import cited_by_block
from ledger.store.contents import unpack
from ledger.store.derived import MALFORMED
from ledger.store.scratch import Scratch


class ContentCheck:
    def __init__(self, table: Table, room: Scratch, tally: Tally) -> None:
        self.table, self._tally = table, tally
        self.cited, self._held = room.shelf(), room.shelf()
        self.count = 0

    def run(self, connection: Connection, *, all_cited_are_known: bool) -> None:
        """Where something that cites was damaged, what it cited would pass for strays."""
        name, tally = self.table.name, self._tally
        are_blocks = name == "block"
        query = select(self.table).execution_options(yield_per=200 if are_blocks else 1)
        for rows in connection.execute(query).partitions():
            held, cited = [], set[str]()
            for digest, packed in rows:
                key = digest.hex() if isinstance(digest, bytes) else str(digest)
                held.append(key)
                try:
                    if sha256(body := unpack(packed)).digest() != digest:
                        raise ValueError
                    cited.update(cited_by_block(body) if are_blocks else ())
                except MALFORMED:
                    tally.add(name, key, "Its content does not match its digest.")
                    all_cited_are_known = False
            self._held.add(held)
            self.cited.add(cited)
            self.count += len(held)
        for key, _ in self.cited.not_in(self._held):
            tally.add(name, key, "It is cited, and is missing.")
            all_cited_are_known = False
        if all_cited_are_known:
            for key, _ in self._held.not_in(self.cited):
                tally.add(name, key, "Nothing in the log cites it.")
