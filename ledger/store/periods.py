"""The index of valuations, as a report on a period reads it."""

import datetime as dt
from typing import NamedTuple

from sqlalchemy import Connection, case, func, select

from ledger.store import log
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
    return max(last_input(connection, last), *(each or 0 for each in found))


def last_input(connection: Connection, day: dt.date) -> int:
    """Imports count if they tell of the day's month or an earlier one, or of no date."""
    learned = FACT.c.learned_seq
    filed = FACT.c.period <= str(day), learned <= log.head(connection)
    imported = connection.scalar(select(func.max(learned)).where(*filed)) or 0
    return max([imported, *log.numbers_of(connection, *_BEARING)[-1:]])
