"""Each daily series of the two services, with the days of it that the ledger holds."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta

from attrs import evolve

from calc.facts import kinds
from calc.facts.calendar import is_working_day
from calc.facts.contracts import METALS
from calc.facts.instruments import ROUBLE
from calc.facts.kinds import Kind
from calc.facts.rows import Row
from calc.facts.trading import is_main_board
from ledger.fetching import addresses
from ledger.fetching.addresses import INDICES, NEGOTIATED, Request
from ledger.fetching.series import Series, takes_a_rate
from ledger.readers.cbr import IDENTIFIERS
from ledger.readers.iss_history import TENORS
from ledger.services.fetching.held import Held

_CURVE_DAYS = 7  # enough to find the last curve before a holiday


def results(held: Held, market: str, code: str, first: date, last: date) -> Series:
    negotiated = market == NEGOTIATED

    def fits(row: Row) -> bool:
        board = row.get("board")
        of_market = (board or "").startswith(("PS", "PT")) if negotiated else is_main_board(board)
        return of_market and "snapshot" not in row and "venue" not in row

    return Series(
        name=f"{code} in {_short(market)}",
        first=first,
        last=last,
        held=held.days(kinds.TRADING, held.spellings(code), first, fits),
        requests=lambda *span: [addresses.history(market, code, *span)],
        has=lambda fact: fact.kind is kinds.TRADING,
        sparse=negotiated,
    )


def market_results(held: Held, market: str, first: date) -> Series:
    asked = addresses.market_day(market, first).name
    return Series(
        name=f"the market of {_short(market)}",
        first=first,
        last=held.last,
        held=held.market_days(asked.partition(str(first))[0]),
        requests=lambda day, _: [addresses.market_day(market, day)],
        has=lambda fact: fact.kind is kinds.TRADING,
        by_day=True,
    )


def index(held: Held, code: str, first: date) -> Series:
    def requests(since: date, until: date) -> list[Request]:
        return [addresses.history(INDICES, code, since, until)]

    if code in TENORS:
        return evolve(_rate(held, code, first, requests), may_end=True)
    return evolve(_named(held, kinds.INDEX, code, first, requests), may_end=True)


def curve(held: Held) -> Series:
    first = held.first - timedelta(_CURVE_DAYS)
    series = _named(held, kinds.GCURVE, "", first, lambda day, _: addresses.curves(day))
    return evolve(series, name="the G-curve", by_day=True)


def currency(held: Held, code: str, first: date, *, by_day: bool = False) -> Series:
    """A currency's history is asked for by an identifier. A day's rates name every currency."""

    def requests(since: date, until: date) -> list[Request]:
        if by_day:
            return [addresses.daily_rates(since)]
        return [addresses.currency_history(IDENTIFIERS[code], since, until)]

    series = evolve(_named(held, kinds.FX, code, first, requests), is_due=takes_a_rate)
    return evolve(series, name=f"{code} in the daily rates", by_day=True) if by_day else series


def bank_rates(held: Held, first: date) -> Iterator[Series]:
    yield Series(
        name="metal prices",
        first=first,
        last=held.last,
        held=held.days(kinds.FX, METALS, first),
        requests=lambda *span: [addresses.metal_prices(*span)],
        has=lambda fact: fact.name in METALS,
        is_due=takes_a_rate,
    )
    yield _rate(held, "KEY_RATE", first, addresses.key_rates)
    yield _rate(held, "RUONIA", first, addresses.ruonia)


Requests = Callable[[date, date], Sequence[Request]]


def _named(held: Held, kind: Kind, name: str, first: date, requests: Requests) -> Series:
    return Series(
        name=name,
        first=first,
        last=held.last,
        held=held.days(kind, [name], first),
        requests=requests,
        has=lambda fact: fact.kind is kind and fact.name == name,
    )


def _rate(held: Held, series: str, first: date, requests: Requests) -> Series:
    def fits(row: Row) -> bool:
        return row.get("series") == series and row.get("currency", ROUBLE) == ROUBLE

    return Series(
        name=series,
        first=first,
        last=held.last,
        held=held.days(kinds.RATE, [""], first, fits),
        requests=requests,
        has=lambda fact: fits(fact.row),
        is_due=is_working_day,
    )


def _short(market: str) -> str:
    return market.rpartition("/")[2]
