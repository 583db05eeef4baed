"""A modelled price held against what the market last paid."""

from typing import Annotated, ClassVar

from attrs import evolve, frozen

from calc.messages import message
from calc.numbers import HUNDRED, rounded
from calc.rules.case import Case
from calc.rules.observations import exchange_price, latest_market_price
from calc.rules.outcomes import Adjusted, Finding, Price, at_least, at_most
from calc.rules.parameters import Amount, MaxAge, Sources


@frozen
class MarketPriceCap:
    """Take the latest market price where it is worse for the holder than the model's."""

    figures: ClassVar[str] = "price price_date board source model_price"
    sources: Sources
    max_age_days: MaxAge

    def adjust(self, case: Case, price: Price) -> Adjusted:
        market = latest_market_price(case, self.sources, self.max_age_days)
        if market is None or market.currency != price.currency:
            return Adjusted(amount=price.amount)
        compare = at_least if case.is_short else at_most
        prudent = compare("model_price", price.amount, market.amount)
        return Adjusted(
            amount=price.amount if prudent.met else market.amount,
            comparisons=[prudent],
            figures={**market.figures, "model_price": price.amount},
        )


@frozen
class NearMarket:
    """Warns with `FAR_FROM_MARKET` when the price is far from a recent trade."""

    figures: ClassVar[str] = "price price_date board"
    max_age_days: MaxAge
    tolerance: Annotated[Amount, "The gap that is allowed, in percent of the traded price."]

    def check(self, case: Case, price: Price) -> Finding:
        market = exchange_price(case, self.max_age_days)
        if market is None or market.currency != price.currency:
            return Finding(met=True)
        gap = rounded(abs(price.amount / market.amount - 1) * HUNDRED, 6)
        finding = Finding.all_of(at_most("gap", gap, self.tolerance), figures=market.figures)
        if finding.met:
            return finding
        far = message(
            "FAR_FROM_MARKET",
            gap=rounded(gap, 2),
            price=market.amount,
            price_date=market.observed_on,
        )
        return evolve(finding, warnings=[far])
