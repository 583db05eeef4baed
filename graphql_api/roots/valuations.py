"""Valuations, their totals and their history."""

import datetime as dt
from decimal import Decimal
from enum import Enum
from typing import Annotated, cast

import strawberry

from graphql_api.connections import After, Connection, First, Paging
from graphql_api.describing import argument, optional
from graphql_api.request import Reading
from graphql_api.roots import arguments as a
from graphql_api.roots.declaring import or_null, query
from graphql_api.types.papers import Finding, Record
from graphql_api.types.totals import Day, HistoryPoint
from graphql_api.types.valuations import Replay, RestateReport, Valuation
from ledger.errors import LedgerError
from ledger.services import findings as found
from ledger.services import papers, queries, restating, totals
from ledger.services.evidence import replaying


@strawberry.input(description="Valuations that match every field given.")
class ValuationFilter:
    date: dt.date | None = optional("The valuation date.")
    first: dt.date | None = optional("This valuation date, or a later one.", "from")
    last: dt.date | None = optional("This valuation date, or an earlier one.", "to")
    portfolio: str | None = optional("The portfolio's exact name.")
    instrument: str | None = optional("The security's code or ISIN.")
    methodology: str | None = optional("A name, or name@version.")
    level: int | None = optional("1, 2 or 3.")
    status: str | None = optional("valued or not_valued.")
    fair_value: Decimal | None = optional("An exact amount, to find the record behind a figure.")
    search: str | None = optional("Part of a code, an ISIN or a name, whatever its case.")


@strawberry.enum(description="An order of valuations. Ties stay in the order recorded.")
class ValuationOrder(Enum):
    RECORDED = strawberry.enum_value("recorded", description="As they were recorded.")
    LARGEST = strawberry.enum_value("largest", description="By fair value, whatever its sign.")
    EARLIEST = strawberry.enum_value("earliest", description="By valuation date.")
    LATEST = strawberry.enum_value("latest", description="The latest date, then the largest.")


@query(Valuation | None)
def valuation(reading: Reading, id: a.Id) -> object:
    """One valuation, of any version. Null if the id names none."""
    return queries.get_valuation(reading.context, id, reading.language)


@query(Connection[Valuation])
def valuations(
    reading: Reading,
    filter: Annotated[ValuationFilter | None, argument("Which. Default: all.")] = None,
    order_by: Annotated[ValuationOrder, argument("Their order.")] = ValuationOrder.RECORDED,
    first: First = None,
    after: After = None,
) -> object:
    """The latest version of each valuation."""
    order, where = (
        cast(queries.Order, order_by.value),
        queries.Filter(**vars(filter or ValuationFilter())),
    )
    paging = Paging(reading, order, first, after)
    context = paging.context
    page = queries.list_valuations(
        context,
        where,
        after=paging.place,
        limit=paging.size,
        order=order,
        language=reading.language,
    )
    ids = [int(each.id) for each in page.valuations] if order == "recorded" else None
    return paging.page(
        page.valuations, page.has_more, lambda: queries.count_valuations(context, where), ids
    )


@query(Replay)
def replay(reading: Reading, id: a.Id) -> object:
    """Calculate a record of any kind again from its own inputs, and compare."""
    report = replaying.replay(reading.context, [id])
    return Replay(matches=report.matches, differences=list(map(str, report.differences)))


@query(RestateReport)
def restatement(reading: Reading, id: a.Id, methodology: a.OrItsOwn = None) -> object:
    """Value one position again with what is known now. `restate` does a whole date."""
    return restating.restate(reading.context, id, methodology=methodology)


@query(Day | None)
def day(
    reading: Reading,
    date: Annotated[dt.date | None, argument("Default: the last date valued.")] = None,
) -> object:
    """Totals by level and portfolio. Null if no date is given and none is valued."""
    return totals.day(reading.context, date)


@query(list[HistoryPoint])
def instrument_history(
    reading: Reading,
    instrument: Annotated[str, argument("The security's code or ISIN.")],
    portfolio: a.OnlyPortfolio = None,
    methodology: a.OnlyMethodology = None,
    first: Annotated[dt.date | None, argument("Only from this date.", "from")] = None,
    last: Annotated[dt.date | None, argument("Only to this date.", "to")] = None,
) -> object:
    """An instrument's value and level on each date valued, earliest first."""
    where = queries.Filter(
        instrument=instrument, portfolio=portfolio, methodology=methodology, first=first, last=last
    )
    return totals.history(reading.context, where)


@query(Record | None)
def record(reading: Reading, id: a.Id) -> object:
    """One record of monitoring, of a calibration or of a journal. Null if the id names none."""
    paper = or_null(papers.paper, reading.context, id, reading.language)
    return None if isinstance(paper, papers.WorkingPaper) else paper


@query(Connection[Finding])
def findings(
    reading: Reading,
    date: a.OnlyDate = None,
    instrument: a.OnlyInstrument = None,
    portfolio: a.OnlyPortfolio = None,
    methodology: a.OnlyMethodology = None,
    outcome: Annotated[str | None, argument("Only passed, failed or skipped.")] = None,
    first: First = None,
    after: After = None,
) -> object:
    """What monitoring recorded, in that order. Give a date, an instrument, or both."""
    if date is None and instrument is None:
        raise LedgerError("BAD_ARGUMENT", "Give `date`, `instrument`, or both.")
    where = queries.Filter(
        date=date, instrument=instrument, portfolio=portfolio, methodology=methodology
    )
    return Paging(reading, "findings", first, after).of(
        lambda context: found.list_findings(
            context, where, outcome=outcome, language=reading.language
        )
    )
