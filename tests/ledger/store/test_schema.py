import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy.dialects import postgresql
from sqlalchemy.schema import CreateTable
from sqlmodel import SQLModel

from ledger import Ledger, LedgerError
from ledger.store import schema
from ledger.store.database import Database
from tests.stores import administrator

pytestmark = pytest.mark.both_stores
REFUSED = (sqlite3.IntegrityError, psycopg.IntegrityError)
KEYS = {"entry": "seq", "payload": "seq", "block": "digest", "source_file": "digest"}


def test_the_migrations_give_the_tables_that_the_code_declares(db):
    with closing(Database(db)) as database, database.reading() as connection:
        scripts = ScriptDirectory.from_config(schema.configuration(connection))
        assert tuple(each.revision for each in scripts.walk_revisions())[::-1] == schema.REVISIONS
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []


def test_every_table_can_be_written_for_postgresql_with_no_inexact_type():
    for table in SQLModel.metadata.tables.values():
        ddl = str(CreateTable(table).compile(dialect=postgresql.dialect()))
        assert not any(kind in ddl for kind in ("FLOAT", "NUMERIC", "BLOB"))


def assert_guarded(sql, store):
    statements = ["INSERT INTO entry SELECT 999, kind, time, actor, hash, hash FROM entry LIMIT 1"]
    for table, key in KEYS.items():
        statements += [f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}"]
        upsert = f"ON CONFLICT ({key}) DO UPDATE SET {key} = excluded.{key}"
        statements.append(f"INSERT INTO {table} SELECT * FROM {table} WHERE true {upsert}")
        statements.append(
            f"INSERT OR REPLACE INTO {table} SELECT * FROM {table} LIMIT 1"
            if store == "sqlite"
            else f"TRUNCATE {table}"
        )
    if store == "sqlite":
        statements.append("REPLACE INTO block (rowid, digest, body) VALUES (1, x'00', x'00')")
    for statement in statements:
        with pytest.raises(REFUSED, match="append-only"):
            sql.execute(statement)


@pytest.mark.fault("sequel#1813")
def test_the_evidence_cannot_be_changed_and_the_log_takes_no_gap(valued, sql, store):
    assert_guarded(sql, store)


def test_a_ledger_from_a_newer_release_is_refused_even_by_one_that_has_it_open(ledger, db, sql):
    sql.execute("UPDATE alembic_version SET version_num = '9999'")
    for attempt in (lambda: Ledger(db), lambda: ledger.add_user("late", "auditor")):
        with pytest.raises(LedgerError, match="newer release"):
            attempt()


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Adds a migration, which makes a guarded table anew and so would drop its triggers."""

    def release(*more):
        scripts = shutil.copytree(Path(__file__).parents[3] / "migrations", tmp_path / "scripts")
        lines = [
            "from alembic import op",
            "revision, down_revision = 'next', " + repr(schema.REVISIONS[-1]),
            "def upgrade():",
            "    with op.batch_alter_table('source_file', recreate='always'): pass",
            *more,
        ]
        (scripts / "versions/next.py").write_text("\n".join(lines))
        configuration = schema.configuration

        def configured(connection):
            config = configuration(connection)
            config.set_main_option("script_location", str(scripts))
            return config

        monkeypatch.setattr(schema, "configuration", configured)
        monkeypatch.setattr(schema, "REVISIONS", (*schema.REVISIONS, "next"))

    return release


@pytest.mark.fault("sequel#1813")
def test_a_migration_keeps_the_triggers_and_the_root(ledger, valued, db, store, next_release):
    before = ledger.verify()
    next_release()
    with Ledger(db) as migrated, administrator(db) as sql:
        assert sql.execute("SELECT * FROM alembic_version").fetchall() == [("next",)]
        assert migrated.verify() == before
        assert_guarded(sql, store)


def test_a_migration_that_fails_changes_nothing(ledger, valued, db, sql, store, next_release):
    next_release("    raise RuntimeError('halfway')")
    with pytest.raises(RuntimeError, match="halfway"):
        Ledger(db)
    assert sql.execute("SELECT * FROM alembic_version").fetchall() == [schema.REVISIONS[-2:-1]]
    assert ledger.verify().ok
    assert_guarded(sql, store)


def test_a_database_that_is_not_a_ledger_is_refused(db):
    with administrator(db) as sql:
        sql.execute("CREATE TABLE notes (said text)")
    with pytest.raises(LedgerError, match="not a ledger"):
        Ledger(db)


def test_a_file_that_is_not_a_ledger_is_left_as_it_is(tmp_path, write):
    with administrator(tmp_path / "other.db") as other:
        other.execute("CREATE TABLE notes (text)")
    for path in (tmp_path / "other.db", write("some text, long enough to have a header")):
        before = path.read_bytes()
        with pytest.raises(LedgerError, match=r"not a (ledger|database)"):
            Ledger(path)
        assert path.read_bytes() == before


def test_no_output_shows_a_password(postgres, cli):
    url = postgres.new_database()
    password, host = url.split(":")[2].split("@")
    in_query = url.replace(f":{password}@", "@") + f"?password={password}"
    printed = [
        cli("--db", url, "demo"),
        cli("--db", in_query, "copy", postgres.new_database()),
        cli("--db", f"{url}-absent", "list"),
        cli("--db", url.replace(password, f"{password}x"), "list"),
        cli("--db", url.replace(password, f"p@{password}"), "list"),
    ]
    assert [each.status for each in printed] == [0, 0, 2, 2, 2]
    assert all(host in each.out + each.err for each in printed[:4])
    assert not any(password in each.out + each.err for each in printed)
