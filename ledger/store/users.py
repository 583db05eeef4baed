"""Users, and the credentials by which they are known: tokens, and accounts of single sign-on."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, insert, select, update

from calc.canonical import Document
from ledger.store import log, tables

_USER, _CREDENTIAL = tables.table(tables.User), tables.table(tables.Credential)


class Holder(NamedTuple):
    name: str
    role: str
    expires: str | None
    revoked_seq: int | None


def mark(credential: Document) -> str:
    """The prefix keeps a token that is spelt like an account from passing for one."""
    if account := credential.get("account"):
        return f"account {account['issuer']} {account['subject']}"
    return f"token {credential['token_digest']}"


def row_of(payload: Document) -> Document:
    named = {"name": payload["name"], "mark": mark(payload)}
    return named | {"expires": payload["expires"], "revoked_seq": None}


def add(connection: Connection, actor: str, name: str, role: str, credential: Document) -> int:
    seq = _issue(connection, "user", actor, {"name": name, "role": role, **credential})
    connection.execute(insert(_USER), {"name": name, "role": role, "seq": seq})
    return seq


def add_credential(connection: Connection, actor: str, name: str, credential: Document) -> int:
    return _issue(connection, "credential", actor, {"name": name, **credential})


def _issue(connection: Connection, kind: str, actor: str, payload: Document) -> int:
    (entry,) = log.append(connection, kind, actor, [payload])
    connection.execute(insert(_CREDENTIAL), row_of(payload) | {"seq": entry.seq})
    return entry.seq


def revoke(connection: Connection, actor: str, numbers: Sequence[int], reason: str) -> None:
    payload = {"credentials": list(numbers), "reason": reason}
    (entry,) = log.append(connection, "revocation", actor, [payload])
    change = update(_CREDENTIAL).where(_CREDENTIAL.c.seq.in_(numbers))
    connection.execute(change.values(revoked_seq=entry.seq))


def names(connection: Connection) -> list[str]:
    return list(connection.scalars(select(_USER.c.name)))


def holder(connection: Connection, credential: Document) -> Holder | None:
    """An account may be linked again once its link has ended, so the latest counts."""
    c = _CREDENTIAL.c
    query = select(c.name, _USER.c.role, c.expires, c.revoked_seq)
    query = query.join_from(_CREDENTIAL, _USER, _USER.c.name == c.name)
    row = connection.execute(query.where(c.mark == mark(credential)).order_by(c.seq.desc())).first()
    return Holder(*row) if row else None
