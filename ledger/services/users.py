"""Adding users, issuing and revoking their credentials, and knowing them by those."""

import os
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from attrs import asdict, evolve, frozen
from sqlalchemy import Connection

from calc.canonical import Document, digest_of
from ledger.errors import LedgerError
from ledger.paths import expanded
from ledger.services.acts import Act
from ledger.services.context import (
    ROLES,
    SYSTEM,
    Actor,
    Context,
    Progress,
    no_progress,
    stated_reason,
)
from ledger.store import log, users
from ledger.store.database import Database

TOKEN_PREFIX = "fl_"
_LONGEST_LIFE = 36_500


@frozen
class Account:
    """As an OpenID Connect provider names a person: its `iss` and `sub`."""

    issuer: str
    subject: str


@frozen
class NewUser:
    """The token is shown this once. The ledger keeps only its digest. An account has none."""

    name: str
    role: str
    token: str | None
    credential: str
    expires: str | None


@frozen(kw_only=True)
class Credential:
    id: str
    account: Account | None  # none for a token
    status: str  # active, expired or revoked
    issued_at: str
    issued_by: str
    expires: str | None
    revoked: Act | None


@frozen
class User:
    name: str
    role: str
    credentials: Sequence[Credential]


def add_user(
    context: Context,
    name: str,
    role: str,
    *,
    days: int | None = None,
    account: Account | None = None,
) -> NewUser:
    context.require("manage users")
    name = " ".join(name.split())
    if role not in ROLES:
        raise LedgerError("BAD_ARGUMENT", f"There is no such role. Use one of {', '.join(ROLES)}.")
    if not 0 < len(name) <= 100 or not name.isprintable():
        raise LedgerError("BAD_ARGUMENT", "A user's name is 1 to 100 printable characters.")
    with context.database.writing() as connection:
        if name.casefold() in {each.casefold() for each in (SYSTEM.name, *users.names(connection))}:
            raise LedgerError("NAME_TAKEN", f"The name {name} is taken. Choose another.")
        token, credential = _new_credential(connection, days, account)
        seq = users.add(connection, context.actor.name, name, role, credential)
    return NewUser(name, role, token, str(seq), credential["expires"])


def issue(
    context: Context, name: str, *, days: int | None = None, account: Account | None = None
) -> NewUser:
    """Another credential. Those that the user has stay as they are."""
    context.require("manage users")
    with context.database.writing() as connection:
        user = _named(connection, name)
        token, credential = _new_credential(connection, days, account)
        seq = users.add_credential(connection, context.actor.name, user.name, credential)
    return NewUser(user.name, user.role, token, str(seq), credential["expires"])


def revoke(context: Context, name: str, reason: str, credential: str | int | None = None) -> User:
    """One credential, or all that are active. What the user recorded stays."""
    context.require("manage users")
    reason = stated_reason(reason, "revocation")
    with context.database.writing() as connection:
        active = [c.id for c in _named(connection, name).credentials if c.status == "active"]
        if not (ending := [int(n) for n in active if credential is None or n == str(credential)]):
            message = f"{name} has no such active credential. `fairledger user list` shows them."
            raise LedgerError("NOT_FOUND", message)
        users.revoke(connection, context.actor.name, ending, reason)
        return _named(connection, name)


def list_users(context: Context) -> list[User]:
    context.require("read")
    with context.database.reading() as connection:
        return list(_every(connection).values())


def _new_credential(
    connection: Connection, days: int | None, account: Account | None
) -> tuple[str | None, Document]:
    if days is not None and not 0 < days <= _LONGEST_LIFE:
        raise LedgerError("BAD_ARGUMENT", f"A credential lasts from 1 to {_LONGEST_LIFE:,} days.")
    blank = {"token_digest": None, "account": None, "expires": days and _time(timedelta(days))}
    if account is None:
        token = TOKEN_PREFIX + secrets.token_urlsafe(32)
        return token, blank | _of_token(token)
    issuer, subject = account.issuer, account.subject
    plain = (issuer + subject).isprintable() and 0 < len(subject) <= 255 and len(issuer) <= 500
    if not plain or " " in issuer or not issuer.startswith(("https://", "http://")):
        message = "An account is its provider's URL and its subject, as in `iss` and `sub`."
        raise LedgerError("BAD_ARGUMENT", message)
    credential = blank | {"account": asdict(account)}
    held = users.holder(connection, credential)
    if held and _status(held.expires, held.revoked_seq) == "active":
        raise LedgerError("NAME_TAKEN", f"That account is {held.name}'s. Revoke it there first.")
    return None, credential


def _named(connection: Connection, name: str) -> User:
    if user := _every(connection).get(" ".join(name.split()).casefold()):
        return user
    raise LedgerError("NOT_FOUND", f"There is no user {name!r}. `fairledger user list` shows them.")


def _every(connection: Connection) -> dict[str, User]:
    revocations = log.of_kind(connection, "revocation")
    ended = {seq: entry for entry in revocations for seq in entry.payload["credentials"]}
    found: dict[str, User] = {}
    for entry in log.of_kind(connection, "user", "credential"):
        payload, end = entry.payload, ended.get(entry.seq)
        credential = Credential(
            id=str(entry.seq),
            account=payload["account"] and Account(**payload["account"]),
            status=_status(payload["expires"], end.seq if end else None),
            issued_at=entry.time,
            issued_by=entry.actor,
            expires=payload["expires"],
            revoked=Act.of(end) if end else None,
        )
        key = payload["name"].casefold()
        user = found.get(key) or User(payload["name"], payload["role"], ())
        found[key] = evolve(user, credentials=[*user.credentials, credential])
    return found


def open_context(
    location: str | Path | None,
    token: str | None = None,
    progress: Progress = no_progress,
    *,
    create: bool = True,
) -> Context:
    """Open a ledger as the holder of a token, or else as the system user."""
    context = Context(Database(_or_default(location), create=create), SYSTEM, progress)
    try:
        return context if token is None else signed_in(context, token)
    except LedgerError:
        context.database.close()
        raise


def file_of(location: str | Path | None) -> str | None:
    """The whole path of the file that `open_context` would open. None for a server's database."""
    path = str(_or_default(location)).removeprefix("sqlite:///")
    return None if "://" in path else str(expanded(path).absolute())


def _or_default(location: str | Path | None) -> str | Path:
    return (os.environ.get("FAIRLEDGER_DB") or "fairledger.db") if location is None else location


def signed_in(context: Context, token: str) -> Context:
    unknown = "This ledger did not issue that token. `fairledger user add` makes one."
    return _acting(context, _of_token(token), "token", unknown)


def signed_in_as(context: Context, account: Account) -> Context:
    """For a caller that has checked the provider's signature."""
    unknown = (
        f"No user is linked to the account {account.subject!r} of {account.issuer}. "
        "An admin links it with `fairledger user add NAME --role ROLE --sso ISSUER SUBJECT`."
    )
    return _acting(context, {"account": asdict(account)}, "account's link", unknown)


def _acting(context: Context, credential: Document, what: str, unknown: str) -> Context:
    with context.database.reading() as connection:
        user = users.holder(connection, credential)
    if user is None:
        raise LedgerError("UNAUTHENTICATED", unknown)
    if (status := _status(user.expires, user.revoked_seq)) != "active":
        message = f"That {what} is {status}. An admin makes another with `fairledger user token`."
        raise LedgerError("UNAUTHENTICATED", message)
    return evolve(context, actor=Actor(user.name, user.role))


def _status(expires: str | None, revoked_seq: int | None) -> str:
    return "revoked" if revoked_seq else "expired" if expires and expires <= _time() else "active"


def _time(from_now: timedelta = timedelta()) -> str:
    return f"{datetime.now(UTC) + from_now:%Y-%m-%dT%H:%M:%SZ}"


def _of_token(token: str) -> Document:
    # A token is 256 random bits, so a slow, salted hash would add nothing.
    return {"token_digest": digest_of(token.encode("utf-8", "replace"))}
