"""Signed proofs in a synthetic log of a million entries."""

import os
import random
import statistics
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.timing import timed
from ledger import Ledger
from ledger.store import log
from ledger.store.database import Database, batches

SIZE, PROOFS, BATCH = 1_000_000, 500, 50_000


def add_reviews(db: Path, count: int) -> None:
    """The smallest entries there are, so that the log's own cost shows."""
    review = {"name": "primorye", "version": 1, "date": "2024-01-01", "note": "Synthetic."}
    with closing(Database(db)) as database:
        for batch in batches([review] * count, BATCH):
            with database.writing() as connection:
                log.append(connection, "review", "system", batch)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FAIRLEDGER_KEYS"] = scratch
        db, checkpoint = Path(scratch, "reviews.db"), Path(scratch, "checkpoint")
        add_reviews(db, SIZE // 10)
        with Ledger(db) as ledger:
            ledger.checkpoint(checkpoint)
        add_reviews(db, SIZE - SIZE // 10)
        draw = random.Random(0)
        with Ledger(db) as ledger:
            for name, prove in (
                ("inclusion", lambda: ledger.proof(draw.randint(1, SIZE))),
                ("consistency", lambda: ledger.proof(since=checkpoint)),
            ):
                taken = sorted(1000 * timed(prove) for _ in range(PROOFS))
                median, worst = statistics.median(taken), taken[PROOFS * 99 // 100]
                print(f"A proof of {name}: median {median:.1f} ms, 99% within {worst:.1f} ms")


if __name__ == "__main__":
    main()
