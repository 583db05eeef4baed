"""Adding users, and knowing them by their tokens."""

import os
import secrets
from pathlib import Path

from attrs import evolve, frozen

from calc.canonical import digest_of
from ledger.errors import LedgerError
from ledger.services.context import ROLES, SYSTEM, Actor, Context, Progress, no_progress
from ledger.store import users
from ledger.store.database import Database


@frozen
class NewUser:
    """The token is shown this once. The ledger keeps only its digest."""

    name: str
    role: str
    token: str


def add_user(context: Context, name: str, role: str) -> NewUser:
    context.require("manage users")
    name = " ".join(name.split())
    if role not in ROLES:
        raise LedgerError("BAD_ARGUMENT", f"There is no such role. Use one of {', '.join(ROLES)}.")
    if not 0 < len(name) <= 100 or not name.isprintable():
        raise LedgerError("BAD_ARGUMENT", "A user's name is 1 to 100 printable characters.")
    token = "fl_" + secrets.token_urlsafe(32)
    with context.database.writing() as connection:
        if name.casefold() in {each.casefold() for each in (SYSTEM.name, *users.names(connection))}:
            raise LedgerError("NAME_TAKEN", f"The name {name} is taken. Choose another.")
        users.add(connection, context.actor.name, name, role, _digest(token))
    return NewUser(name, role, token)


def open_context(
    location: str | Path | None,
    token: str | None = None,
    progress: Progress = no_progress,
    *,
    create: bool = True,
) -> Context:
    """Open a ledger as the holder of a token, or else as the system user."""
    if location is None:
        location = os.environ.get("FAIRLEDGER_DB") or "fairledger.db"
    context = Context(Database(location, create=create), SYSTEM, progress)
    try:
        return context if token is None else signed_in(context, token)
    except LedgerError:
        context.database.close()
        raise


def signed_in(context: Context, token: str) -> Context:
    with context.database.reading() as connection:
        user = users.holder(connection, _digest(token))
    if user is None:
        message = "This ledger did not issue that token. `fairledger user add` makes one."
        raise LedgerError("UNAUTHENTICATED", message)
    return evolve(context, actor=Actor(*user))


def _digest(token: str) -> str:
    # A token is 256 random bits, so a slow, salted hash would add nothing.
    return digest_of(token.encode("utf-8", "replace"))
