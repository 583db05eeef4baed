"""Verifying and proving, on synthetic logs, beside a bare script that only hashes them."""

import os
import random
import sqlite3
import statistics
import tempfile
from collections import defaultdict
from contextlib import closing
from datetime import date, timedelta
from functools import partial
from hashlib import sha256
from pathlib import Path

import orjson
import zstandard

from benchmarks.timing import FAIRLEDGER, peak_megabytes, report, seconds, timed
from ledger import Ledger
from ledger.store import log
from ledger.store.database import Database

ROUNDS, PROOFS, SHARES, BATCH = 3, 500, 5_000, 50_000
PEER = "Peer: a bare script"


def add_reviews(db: Path, count: int) -> None:
    """The smallest entries there are, so that the log's own cost shows."""
    review = {"name": "primorye", "version": 1, "date": "2024-01-01", "note": "Synthetic."}
    with closing(Database(db)) as database:
        for _ in range(count // BATCH):
            with database.writing() as connection:
                log.append(connection, "review", "system", [review] * BATCH)


def add_valuations(db: Path, count: int) -> None:
    names = [f"SYN-{n}" for n in range(SHARES)]
    with Ledger(db) as ledger:
        for _ in range(count // SHARES):
            day = date(2024, 1, 1) + timedelta(len(ledger.imports()))
            tables = {
                "instrument,kind,currency": [f"{n},share,RUB" for n in names],
                "date,instrument,trades,wap": [f"{day},{n},20,{100 + day.day}" for n in names],
                "date,portfolio,instrument,quantity": [f"{day},SYNTHETIC,{n},10" for n in names],
            }
            paths = [db.with_suffix(f".{n}.csv") for n in range(len(tables))]
            for path, (header, rows) in zip(paths, tables.items(), strict=True):
                path.write_text("\n".join([header, *rows]), "utf-8")
            ledger.import_files(*paths)
            ledger.value(day, "primorye")


def peer(db: Path) -> None:
    """Checks payloads and the chain. It builds no tree, and reads no block or other table."""
    unpack, previous = zstandard.ZstdDecompressor().decompress, bytes(32)
    query = "SELECT seq, kind, time, actor, hash, body FROM entry JOIN payload USING (seq)"
    with closing(sqlite3.connect(db)) as connection:
        for seq, kind, time, actor, stored, body in connection.execute(query):
            header = {"actor": actor, "kind": kind, "payload": sha256(unpack(body)).hexdigest()}
            header |= {"previous": previous.hex(), "seq": seq, "time": time}
            if (previous := sha256(b"\0" + orjson.dumps(header)).digest()) != stored:
                raise ValueError(seq)


def verifying(db: Path, label: str, count: int) -> None:
    command: list[str | Path] = [FAIRLEDGER, "--db", db, "verify"]
    times = defaultdict(list)
    for _ in range(ROUNDS):
        times[PEER].append(timed(partial(peer, db)))
        times[label].append(seconds(command))
    report(times, PEER)
    rate = count / statistics.median(times[label])
    print(f"\n{rate:,.0f} entries a second; at most {peak_megabytes(command):.0f} MB of memory")


def proving(db: Path, size: int, checkpoint: Path) -> None:
    draw = random.Random(0)
    with Ledger(db) as ledger:
        for name, prove in (
            ("inclusion", lambda: ledger.proof(draw.randint(1, size))),
            ("consistency", lambda: ledger.proof(since=checkpoint)),
        ):
            taken = sorted(1000 * timed(prove) for _ in range(PROOFS))
            median, worst = statistics.median(taken), taken[PROOFS * 99 // 100]
            print(f"A signed proof of {name}: median {median:.1f} ms, 99% within {worst:.1f} ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FAIRLEDGER_KEYS"] = scratch
        db, checkpoint = Path(scratch, "reviews.db"), Path(scratch, "checkpoint")
        add_reviews(db, 100_000)
        verifying(db, "`verify`, 100,000 small entries", 100_000)
        with Ledger(db) as ledger:
            ledger.checkpoint(checkpoint)
        add_reviews(db, 900_000)
        verifying(db, "`verify`, 1,000,000 small entries", 1_000_000)
        proving(db, 1_000_000, checkpoint)

        db = Path(scratch, "valuations.db")
        for more, total in ((25_000, 25_000), (75_000, 100_000)):
            add_valuations(db, more)
            verifying(db, f"`verify`, {total:,} valuations", total)


if __name__ == "__main__":
    main()
