"""Downloading the public data that valuations need, and importing it."""

import datetime as dt
import os
from collections.abc import Sequence
from contextlib import closing
from math import inf

from attrs import evolve, frozen

from calc.methodologies.loader import built_in_sources
from ledger.errors import LedgerError, Problem
from ledger.fetching.addresses import BASES
from ledger.fetching.transport import Service
from ledger.services import methodologies
from ledger.services.calculating import check_portfolio, knowledge_on
from ledger.services.context import Context, check_dates
from ledger.services.fetching import cbr, moex
from ledger.services.fetching.downloads import Downloads, open_cache
from ledger.services.fetching.held import today
from ledger.services.fetching.order import Order
from ledger.services.imports.importing import ImportedFile
from ledger.store import pins


@frozen(kw_only=True)
class Settings:
    """How a service is reached."""

    base_url: str | None = None  # else FAIRLEDGER_MOEX_URL or FAIRLEDGER_CBR_URL, else the real one
    rate: float | None = None  # requests a second
    timeout: float = 20  # seconds of silence
    retries: int = 5


@frozen(kw_only=True)
class FetchReport:
    service: str
    address: str
    first: dt.date
    last: dt.date
    history_from: dt.date
    methodologies: Sequence[str]
    markets: Sequence[str]  # those that were wanted whole
    requests: int
    imports: Sequence[str]  # their ids; none when no fact changed
    files: Sequence[ImportedFile]
    warnings: Sequence[Problem]


def fetch(
    context: Context,
    service: str,
    first: dt.date,
    last: dt.date,
    methodology: str | None,
    settings: Settings,
    *,
    portfolio: str | None = None,
    market: bool | None = None,
    refresh: bool = False,
) -> FetchReport:
    """What valuations from `first` to `last` read, and the ledger lacks."""
    order = _order(context, first, last, methodology, portfolio)
    return _run(evolve(order, market=market, refresh=refresh), service, settings)


def fetch_all(
    context: Context, first: dt.date, last: dt.date, methodology: str | None, portfolio: str | None
) -> list[FetchReport]:
    """From both services. Whether a position needs analogues may turn on a rate, so those come
    first; and again, if the terms bring another currency.
    """
    order = _order(context, first, last, methodology, portfolio)
    with order.looking() as (held, wanted):
        before = cbr.currencies(held, wanted)
    if not wanted:
        return []
    reports = [_run(order, service, Settings()) for service in ("cbr", "moex")]
    with order.looking() as (held, wanted):
        more = cbr.currencies(held, wanted) - before
    return [*reports, _run(order, "cbr", Settings())] if more else reports


def _order(
    context: Context, first: dt.date, last: dt.date, named: str | None, portfolio: str | None
) -> Order:
    context.require("import")
    check_dates(first, last)
    if first > today():
        raise LedgerError(
            "BAD_ARGUMENT", f"{first} has not come yet, so there is nothing to fetch."
        )
    last = min(last, today())
    with context.database.reading() as connection:
        portfolios = knowledge_on(connection, last).portfolios()
        check_portfolio(portfolio, portfolios)
        own = [name for name in portfolios if portfolio in (None, name)]
        standing = pins.in_force(connection, first)
        later = [pin for pin in pins.every(connection) if first < pin.first <= last]
        pinned = {pin.methodology for pin in (*standing.values(), *later) if pin.portfolio in own}
        if not named and set(own) - standing.keys():
            pinned |= built_in_sources().keys()
        chosen = [
            methodologies.find(connection, name) for name in ([named] if named else sorted(pinned))
        ]
    return Order(
        context=context,
        first=first,
        last=last,
        methodologies=chosen,
        by_pins=not named,
        portfolio=portfolio,
        market=None,
        refresh=False,
    )


def _run(order: Order, name: str, settings: Settings) -> FetchReport:
    with closing(_service(name, settings)) as service, closing(open_cache(order.context)) as cache:
        downloads = Downloads(order.context, service, cache, refresh=order.refresh)
        markets: Sequence[str] = ()
        if name == "moex":
            markets = moex.fetch(order, downloads)
        else:
            cbr.fetch(order, downloads)
    downloads.finish()
    return FetchReport(
        service=name,
        address=service.place,
        first=order.first,
        last=order.last,
        history_from=order.reach.held,
        methodologies=[each.id for each in order.methodologies],
        markets=[market.rpartition("/")[2] for market in markets],
        requests=service.requests,
        imports=[report.id for report in downloads.imports if report.id],
        files=[file for report in downloads.imports for file in report.files],
        warnings=downloads.warnings,
    )


def _service(name: str, settings: Settings) -> Service:
    if name not in BASES:
        raise LedgerError("BAD_ARGUMENT", f"The service is {' or '.join(BASES)}.")
    rate, timeout, retries = settings.rate, settings.timeout, settings.retries
    if not (0 < timeout <= 3600 and 0 <= retries <= 100 and (rate is None or 0.01 <= rate < inf)):
        message = (
            "The rate is 0.01 requests a second or more, the time-out is above 0 and up to 3,600 "
            "seconds, and the retries are 0 to 100."
        )
        raise LedgerError("BAD_ARGUMENT", message)
    base = settings.base_url
    if base is None:
        base = os.environ.get(f"FAIRLEDGER_{name.upper()}_URL") or BASES[name]
    return Service(base, rate=rate, timeout=timeout, retries=retries)
