"""A day's totals, and an instrument's history, read from the index alone."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from attrs import frozen

from calc.numbers import money, total_of
from ledger.services import queries
from ledger.services.context import Context
from ledger.store import browsing, log
from ledger.store.browsing import Figures


@frozen(kw_only=True)
class Amounts:
    level: int | None  # none for all the levels together
    positions: int
    assets: Decimal
    liabilities: Decimal  # negative
    fair_value: Decimal


@frozen(kw_only=True)
class Totals:
    methodology: str
    portfolio: str | None  # none for all of them
    levels: Sequence[Amounts]
    total: Amounts
    not_valued: int
    portfolios: Sequence["Totals"]


@frozen(kw_only=True)
class Day:
    """Totals are by methodology, since one position may be valued under several."""

    date: dt.date
    previous: dt.date | None
    next: dt.date | None
    totals: Sequence[Totals]


@frozen(kw_only=True)
class Point:
    valuation: str
    date: dt.date
    methodology: str
    portfolio: str
    instrument: str
    quantity: Decimal
    level: int | None
    price: Decimal | None
    fair_value: Decimal | None


def day(context: Context, on: dt.date | None = None) -> Day | None:
    """By default the last date valued; none if there is no such date."""
    context.require("read")
    with context.database.reading() as connection:
        as_of = log.head(connection)
        if not (on := on or browsing.nearest_day(connection, as_of, dt.date.max, later=False)):
            return None
        rows = browsing.figures(connection, queries.Filter(date=on), as_of)
        previous, following = (
            browsing.nearest_day(connection, as_of, on, later=later) for later in (False, True)
        )
    rows.sort(key=attrgetter("methodology", "methodology_version", "portfolio"))
    totals = [_totals(list(own), None) for _, own in groupby(rows, _methodology)]
    return Day(date=on, previous=previous, next=following, totals=totals)


def history(context: Context, where: queries.Filter) -> list[Point]:
    """The latest versions, by date."""
    context.require("read")
    with context.database.reading() as connection:
        rows = browsing.figures(connection, where, queries.checked(connection, where))
    return [
        Point(
            valuation=str(row.seq),
            date=row.date,
            methodology=_methodology(row),
            portfolio=row.portfolio,
            instrument=row.instrument,
            quantity=Decimal(row.quantity),
            level=row.level,
            price=None if row.price is None else Decimal(row.price),
            fair_value=None if row.fair_value is None else Decimal(money(row.fair_value)),
        )
        for row in rows
    ]


def _methodology(row: Figures) -> str:
    return f"{row.methodology}@{row.methodology_version}"


def _totals(rows: Sequence[Figures], portfolio: str | None) -> Totals:
    parts = groupby(rows if portfolio is None else (), attrgetter("portfolio"))
    return Totals(
        methodology=_methodology(rows[0]),
        portfolio=portfolio,
        levels=[_amounts((row for row in rows if row.level == n), n) for n in (1, 2, 3)],
        total=_amounts(rows, None),
        not_valued=sum(row.fair_value is None for row in rows),
        portfolios=[_totals(list(own), name) for name, own in parts],
    )


def _amounts(rows: Iterable[Figures], level: int | None) -> Amounts:
    values = [Decimal(row.fair_value) for row in rows if row.fair_value is not None]
    return Amounts(
        level=level,
        positions=len(values),
        assets=Decimal(money(total_of(each for each in values if each > 0))),
        liabilities=Decimal(money(total_of(each for each in values if each < 0))),
        fair_value=Decimal(money(total_of(values))),
    )
