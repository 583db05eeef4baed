"""Steps that take a price as it was observed."""

from decimal import Decimal
from itertools import groupby
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.instruments import MOEX, ROUBLE
from calc.facts.trading import FOREIGN, Trading
from calc.facts.venues import venue_code
from calc.messages import Missing
from calc.numbers import ZERO
from calc.rules.case import Case
from calc.rules.observations import (
    QuoteSearch,
    board_price,
    earliest,
    exchange_price,
    last_session,
    latest_market_price,
    latest_quotes,
    main_boards,
    quoted_price,
    with_age,
)
from calc.rules.outcomes import Price
from calc.rules.parameters import Days, MaxAge, Preference, Sources, Span, StaleAfter, exactly_one
from calc.rules.windows import gaps, last_trading_days


def _busiest(rows: list[Trading], field: str) -> tuple[Trading, Decimal] | None:
    """Of rows that come latest first: the last day's busiest board with a figure, and that."""
    for _, day in groupby((row for row in rows if getattr(row, field)), lambda row: row.date):
        row = max(reversed(list(day)), key=lambda r: (r.volume or ZERO, r.currency == ROUBLE))
        return row, getattr(row, field)
    return None


@frozen
class WeightedAveragePrice:
    """The Moscow Exchange's latest weighted average price, from that day's busiest main board."""

    figures: ClassVar[str] = "price price_date board"
    max_age_days: Annotated[Days | None, "How many days old it may be. Without it, any age."] = None
    stale_after_days: StaleAfter = None

    def price(self, case: Case) -> Price:
        price = exchange_price(case, self.max_age_days)
        if price is None and self.max_age_days is None:
            raise Missing("NEVER_TRADED")
        if price is None:
            raise Missing("NO_RECENT_TRADE", since=case.days_ago(self.max_age_days or 0))
        return with_age(case, price, self.stale_after_days)


@frozen
class ExchangeMarketPrice:
    """The Moscow Exchange's market price (3) of the day, from the busiest main board with one.

    On a day without trading it is the last trading day's. So it is, with `STALE_PRICE`, when the
    ledger has only a snapshot from before the day's close.
    """

    figures: ClassVar[str] = "price price_date board"

    def price(self, case: Case) -> Price:
        days = last_trading_days(case.inputs, case.security, case.on, 2)
        rows = list(main_boards(case, days[0], MOEX))
        session = last_session(days, rows)
        rows = [row for row in rows if row.date >= session]
        found = _busiest(rows, "market_price")
        if found is None:
            if case.security.listed or case.security.main_market == MOEX:
                case.warn(
                    *gaps({row.date for row in rows}, [session]).warnings(case.security.label)
                )
            raise Missing("NO_MARKET_PRICE", date=session)
        row, amount = found
        price = board_price(case, amount, row.date, row.currency, MOEX, board=row.board or "TQ*")
        return with_age(case, price, None if row.date == days[-1] else 0)


@frozen(kw_only=True)
class ForeignExchangePrice:
    """The latest closing price on a foreign exchange, from the busiest venue of its day."""

    figures: ClassVar[str] = "price price_date venue basis"
    max_age_days: Annotated[Days | None, "How many days old it may be."] = None
    trading_days: Annotated[
        Span | None, "Instead: the trading days, up to the date, in which it must fall."
    ] = None
    or_bid: Annotated[bool, "With no close, take the best bid of the latest day with one."] = False
    last_close_only: Annotated[bool, "A close serves only if no later day has a bid."] = False
    main_venue: Annotated[str | None, "Where it has a close or a bid, no other venue counts."] = (
        None
    )
    stale_after_days: StaleAfter = None

    def __attrs_post_init__(self) -> None:
        exactly_one(self, "max_age_days", "trading_days")

    def price(self, case: Case) -> Price:
        first = earliest(case, self.max_age_days, self.trading_days)
        rows = [row for row in main_boards(case, first, FOREIGN) if row.close or row.bid]
        if self.main_venue:
            main = venue_code(self.main_venue)
            rows = [row for row in rows if row.venue == main] or rows
        closes = [r for r in rows if r.date == rows[0].date] if self.last_close_only else rows
        found, basis = _busiest(closes, "close"), "close"
        if found is None and self.or_bid and (bids := [(r, r.bid) for r in rows if r.bid]):
            found, basis = max(bids, key=lambda each: (each[0].date, each[1])), "bid"
        if found is None:
            raise Missing("NO_FOREIGN_PRICE", since=first)
        row, amount = found
        seen = {"venue": row.venue, "basis": basis}
        price = board_price(case, amount, row.date, row.currency, FOREIGN, **seen)
        return with_age(case, price, self.stale_after_days)


@frozen(kw_only=True)
class QuotedPrice(QuoteSearch):
    """A quote of a vendor, a price centre or an appraiser. With no limit, of any age."""

    figures: ClassVar[str] = "price price_date source"
    prefer: Annotated[Preference, "Whether a better source or a later day wins."] = "source"
    stale_after_days: StaleAfter = None

    def price(self, case: Case) -> Price:
        quotes = [
            quote
            for quote in latest_quotes(case, self.sources, self.first_day(case), self.prefer)
            if (quote.score or 0) >= self.min_score.get(quote.source, 0)
        ]
        price = quoted_price(case, quotes)
        if price is None:
            raise Missing("NO_QUOTE", sources=", ".join(self.sources))
        return with_age(case, price, self.stale_after_days)


@frozen
class LatestMarketPrice:
    """The later of the weighted average price and a quote. On one day, the exchange's wins."""

    figures: ClassVar[str] = "price price_date board source"
    sources: Sources
    max_age_days: MaxAge
    stale_after_days: StaleAfter = None

    def price(self, case: Case) -> Price:
        price = latest_market_price(case, self.sources, self.max_age_days)
        if price is None:
            raise Missing("NO_RECENT_TRADE", since=case.days_ago(self.max_age_days))
        return with_age(case, price, self.stale_after_days)
