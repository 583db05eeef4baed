"""The queue: all that awaits a judgement or its approval, largest value first."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from attrs import frozen

from calc.numbers import ZERO, money, total_of
from ledger.services import queries
from ledger.services.context import Context
from ledger.services.judgements import withdrawn_from
from ledger.store import judgements as stored
from ledger.store import valuations
from ledger.store.valuations import Indexed

PROPOSAL, APPROVAL, REVALUATION = "proposal", "approval", "revaluation"
_SWITCH = "REGIME_SWITCH_PROPOSED"
_RECENT = dt.timedelta(31)  # how old a valuation may be, and still show what a proposal is worth


@frozen(kw_only=True)
class Waiting:
    """It awaits a proposal, a proposal's approval, or to be valued again after that approval."""

    awaits: str
    about: str  # a valuation's code, such as JUDGEMENT_REQUIRED, or a judgement's kind
    valuation: str | None
    judgement: str | None
    date: dt.date
    instrument: str | None  # none for the market regime
    portfolio: str | None
    methodology: str | None
    fair_value: Decimal | None
    proposed_by: str | None = None


def queue(context: Context, where: queries.Filter) -> list[Waiting]:
    """Those with no value come last. A switch of regime is listed for the last date valued."""
    context.require("read")
    with context.database.reading() as connection:
        head = queries.checked(connection, where, None)
        flagged = valuations.awaiting(connection, where, head)
        pending = list(stored.every(connection, stored.PROPOSED).values())
        dates = [row.date for row in flagged]
        approved = stored.in_force(connection, min(dates), max(dates)) if dates else {}
        since = min((each.judgement.first for each in pending), default=dt.date.max) - _RECENT
        securities = {each.security for each in pending if each.security}
        held = valuations.of_securities(connection, securities, since, head)
        last_dates = valuations.last_dates(connection) if flagged and not where.date else {}
        named = valuations.securities_named(connection, where.instrument)

    rows: dict[str | None, list[Indexed]] = defaultdict(list)
    for row in held:
        rows[row.security].append(row)
    rows[None] = [
        row
        for row in flagged
        if _SWITCH in (row.awaits or "") and last_dates.get(row.methodology, row.date) == row.date
    ]
    found = [
        _approval(each, rows[each.security]) for each in pending if _within(each, where, named)
    ]
    judged = _by_security([*pending, *approved.values()])
    found += _valuations(flagged, judged)
    found += _switches(rows[None], judged[None])
    return sorted(found, key=lambda each: (each.fair_value is None, -abs(each.fair_value or ZERO)))


def _by_security(held: Iterable[stored.Stored]) -> Mapping[str | None, list[stored.Stored]]:
    grouped = defaultdict(list)
    for each in held:
        grouped[each.security].append(each)
    return grouped


def _within(held: stored.Stored, where: queries.Filter, securities: Sequence[str]) -> bool:
    judgement, methodology = held.judgement, (where.methodology or "").lower().partition("@")[0]
    return (
        (not where.date or judgement.first <= where.date <= (judgement.last or dt.date.max))
        and (not where.portfolio or judgement.portfolio in (None, where.portfolio))
        and (not methodology or judgement.methodology in (None, methodology))
        and (not where.instrument or held.security in securities)
    )


def _answer(row: Indexed, judgements: Sequence[stored.Stored]) -> stored.Stored | None:
    """A judgement about the position that its valuation has not seen. A pending one comes first."""
    for each in judgements:
        unseen = each.decision is None or each.decision.seq > row.seq
        standing = row.date < (withdrawn_from(each) or dt.date.max)
        if unseen and standing and each.judgement.covers(row.date, row.methodology, row.portfolio):
            return each
    return None


def _valuations(
    flagged: Sequence[Indexed], judged: Mapping[str | None, list[stored.Stored]]
) -> Iterator[Waiting]:
    for row in flagged:
        code = (row.awaits or "").split()[0]
        answer = _answer(row, judged.get(row.security, ()))
        if code != _SWITCH and (answer is None or answer.decision):
            yield Waiting(
                awaits=REVALUATION if answer else PROPOSAL,
                about=code,
                valuation=str(row.seq),
                judgement=str(answer.proposal.seq) if answer else None,
                date=row.date,
                instrument=row.instrument,
                portfolio=row.portfolio,
                methodology=row.methodology,
                fair_value=_worth([row]),
            )


def _switches(rows: Sequence[Indexed], regimes: Sequence[stored.Stored]) -> Iterator[Waiting]:
    """One line for the whole market. A switch is usually decided for the days to come."""
    for name in dict.fromkeys(row.methodology for row in rows):
        bonds = [row for row in rows if row.methodology == name]
        answered = any(
            each.judgement.methodology in (None, name)
            and (each.decision is None or each.decision.seq > max(row.seq for row in bonds))
            for each in regimes
        )
        if not answered:
            yield Waiting(
                awaits=PROPOSAL,
                about=_SWITCH,
                valuation=str(bonds[0].seq),
                judgement=None,
                date=bonds[0].date,
                instrument=None,
                portfolio=None,
                methodology=name,
                fair_value=_worth(bonds),
            )


def _approval(held: stored.Stored, rows: Sequence[Indexed]) -> Waiting:
    """It is worth the positions that it is about, as last valued under one methodology."""
    judgement = held.judgement
    about = [
        row
        for row in rows
        if row.date <= (judgement.last or dt.date.max)
        and judgement.covers(judgement.first, row.methodology, row.portfolio)
    ]
    latest = max(
        about, key=lambda row: (row.date, row.fair_value is not None, row.seq), default=None
    )
    run = [
        r for r in about if latest and (r.date, r.methodology) == (latest.date, latest.methodology)
    ]
    valuation = held.proposal.payload["valuation"]
    return Waiting(
        awaits=APPROVAL,
        about=judgement.decision.kind,
        valuation=valuation and str(valuation),
        judgement=str(held.proposal.seq),
        date=judgement.first,
        instrument=judgement.instrument,
        portfolio=judgement.portfolio,
        methodology=judgement.methodology,
        fair_value=_worth(run),
        proposed_by=held.proposal.actor,
    )


def _worth(rows: Sequence[Indexed]) -> Decimal | None:
    values = [Decimal(row.fair_value) for row in rows if row.fair_value is not None]
    return Decimal(money(total_of(values))) if values else None
