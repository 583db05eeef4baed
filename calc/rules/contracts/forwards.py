"""Forwards, futures and currency swaps, from the forward price of what they deliver."""

from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from attrs import frozen

from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ZERO, rounded
from calc.rules.case import Case
from calc.rules.contracts.assets import delivered_bond, underlying_of
from calc.rules.contracts.exchange import settled_price
from calc.rules.contracts.market import UNSHIFTED, Market
from calc.rules.contracts.terms import contract_of, days_left, doubts_of_units, needed
from calc.rules.contracts.underlyings import Underlying, priced, shown
from calc.rules.outcomes import Price, Shifts

_CARRIED = "underlying spot days rate discount_factor own_rate income storage forward strike"


def _carried(underlying: Underlying, days: int) -> Figures:
    """What lies between the spot price and the forward price."""
    market, asset = underlying.market, underlying.asset
    discount = market.discount(market.case.currency, days)
    income = sum((flow.amount for flow in underlying.income_today(days)), ZERO) / discount
    has_rate = asset.kind in ("currency", "metal")
    return {
        "underlying": asset.name,
        "spot": shown(underlying.spot),
        "days": days,
        "rate": shown(market.rate(market.case.currency, days)),
        "discount_factor": rounded(discount, 10),
        "own_rate": shown(market.rate(asset.name, days)) if has_rate else None,
        "income": shown(income) or None,
        "storage": underlying.storage or None,
    }


@frozen
class Forward:
    """A purchase is worth (forward price − contract price) × the discount factor.

    The forward price is the spot price carried to expiry: at the two rates for a currency or a
    metal, less income for a security or an index, and plus storage for a commodity.
    """

    figures: ClassVar[str] = _CARRIED

    def price(self, case: Case) -> Price:
        market, days = Market(case), days_left(case)
        agreed, _, doubts = settled_price(case, case.on)
        bond, underlying = delivered_bond(case), priced(market, underlying_of(case))

        def forward(shifts: Shifts) -> Decimal:
            full = underlying.forward(days, shifts)
            return (full - bond.accrued.amount) / bond.face * HUNDRED if bond else full

        def value_at(shifts: Shifts) -> Decimal:
            gain = (forward(shifts) - agreed) * market.discount(case.currency, days, shifts)
            return gain * bond.face / HUNDRED if bond else gain

        price = forward(UNSHIFTED)
        market.warn(*doubts, *doubts_of_units(price, agreed))
        figures = {**_carried(underlying, days), "forward": shown(price), "strike": agreed}
        return market.priced(value_at, figures)


@frozen
class CurrencySwap:
    """The far leg's gain less the near leg's. A positive quantity is bought on the far date.

    From the near date on, that leg has settled, and the far one is a forward.
    """

    figures: ClassVar[str] = f"{_CARRIED} near_forward near_strike swap_points agreed_points"
    near_leg_discounted_from: Annotated[
        Literal["start", "expiry"], "Its own date, or the far one as for a single payment."
    ] = "start"

    def price(self, case: Case) -> Price:
        market, contract, far = Market(case), contract_of(case), days_left(case)
        strike = needed(contract.strike, "strike")
        near = (needed(contract.start, "start") - case.on).days
        near_strike = needed(contract.near_strike, "near_strike") if near > 0 else ZERO
        asset = underlying_of(case)
        if asset.kind not in ("currency", "metal"):
            raise Missing("NOT_MODELLED", kind="fx_swap", underlying=asset.kind)
        underlying = priced(market, asset)

        def gain(days: int, agreed: Decimal, paid_in: int, shifts: Shifts) -> Decimal:
            discount = market.discount(case.currency, paid_in, shifts)
            return (underlying.forward(days, shifts) - agreed) * discount

        def value_at(shifts: Shifts) -> Decimal:
            paid_in = near if self.near_leg_discounted_from == "start" else far
            given = gain(near, near_strike, paid_in, shifts) if near > 0 else ZERO
            return gain(far, strike, far, shifts) - given

        forward, near_forward = (
            underlying.forward(far),
            underlying.forward(near) if near > 0 else ZERO,
        )
        market.warn(*doubts_of_units(forward, strike), *doubts_of_units(near_forward, near_strike))
        return market.priced(
            value_at,
            {
                **_carried(underlying, far),
                "forward": shown(forward),
                "strike": strike,
                "near_forward": shown(near_forward) or None,
                "near_strike": near_strike or None,
                "swap_points": shown(forward - near_forward),
                "agreed_points": strike - near_strike,
            },
        )
