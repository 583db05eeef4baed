"""The last price on an active market, carried forward by a trend and never raised."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.rates import IndexLevel
from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ZERO, rounded
from calc.rules.case import Case
from calc.rules.outcomes import Price
from calc.rules.parameters import Currency, Days, Lookback

LOWERED = "price last_active_date last_active_price change"


def lowered(
    last: Price,
    active_on: date,
    change: Decimal,
    method: str,
    figures: Figures,
    analogues: Sequence[Figures] = (),
) -> Price:
    amount = rounded(last.amount * (1 + min(change, ZERO) / HUNDRED), 6)
    return Price(
        amount=amount,
        currency=last.currency,
        method=method,
        analogues=analogues,
        figures={
            **figures,
            "last_active_date": active_on,
            "last_active_price": last.amount,
            "change": rounded(change, 4),
            "price": amount,
        },
    )


@frozen
class IndexTrend:
    """The last price on an active market, lowered by the fall since in an index of its currency."""

    figures: ClassVar[str] = f"{LOWERED} index index_then index_now"
    indices: Annotated[Mapping[Currency, str], "The index for each currency."]
    lookback_days: Lookback
    index_max_age_days: Annotated[Days, "How many days old a value of the index may be."]

    def price(self, case: Case) -> Price:
        index = self.indices.get(case.security.currency or "")
        if index is None:
            raise Missing("NO_INDEX_FOR_CURRENCY", currency=case.security.currency or "?")
        now = self._level(case, index, case.on)
        active_on, last = case.last_active_price(self.lookback_days)
        if last.currency != case.currency:
            raise Missing("NO_INDEX_FOR_CURRENCY", currency=last.currency)
        then = self._level(case, index, active_on)
        change = (now.close / then.close - 1) * HUNDRED
        figures: Figures = {"index": index, "index_then": then.close, "index_now": now.close}
        return lowered(last, active_on, change, "index", figures)

    def _level(self, case: Case, index: str, on: date) -> IndexLevel:
        level = case.inputs.index(index, on)
        if level is None or (on - level.date).days > self.index_max_age_days:
            raise Missing("NO_INDEX", index=index, date=on)
        return level
