"""Judgements: each proposal, and the entries that decide and withdraw it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from attrs import frozen
from sqlalchemy import (
    ColumnCollection,
    ColumnElement,
    Connection,
    bindparam,
    exists,
    func,
    insert,
    or_,
    select,
    update,
)

from calc.canonical import Document
from calc.facts.judgements import Decision, Judgement
from calc.facts.rows import from_rows, to_row
from ledger.store import log, tables
from ledger.store.database import batches, horizon

_JUDGEMENT = tables.table(tables.Judgement)
_J = _JUDGEMENT.c
PROPOSED, APPROVED, REJECTED, WITHDRAWN = "proposed", "approved", "rejected", "withdrawn"
_DECIDING = {APPROVED: "approval", REJECTED: "rejection"}


@frozen(kw_only=True)
class Proposal:
    judgement: Judgement
    security: str | None
    valuation: int | None = None  # the one that it was made from


@frozen(kw_only=True)
class Stored:
    judgement: Judgement
    status: str
    proposal: log.Entry
    decision: log.Entry | None
    withdrawals: Sequence[log.Entry]  # each later one moves the date back

    def withdrawn_from(self, as_of: int | None = None) -> dt.date | None:
        made = [each for each in self.withdrawals if as_of is None or each.seq <= as_of]
        return dt.date.fromisoformat(made[-1].payload["from"]) if made else None

    @property
    def decided_seq(self) -> int:
        return self.decision.seq if self.decision else 0

    @property
    def security(self) -> str | None:
        security: str | None = self.proposal.payload["security"]
        return security


def propose(
    connection: Connection, actor: str, proposals: Sequence[Proposal], attached: Sequence[Document]
) -> list[int]:
    payloads = [
        {
            "decision": to_row(each.judgement.decision),
            "from": str(each.judgement.first),
            "to": each.judgement.last and str(each.judgement.last),
            "instrument": each.judgement.instrument,
            "security": each.security,
            "portfolio": each.judgement.portfolio,
            "methodology": each.judgement.methodology,
            "valuation": each.valuation,
            "attachments": attached,
        }
        for each in proposals
    ]
    entries = log.append(connection, "proposal", actor, payloads)
    rows = [
        {"seq": entry.seq, "security": each.security, "status": PROPOSED}
        | {"first": each.judgement.first, "last": each.judgement.last}
        for entry, each in zip(entries, proposals, strict=True)
    ]
    connection.execute(insert(_JUDGEMENT), rows)
    return [entry.seq for entry in entries]


def decide(
    connection: Connection, actor: str, numbers: Sequence[int], status: str, reason: str | None
) -> None:
    payloads = [{"judgement": seq, "reason": reason} for seq in numbers]
    entries = log.append(connection, _DECIDING[status], actor, payloads)
    change = update(_JUDGEMENT).where(_J.seq == bindparam("proposal"))
    connection.execute(
        change.values(status=status, decided_seq=bindparam("decision")),
        [{"proposal": entry.payload["judgement"], "decision": entry.seq} for entry in entries],
    )


def withdraw(connection: Connection, actor: str, held: Stored, first: dt.date, reason: str) -> None:
    """One that was approved stays so for the days before."""
    seq = held.proposal.seq
    earlier = [each.seq for each in held.withdrawals]
    payload = {"judgement": seq, "from": str(first), "reason": reason, "earlier": earlier}
    (entry,) = log.append(connection, "withdrawal", actor, [payload])
    status = WITHDRAWN if held.status == PROPOSED else held.status
    ended = {"status": status, "withdrawn_seq": entry.seq, "withdrawn_from": first}
    connection.execute(update(_JUDGEMENT).where(_J.seq == seq).values(ended))


def by_number(connection: Connection, numbers: Iterable[int]) -> dict[int, Stored]:
    found: dict[int, Stored] = {}
    for batch in batches(sorted(set(numbers))):
        found |= _read(connection, _J.seq.in_(batch))
    return found


def every(connection: Connection, status: str | None = None) -> dict[int, Stored]:
    if status is None:
        return _read(connection)
    since = func.coalesce(_J.decided_seq, _J.withdrawn_seq) > horizon(connection)
    found = _read(connection, or_(_J.status == status, since))
    return {seq: each for seq, each in found.items() if each.status == status}


def in_force(connection: Connection, first: dt.date, last: dt.date) -> dict[int, Stored]:
    """Those that hold on some day of a span, in the order of their approval."""
    withdrawn_since = _J.withdrawn_seq > horizon(connection)
    found = _read(
        connection,
        *_approved(connection),
        _J.first <= last,
        or_(_J.last.is_(None), _J.last >= first),
        or_(_J.withdrawn_from.is_(None), _J.withdrawn_from > first, withdrawn_since),
    )
    held = [
        (n, each) for n, each in found.items() if not (end := each.withdrawn_from()) or end > first
    ]
    return dict(sorted(held, key=lambda item: item[1].decided_seq))


def approved_about(connection: Connection, securities: Iterable[str | None]) -> list[Stored]:
    """All that were ever approved. The market's security is None."""
    named = set(securities)
    subjects = [_J.security.in_(batch) for batch in batches(sorted(filter(None, named)))]
    subjects += [_J.security.is_(None)] if None in named else []
    approved = _approved(connection)
    return [each for s in subjects for each in _read(connection, *approved, s).values()]


def _approved(connection: Connection) -> Sequence[ColumnElement[bool]]:
    return _J.status == APPROVED, _J.decided_seq <= horizon(connection)


def changed_since(valuation: ColumnCollection[str, Any]) -> ColumnElement[bool]:
    """Whether one about a valuation's security and date was approved or withdrawn after it."""
    return exists().where(
        _J.security == valuation.security,
        _J.status == APPROVED,
        _J.first <= valuation.date,
        or_(_J.last.is_(None), _J.last >= valuation.date),
        func.coalesce(_J.withdrawn_seq, _J.decided_seq) > valuation.seq,
    )


def signatures(connection: Connection, numbers: Iterable[int]) -> dict[int, Document]:
    """What a valuation's envelope says of each approved judgement."""
    return {
        seq: {
            "id": seq,
            "proposed_by": each.proposal.actor,
            "proposed_at": each.proposal.time,
            "approved_by": each.decision.actor,
            "approved_at": each.decision.time,
            "approval_note": each.decision.payload["reason"],
            "attachments": each.proposal.payload["attachments"],
        }
        for seq, each in by_number(connection, numbers).items()
        if each.decision
    }


def _read(connection: Connection, *conditions: ColumnElement[bool]) -> dict[int, Stored]:
    query = select(_J.seq, _J.status, _J.decided_seq, _J.withdrawn_seq).where(*conditions)
    last = horizon(connection)
    rows: Sequence[Any] = connection.execute(query.where(_J.seq <= last).order_by(_J.seq)).all()
    wanted = (seq for row in rows for seq in (row.seq, row.decided_seq, row.withdrawn_seq) if seq)
    entries = log.read(connection, wanted)
    withdrawals = {
        row.seq: [*entries[row.withdrawn_seq].payload["earlier"], row.withdrawn_seq]
        for row in rows
        if row.withdrawn_seq
    }
    entries |= log.read(connection, (seq for each in withdrawals.values() for seq in each[:-1]))
    return {
        row.seq: Stored(
            judgement=_judgement(entries[row.seq].payload),
            status=PROPOSED if (row.decided_seq or row.withdrawn_seq or 0) > last else row.status,
            proposal=entries[row.seq],
            decision=entries.get(row.decided_seq) if (row.decided_seq or 0) <= last else None,
            withdrawals=[entries[seq] for seq in withdrawals.get(row.seq, ()) if seq <= last],
        )
        for row in rows
    }


def _judgement(payload: Document) -> Judgement:
    return Judgement(
        decision=from_rows([payload["decision"]], Decision)[0],
        first=dt.date.fromisoformat(payload["from"]),
        last=payload["to"] and dt.date.fromisoformat(payload["to"]),
        **{name: payload[name] for name in ("instrument", "portfolio", "methodology")},
    )
