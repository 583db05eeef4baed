"""The second pair of eyes: approving, rejecting and withdrawing judgements."""

import datetime as dt
from collections.abc import Sequence

from ledger.errors import LedgerError
from ledger.services.context import Context, check_dates, stated_reason
from ledger.services.judgements.views import JudgementView, existing, view, views
from ledger.store import judgements as stored


def approve(
    context: Context, identifiers: Sequence[str | int], note: str | None = None
) -> list[JudgementView]:
    """All of them, or none. They take effect when their dates are next valued."""
    context.require("approve")
    note = None if note is None else stated_reason(note, "approval")
    return _decide(context, identifiers, stored.APPROVED, note)


def reject(context: Context, identifiers: Sequence[str | int], reason: str) -> list[JudgementView]:
    context.require("approve")
    return _decide(context, identifiers, stored.REJECTED, stated_reason(reason, "rejection"))


def _decide(
    context: Context, identifiers: Sequence[str | int], status: str, reason: str | None
) -> list[JudgementView]:
    if not identifiers:
        raise LedgerError("BAD_ARGUMENT", "Give the id of a judgement.")
    with context.database.writing() as connection:
        found = existing(connection, identifiers)
        for each in found:
            if each.proposal.actor == context.actor.name:
                message = (
                    f"Judgement {each.proposal.seq} is your own proposal, and another user must "
                    "decide it. You may withdraw it."
                )
                raise LedgerError("FOUR_EYES", message)
            if each.status != stored.PROPOSED:
                raise _settled(each)
        numbers = [each.proposal.seq for each in found]
        stored.decide(connection, context.actor.name, numbers, status, reason)
        return views(connection, numbers)


def withdraw(
    context: Context, identifier: str | int, reason: str, first: dt.date | None = None
) -> JudgementView:
    """An approver ends an approved judgement from a date. An author takes back a proposal whole.

    Nothing is erased, and records that used it still replay.
    """
    context.require("propose")
    reason = stated_reason(reason, "withdrawal")
    with context.database.writing() as connection:
        (held,) = existing(connection, [identifier])
        judgement = held.judgement
        if held.status == stored.PROPOSED:
            if held.proposal.actor != context.actor.name:
                message = "Only its author withdraws a proposal. An approver may reject it."
                raise LedgerError("FORBIDDEN", message)
            if first and first > judgement.first:
                raise LedgerError("BAD_ARGUMENT", "A proposal is withdrawn whole. Give no date.")
            first = judgement.first
        elif held.status == stored.APPROVED:
            context.require("approve")
            if first is None:
                message = (
                    f"Give the date from which it no longer holds. It began on {judgement.first}."
                )
                raise LedgerError("BAD_ARGUMENT", message)
            check_dates(first)
            if first >= (held.withdrawn_from() or dt.date.max):
                raise _settled(held)
            if first > (judgement.last or dt.date.max):
                raise LedgerError("BAD_ARGUMENT", f"It ends on {judgement.last}, before that date.")
        else:
            raise _settled(held)
        stored.withdraw(connection, context.actor.name, held, first, reason)
        return views(connection, [held.proposal.seq])[0]


def _settled(held: stored.Stored) -> LedgerError:
    shown = view(held)
    since = f" from {shown.withdrawn_from}" if shown.withdrawn_from else ""
    return LedgerError("ALREADY_DECIDED", f"Judgement {shown.id} is already {shown.status}{since}.")
