"""A security's prices day by day, and their mean."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, NamedTuple

from attrs import frozen

from calc.facts.instruments import MOEX
from calc.facts.trading import NEGOTIATED
from calc.messages import Figures, Missing
from calc.numbers import ONE, rounded, total_of
from calc.rules.case import Case
from calc.rules.observations import with_age
from calc.rules.outcomes import Price
from calc.rules.parameters import QuoteSource, Span, StaleAfter
from calc.rules.windows import gaps, last_trading_days

AbroadSources = Annotated[
    tuple[QuoteSource, ...],
    "Sources for a security whose main market is not the Moscow Exchange, the preferred one first.",
]


class Carried(NamedTuple):
    market: str
    prices: list[Decimal | None]
    latest: date | None  # the day of the last price that was really seen


def carried_prices(
    case: Case, days: Sequence[date], sources: Sequence[str], since: date = date.min
) -> Carried:
    """A price for each of some days. A day without one carries the last.

    Days before the first price that the ledger holds, from `since` on, have none.
    """
    market, seen = "otc", _since(_quoted(case, sources, since), days[0])
    if not seen:
        traded = case.inputs.trading(case.security, case.on, since)
        market, seen = MOEX, _since(((day.date, day.wap) for day in traded if day.wap), days[0])
    prices, latest, price = [], None, None
    for day in days:
        while seen and seen[-1][0] <= day:
            latest, price = seen.pop()
        prices.append(price)
    return Carried(market, prices, latest)


def _quoted(case: Case, sources: Sequence[str], since: date) -> Iterator[tuple[date, Decimal]]:
    if case.security.main_market == MOEX:
        return
    day: list[tuple[int, date, Decimal]] = []
    for quote in case.inputs.quotes(case.security, case.on, since):
        if day and quote.date < day[0][1]:
            yield min(day)[1:]
            day = []
        if quote.price and quote.source in sources:
            day.append((sources.index(quote.source), quote.date, quote.price))
    if day:
        yield min(day)[1:]


def _since(prices: Iterator[tuple[date, Decimal]], first: date) -> list[tuple[date, Decimal]]:
    """Latest first, down to the one that is in force on the first day."""
    taken = []
    for each in prices:
        taken.append(each)
        if each[0] <= first:
            break
    return taken


@frozen(kw_only=True)
class AveragePrice:
    """The mean of the weighted average prices of the last trading days, or of a shorter life.

    A day without trades carries the previous price.
    """

    figures: ClassVar[str] = "price first last days market"
    trading_days: Annotated[Span, "The trading days, up to the date."]
    sources: AbroadSources = ()
    stale_after_days: StaleAfter = None

    def price(self, case: Case) -> Price:
        security = case.security
        days = last_trading_days(case.inputs, security, case.on, self.trading_days)
        market, carried, latest = carried_prices(case, days, self.sources)
        prices = [price for price in carried if price is not None]
        if not prices:
            raise Missing("NEVER_TRADED")
        expected = [day for day in days if day >= (security.issue_date or day)]
        if market == MOEX:
            held = {day.date for day in case.inputs.trading(security, case.on, days[0])}
        else:  # a vendor is silent on a day without a price, so only a late start shows a gap
            held = set(days[-len(prices) :])
        amount = rounded(total_of(prices) / len(prices), 6)
        span = {"first": days[-len(prices)], "last": days[-1]}
        price = Price(
            amount=amount,
            currency=case.currency,
            method="average_price",
            market=market,
            figures={"price": amount, **span, "days": len(prices), "market": market},
            observed_on=latest,
            warnings=gaps(held, expected).warnings(security.label),
        )
        return with_age(case, price, self.stale_after_days)


@frozen(kw_only=True)
class BlendedPrice:
    """The latest day's weighted average prices of the main boards and of negotiated deals,
    themselves weighted by volume.
    """

    figures: ClassVar[str] = "price price_date market"
    sources: AbroadSources = ()
    stale_after_days: StaleAfter = None

    def price(self, case: Case) -> Price:
        quoted = next(_quoted(case, self.sources, date.min), None)
        day, amount = quoted or self._traded(case)
        market = "otc" if quoted else MOEX
        figures: Figures = {"price": amount, "price_date": day, "market": market}
        price = Price(
            amount=amount,
            currency=case.currency,
            method="otc_quote" if quoted else "exchange_price",
            market=market,
            observed_on=day,
            figures=figures,
        )
        return with_age(case, price, self.stale_after_days)

    def _traded(self, case: Case) -> tuple[date, Decimal]:
        trading = case.inputs.trading
        main = next((day for day in trading(case.security, case.on) if day.wap), None)
        since = main.date if main else date.min
        agreed = next(
            (d for d in trading(case.security, case.on, since, NEGOTIATED) if d.wap), None
        )
        days = [day for day in (main, agreed) if day and day.date >= (agreed or day).date]
        if not days:
            raise Missing("NEVER_TRADED")
        if len(days) > 1 and not all(day.volume for day in days):
            raise Missing("NO_VOLUME", date=days[0].date)
        weighted = total_of((day.wap or ONE) * (day.volume or ONE) for day in days)
        return days[0].date, rounded(weighted / total_of(day.volume or ONE for day in days), 6)
