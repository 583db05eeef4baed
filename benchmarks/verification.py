"""`verify`, from the command's start to its exit, beside a bare script that only hashes the log."""

import json
import sqlite3
import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import orjson

from benchmarks import memory
from benchmarks.ledgers import Ledgers, ours
from benchmarks.proofs import add_reviews
from benchmarks.table import Row, at_least
from benchmarks.timing import timed, with_output
from ledger.store.contents import unpack


def peer(db: Path) -> None:
    """Checks payloads and the chain. It builds no tree, and reads no block or other table."""
    previous = bytes(32)
    query = "SELECT seq, kind, time, actor, hash, body FROM entry JOIN payload USING (seq)"
    with closing(sqlite3.connect(db)) as connection:
        for seq, kind, time, actor, stored, body in connection.execute(query):
            header = {"actor": actor, "kind": kind, "payload": sha256(unpack(body)).hexdigest()}
            header |= {"previous": previous.hex(), "seq": seq, "time": time}
            if (previous := sha256(b"\0" + orjson.dumps(header)).digest()) != stored:
                sys.exit(f"The peer finds entry {seq} altered.")


def verified(db: Path, of: str, *options: str) -> Generator[Row, None, float]:
    """Returns the seconds taken."""
    with memory.sampled() as megabytes:
        taken, printed = with_output(ours(db, "verify", *options, "--format", "json"))
    entries = json.loads(printed)["entries"]
    label = f"`{' '.join(['verify', *options])}`, {entries:,} entries, {of}"
    yield Row(label, entries / taken, "/s", entries / timed(lambda: peer(db)), (at_least(50_000),))
    yield Row("Its peak memory", max(megabytes), "MB")
    return taken


def rows(ledgers: Ledgers) -> Iterator[Row]:
    small, large = (ledgers.valued(n, ledgers.methodology) for n in (ledgers.small, ledgers.large))
    shorter = yield from verified(small, "valuations and their imports")
    longer = yield from verified(large, "valuations and their imports")
    if longer > shorter:  # the imports are the same in both, and a few entries hold them all
        rate = (ledgers.large - ledgers.small) / (longer - shorter)
        label = "`verify`, each further valuation, from the difference of the two"
        yield Row(label, rate, "/s", targets=(at_least(50_000),))
    with ledgers.copy_of(None) as db:
        add_reviews(db, 3 * ledgers.large)
        yield from verified(db, "the smallest there are")
