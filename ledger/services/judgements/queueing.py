"""The queue: all that awaits a judgement, its approval or a new valuation, largest value first."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

from attrs import evolve, frozen
from sqlalchemy import Connection

from calc.numbers import ZERO, money, total_of
from ledger.services import methodologies, queries
from ledger.services.context import Context
from ledger.services.judgements.kinds import takes
from ledger.store import judgements as stored
from ledger.store import valuations
from ledger.store.valuations import Indexed

T = TypeVar("T")
K = TypeVar("K")

PROPOSAL, APPROVAL, REVALUATION = "proposal", "approval", "revaluation"
_SWITCH = "REGIME_SWITCH_PROPOSED"
_RECENT = dt.timedelta(31)  # how old a valuation may be, and still show what a proposal is worth


@frozen(kw_only=True)
class Waiting:
    """It awaits a proposal, a proposal's approval, or to be valued again after a decision."""

    awaits: str
    about: str  # a valuation's code, such as JUDGEMENT_REQUIRED, or a judgement's kind
    valuation: str | None = None
    judgement: str | None = None
    date: dt.date
    instrument: str | None = None  # none for the market regime
    portfolio: str | None = None
    methodology: str | None
    fair_value: Decimal | None = None  # of several positions, the sum without regard to sign
    proposed_by: str | None = None


def queue(context: Context, where: queries.Filter) -> list[Waiting]:
    """Those with no value come last."""
    context.require("read")
    with context.database.reading() as connection:
        head = queries.checked(connection, where)
        flagged = valuations.awaiting(connection, where, head)
        pending = list(stored.every(connection, stored.PROPOSED).values())
        outdated = list(_outdated(connection, where, head))
        found = [
            *_approvals(connection, where, pending, flagged, head),
            *outdated,
            *_proposals(flagged, pending, {each.valuation for each in outdated}),
            *(() if where.instrument else _regimes(connection, where, pending, flagged, head)),
        ]
    return sorted(found, key=lambda each: (each.fair_value is None, -abs(each.fair_value or ZERO)))


def _proposals(
    flagged: Sequence[Indexed], pending: Sequence[stored.Stored], outdated: set[str | None]
) -> Iterator[Waiting]:
    proposed = _grouped(pending, lambda each: each.security)
    for row in flagged:
        code = (row.awaits or "").split()[0]
        answers = (each.judgement for each in proposed[row.security])
        answered = any(each.covers(row.date, row.methodology, row.portfolio) for each in answers)
        if code != _SWITCH and not answered and str(row.seq) not in outdated:
            yield _about(row, PROPOSAL, code)


def _approvals(
    connection: Connection,
    where: queries.Filter,
    pending: Sequence[stored.Stored],
    flagged: Sequence[Indexed],
    head: int,
) -> Iterator[Waiting]:
    """Each is worth the positions that it is about, as last valued under one methodology."""
    named = valuations.securities_named(connection, where.instrument)
    pending = [each for each in pending if _within(each, where, named)]
    since = min((each.judgement.first for each in pending), default=dt.date.max) - _RECENT
    securities = {each.security for each in pending if each.security}
    held = valuations.of_securities(connection, securities, since, head)
    rows: dict[str | None, list[Indexed]] = _grouped(held, lambda row: row.security)
    rows[None] = [row for row in flagged if _SWITCH in (row.awaits or "")]
    for each in pending:
        judgement, valuation = each.judgement, each.proposal.payload["valuation"]
        about = [
            row
            for row in rows[each.security]
            if row.date <= (judgement.last or dt.date.max)
            and judgement.covers(judgement.first, row.methodology, row.portfolio)
        ]
        runs = _grouped(about, lambda row: (row.date, row.methodology))
        worths = [
            (day, worth) for (day, _), run in runs.items() if (worth := _worth(run)) is not None
        ]
        yield Waiting(
            awaits=APPROVAL,
            about=judgement.decision.kind,
            valuation=valuation and str(valuation),
            judgement=str(each.proposal.seq),
            date=judgement.first,
            instrument=judgement.instrument,
            portfolio=judgement.portfolio,
            methodology=judgement.methodology,
            fair_value=max(worths)[1] if worths else None,
            proposed_by=each.proposal.actor,
        )


def _outdated(connection: Connection, where: queries.Filter, head: int) -> Iterator[Waiting]:
    rows = valuations.maybe_outdated(connection, where, head)
    approved = stored.approved_about(connection, (row.security for row in rows))
    about = _grouped(approved, lambda each: each.security)
    for row in rows:
        if cause := _change(about[row.security], row.date, row.methodology, row.portfolio, row.seq):
            waiting = _about(row, REVALUATION, cause.judgement.decision.kind)
            yield evolve(waiting, judgement=str(cause.proposal.seq))


def _regimes(
    connection: Connection,
    where: queries.Filter,
    pending: Sequence[stored.Stored],
    flagged: Sequence[Indexed],
    head: int,
) -> Iterator[Waiting]:
    """One line for the whole market. A switch is listed only for the last date valued."""
    switching = _grouped(
        (row for row in flagged if _SWITCH in (row.awaits or "")),
        lambda row: (row.date, row.methodology),
    )
    approved = stored.approved_about(connection, [None])
    if not switching and not approved:
        return
    runs = valuations.dates_valued(connection, where, head)
    last = {run.methodology: run.date for run in runs}
    for day, name, version, seq in runs:
        bonds = switching.pop((day, name), [])
        line = Waiting(
            awaits=PROPOSAL, about=_SWITCH, date=day, methodology=name, fair_value=_worth(bonds)
        )
        if cause := _change(approved, day, name, None, seq):
            if takes(methodologies.find(connection, f"{name}@{version}"), "regime", None):
                yield evolve(
                    line, awaits=REVALUATION, about="regime", judgement=str(cause.proposal.seq)
                )
        elif bonds and day == last[name]:
            # A switch is usually decided for the days to come.
            answers = [each for each in pending if each.security is None]
            answers += [
                each for each in approved if each.decided_seq > seq and not each.withdrawals
            ]
            scopes = (each.judgement for each in answers)
            if not any(each.covers(max(day, each.first), name, None) for each in scopes):
                yield evolve(line, valuation=str(bonds[0].seq))


def _change(
    approved: Sequence[stored.Stored],
    on: dt.date,
    methodology: str,
    portfolio: str | None,
    seq: int,
) -> stored.Stored | None:
    """A judgement that has come into force, or gone out of it, since an entry of the log."""
    covering = [each for each in approved if each.judgement.covers(on, methodology, portfolio)]
    covering.sort(key=lambda each: each.decided_seq)

    def in_force(as_of: int | None) -> dict[str, stored.Stored]:
        return {
            each.judgement.decision.kind: each
            for each in covering
            if (as_of is None or each.decided_seq < as_of)
            and on < (each.withdrawn_from(as_of) or dt.date.max)
        }

    then, now = in_force(seq), in_force(None)
    kinds = (kind for kind in (*now, *then) if then.get(kind) is not now.get(kind))
    return next((now.get(kind) or then[kind] for kind in kinds), None)


def _within(held: stored.Stored, where: queries.Filter, securities: Sequence[str]) -> bool:
    judgement, methodology = held.judgement, (where.methodology or "").lower().partition("@")[0]
    return (
        (not where.date or judgement.first <= where.date <= (judgement.last or dt.date.max))
        and (not where.portfolio or judgement.portfolio in (None, where.portfolio))
        and (not methodology or judgement.methodology in (None, methodology))
        and (not where.instrument or held.security in securities)
    )


def _about(row: Indexed, awaits: str, about: str) -> Waiting:
    return Waiting(
        awaits=awaits,
        about=about,
        valuation=str(row.seq),
        date=row.date,
        instrument=row.instrument,
        portfolio=row.portfolio,
        methodology=row.methodology,
        fair_value=_worth([row]),
    )


def _worth(rows: Sequence[Indexed]) -> Decimal | None:
    values = [Decimal(row.fair_value) for row in rows if row.fair_value is not None]
    if len(values) > 1:
        values = [value.copy_abs() for value in values]
    return Decimal(money(total_of(values))) if values else None


def _grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
