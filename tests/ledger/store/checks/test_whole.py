from contextlib import closing
from hashlib import sha256

from ledger.store import log
from ledger.store.checks import whole
from ledger.store.checks.tally import Tally
from ledger.store.database import Database


def root_of(leaves):
    """RFC 6962, 2.1."""
    if len(leaves) == 1:
        return leaves[0]
    split = max(2**n for n in range(8) if 2**n < len(leaves))
    return sha256(b"\1" + root_of(leaves[:split]) + root_of(leaves[split:])).digest()


def test_roots_are_taken_within_pages_and_at_their_edges(db, monkeypatch):
    monkeypatch.setattr(log, "_PAGE", 10)
    sizes, tally = [1, 9, 10, 11, 16, 20, 33, 37], Tally()
    with closing(Database(db)) as database, database.writing() as connection:
        for count in (1, 14, 1, 3, 18):
            log.append(connection, "review", "system", [{}] * count)
        leaves = [row.hash for row in log.stored(connection, range(1, 38))]
        checked = whole.check(connection, database.backend, tally, sizes=[*sizes, 38])
    assert tally.listed() == []
    assert checked.roots == {size: root_of(leaves[:size]) for size in sizes}
