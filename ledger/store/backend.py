"""What the store asks of a database."""

from typing import Any, Protocol

from sqlalchemy import ColumnElement, Connection, Engine

from ledger.errors import LedgerError

WRITING = "fairledger_writing"
"""An execution option. A writer takes the lock before it reads, so that the log cannot fork.

Any other transaction sees one snapshot from start to end.
"""
LOCK_WAIT_SECONDS = 600


class Backend(Protocol):
    location: str  # for people, so it holds no password
    place: str  # the same from any working folder, and for any user
    engine: Engine

    def prepare(self) -> None:
        """What a new database needs, outside any transaction."""

    def explain(self, cause: BaseException) -> LedgerError: ...

    def is_damage(self, cause: BaseException) -> bool:
        """Whether a read failed for what is stored, and not for the disk or the connection."""

    def guards(self) -> dict[str, object]:
        """Each trigger that should be there, in the form that `triggers` gives."""

    def triggers(self, connection: Connection) -> dict[str, tuple[str, object]]:
        """Each that is there, with its table."""

    def remove_guards(self, connection: Connection) -> None: ...

    def install_guards(self, connection: Connection) -> None: ...

    def date_as_stored(self, name: str) -> ColumnElement[Any]:
        """A column as ISO text, by no conversion that could hide a change or fail on one."""

    def faults(self, connection: Connection) -> list[str]:
        """Damage to its files, and settings of its own by which a table would behave otherwise."""
