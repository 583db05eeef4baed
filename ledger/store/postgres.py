"""All that is particular to PostgreSQL."""

from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    String,
    cast,
    column,
    create_engine,
    event,
    make_url,
)
from sqlalchemy.exc import ArgumentError
from sqlmodel import SQLModel

from ledger.errors import LedgerError
from ledger.store.backend import LOCK_WAIT_SECONDS, WRITING
from ledger.store.guards import EVIDENCE, SHARED, Guard

SCHEMES = ("postgresql", "postgres", "postgresql+psycopg")
_WRITERS_LOCK = int.from_bytes(b"fairledg")
_GUARDS = (*SHARED, *(Guard(table, "TRUNCATE") for table in EVIDENCE))
# The bits of pg_trigger.tgtype: 1 for each row, 2 before, and one for the action.
_TYPES = {"INSERT": 1 | 2 | 4, "DELETE": 2 | 8, "UPDATE": 2 | 16, "TRUNCATE": 2 | 32}
_TRIGGERS = """
    SELECT tgname, relname, tgtype, prosrc, tgenabled IN ('O', 'A')
        AND tgqual IS NULL AND cardinality(tgattr::int2[]) = 0 AND proconfig IS NULL
    FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid JOIN pg_proc p ON p.oid = tgfoid
    WHERE NOT tgisinternal AND pg_table_is_visible(c.oid)
"""
_SETTINGS = """
    SELECT relname, what FROM pg_class c, LATERAL (VALUES
        ('is unlogged, so a crash would empty it', relpersistence != 'p'),
        ('hides rows by row security', relrowsecurity),
        ('has a rule', EXISTS (SELECT FROM pg_rewrite WHERE ev_class = c.oid)),
        ('has child tables', EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid))
    ) AS setting (what, holds) WHERE holds AND pg_table_is_visible(c.oid) ORDER BY 1, 2
"""


class PostgreSQL:
    def __init__(self, location: str) -> None:
        try:
            url = make_url(location)
            if "@" in (url.host or ""):  # the rest of a password, which an error would then show
                raise ValueError
            secrets = [name for name in url.query if "password" in name]
            self.location = url.difference_update_query(secrets).render_as_string()
            self.place = f"{url.host or url.query.get('host')}:{url.port or 5432}/{url.database}"
            self.engine = create_engine(
                url.set(drivername="postgresql+psycopg"),
                connect_args={"client_encoding": "utf8"}
                | ({} if "connect_timeout" in url.query else {"connect_timeout": 10}),
                pool_pre_ping=True,
            )
        except (ArgumentError, ValueError):
            message = (
                "That is not a URL such as postgresql://USER@HOST:PORT/DATABASE. "
                "In a password, write @ as %40."
            )
            raise LedgerError("BAD_DATABASE", message) from None
        except ImportError:
            message = "PostgreSQL needs its driver. Install Fairledger with the extra [postgres]."
            raise LedgerError("BAD_DATABASE", message) from None
        event.listen(self.engine, "connect", _configure)
        event.listen(self.engine, "begin", _begin)

    def prepare(self) -> None:
        """Its administrator has made the database, and it needs nothing more."""

    def explain(self, cause: BaseException) -> LedgerError:
        said = " ".join(str(cause).split()).rstrip(".")
        if "cannot contain NUL" in said:
            return LedgerError("BAD_ARGUMENT", "Text cannot hold the character U+0000.")
        message = (
            f"The ledger {self.location} cannot be used: {said}. Check the server, the rights and "
            "the free space, and run the command again. Its work is either whole or absent."
        )
        return LedgerError("STORE_FAILED", message)

    def is_damage(self, cause: BaseException) -> bool:
        state = getattr(cause, "sqlstate", None) or ""
        return state.startswith(("22", "XX", "428"))  # bad data, corruption, a changed type

    def guards(self) -> dict[str, object]:
        return {g.name: (g.table, _TYPES[g.action], _body(g), True) for g in _GUARDS}

    def triggers(self, connection: Connection) -> dict[str, tuple[str, object]]:
        return {row[0]: (row[1], tuple(row[1:])) for row in connection.exec_driver_sql(_TRIGGERS)}

    def remove_guards(self, connection: Connection) -> None:
        for guard in _GUARDS:
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {guard.name} ON {guard.table}")
            connection.exec_driver_sql(f"DROP FUNCTION IF EXISTS {guard.name}")

    def install_guards(self, connection: Connection) -> None:
        for guard in _GUARDS:
            each = "ROW" if _TYPES[guard.action] & 1 else "STATEMENT"
            connection.exec_driver_sql(
                f"CREATE FUNCTION {guard.name}() RETURNS trigger LANGUAGE plpgsql "
                f"AS $${_body(guard)}$$"
            )
            connection.exec_driver_sql(
                f"CREATE TRIGGER {guard.name} BEFORE {guard.action} ON {guard.table} "
                f"FOR EACH {each} EXECUTE FUNCTION {guard.name}()"
            )

    def date_as_stored(self, name: str) -> ColumnElement[Any]:
        return cast(column(name), String)

    def faults(self, connection: Connection) -> list[str]:
        """The check of its files, pg_amcheck, is the administrator's to run."""
        found = connection.exec_driver_sql(_SETTINGS)
        return [f"{name} {what}." for name, what in found if name in SQLModel.metadata.tables]


def _body(guard: Guard) -> str:
    refusal = f"RAISE integrity_constraint_violation USING MESSAGE = '{guard.message}'"
    return f"BEGIN IF {guard.refused_when} THEN {refusal}; END IF; RETURN NEW; END"


def _configure(connection: Any, _: Any) -> None:
    """Whatever the server's defaults, a commit that returns is on disk."""
    if connection.execute("SHOW synchronous_commit").fetchone()[0] == "off":
        connection.execute("SET synchronous_commit = on")
    connection.execute(f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'")
    connection.execute("SET DateStyle = ISO")
    connection.commit()


def _begin(connection: Connection) -> None:
    if connection.get_execution_options().get(WRITING):
        # A snapshot would date from before the wait for the lock.
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")
    else:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
