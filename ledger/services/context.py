"""What every use case works with: the database, who is acting, and a way to show progress."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, Protocol, TypeVar, get_args

from attrs import evolve, frozen

from calc.facts.calendar import YEARS
from calc.methodologies.methodology import Language
from ledger.errors import LedgerError
from ledger.store import log
from ledger.store.database import LAST_SEQUENCE, Database

T = TypeVar("T")
Permission = Literal[
    "read",
    "import",
    "value",
    "propose",
    "approve",
    "manage methodologies",
    "manage holds",
    "manage users",
    "manage keys",
    "rebuild",
]

ROLES: dict[str, tuple[Permission, ...]] = {
    "auditor": ("read",),
    "valuer": ("read", "import", "value", "propose"),
    "approver": ("read", "propose", "approve", "manage methodologies", "manage holds"),
    "admin": get_args(Permission),
}
_INVISIBLE = dict.fromkeys((0xAD, 0x200B, 0x2060, 0xFEFF))  # as word processors leave in a text


class Progress(Protocol):
    def __call__(self, items: Sequence[T], label: str, /) -> Iterable[T]:
        """Hand back the items, showing how far the work has come."""


def no_progress(items: Sequence[T], label: str, /) -> Iterable[T]:
    return items


@frozen
class Actor:
    name: str
    role: str

    @property
    def permissions(self) -> tuple[Permission, ...]:
        return ROLES.get(self.role, ())


SYSTEM = Actor("system", "admin")


@frozen
class Context:
    database: Database
    actor: Actor = SYSTEM
    progress: Progress = no_progress

    def as_of(self, seq: int | None) -> "Context":
        """For reading the ledger as it stood at an entry. None leaves it as it is."""
        if seq is not None:
            with self.database.reading() as connection:
                check_entry(seq, log.head(connection))
        return self.as_of_known(seq)

    def as_of_known(self, seq: int | None) -> "Context":
        """The same with no query, for an entry that the log is known to hold."""
        return self if seq is None else evolve(self, database=self.database.as_of(seq))

    def require(self, permission: Permission) -> None:
        if permission in ("propose", "approve") and self.actor == SYSTEM:
            message = (
                "A judgement or a disposal bears a person's name, so the system user takes no part "
                "in one. Set FAIRLEDGER_TOKEN to your own token; `fairledger user add` makes one."
            )
            raise LedgerError("FORBIDDEN", message)
        if permission not in self.actor.permissions:
            allowed = " or ".join(role for role, may in ROLES.items() if permission in may)
            message = f"The role {self.actor.role} may not {permission}. It takes {allowed}."
            raise LedgerError("FORBIDDEN", message)


def sequence_number(identifier: str | int) -> int | None:
    """The entry that an id names, if it could name one."""
    digits = str(identifier)
    if digits.isascii() and digits.isdigit() and len(digits) < 20:
        return int(digits) if int(digits) <= LAST_SEQUENCE else None
    return None


def check_entry(seq: int, latest: int) -> None:
    """An answer as of an entry to come would change when that entry came."""
    if seq > latest:
        raise LedgerError("BAD_ARGUMENT", f"There is no entry {seq} yet. The latest is {latest}.")


def stated_reason(text: str, what: str) -> str:
    reason = " ".join(text.translate(_INVISIBLE).split())
    if not reason:
        raise LedgerError("BAD_ARGUMENT", f"Give a reason for the {what}.")
    if odd := [character for character in reason if not character.isprintable()]:
        message = f"The reason must be plain text. Take out the character U+{ord(odd[0]):04X}."
        raise LedgerError("BAD_ARGUMENT", message)
    return reason


def check_language(language: str) -> None:
    if language not in get_args(Language):
        raise LedgerError("BAD_ARGUMENT", "The language is en or ru.")


def check_dates(first: date, last: date | None = None) -> None:
    if first.year not in YEARS or (last and last.year not in YEARS):
        raise LedgerError("BAD_ARGUMENT", "A date lies between 1900 and 2299.")
    if last and last < first:
        raise LedgerError("BAD_ARGUMENT", f"The last date, {last}, is before the first, {first}.")
