"""Binding a portfolio to a version of a methodology, from a date."""

import datetime as dt
import shlex
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from attrs import frozen
from sqlalchemy import Connection

from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Methodology
from ledger.errors import LedgerError
from ledger.services import methodologies
from ledger.services.calculating import knowledge_on
from ledger.services.context import Context, check_dates
from ledger.store import log, pins

Pins = Mapping[str, int | None] | None
"""Some portfolios, each with the pin that chose its methodology; or all of them."""


@frozen(kw_only=True)
class Pin:
    id: str
    portfolio: str
    methodology: str
    first: dt.date
    last: dt.date | None  # the eve of the next pin
    replaced: bool  # by a later pin from the same date
    has_positions: bool  # whether any of that portfolio are imported
    recorded_at: str
    recorded_by: str


def pin(context: Context, portfolio: str, methodology: str, first: dt.date) -> Pin:
    """A bare name is pinned as its latest version now, and does not follow later ones."""
    context.require("manage methodologies")
    check_dates(first)
    actor = context.actor.name
    with context.database.writing() as connection:
        chosen = methodologies.find(connection, methodology)
        if not portfolio.strip() or not portfolio.isprintable():
            raise LedgerError("BAD_ARGUMENT", "Give the portfolio's name.")
        standing = pins.in_force(connection, first).get(portfolio)
        if standing and (standing.first, standing.methodology) == (first, chosen.id):
            seq = standing.seq
        else:
            methodologies.record_on_first_use(connection, actor, chosen)
            seq = pins.add(connection, actor, portfolio, first, chosen.name, chosen.version)
        return next(each for each in _listed(connection) if each.id == str(seq))


def list_pins(context: Context) -> list[Pin]:
    context.require("read")
    with context.database.reading() as connection:
        return _listed(connection)


def plan_for(
    connection: Connection,
    knowledge: Knowledge,
    methodology: Methodology | None,
    portfolio: str | None,
    only: Collection[str] | None = None,
) -> Sequence[tuple[Methodology, Pins]]:
    """One methodology; or else the pinned ones, of which `only` may name some."""
    if methodology:
        return [(methodology, None if portfolio is None else {portfolio: None})]
    return plan(connection, knowledge, portfolio, only)


def plan(
    connection: Connection,
    knowledge: Knowledge,
    portfolio: str | None,
    only: Collection[str] | None = None,
) -> Sequence[tuple[Methodology, dict[str, int]]]:
    """Each pinned methodology, with its portfolios and their pins. All that are held need one."""
    pinned = pins.in_force(connection, knowledge.on)
    held = [name for name, positions in knowledge.holdings().items() if positions]
    if loose := [name for name in held if name not in pinned and portfolio in (None, name)]:
        command = f"methodology pin {shlex.quote(loose[0])} NAME --from {knowledge.on}"
        message = (
            f"No methodology is pinned on {knowledge.on} for {', '.join(loose)}. "
            f"Give --methodology, or run `fairledger {command}`."
        )
        raise LedgerError("NOT_PINNED", message)
    groups: dict[str, dict[str, int]] = defaultdict(dict)
    for name, each in pinned.items():
        if portfolio in (None, name) and (only is None or each.methodology in only):
            groups[each.methodology][name] = each.seq
    return [(methodologies.find(connection, name), groups[name]) for name in sorted(groups)]


def _listed(connection: Connection) -> list[Pin]:
    stored = pins.every(connection)
    entries = log.read(connection, [each.seq for each in stored])
    known = knowledge_on(connection, dt.date.max).portfolios()
    listed = []
    for each, following in zip(stored, [*stored[1:], None], strict=False):
        until = following.first if following and following.portfolio == each.portfolio else None
        listed.append(
            Pin(
                id=str(each.seq),
                portfolio=each.portfolio,
                methodology=each.methodology,
                first=each.first,
                last=until - dt.timedelta(1) if until and until > each.first else None,
                replaced=until == each.first,
                has_positions=each.portfolio in known,
                recorded_at=entries[each.seq].time,
                recorded_by=entries[each.seq].actor,
            )
        )
    return listed
