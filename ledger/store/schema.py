"""Bringing a database to the schema of this release."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect, text

from ledger.errors import LedgerError
from ledger.store.backend import Backend

if TYPE_CHECKING:
    from alembic.config import Config

# Listed here so that opening a current ledger need not import Alembic. A test keeps it true.
REVISIONS = ("0001",)


def is_current(connection: Connection) -> bool:
    tables = inspect(connection).get_table_names()
    if not tables:
        return False
    if len(lost := {"alembic_version", "entry"} - set(tables)) == 1 and "payload" in tables:
        message = f"The ledger has lost its table {lost.pop()}. Restore it from a backup."
        raise LedgerError("DAMAGED", message)
    if lost:
        raise LedgerError(
            "BAD_DATABASE", "The database is not a ledger. Give another, or an empty one."
        )
    return revision(connection) == REVISIONS[-1]


def revision(connection: Connection) -> str:
    found = [str(each) for each in connection.scalars(text("SELECT * FROM alembic_version"))]
    if len(found) != 1 or found[0] not in REVISIONS:
        message = (
            f"The ledger has schema {', '.join(found) or 'none'}, which this release does not "
            "know. A newer release wrote it, or alembic_version was altered. Upgrade Fairledger."
        )
        raise LedgerError("UNKNOWN_SCHEMA", message)
    return found[0]


def upgrade(connection: Connection, backend: Backend) -> None:
    """Run under the writer's lock, where another process may have got first.

    The triggers are taken off and put back in the same transaction, so no migration can lose them.
    """
    from alembic import command

    if not is_current(connection):
        backend.remove_guards(connection)
        command.upgrade(configuration(connection), "head")
        backend.install_guards(connection)


def configuration(connection: Connection) -> "Config":
    from alembic.config import Config

    here = Path(__file__).parent
    installed = here / "_migrations"
    scripts = installed if installed.is_dir() else here.parent.parent / "migrations"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config
