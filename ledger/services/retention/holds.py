"""Legal holds: while one stands, nothing that it covers is disposed of."""

from attrs import frozen
from sqlalchemy import Connection

from ledger.errors import LedgerError
from ledger.services.acts import Act
from ledger.services.context import Context, sequence_number, stated_reason
from ledger.services.retention.scopes import Scope
from ledger.store import log


@frozen(kw_only=True)
class Hold:
    id: str
    scope: Scope
    placed: Act
    released: Act | None


def place(context: Context, scope: Scope, reason: str) -> Hold:
    """It also covers records that are made later."""
    context.require("manage holds")
    reason = stated_reason(reason, "hold")
    with context.database.writing() as connection:
        payload = {"scope": scope.checked(connection).as_payload(), "reason": reason}
        log.append(connection, "hold", context.actor.name, [payload])
        return every(connection)[-1]


def release(context: Context, identifier: str | int, reason: str) -> Hold:
    context.require("manage holds")
    reason, seq = stated_reason(reason, "release"), sequence_number(identifier)
    with context.database.writing() as connection:
        if not (hold := _by_id(connection).get(str(seq))):
            message = f"There is no hold {identifier!r}. `fairledger hold list` shows them."
            raise LedgerError("NOT_FOUND", message)
        if hold.released:
            raise LedgerError("ALREADY_DECIDED", f"Hold {seq} is already released.")
        log.append(connection, "release", context.actor.name, [{"hold": seq, "reason": reason}])
        return _by_id(connection)[hold.id]


def list_holds(context: Context) -> list[Hold]:
    context.require("read")
    with context.database.reading() as connection:
        return every(connection)


def every(connection: Connection) -> list[Hold]:
    ended = {each.payload["hold"]: Act.of(each) for each in log.of_kind(connection, "release")}
    return [
        Hold(
            id=str(entry.seq),
            scope=Scope.of_payload(entry.payload["scope"]),
            placed=Act.of(entry),
            released=ended.get(entry.seq),
        )
        for entry in log.of_kind(connection, "hold")
    ]


def _by_id(connection: Connection) -> dict[str, Hold]:
    return {hold.id: hold for hold in every(connection)}
