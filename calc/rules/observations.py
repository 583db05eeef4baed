"""Prices that were seen on a market."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from attrs import evolve, field, frozen

from calc.facts.instruments import MOEX
from calc.facts.trading import FOREIGN, Quote, Trading, is_main_board
from calc.messages import Figure, message
from calc.rules.case import Case
from calc.rules.outcomes import Price
from calc.rules.parameters import Days, Preference, QuoteSource, Score, Sources, Span, one_at_most
from calc.rules.windows import last_trading_days


def earliest(case: Case, max_age_days: int | None, trading_days: int | None = None) -> date:
    """The first day whose price may serve, by either kind of limit."""
    if trading_days is not None:
        return last_trading_days(case.inputs, case.security, case.on, trading_days)[0]
    return date.min if max_age_days is None else case.days_ago(max_age_days)


def board_price(
    case: Case, amount: Decimal, day: date, currency: str | None, market: str, **figures: Figure
) -> Price:
    # A bond's price is a percentage of its face, whatever currency the board settles in.
    return Price(
        amount=amount,
        currency=currency if currency and case.security.kind != "bond" else case.currency,
        method="exchange_price",
        observed_on=day,
        market=market,
        figures={"price": amount, "price_date": day, **figures},
    )


def with_age(case: Case, price: Price, stale_after_days: int | None) -> Price:
    age = (case.on - (price.observed_on or case.on)).days
    if stale_after_days is None or age <= stale_after_days:
        return price
    stale = message("STALE_PRICE", age_days=age, price_date=price.observed_on)
    return evolve(price, warnings=[*price.warnings, stale])


def exchange_price(case: Case, max_age_days: int | None) -> Price | None:
    """The latest weighted average price, from the busiest main board of its day."""
    for day in case.inputs.trading(case.security, case.on, earliest(case, max_age_days)):
        if day.wap:
            return board_price(
                case, day.wap, day.date, day.currency, MOEX, board=day.board or "TQ*"
            )
    return None


def main_boards(case: Case, first: date, segment: str) -> Iterator[Trading]:
    """The rows of the Moscow Exchange's main boards, or of foreign venues, latest first."""
    for row in case.inputs.boards(case.security, case.on, first):
        abroad = row.venue != MOEX
        if abroad if segment == FOREIGN else not abroad and is_main_board(row.board):
            yield row


def last_session(days: Sequence[date], rows: Sequence[Trading]) -> date:
    """The last of the trading days to have closed, as far as their rows tell."""
    latest = [row for row in rows if row.date == days[-1]]
    unfinished = latest and all(row.snapshot for row in latest)
    return days[-2] if unfinished and len(days) > 1 else days[-1]


@frozen(kw_only=True)
class QuoteSearch:
    sources: Sources
    max_age_days: Annotated[Days | None, "How many days old the quote may be."] = None
    trading_days: Annotated[
        Span | None, "Instead: the trading days, up to the date, in which it must fall."
    ] = None
    min_score: Annotated[Mapping[QuoteSource, Score], "The least score, by source."] = field(
        factory=dict
    )

    def __attrs_post_init__(self) -> None:
        one_at_most(self, "max_age_days", "trading_days")

    def first_day(self, case: Case) -> date:
        return earliest(case, self.max_age_days, self.trading_days)


def latest_quotes(
    case: Case, sources: Sequence[str], first: date, prefer: Preference
) -> list[Quote]:
    """By `source`: each one's latest quote. By `date`: those of the latest day. Best first."""
    found: dict[str, Quote] = {}
    newest = None
    for quote in case.inputs.quotes(case.security, case.on, first):
        if newest and prefer == "date" and quote.date < newest:
            break
        if quote.price and quote.source in sources:
            found.setdefault(quote.source, quote)
            newest = newest or quote.date
    return [found[source] for source in sources if source in found]


def latest_score(case: Case, sources: Sequence[str], max_age_days: int) -> Quote | None:
    """The latest quote that has a score. On one day, the preferred source's."""
    quotes = case.inputs.quotes(case.security, case.on, case.days_ago(max_age_days))
    scored = [quote for quote in quotes if quote.score is not None and quote.source in sources]
    return max(scored, key=lambda quote: (quote.date, -sources.index(quote.source)), default=None)


def quoted_price(case: Case, quotes: Sequence[Quote]) -> Price | None:
    """The price of the first of some quotes."""
    if not quotes or quotes[0].price is None:
        return None
    quote = quotes[0]
    return Price(
        amount=quotes[0].price,
        currency=case.currency,
        method="otc_quote",
        observed_on=quote.date,
        market="otc",
        figures={"price": quote.price, "price_date": quote.date, "source": quote.source},
    )


def latest_market_price(case: Case, sources: Sequence[str], max_age_days: int) -> Price | None:
    """The later of the exchange's price and a quote. On one day, the exchange's comes first."""
    quotes = latest_quotes(case, sources, case.days_ago(max_age_days), "date")
    seen = [p for p in (exchange_price(case, max_age_days), quoted_price(case, quotes)) if p]
    return max(seen, key=lambda price: price.observed_on or date.min, default=None)
