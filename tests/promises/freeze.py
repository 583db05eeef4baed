"""Writes what this release stores, for every later one to open.

python -m tests.promises.freeze tests/promises/VERSION
"""

import json
import lzma
import os
import shutil
import sqlite3
import sys
from contextlib import closing, redirect_stdout
from io import BytesIO, TextIOWrapper
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger import Ledger
from ledger.cli.main import run
from tests.promises import history, records

ANSWERS = "answers.json.xz"
_LISTINGS = (
    *("list", "findings", "imports", "judgement history", "judgement list", "setting list"),
    *("methodology list", "methodology pins", "export list", "key list", "user list"),
    *("hold list", "disposal list", f"lots --date {history.DEMO_DAY}"),
)


def freeze(folder):
    """Its private keys are thrown away."""
    with TemporaryDirectory() as scratch:
        os.environ["FAIRLEDGER_KEYS"] = scratch
        made = Path(scratch, "frozen")
        made.mkdir()
        with Ledger(Path(scratch, "live.db")) as ledger:
            history.live(ledger, Path(scratch))
            earlier = shutil.copy(Path(scratch, "earlier.checkpoint"), made)
            ledger.export_bundle(
                made / "bundle.zip", "2020-01-01", "2030-01-01", checkpoint=earlier
            )
            ledger.checkpoint(made / "last.checkpoint")
            ledger.keys(made / "public.keys")
            answers = {each: answer(ledger.location, each) for each in _questions(ledger)}
        (made / ANSWERS).write_bytes(lzma.compress(json.dumps(answers).encode()))
        with closing(sqlite3.connect(Path(scratch, "live.db"))) as live:
            live.execute("VACUUM")
        shutil.copy(Path(scratch, "live.db"), made / "ledger.db")
        records.collect(made / records.FILE)
        shutil.copytree(made, folder)  # which refuses a folder that is there


def _questions(ledger):
    """Each listing, and a working paper of each method and of each other kind of record."""
    shown = {each.method: each.id for each in ledger.valuations()}
    shown |= {each.outcome: each.id for each in ledger.findings()}
    papers = [f"show {each} --lang {lang}" for each in shown.values() for lang in ("en", "ru")]
    latest = ledger.valuations(date=history.DEMO_DAY)[0].id
    checks = ["verify", *(f"{name} {latest}" for name in ("replay", "restate"))]
    return [*_LISTINGS, *papers, *checks]


def answer(db, command):
    with redirect_stdout(printed := TextIOWrapper(BytesIO(), "utf-8", write_through=True)):
        status = run(["--db", str(db), *command.split(), "--format", "json"])
    assert status == 0, command
    return json.loads(printed.buffer.getvalue())


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
