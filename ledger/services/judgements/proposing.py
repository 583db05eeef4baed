"""Proposing judgements. None takes effect until another user approves it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from attrs import evolve, frozen
from sqlalchemy import Connection

from calc.canonical import Document
from calc.facts.judgements import Decision, Judgement
from calc.valuation import PROPOSAL, analogues_named
from ledger.errors import LedgerError
from ledger.readers.files import SourceFile
from ledger.services import methodologies, queries
from ledger.services.calculating import check_portfolio, knowledge_on
from ledger.services.context import Context, check_dates, stated_reason
from ledger.services.judgements.kinds import Asked, decision_for, security_named
from ledger.services.judgements.views import JudgementView, views
from ledger.store import chains, indexing, log, valuations
from ledger.store import judgements as stored
from ledger.store.contents import SOURCE_FILES

Attached = str | Path | SourceFile
_LARGEST_ATTACHMENT = 50 * 2**20


@frozen(kw_only=True)
class Scope:
    """What a judgement is about. What is left out is not limited."""

    instrument: str | None = None
    portfolio: str | None = None
    methodology: str | None = None
    first: dt.date | None = None
    last: dt.date | None = None


def propose(
    context: Context,
    asked: Asked,
    scope: Scope,
    *,
    valuation: str | int | None = None,
    attachments: Iterable[Attached] = (),
) -> JudgementView:
    """A valuation gives whatever the scope leaves out. A price holds for one day unless told."""
    context.require("propose")
    files = _read(attachments)
    with context.database.writing() as connection:
        seq = None
        if valuation is not None:
            (seq,) = queries.existing(connection, [valuation])
            scope = _filled(scope, log.read(connection, [seq])[seq].payload["record"], asked.kind)
        if scope.first is None:
            raise LedgerError("BAD_ARGUMENT", "Give the date from which the judgement holds.")
        check_dates(scope.first, scope.last)
        knowledge = knowledge_on(connection, scope.first)
        check_portfolio(scope.portfolio, knowledge.portfolios())
        chosen = (
            None if scope.methodology is None else methodologies.find(connection, scope.methodology)
        )
        security = None if scope.instrument is None else security_named(knowledge, scope.instrument)
        if asked.kind == "regime" and (security or scope.portfolio):
            message = "A regime is that of the whole market. Name no instrument or portfolio."
            raise LedgerError("BAD_ARGUMENT", message)
        judgement = Judgement(
            decision=decision_for(asked, security, chosen, knowledge),
            first=scope.first,
            last=scope.last or (scope.first if asked.kind == "price" else None),
            instrument=security.label if security else None,
            portfolio=scope.portfolio,
            methodology=chosen.name if chosen else None,
        )
        proposal = stored.Proposal(
            judgement=judgement, security=security.id if security else None, valuation=seq
        )
        return _record(connection, context, [proposal], files)[0]


def confirm(
    context: Context,
    reason: str,
    identifiers: Sequence[str | int],
    where: queries.Filter,
    *,
    last: dt.date | None = None,
    attachments: Iterable[Attached] = (),
) -> list[JudgementView]:
    """Propose to confirm what the system calculated: some valuations, or all those of a date that
    await it and have no confirmation on the way.
    """
    context.require("propose")
    reason, files = stated_reason(reason, "judgement"), _read(attachments)
    if (where != queries.Filter()) if identifiers else where.date is None:
        message = "Give the ids of valuations to confirm, or else a date with any other filters."
        raise LedgerError("BAD_ARGUMENT", message)
    with context.database.writing() as connection:
        if where.date:
            head = queries.checked(connection, where)
            waiting = valuations.awaiting(connection, where, head)
            numbers = [row.seq for row in waiting if PROPOSAL in (row.awaits or "")]
            taken = _being_confirmed(connection, where.date, where.date)
            numbers = [seq for seq in numbers if seq not in taken]
            if not numbers:
                raise LedgerError("NOT_FOUND", "No such valuation awaits a confirmation.")
        else:
            numbers = queries.existing(connection, identifiers)
        standings, entries = (
            valuations.standings(connection, numbers),
            log.read(connection, numbers),
        )
        proposals = [_confirming(entries[seq], standings[seq], reason, last) for seq in numbers]
        if identifiers:
            dates = [each.judgement.first for each in proposals]
            taken = _being_confirmed(connection, min(dates), max(dates))
            if twice := [seq for seq in numbers if seq in taken]:
                message = f"Judgement {taken[twice[0]]} already confirms valuation {twice[0]}."
                raise LedgerError("ALREADY_PROPOSED", message)
        return _record(connection, context, proposals, files)


def _being_confirmed(connection: Connection, first: dt.date, last: dt.date) -> dict[int, int]:
    """Valuations with a confirmation that is proposed or in force, and that judgement's id."""
    held = stored.every(connection, stored.PROPOSED) | stored.in_force(connection, first, last)
    return {
        each.proposal.payload["valuation"]: seq
        for seq, each in held.items()
        if each.judgement.decision.kind == "confirm"
    }


def _confirming(
    entry: log.Entry, standing: chains.Standing, reason: str, last: dt.date | None
) -> stored.Proposal:
    record = entry.payload["record"]
    if standing != chains.CURRENT:
        message = f"Valuation {entry.seq} is not the latest version. `judgement list` shows that."
        raise LedgerError("NOT_A_PROPOSAL", message)
    if all(warning["code"] != PROPOSAL for warning in record["warnings"]):
        message = (
            f"Valuation {entry.seq} does not carry {PROPOSAL}, so there is nothing to confirm."
        )
        raise LedgerError("NOT_A_PROPOSAL", message)
    on, result, position = (
        dt.date.fromisoformat(record["date"]),
        record["result"],
        record["position"],
    )
    check_dates(on, last)
    priced = next(step for step in record["trace"] if step["outcome"] == "priced")
    decision = Decision(
        kind="confirm",
        reason=reason,
        value=result["step"],
        confirmed_on=on,
        confirmed_price=Decimal(result["price"]),
        confirmed_analogues=analogues_named(priced.get("analogues", ())),
    )
    judgement = Judgement(
        decision=decision,
        first=on,
        last=last or on,
        instrument=position["instrument"],
        portfolio=position["portfolio"],
        methodology=record["methodology"]["name"],
    )
    security = indexing.spellings(record)[0]
    return stored.Proposal(judgement=judgement, security=security, valuation=entry.seq)


def _filled(scope: Scope, record: Document, kind: str) -> Scope:
    position, methodology = record["position"], record["methodology"]
    if scope.instrument is not None:
        raise LedgerError("BAD_ARGUMENT", "Give a valuation or an instrument, not both.")
    scope = evolve(
        scope,
        methodology=scope.methodology or f"{methodology['name']}@{methodology['version']}",
        first=scope.first or dt.date.fromisoformat(record["date"]),
    )
    if kind == "regime":
        return scope
    if scope.portfolio not in (None, position["portfolio"]):
        message = f"That valuation is of {position['portfolio']}. For another, give --instrument."
        raise LedgerError("BAD_ARGUMENT", message)
    return evolve(scope, instrument=position["instrument"], portfolio=position["portfolio"])


def _read(attachments: Iterable[Attached]) -> list[SourceFile]:
    files = [each if isinstance(each, SourceFile) else _opened(Path(each)) for each in attachments]
    for file in files:
        if not 0 < len(file.content) <= _LARGEST_ATTACHMENT:
            message = f"{file.name} cannot be attached: a file holds from 1 byte to 50 MB."
            raise LedgerError("BAD_ARGUMENT", message)
    return files


def _opened(path: Path) -> SourceFile:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_ATTACHMENT + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LedgerError("BAD_ARGUMENT", f"{path} cannot be attached: {cause}.") from None
    return SourceFile(path.name.encode(errors="replace").decode(), content)


def _record(
    connection: Connection,
    context: Context,
    proposals: Sequence[stored.Proposal],
    files: Sequence[SourceFile],
) -> list[JudgementView]:
    SOURCE_FILES.put(connection, {file.digest: file.content for file in files})
    attached = [{"name": f.name, "digest": f.digest, "size": len(f.content)} for f in files]
    return views(connection, stored.propose(connection, context.actor.name, proposals, attached))
