"""The index of valuations, as a report on a period reads it."""

import datetime as dt
from typing import NamedTuple

from sqlalchemy import Connection, case, func, or_, select

from calc.facts.kinds import LISTING
from ledger.store import log, news
from ledger.store.chains import is_current
from ledger.store.derived import FACT
from ledger.store.indexing import VALUATION
from ledger.store.valuations import Filter, filtered, matching

_V = VALUATION.c
_BEARING = ("retraction", "pin", "methodology", "proposal", "approval", "rejection", "withdrawal")


class Line(NamedTuple):
    seq: int
    portfolio: str
    security: str
    methodology: str
    quantity: str
    level: int | None
    fair_value: str | None
    awaits: str | None


def lines(connection: Connection, where: Filter) -> list[Line]:
    query = select(*_V[Line._fields]).where(*filtered(VALUATION, where, log.head(connection)))
    return list(map(Line._make, connection.execute(query.order_by(_V.seq)).all()))


def oldest(connection: Connection, where: Filter) -> list[tuple[dt.date, str, str, int]]:
    """Each date, portfolio and methodology, with the first recorded of its latest versions."""
    run = _V.date, _V.methodology, _V.portfolio
    query = select(*run, func.min(_V.seq)).where(*filtered(VALUATION, where, log.head(connection)))
    found = connection.execute(query.group_by(*run))
    return [(day, portfolio, name, seq) for day, name, portfolio, seq in found]


def ended_or_begun(
    connection: Connection, where: Filter, since: int
) -> tuple[list[int], list[int]]:
    """The versions that were the latest at an entry and no longer are; and those new since."""
    head, own = log.head(connection), select(_V.seq).where(*matching(VALUATION, where))
    ended = func.coalesce(_V.voided_seq, _V.superseded_seq) <= head
    queries = (
        own.where(*is_current(VALUATION, since), ended),
        own.where(*is_current(VALUATION, head), _V.seq > since),
    )
    then, now = (list(connection.scalars(query.order_by(_V.seq))) for query in queries)
    return then, now


def last_bearing_on(connection: Connection, where: Filter, last: dt.date) -> int:
    """The last entry that a report on these valuations could depend on."""
    head = log.head(connection)
    marks = (func.max(case((c <= head, c))) for c in (_V.seq, _V.voided_seq, _V.superseded_seq))
    found = connection.execute(select(*marks).where(*matching(VALUATION, where))).one()
    monitored = (seq for _, _, seq in news.monitored(connection, last))
    return max(_last_input(connection, last), *monitored, *(each or 0 for each in found))


def _last_input(connection: Connection, day: dt.date) -> int:
    """Imports count if they tell of the day's month or an earlier one, or of no date.

    So does any listing, since a security's earliest serves for the dates before it.
    """
    learned = FACT.c.learned_seq
    filed = (
        or_(FACT.c.period <= str(day), FACT.c.kind == LISTING.name),
        learned <= log.head(connection),
    )
    imported = connection.scalar(select(func.max(learned)).where(*filed)) or 0
    return max([imported, *log.numbers_of(connection, *_BEARING)[-1:]])
