"""Fetching from the exchange: what is held first, and then the market if that is needed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from attrs import evolve

from calc.facts import kinds
from calc.facts.calendar import days_between
from calc.facts.instruments import Security
from ledger.fetching.addresses import BONDS, NEGOTIATED, SHARES
from ledger.fetching.reach import seeks_analogues
from ledger.fetching.series import Series, Span, may_trade
from ledger.readers.iss_history import TENORS
from ledger.services.calculating import calculate, held_in, knowledge_on
from ledger.services.fetching import series
from ledger.services.fetching.downloads import Downloads
from ledger.services.fetching.held import Held
from ledger.services.fetching.order import Order
from ledger.services.fetching.terms import (
    Terms,
    fetch_schedules,
    lacking_schedules,
    lacking_terms,
    market_of,
)
from ledger.services.fetching.wanted import Wanted
from ledger.store import pins

_PAGES_IN_A_DAY = {BONDS: 30, SHARES: 8}  # of the whole market, roughly
_ROWS_IN_A_PAGE = 100
_MONTH = timedelta(31)
_NAMED = 20


def fetch(order: Order, downloads: Downloads) -> list[str]:
    """Returns the markets that were wanted whole."""
    with order.looking() as (held, wanted):
        lacking = lacking_terms(held, downloads, wanted.securities.values())
        terms = Terms(downloads, held.knowledge.names, whole=bool(order.market))
    terms.fetch(lacking)
    downloads.commit()

    markets = [BONDS, SHARES] if order.market or (order.market is None and not wanted) else []
    _markets(order, downloads, terms, markets)
    _holdings(order, downloads)
    if order.market is None and not markets:
        markets = _searched_for_analogues(order)
        _markets(order, downloads, terms, markets)
    _market_schedules(order, downloads, markets)
    return markets


def _holdings(order: Order, downloads: Downloads) -> None:
    if order.market is None:
        with order.looking() as (held, wanted):
            whole = _cheaper_by_day(held, downloads, _results(order, held, wanted))
        downloads.fill("Fetching the market", whole)
        downloads.commit()
    with order.looking() as (held, wanted):
        securities = {name: held.security(name) for name in wanted.securities.values()}
        unknown = [name for name, each in securities.items() if not (each and each.kind)]
        bonds = lacking_schedules(held, downloads, securities.values(), order.last)
        results = [each for _, each in _results(order, held, wanted)]
        # Where nothing says what a security is, its history may still be there.
        tried = [
            evolve(series.results(held, market, name, order.reach.held, order.last), may_end=True)
            for name in unknown
            for market in (BONDS, SHARES)
        ]
        indices = {
            *order.reach.indices,
            *wanted.indices,
            *(TENORS if wanted.has_agreements else ()),
        }
        others = [series.index(held, name, order.rates_from(wanted)) for name in sorted(indices)]
        others.append(series.curve(held))
    if without := fetch_schedules(downloads, bonds):
        remedy = "Import the cashflows table, or they are valued from their terms alone."
        downloads.warn(f"The exchange gave no schedule for {_some(without)}.", remedy)
    downloads.fill("Fetching history", results)
    downloads.fill("Fetching history", tried, quiet=True)
    downloads.fill("Fetching indices and the curve", others)
    downloads.commit()
    if unknown:
        remedy = "Check the spelling, or import their terms and prices from another source."
        downloads.warn(f"The exchange has no terms of {_some(unknown)}.", remedy)


def _results(order: Order, held: Held, wanted: Wanted) -> Iterator[tuple[str, Series]]:
    reach = order.reach
    for security in map(held.security, wanted.securities.values()):
        if security is None or security.kind is None:
            continue
        market, first, last = market_of(security.kind), reach.held, order.last
        if market == BONDS and security.issue_date:
            first = security.issue_date if reach.whole_life else max(first, security.issue_date)
        last = min(last, security.maturity or last)
        own = series.results(held, market, security.label, first, last)
        yield market, own if security.listed else evolve(own, may_end=True)
        if market == BONDS and reach.negotiated:
            yield NEGOTIATED, series.results(held, NEGOTIATED, security.label, first, last)
    for code, market in wanted.derivatives.items():
        yield market, series.results(held, market, code, reach.held, order.last)


def _cheaper_by_day(
    held: Held, downloads: Downloads, results: Iterable[tuple[str, Series]]
) -> list[Series]:
    """A large portfolio's latest days take fewer requests as days of the whole market."""
    spans: dict[str, list[Span]] = defaultdict(list)
    for market, each in results:
        spans[market] += downloads.lacking(each)[-1:]
    whole = []
    for market, pages in _PAGES_IN_A_DAY.items():
        recent = [span for span in spans[market] if (held.last - span[0]).days < _ROWS_IN_A_PAGE]
        first = min([span[0] for span in recent], default=held.last)
        if len(recent) > pages * max(sum(map(may_trade, days_between(first, held.last))), 1):
            whole.append(series.market_results(held, market, first))
    return whole


def _searched_for_analogues(order: Order) -> list[str]:
    """Value without recording, to see if any position gets as far as a search of the market."""
    seeking = list(filter(seeks_analogues, order.methodologies))
    days = [day for day in days_between(order.first, order.last) if may_trade(day)]
    found: set[str] = set()
    for day in sorted({*days, order.first, order.last}, reverse=True) if seeking else ():
        with order.context.database.reading() as connection:
            knowledge = knowledge_on(connection, day)
            pinned = pins.in_force(connection, day) if order.by_pins else {}
            held = [name for name in knowledge.holdings() if order.portfolio in (None, name)]
            for methodology in seeking:
                own = [
                    n for n in held if n not in pinned or pinned[n].methodology == methodology.id
                ]
                positions = held_in(knowledge, own)
                for result in calculate(order.context, knowledge, methodology, positions):
                    for pool in result.calculated.pools:
                        search, kind, *_ = [*pool.question.subject.split("/"), ""]
                        found |= {market_of(kind)} if search == "analogue" else set()
        if len(found) == len(_PAGES_IN_A_DAY):
            break
    return sorted(found)


def _markets(order: Order, downloads: Downloads, terms: Terms, markets: Sequence[str]) -> None:
    if not markets:
        return
    reach = order.reach
    with order.looking() as (held, _):
        firsts = {BONDS: reach.analogues, SHARES: reach.followed}
        whole = [series.market_results(held, market, firsts[market]) for market in markets]
    for market in markets:
        terms.of_market(market, order.last)
    downloads.fill("Fetching the market", whole)
    downloads.commit()


def _market_schedules(order: Order, downloads: Downloads, markets: Sequence[str]) -> None:
    """A bond is an analogue only if it has traded lately, and if its type of coupon is known."""
    if BONDS not in markets:
        return
    with order.looking() as (held, _):
        known = map(held.security, held.knowledge.names.securities)
        bonds = [b for b in known if b and b.kind == "bond" and (b.coupon_type or order.market)]
        traded = [bond for bond in bonds if _has_traded(held, bond, order.first - _MONTH)]
        lacking = lacking_schedules(held, downloads, traded, order.last - _MONTH)
    fetch_schedules(downloads, lacking)
    downloads.commit()


def _has_traded(held: Held, bond: Security, since: date) -> bool:
    rows = held.rows(kinds.TRADING, held.spellings(bond.id), since)
    return any(row["trades"] != "0" and row["date"] >= str(since) for _, row in rows)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
