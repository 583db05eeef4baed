import itertools
import json
import os
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from ledger import Ledger
from ledger.cli.main import run
from tests.markets import analogue_market

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def data():
    """Real exchange and central-bank files, which are read in place and never committed."""
    if not (SHARED / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is absent")
    return SHARED / "data"


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch):
    monkeypatch.delenv("FAIRLEDGER_DB", raising=False)
    monkeypatch.delenv("FAIRLEDGER_TOKEN", raising=False)
    monkeypatch.setenv("FAIRLEDGER_DEBUG", "1")


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "fairledger.db") as opened:
        yield opened


@pytest.fixture
def write(tmp_path):
    numbers = itertools.count(1)

    def write_file(content, name=None):
        path = tmp_path / (name or f"file-{next(numbers)}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def valued(ledger, tmp_path):
    """`analogue_market`, imported and valued: the ids by instrument."""
    ledger.import_files(analogue_market().write(tmp_path / "market"))
    return {v.instrument: v.id for v in ledger.value("2024-02-15", "interprogress").valuations}


@pytest.fixture
def sql(ledger):
    """The ledger's file as a database administrator sees it."""
    with closing(sqlite3.connect(ledger.location, isolation_level=None)) as connection:
        yield connection


@pytest.fixture
def head(sql):
    return lambda: sql.execute("SELECT count(*) FROM entry").fetchone()[0]


class Printed(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Printed(status, *capsys.readouterr())

    return call


@pytest.fixture
def signed_in(ledger):
    """The same ledger, opened by a new user."""
    with ExitStack() as opened:

        def sign_in(name, role):
            token = ledger.add_user(name, role).token
            return opened.enter_context(Ledger(ledger.location, token=token))

        yield sign_in
