"""All that is particular to SQLite."""

import re
import sqlite3
import time
from typing import Any

from sqlalchemy import URL, ColumnElement, Connection, column, create_engine, event
from sqlmodel import SQLModel

from ledger.errors import LedgerError
from ledger.paths import expanded
from ledger.store.backend import LOCK_WAIT_SECONDS, WRITING
from ledger.store.guards import SHARED, Guard

# INSERT OR REPLACE deletes without firing a delete trigger, so inserts are guarded too.
_REPLACING = "EXISTS (SELECT 1 FROM {0} WHERE {1} = NEW.{1} OR rowid = NEW.rowid)"
_GUARDS = (
    *SHARED,
    *(
        Guard(table, "INSERT", _REPLACING.format(table, key))
        for table, key in (("payload", "seq"), ("block", "digest"), ("source_file", "digest"))
    ),
)
_PAGE_BYTES = 8192  # a page's tail is wasted when the next payload does not fit in it
_DEFINITIONS = "SELECT name, lower(tbl_name), sql FROM sqlite_master WHERE type != 'trigger'"
_FOREIGN_CLAUSE = re.compile(r"\b(AS|CHECK|COLLATE|CONFLICT|REFERENCES)\b", re.IGNORECASE)


class SQLite:
    def __init__(self, location: str, *, create: bool) -> None:
        path = expanded(location).absolute()
        if not create and not path.exists():
            raise LedgerError("NOT_FOUND", f"There is no ledger at {location}. Give it with --db.")
        self.location, self.place = location, str(path.resolve())
        self.engine = create_engine(
            URL.create("sqlite", database=str(path)), connect_args={"timeout": LOCK_WAIT_SECONDS}
        )
        event.listen(self.engine, "connect", _configure)
        event.listen(self.engine, "begin", _begin)

    def prepare(self) -> None:
        """With a write-ahead log, readers and the writer do not block each other."""
        with self.engine.connect() as connection:
            raw = connection.connection.cursor()
            raw.execute(f"PRAGMA page_size = {_PAGE_BYTES}")  # only an empty file takes it
            for attempts_left in reversed(range(100)):
                try:
                    raw.execute("PRAGMA journal_mode = WAL")
                except sqlite3.OperationalError as error:
                    # This statement does not wait for a lock, as others do.
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not attempts_left:
                        raise
                    time.sleep(0.1)
                else:
                    return

    def explain(self, cause: BaseException) -> LedgerError:
        if getattr(cause, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_CORRUPT:
            message = f"The ledger {self.location} is damaged: {cause}. Restore it from a backup."
            return LedgerError("DAMAGED", message)
        message = (
            f"The ledger {self.location} cannot be used: {cause}. "
            "Check the path, its rights and the free space."
        )
        return LedgerError("STORE_FAILED", message)

    def is_damage(self, cause: BaseException) -> bool:
        code = getattr(cause, "sqlite_errorcode", sqlite3.SQLITE_ERROR)  # bad text has no code
        return code & 0xFF in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT)

    def guards(self) -> dict[str, object]:
        return {guard.name: _definition(guard) for guard in _GUARDS}

    def triggers(self, connection: Connection) -> dict[str, tuple[str, object]]:
        query = "SELECT name, lower(tbl_name), sql FROM sqlite_master WHERE type = 'trigger'"
        return {name: (table, sql) for name, table, sql in connection.exec_driver_sql(query)}

    def remove_guards(self, connection: Connection) -> None:
        for guard in _GUARDS:
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {guard.name}")

    def install_guards(self, connection: Connection) -> None:
        for guard in _GUARDS:
            connection.exec_driver_sql(_definition(guard))

    def date_as_stored(self, name: str) -> ColumnElement[Any]:
        return column(name)

    def faults(self, connection: Connection) -> list[str]:
        found = connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars()
        said = [f"Its own check says: {each}." for each in found if each != "ok"]
        return said + [
            f"{name} has a clause that changes how rows are compared or stored."
            for name, table, sql in connection.exec_driver_sql(_DEFINITIONS)
            if table in SQLModel.metadata.tables and _FOREIGN_CLAUSE.search(sql or "")
        ]


def _definition(guard: Guard) -> str:
    return (
        f"CREATE TRIGGER {guard.name} BEFORE {guard.action} ON {guard.table} "
        f"WHEN {guard.refused_when} BEGIN SELECT RAISE(ABORT, '{guard.message}'); END"
    )


def _configure(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # transactions start in `_begin`, and cover DDL too
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA secure_delete = ON")  # what is disposed of leaves the file


def _begin(connection: Connection) -> None:
    writing = connection.get_execution_options().get(WRITING)
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
