"""Appends to the log, beside the `eventsourcing` library on SQLite.

Both take the same valuations as dictionaries, commit the same batches, and sync a write-ahead log
at each commit. The peer encodes and inserts them; we also hash, chain, compress and grow the tree.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from statistics import median
from time import perf_counter
from uuid import uuid4

from eventsourcing.persistence import JSONTranscoder, StoredEvent
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

from benchmarks.ledgers import Ledgers
from benchmarks.table import Row
from calc.canonical import Document
from ledger.store import log
from ledger.store.database import Database, batches

_FULL = 2  # of SQLite's `synchronous`


def ours(db: Path, payloads: Sequence[Document], size: int) -> float:
    with closing(Database(db)) as database:
        started = perf_counter()
        for batch in batches(payloads, size):
            with database.writing() as connection:
                log.append(connection, "valuation", "system", batch)
        return len(payloads) / (perf_counter() - started)


def peer(db: Path, payloads: Sequence[Document], size: int) -> float:
    """One stream, as our log is. It is also the order that the peer's index takes fastest."""
    with closing(SQLiteDatastore(str(db))) as store:
        recorder, encode, stream = (
            SQLiteApplicationRecorder(store),
            JSONTranscoder().encode,
            uuid4(),
        )
        recorder.create_table()
        with store.transaction(commit=False) as cursor:
            cursor.execute("PRAGMA synchronous")
            if cursor.fetchone()[0] != _FULL:
                sys.exit("The peer does not sync each commit here, so the two cannot be compared.")
        numbered, started = list(enumerate(payloads)), perf_counter()
        for batch in batches(numbered, size):
            recorder.insert_events(
                [StoredEvent(stream, n, "valuation", encode(p)) for n, p in batch]
            )
        return len(payloads) / (perf_counter() - started)


def rows(ledgers: Ledgers) -> Iterator[Row]:
    source = ledgers.valued(ledgers.small, ledgers.methodology)
    with closing(Database(source)) as database, database.reading() as connection:
        payloads = [entry.payload for entry in log.of_kind(connection, "valuation")]
    for size, appended in ((1000, payloads), (1, payloads[:500])):
        rates = {ours: list[float](), peer: list[float]()}
        for _ in range(ledgers.rounds):
            for side, found in rates.items():
                with ledgers.copy_of(None) as db:
                    found.append(side(db, appended, size))
        label = f"Appends of {len(appended):,} valuations, {size:,} to a commit"
        yield Row(label, median(rates[ours]), "/s", median(rates[peer]))
