"""What the `judgement` commands print for people."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ledger.cli.terminal import table, wrapped

if TYPE_CHECKING:
    from ledger.services.judgements.queueing import Waiting
    from ledger.services.judgements.views import JudgementView

_VALUE_AGAIN = "Recorded valuations stand until you value their dates again."
_NEXT = {
    "proposal": "`judgement propose VALUATION ...`",
    "approval": "`judgement show`, then `approve` or `reject`",
    "revaluation": "`value` the date again",
}


def _sets(each: JudgementView) -> str:
    more = {"at": each.confirmed_price, "with a spread of": each.spread, "at Level": each.level}
    extras = (f" {words} {figure}" for words, figure in more.items() if figure is not None)
    return f"{each.kind} {each.value}{''.join(extras)}"


def _status(each: JudgementView) -> str:
    return (
        f"withdrawn from {each.withdrawn_from}"
        if each.decision and each.withdrawals
        else each.status
    )


def history(found: Sequence[JudgementView]) -> list[str]:
    header = "Id,Status,Sets,Instrument,Portfolio,Methodology,From,To,Proposed by,Decided by"
    rows = [
        (
            *(each.id, _status(each), _sets(each), each.instrument or "the market"),
            *(each.portfolio or "any", each.methodology or "any", each.first, each.last or "open"),
            *(each.proposed_by, each.decision and each.decision.by),
        )
        for each in found
    ]
    return table([header.split(","), *rows], "><<<<<<<<<") if rows else ["No judgement matches."]


def proposed(done: Sequence[JudgementView]) -> Iterator[str]:
    yield from history(done)
    ids = done[0].id if len(done) == 1 else f"{done[0].id}-{done[-1].id}"
    yield f"Proposed: {len(done):,}. Next, by another user: `judgement approve {ids}`."


def decided(done: Sequence[JudgementView]) -> Iterator[str]:
    yield from history(done)
    status = done[0].status
    yield f"{status.capitalize()}: {len(done):,}. {_VALUE_AGAIN * (status == 'approved')}".strip()


def withdrawn(done: JudgementView) -> list[str]:
    if done.decision is None:
        return [f"Proposal {done.id} is withdrawn."]
    return [f"Judgement {done.id} is withdrawn from {done.withdrawn_from}. {_VALUE_AGAIN}"]


def queue(found: Sequence[Waiting]) -> Iterator[str]:
    if not found:
        yield "Nothing awaits a judgement."
        return
    header = "Fair value,Awaits,About,Valuation,Judgement,Date,Instrument,Portfolio,Methodology"
    rows = [
        (
            *(each.fair_value, each.awaits, each.about, each.valuation, each.judgement, each.date),
            *(each.instrument or "the market", each.portfolio or "any", each.methodology or "any"),
        )
        for each in found
    ]
    yield from table([header.split(","), *rows], "><<>><<<<")
    yield ""
    for awaits, count in Counter(each.awaits for each in found).items():
        yield f"Awaiting {awaits}: {count:,}. Next: {_NEXT[awaits]}."


def judgement(found: JudgementView) -> Iterator[str]:
    def said(text: str | None) -> list[str]:
        return wrapped(text or "")

    yield f"Judgement {found.id} · {found.status} · {_sets(found)}"
    yield (
        f"{found.instrument or 'The market'} · portfolio: {found.portfolio or 'any'} · "
        f"methodology: {found.methodology or 'any'} · {found.first} to {found.last or 'open'}"
    )
    made_from = f", from valuation {found.valuation}" if found.valuation else ""
    yield f"Proposed by {found.proposed_by}, {found.proposed_at[:19]}Z{made_from}"
    yield from said(found.reason)
    yield from said(found.confirmed_analogues and f"Analogues: {found.confirmed_analogues}")
    for each in found.attachments:
        yield f"    Attached: {each.name}, {each.size:,} bytes, SHA-256 {each.digest}"
    verdict = "Rejected" if found.status == "rejected" else "Approved"
    ended = [(f"Withdrawn from {each.first}", each) for each in found.withdrawals]
    for what, signature in ((verdict, found.decision), *ended):
        if signature:
            yield f"{what} by {signature.by}, {signature.at[:19]}Z"
            yield from said(signature.reason)
