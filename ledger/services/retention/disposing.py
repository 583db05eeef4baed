"""Disposal: one person proposes it, and another approves, which carries it out."""

from collections.abc import Mapping, Sequence
from hashlib import sha256

from attrs import frozen
from sqlalchemy import Connection

from calc.canonical import Document
from ledger.errors import LedgerError
from ledger.services.acts import Act
from ledger.services.context import Context, sequence_number, stated_reason
from ledger.services.evidence import verifying
from ledger.services.retention import terms
from ledger.services.retention.scopes import Scope
from ledger.store import disposed, log
from ledger.store.checks.tally import Tally

_IMPORTS = disposed.Group(None, None)
_DECIDING = {"disposal_approval": "approved", "disposal_rejection": "rejected"}
Chosen = Mapping[disposed.Group, Sequence[int]]


@frozen(kw_only=True)
class Disposal:
    id: str
    status: str  # proposed, approved or rejected
    scope: Scope
    records: int
    imports: int
    blocks: int | None  # these two are known once it is approved
    files: int | None
    proposed: Act
    decided: Act | None


def propose(
    context: Context, scope: Scope, reason: str, *, only_due: bool = False, imports: bool = False
) -> Disposal:
    context.require("propose")
    reason = stated_reason(reason, "disposal")
    with context.database.reading() as connection:
        scope = scope.checked(connection)
        chosen = _chosen(context, connection, scope, only_due=only_due, imports=imports)
    payload = {"scope": scope.as_payload(), "only_due": only_due, "reason": reason}
    with context.database.writing() as connection:
        log.append(connection, "disposal_proposal", context.actor.name, [payload | _totals(chosen)])
        return _every(connection)[-1]


def approve(context: Context, identifier: str | int, note: str | None = None) -> Disposal:
    """All is checked again under the writer's lock, so no new hold or record can slip past."""
    context.require("approve")
    note = None if note is None else stated_reason(note, "approval")
    with context.database.writing() as connection:
        proposal = _open_proposal(connection, identifier)
        if proposal.actor == context.actor.name:
            message = "A disposal takes two people. Someone else must approve your proposal."
            raise LedgerError("FOUR_EYES", message)
        tally, asked = Tally(), proposal.payload
        verifying.require_sound(context, connection, tally)
        if tally.counts:
            message = "The ledger does not verify, so nothing was done. Run `fairledger verify`."
            raise LedgerError("DAMAGED", message)
        scope, options = Scope.of_payload(asked["scope"]), {"only_due": asked["only_due"]}
        chosen = _chosen(context, connection, scope, imports=asked["imports"] > 0, **options)
        if _totals(chosen)["digest"] != asked["digest"]:
            message = (
                "What is due has changed since this was proposed. Reject it, and propose anew."
            )
            raise LedgerError("OUTDATED", message)
        disposed.dispose(connection, context.actor.name, proposal.seq, chosen, note)
        return _one(connection, proposal)


def reject(context: Context, identifier: str | int, reason: str) -> Disposal:
    """By an approver, or by its author."""
    context.require("propose")
    reason = stated_reason(reason, "rejection")
    with context.database.writing() as connection:
        proposal = _open_proposal(connection, identifier)
        if proposal.actor != context.actor.name:
            context.require("approve")
        payload = {"proposal": proposal.seq, "reason": reason}
        log.append(connection, "disposal_rejection", context.actor.name, [payload])
        return _one(connection, proposal)


def list_disposals(context: Context) -> list[Disposal]:
    context.require("read")
    with context.database.reading() as connection:
        return _every(connection)


def _chosen(
    context: Context, connection: Connection, scope: Scope, *, only_due: bool, imports: bool
) -> Chosen:
    found = terms.survey(context, connection, scope)
    chosen, kept = dict(found.due), found.report.records
    if imports and (due := [int(n.id) for n in found.report.imports if n.status == terms.DUE]):
        chosen[_IMPORTS] = due
    if chosen and only_due:
        return chosen
    remedy = " Narrow the scope, or give --only-due." if chosen else ""
    if held := [each for each in kept if each.status == terms.HELD]:
        ids = ", ".join(sorted({hold for each in held for hold in each.holds}, key=int))
        count = sum(each.records for each in held)
        raise LedgerError("ON_HOLD", f"Records under legal hold {ids}: {count:,}.{remedy}")
    if early := [each for each in kept if each.status == terms.KEPT]:
        count, until = sum(each.records for each in early), max(each.until for each in early)
        message = f"It is too early. Records still to be kept: {count:,}, the last until {until}."
        raise LedgerError("TOO_EARLY", message + remedy)
    if not chosen:
        message = "Nothing in that scope is left to dispose of. See `fairledger retention`."
        raise LedgerError("NOT_FOUND", message)
    return chosen


def _totals(chosen: Chosen) -> Document:
    """The digest binds the approval to exactly what was proposed."""
    numbers = sorted(seq for each in chosen.values() for seq in each)
    imports, digest = len(chosen.get(_IMPORTS, ())), sha256()
    for seq in numbers:
        digest.update(b"%d\n" % seq)
    return {"records": len(numbers) - imports, "imports": imports, "digest": digest.hexdigest()}


def _open_proposal(connection: Connection, identifier: str | int) -> log.Entry:
    seq = sequence_number(identifier)
    for proposal in log.of_kind(connection, "disposal_proposal"):
        if proposal.seq == seq:
            if (status := _one(connection, proposal).status) != "proposed":
                raise LedgerError("ALREADY_DECIDED", f"Disposal {seq} is already {status}.")
            return proposal
    message = f"There is no disposal {identifier!r}. `fairledger disposal list` shows them."
    raise LedgerError("NOT_FOUND", message)


def _one(connection: Connection, proposal: log.Entry) -> Disposal:
    return next(each for each in _every(connection) if each.id == str(proposal.seq))


def _every(connection: Connection) -> list[Disposal]:
    decisions = {each.payload["proposal"]: each for each in log.of_kind(connection, *_DECIDING)}
    proposals = log.of_kind(connection, "disposal_proposal")
    return [_view(proposal, decisions.get(proposal.seq)) for proposal in proposals]


def _view(proposal: log.Entry, decision: log.Entry | None) -> Disposal:
    done = decision.payload if decision else {}
    return Disposal(
        id=str(proposal.seq),
        status=_DECIDING[decision.kind] if decision else "proposed",
        scope=Scope.of_payload(proposal.payload["scope"]),
        records=proposal.payload["records"],
        imports=proposal.payload["imports"],
        blocks=done.get("blocks"),
        files=done.get("files"),
        proposed=Act.of(proposal),
        decided=Act.of(decision) if decision else None,
    )
