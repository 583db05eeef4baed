import sqlite3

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


def test_the_migrations_give_the_tables_that_the_code_declares(tmp_path):
    database = Database(tmp_path / "new.db")
    with database.reading() as connection:
        scripts = ScriptDirectory.from_config(schema.configuration(connection))
        assert tuple(each.revision for each in scripts.walk_revisions())[::-1] == schema.REVISIONS
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []
    database.close()


def test_every_table_can_be_written_for_postgresql_with_no_inexact_type():
    for table in SQLModel.metadata.tables.values():
        ddl = str(CreateTable(table).compile(dialect=postgresql.dialect()))
        assert not any(kind in ddl for kind in ("FLOAT", "NUMERIC", "BLOB"))


@pytest.mark.parametrize("table", ["entry", "payload", "block", "source_file"])
@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE {0} SET rowid = rowid",
        "DELETE FROM {0}",
        "INSERT OR REPLACE INTO {0} SELECT * FROM {0} LIMIT 1",
    ],
)
def test_the_evidence_cannot_be_changed(valued, sql, table, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql.execute(statement.format(table))


@pytest.mark.parametrize(
    "statement",
    [
        "REPLACE INTO block (id, digest, body) VALUES (1, x'00', x'00')",
        "REPLACE INTO block (digest, body) SELECT digest, x'00' FROM block LIMIT 1",
        "INSERT INTO entry VALUES (999, 'user', '', '', x'00', x'00')",
    ],
)
def test_neither_key_lets_a_block_be_replaced_and_the_log_takes_no_gap(valued, sql, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql.execute(statement)


def test_a_ledger_from_a_newer_release_is_refused(ledger, db, sql):
    sql.execute("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(LedgerError, match="newer release"):
        Ledger(db)


def test_a_file_that_is_not_a_ledger_is_left_as_it_is(tmp_path, write):
    other = sqlite3.connect(tmp_path / "other.db")
    other.execute("CREATE TABLE notes (text)")
    other.close()
    for path in (tmp_path / "other.db", write("some text, long enough to have a header")):
        before = path.read_bytes()
        with pytest.raises(LedgerError, match=r"not a (ledger|database)"):
            Ledger(path)
        assert path.read_bytes() == before
