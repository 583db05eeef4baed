import gc
import itertools
import json
import os
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from ledger import Ledger
from ledger.cli.main import run
from tests import stores
from tests.markets import analogue_market

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

gc.set_threshold(300_000, 30, 10)  # as the commands do; the default slows the suite

SHARED = Path(__file__).resolve().parents[2] / "shared"
LONGEST = {"test_real_market.py", "test_page.py", "test_verifying.py", "test_workers.py"}


def pytest_addoption(parser):
    parser.addoption("--store", choices=stores.STORES, help="Run the tests on this store alone.")


def pytest_generate_tests(metafunc):
    """A test marked `both_stores` is part of the stores' contract. Others run on SQLite."""
    marked = metafunc.definition.get_closest_marker("both_stores")
    if marked and "store" in metafunc.fixturenames and not metafunc.config.getoption("store"):
        metafunc.parametrize("store", stores.STORES)


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would start with the files that have most tests


def pytest_collection_modifyitems(items):
    """The longest files start first, so that no process is left to finish one alone."""
    items.sort(key=lambda item: item.path.name not in LONGEST)


@pytest.fixture
def store(request):
    return request.config.getoption("store") or "sqlite"


@pytest.fixture(scope="session")
def postgres():
    if not (programs := stores.postgres_programs()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    with stores.running(programs) as server:
        yield server


@pytest.fixture
def db(store, tmp_path, request):
    """Where the test's ledger is."""
    if store == "sqlite":
        return str(tmp_path / "fairledger.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture(scope="session")
def data():
    """Real exchange and central-bank files, which are read in place and never committed."""
    if not (SHARED / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is absent")
    return SHARED / "data"


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("FAIRLEDGER_KEYS", str(tmp_path / "keys"))
    monkeypatch.delenv("FAIRLEDGER_DB", raising=False)
    monkeypatch.delenv("FAIRLEDGER_TOKEN", raising=False)
    monkeypatch.setenv("FAIRLEDGER_DEBUG", "1")


@pytest.fixture
def ledger(db):
    with Ledger(db) as opened:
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
def sql(ledger, db):
    """The ledger as a database administrator sees it."""
    with stores.administrator(db) as connection:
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
def cli(tmp_path, monkeypatch, capsys, db):
    monkeypatch.chdir(tmp_path)
    if stores.is_postgres(db):
        monkeypatch.setenv("FAIRLEDGER_DB", db)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Printed(status, *capsys.readouterr())

    return call


@pytest.fixture
def signed_in(ledger, db):
    """The same ledger, opened by a new user."""
    with ExitStack() as opened:

        def sign_in(name, role):
            token = ledger.add_user(name, role).token
            return opened.enter_context(Ledger(db, token=token))

        yield sign_in
