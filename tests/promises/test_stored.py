"""What each release stored opens, whole, in this one. The frozen files never change."""

import hashlib
import json
import lzma
import shutil
from pathlib import Path

import pytest
import sqlalchemy
from alembic import command
from freezegun import freeze_time

from ledger import Ledger, open_bundle, verify_bundle
from ledger.store import schema
from ledger.store.postgres import PostgreSQL
from tests import stores
from tests.promises import reach, records
from tests.promises.freeze import ANSWERS, answer
from tests.promises.history import DEMO_DAY

RELEASES = sorted(each.parent for each in Path(__file__).parent.glob("*/ledger.db"))
each_release = pytest.mark.parametrize("frozen", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture(autouse=True)
def after_the_freeze():
    """`verify` reports a disposal that is dated after the machine's clock."""
    with freeze_time("2030-01-01", tick=True, ignore=["_pytest"]):
        yield


def connected(url):
    return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool).begin()


def reading(frozen):
    return connected(f"sqlite:///{(frozen / 'ledger.db').as_uri()}?immutable=1&uri=true")


def as_stored(frozen, db):
    """The ledger at its own revision, so that opening it runs the migrations on either store."""
    if not stores.is_postgres(db):
        return shutil.copy(frozen / "ledger.db", db)
    with reading(frozen) as stored, connected(db.replace(":", "+psycopg:", 1)) as new:
        command.upgrade(schema.configuration(new), schema.revision(stored))
        (tables := sqlalchemy.MetaData()).reflect(stored)
        for table in tables.sorted_tables:
            new.execute(table.delete())  # what the migrations themselves put there
            new.execute(table.insert(), stored.execute(table.select()).mappings().all())
        PostgreSQL(db).install_guards(new)
    return db


@pytest.fixture
def opened(frozen, db):
    with Ledger(as_stored(frozen, db)) as ledger:
        yield ledger


def held(frozen, checkpoint):
    return {"key": frozen / "public.keys", "checkpoint": frozen / f"{checkpoint}.checkpoint"}


def lost(before, now, place=""):
    """Where an answer no longer says what it said. It may say more."""
    if isinstance(before, dict) and isinstance(now, dict):
        missing = [f"{place}.{key}" for key in before if key not in now]
        shared = ((before[key], now[key], f"{place}.{key}") for key in before if key in now)
        return missing + [each for pair in shared for each in lost(*pair)]
    if isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        pairs = enumerate(zip(before, now, strict=True))
        return [each for n, pair in pairs for each in lost(*pair, f"{place}[{n}]")]
    return [] if before == now else [place]


def test_the_frozen_ledgers_reach_every_rule_and_every_kind_of_entry(tmp_path):
    kinds, rules = set(), set()
    for frozen in RELEASES:
        with Ledger(as_stored(frozen, tmp_path / f"{frozen.name}.db")) as ledger:
            own_kinds, own_rules = reach.reached(ledger)
        kinds, rules = kinds | own_kinds, rules | own_rules
    assert (reach.ENTRY_KINDS - kinds, reach.RULES - rules) == (set(), set()), "freeze a release"


@each_release
@pytest.mark.both_stores
def test_a_ledger_is_migrated_and_then_verifies_and_replays(frozen, opened, db):
    with stores.administrator(db) as sql:
        assert sql.execute("SELECT * FROM alembic_version").fetchall() == [schema.REVISIONS[-1:]]
        (records,) = sql.execute(
            "SELECT (SELECT count(*) FROM valuation) + (SELECT count(*) FROM record)"
        ).fetchone()
    checked = opened.verify(**held(frozen, "last"))
    assert (checked.findings, checked.size) == ([], checked.checkpoint_size)
    replayed = opened.replay(workers=1)
    assert (replayed.differences, replayed.matched) == ([], records)


@each_release
def test_a_ledger_gives_the_answers_that_it_gave(frozen, opened):
    answers = json.loads(lzma.decompress((frozen / ANSWERS).read_bytes()))
    assert all(answers.values())
    now = {question: answer(opened.location, question) for question in answers}
    shipped = {each["id"] for each in answers["methodology list"]}  # later releases ship more
    now["methodology list"] = [each for each in now["methodology list"] if each["id"] in shipped]
    assert lost(answers, now) == []


@each_release
def test_the_records_of_the_worked_cases_replay(frozen):
    replayed = dict(records.replayed(frozen / records.FILE))
    assert len(replayed) > 1000
    assert [digest for digest, now in replayed.items() if now != digest] == []


@each_release
def test_its_files_and_filings_come_back(opened, tmp_path):
    digests = {file.digest for each in opened.imports() for file in each.files}
    digests |= {file.digest for each in opened.judgements() for file in each.attachments}
    assert {hashlib.sha256(opened.source_file(each)).hexdigest() for each in digests} == digests
    assert opened.exports()
    for each in opened.exports():
        opened.save_export(each.id, path := tmp_path / f"saved.{each.format}")
        assert hashlib.sha256(path.read_bytes()).hexdigest() == each.digest


@each_release
def test_its_facts_give_the_same_values_and_its_log_goes_on(frozen, opened):
    before = {(v.portfolio, v.instrument, v.methodology): v.fair_value for v in latest(opened)}
    for methodology in sorted({name for *_, name in before}):
        opened.value(DEMO_DAY, methodology, recalculate=True, workers=1)
    assert {
        (v.portfolio, v.instrument, v.methodology): v.fair_value for v in latest(opened)
    } == before
    assert opened.value("2025-07-01", workers=1).recorded > 0
    assert opened.verify(**held(frozen, "last")).findings == []


def latest(ledger):
    return ledger.valuations(date=DEMO_DAY)


@each_release
def test_a_bundle_verifies_and_replays(frozen):
    checked = verify_bundle(frozen / "bundle.zip", **held(frozen, "earlier"))
    with reading(frozen) as stored:
        valuations = stored.exec_driver_sql("SELECT count(*) FROM valuation").scalar()
    assert (checked.findings, checked.replay.matched) == ([], valuations)


@each_release
def test_a_bundle_reads_as_its_ledger_does(frozen, opened):
    with open_bundle(frozen / "bundle.zip") as bundle:
        assert bundle.valuations(date=DEMO_DAY) == latest(opened) != []


@each_release
def test_a_released_migration_still_makes_the_tables_that_it_made(frozen, tmp_path):
    listing = "SELECT sql FROM sqlite_master WHERE type != 'trigger' ORDER BY name"
    with reading(frozen) as stored, connected(f"sqlite:///{tmp_path}/new.db") as new:
        command.upgrade(schema.configuration(new), schema.revision(stored))
        assert new.exec_driver_sql(listing).all() == stored.exec_driver_sql(listing).all()


def test_a_changed_answer_is_noticed_and_a_fuller_one_is_not():
    before = {"a": [{"b": "1", "c": None}]}
    assert lost(before, {"a": [{"b": "1", "c": None, "d": 2}]}) == []
    assert lost(before, {"a": [{"b": "2"}]}) == [".a[0].c", ".a[0].b"]
    assert lost(before, {"a": []}) == [".a"]
