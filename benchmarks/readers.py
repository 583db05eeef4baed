"""Twenty readers of the API while a run is recorded, on each store."""

import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx2
from attrs import evolve

from benchmarks import market
from benchmarks.ledgers import Ledgers, ours, value
from benchmarks.serving import Refused, served, valuations
from benchmarks.table import Row, at_most
from benchmarks.timing import output
from tests import stores

_READERS, _PAUSE_SECONDS = 20, 0.5
_HISTORY_DAYS = 45  # a longer one would only lengthen the import
_QUERY = "{ valuations(first: 20, orderBy: LATEST) { totalCount nodes { id level fairValue } } }"


def during_a_run(ledgers: Ledgers, db: str | Path, store: str) -> Row:
    """An error is a failed request, or a sight of part of a run."""
    held, ended = ledgers.small, threading.Event()
    output(ours(db, "import", *market.files(), ledgers.history, ledgers.positions(held)))
    value(db, ledgers.days[0], ledgers.methodology)

    def read(client: httpx2.Client) -> list[bool]:
        sound: list[bool] = []
        while not sound or not ended.wait(_PAUSE_SECONDS):
            try:
                page = valuations(client, _QUERY)
                sound.append(page["totalCount"] in (held, 2 * held) and len(page["nodes"]) == 20)
            except (Refused, httpx2.HTTPError) as error:
                print(f"A reader failed: {error!r}", file=sys.stderr)
                sound.append(False)
        return sound

    with served(db) as client, ThreadPoolExecutor(_READERS) as pool:
        readers = [pool.submit(read, client) for _ in range(_READERS)]
        try:
            run = value(db, ledgers.days[1], ledgers.methodology)
        finally:
            ended.set()
        reads = [sound for reader in readers for sound in reader.result()]
    label = f"{_READERS} readers during a run of {run.recorded:,}, {store}: {len(reads):,} requests"
    return Row(label, reads.count(False), "errors", targets=(at_most(0),))


def rows(ledgers: Ledgers) -> Iterator[Row]:
    ledgers = evolve(ledgers, history_days=min(ledgers.history_days, _HISTORY_DAYS))
    with ledgers.copy_of(None) as db:
        yield during_a_run(ledgers, db, "SQLite")
    if not (programs := stores.postgres_programs()):
        sys.exit("PostgreSQL is not installed, so its readers were not measured.")
    with stores.running(programs) as server:
        yield during_a_run(ledgers, server.new_database(), "PostgreSQL")
