"""Judgements as people read them, with who proposed, decided and withdrew each."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal

from attrs import frozen
from sqlalchemy import Connection

from calc.facts.kinds import fold
from ledger.errors import LedgerError
from ledger.services.context import Context, sequence_number
from ledger.services.entry_kinds import not_found
from ledger.services.valuation_views import Attachment
from ledger.store import judgements as stored
from ledger.store.log import Entry

STATUSES = (stored.PROPOSED, stored.APPROVED, stored.REJECTED, stored.WITHDRAWN)


@frozen(kw_only=True)
class Signature:
    by: str
    at: str
    reason: str | None


@frozen(kw_only=True)
class Withdrawal(Signature):
    first: dt.date


@frozen(kw_only=True)
class JudgementView:
    id: str
    status: str
    kind: str
    value: str
    spread: Decimal | None
    level: int | None
    confirmed_price: Decimal | None
    confirmed_analogues: str | None
    instrument: str | None
    portfolio: str | None
    methodology: str | None
    first: dt.date
    last: dt.date | None
    valuation: str | None
    reason: str
    attachments: Sequence[Attachment]
    proposed_by: str
    proposed_at: str
    decision: Signature | None
    withdrawals: Sequence[Withdrawal]
    withdrawn_from: dt.date | None


def history(
    context: Context,
    *,
    status: str | None = None,
    instrument: str | None = None,
    on: dt.date | None = None,
    portfolio: str | None = None,
) -> list[JudgementView]:
    """Every judgement ever proposed, in that order; or those in force on a date.

    One that names no portfolio is about each of them.
    """
    context.require("read")
    if status not in (None, *STATUSES):
        raise LedgerError("BAD_ARGUMENT", f"A status is one of {', '.join(STATUSES)}.")
    with context.database.reading() as connection:
        found = list(stored.every(connection).values())
        in_force = None if on is None else stored.in_force(connection, on, on)
    if instrument is not None:
        name = fold(instrument)
        securities = {e.security for e in found if fold(e.judgement.instrument or "") == name}
        found = [each for each in found if each.security in {name, *securities}]
    if in_force is not None:
        found = [each for each in found if each.proposal.seq in in_force]
    if portfolio is not None:
        found = [each for each in found if each.judgement.portfolio in (None, portfolio)]
    return [view(each) for each in found if _is(each, status)]


def show(context: Context, identifier: str | int) -> JudgementView:
    return several(context, [identifier])[0]


def several(context: Context, identifiers: Sequence[str | int]) -> list[JudgementView]:
    """In the order asked."""
    context.require("read")
    with context.database.reading() as connection:
        found = {each.proposal.seq: view(each) for each in existing(connection, identifiers)}
    return [found[int(each)] for each in identifiers]


def existing(connection: Connection, identifiers: Iterable[str | int]) -> list[stored.Stored]:
    """The judgements that some ids name, in the order proposed. One that names none is refused."""
    numbers = {str(each): sequence_number(each) or 0 for each in identifiers}
    held = stored.by_number(connection, numbers.values())
    for identifier, seq in numbers.items():
        if seq not in held:
            raise not_found(connection, identifier, "judgement", "judgement history")
    return list(held.values())


def views(connection: Connection, numbers: Iterable[int]) -> list[JudgementView]:
    return [view(each) for each in stored.by_number(connection, numbers).values()]


def view(held: stored.Stored) -> JudgementView:
    judgement, decision, payload = held.judgement, held.judgement.decision, held.proposal.payload
    return JudgementView(
        id=str(held.proposal.seq),
        status=_status(held),
        kind=decision.kind,
        value=decision.value,
        spread=decision.spread,
        level=decision.level,
        confirmed_price=decision.confirmed_price,
        confirmed_analogues=decision.confirmed_analogues,
        instrument=judgement.instrument,
        portfolio=judgement.portfolio,
        methodology=judgement.methodology,
        first=judgement.first,
        last=judgement.last,
        valuation=payload["valuation"] and str(payload["valuation"]),
        reason=decision.reason,
        attachments=[Attachment(**each) for each in payload["attachments"]],
        proposed_by=held.proposal.actor,
        proposed_at=held.proposal.time,
        decision=_signature(held.decision),
        withdrawals=[
            Withdrawal(
                by=each.actor,
                at=each.time,
                reason=each.payload["reason"],
                first=dt.date.fromisoformat(each.payload["from"]),
            )
            for each in held.withdrawals
        ],
        withdrawn_from=held.withdrawn_from(),
    )


def _status(held: stored.Stored) -> str:
    return stored.WITHDRAWN if held.withdrawals else held.status


def _is(held: stored.Stored, status: str | None) -> bool:
    """One that is withdrawn from a later date is still approved for the days before."""
    whole = (held.withdrawn_from() or dt.date.max) <= held.judgement.first
    return status in (None, _status(held)) or (status == held.status and not whole)


def _signature(entry: Entry | None) -> Signature | None:
    return (
        Signature(by=entry.actor, at=entry.time, reason=entry.payload["reason"]) if entry else None
    )
