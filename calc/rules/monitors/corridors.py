"""Currency swaps and forwards against the corridor that the market's own rates give."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.instruments import ROUBLE
from calc.facts.rates import SPOT_MARKETS, FxMarket
from calc.facts.recorded import Monitored
from calc.messages import Figures, Missing
from calc.numbers import rounded
from calc.rules.case import Case
from calc.rules.contracts.assets import underlying_of
from calc.rules.contracts.terms import contract_of, days_left
from calc.rules.monitors.bounds import price_of, within
from calc.rules.outcomes import Finding, NotApplicable
from calc.rules.parameters import Days


@frozen
class FxCorridor:
    """A day's swap is worth no more than the greater of the exchange's high and the indicative
    swap, each over its own tenor, and no less than the smaller of the low and the indicative.

    A swap's points lie within those, times its days. A forward's or a future's price lies within
    the same, added to the highest and the lowest of TOD, TOM and the official rate. A figure that
    is not held is left out. Only the side in the bank's favour fails.
    """

    figures: ClassVar[str] = "underlying days rate low high market_date excess"
    max_age_days: Annotated[Days, "How many days old the market's figures may be."]

    def monitor(self, case: Case, valued: Monitored) -> Finding:
        asset = underlying_of(case)
        if asset.kind != "currency":
            raise NotApplicable
        price_of(valued)
        since = case.days_ago(self.max_age_days)
        market = case.inputs.fx_market(asset.name, since, case.on)
        swaps = [row for row in market if row.market not in SPOT_MARKETS]
        if case.currency != ROUBLE or not swaps:
            raise Missing("NO_FX_MARKET", pair=f"{asset.name}/{case.currency}", since=since)
        near = ((contract_of(case).start or case.on) - case.on).days
        is_swap = contract_of(case).type == "fx_swap" and near > 0
        days = days_left(case) - near * is_swap
        low, high = (each * days for each in _one_day(swaps, days))
        if not is_swap:
            spots = [r for row in market if row.market in SPOT_MARKETS for r in (row.low, row.high)]
            spots.append(case.fx_rate(asset.name))
            low, high = low + min(spots), high + max(spots)
        rate = valued.swap_points if is_swap else valued.forward
        if rate is None:
            raise Missing("NO_FORWARD_PRICE")
        low, high = rounded(low, 6), rounded(high, 6)
        seen = within(case, "swap_points" if is_swap else "forward_price", rate, low, high)
        figures: Figures = {"underlying": asset.name, "days": days, "rate": rate}
        figures = {**figures, "low": low, "high": high, "market_date": market[0].date}
        excess = {} if seen.met else {"excess": abs(rate - seen.threshold)}
        return Finding.all_of(seen, figures={**figures, **excess})


def _one_day(swaps: Sequence[FxMarket], days: int) -> tuple[Decimal, Decimal]:
    """Each market's swap of the nearest tenor counts."""
    nearest: dict[str, FxMarket] = {}
    for row in sorted(swaps, key=lambda row: abs((row.tenor_days or 0) - days)):
        nearest.setdefault(row.market, row)
    daily = [end / (row.tenor_days or 1) for row in nearest.values() for end in (row.low, row.high)]
    return min(daily), max(daily)
