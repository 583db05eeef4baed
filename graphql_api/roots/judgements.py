"""Judgements: the queue, proposing, and deciding."""

import datetime as dt
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Annotated

import strawberry

from graphql_api.connections import After, Connection, First, Paging
from graphql_api.describing import about, argument, optional
from graphql_api.request import Reading
from graphql_api.roots import arguments as a
from graphql_api.roots.declaring import Call, Payload, mutation, or_null, query
from graphql_api.types.judgements import Judgement, Waiting
from ledger.errors import LedgerError
from ledger.services import queries
from ledger.services.context import Context
from ledger.services.judgements import deciding, proposing, queueing
from ledger.services.judgements import views as held
from ledger.services.judgements.kinds import Asked

Attachments = Annotated[list[a.FileInput] | None, argument("Files that support it.")]
_AWAITED = (queueing.PROPOSAL, queueing.APPROVAL, queueing.REVALUATION)


@strawberry.input(description="A judgement. A valuation gives whatever else is left out.")
class ProposalInput:
    kind: str = about("price, rate, analogue, coupon, method, adjustment, regime or impaired.")
    value: str = about("The number, analogue, regime or step that it sets.")
    reason: str = about("Why. It is recorded, and shown with each valuation that relies on it.")
    spread: Decimal | None = optional("Percentage points over an analogue's yield.")
    level: int | None = optional("The level that it gives.")
    valuation: strawberry.ID | None = optional("The valuation that it is about.")
    instrument: str | None = optional("Or else the security, by its code or ISIN.")
    portfolio: str | None = optional("Only this portfolio.")
    methodology: str | None = optional("Only this methodology.")
    first: dt.date | None = optional("The first date that it holds for.", "from")
    last: dt.date | None = optional("The last. A price holds for one day unless told.", "to")


@strawberry.type(description="The judgements as they now stand, or why nothing was done.")
class JudgementsPayload(Payload):
    judgements: list[Judgement] | None = about("Null if it was refused.")


@query(Judgement | None)
def judgement(reading: Reading, id: a.Id) -> object:
    """One judgement, with who proposed, decided and withdrew it. Null if the id names none."""
    return or_null(held.show, reading.context, id)


@query(Connection[Judgement])
def judgements(
    reading: Reading,
    status: Annotated[str | None, argument("proposed, approved, rejected or withdrawn.")] = None,
    instrument: a.OnlyInstrument = None,
    first: First = None,
    after: After = None,
) -> object:
    """Every judgement ever proposed, the newest first."""
    return Paging(reading, "judgements", first, after).of(
        lambda context: held.history(context, status=status, instrument=instrument)[::-1]
    )


@query(Connection[Waiting])
def judgement_queue(
    reading: Reading,
    awaits: Annotated[str | None, argument("Only proposal, approval or revaluation.")] = None,
    date: a.OnlyDate = None,
    instrument: a.OnlyInstrument = None,
    portfolio: a.OnlyPortfolio = None,
    methodology: a.OnlyMethodology = None,
    first: First = None,
    after: After = None,
) -> object:
    """What awaits a judgement, its approval or a new valuation, largest value first."""
    if awaits not in (None, *_AWAITED):
        raise LedgerError("BAD_ARGUMENT", f"`awaits` is one of {', '.join(_AWAITED)}.")
    where = queries.Filter(
        date=date, instrument=instrument, portfolio=portfolio, methodology=methodology
    )
    return Paging(reading, "queue", first, after).of(
        lambda context: [e for e in queueing.queue(context, where) if awaits in (None, e.awaits)]
    )


def _judged(call: Call, work: Callable[[Context], Sequence[held.JudgementView]]) -> object:
    return held.several(call.context, call.once(lambda context: [e.id for e in work(context)]))


@mutation(JudgementsPayload)
def propose_judgement(
    call: Call,
    proposal: Annotated[ProposalInput, argument("What is proposed.")],
    attachments: Attachments = None,
) -> object:
    """Propose a judgement, for another user to approve. Takes valuer, approver or admin."""
    given, files = vars(proposal).copy(), a.files_of(attachments)
    asked = Asked(**{n: given.pop(n) for n in ("kind", "value", "reason", "spread", "level")})
    valuation, scope = given.pop("valuation"), proposing.Scope(**given)
    return _judged(
        call, lambda c: [proposing.propose(c, asked, scope, valuation=valuation, attachments=files)]
    )


@mutation(JudgementsPayload)
def confirm_valuations(
    call: Call,
    ids: a.Ids,
    reason: a.Reason,
    last: Annotated[dt.date | None, argument("The last date that it holds for.", "to")] = None,
    attachments: Attachments = None,
) -> object:
    """Propose to confirm valuations that await it. Takes valuer, approver or admin."""
    files, any_ = a.files_of(attachments), queries.Filter()
    return _judged(
        call, lambda c: proposing.confirm(c, reason, ids, any_, last=last, attachments=files)
    )


@mutation(JudgementsPayload)
def approve_judgements(
    call: Call, ids: a.Ids, note: Annotated[str | None, argument("It is recorded.")] = None
) -> object:
    """Approve other users' proposals: all of them, or none. They take effect when their dates are
    next valued. Takes approver or admin.
    """
    return _judged(call, lambda context: deciding.approve(context, ids, note))


@mutation(JudgementsPayload)
def reject_judgements(call: Call, ids: a.Ids, reason: a.Reason) -> object:
    """Reject other users' proposals: all of them, or none. Takes approver or admin."""
    return _judged(call, lambda context: deciding.reject(context, ids, reason))


@mutation(JudgementsPayload)
def withdraw_judgement(
    call: Call,
    id: a.Id,
    reason: a.Reason,
    first: Annotated[dt.date | None, argument("When it ceases to hold.", "from")] = None,
) -> object:
    """Take back your own proposal; or, as approver or admin, end an approved judgement."""
    return _judged(call, lambda context: [deciding.withdraw(context, id, reason, first)])
