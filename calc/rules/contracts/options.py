"""Options: European, American, binary and Asian, on one underlying or on a basket."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, ClassVar, NamedTuple

from attrs import frozen

from calc.messages import Missing
from calc.numbers import HUNDRED, ONE, YEAR, ZERO, normal, rounded
from calc.pricing import options
from calc.pricing.options import Fixing
from calc.pricing.tree import american
from calc.rules.case import Case
from calc.rules.contracts.assets import Asset, asset_named, past_prices, underlying_of
from calc.rules.contracts.exchange import settled_price
from calc.rules.contracts.market import Market
from calc.rules.contracts.terms import contract_of, days_left, doubts_of_units, expiry_of, needed
from calc.rules.contracts.underlyings import Underlying, priced, shown, units_of
from calc.rules.contracts.volatilities import Chosen, VolatilitySearch
from calc.rules.outcomes import Price, Shifts
from calc.rules.parameters import Between
from calc.rules.windows import last_working_days


class Part(NamedTuple):
    """An option on one underlying. Any but a basket has a single part, of weight one."""

    asset: Asset
    weight: Decimal
    strike: Decimal | None


def parts_of(case: Case) -> list[Part]:
    asset = underlying_of(case)
    if asset.kind != "basket":
        return [Part(asset, ONE, contract_of(case).strike)]
    listed = case.inputs.basket(asset.name)
    if len({each.strike is None for each in listed}) > 1:
        raise Missing("BASKET_INCOMPLETE", basket=asset.name)
    # Where a share is unknown, every part takes the same one.
    weights = [each.weight for each in listed if each.weight]
    weights = weights if len(weights) == len(listed) else [ONE / len(listed)] * len(listed)
    return [
        Part(asset_named(case, each.underlying), weight, each.strike)
        for each, weight in zip(listed, weights, strict=True)
    ]


@frozen(kw_only=True)
class Option(VolatilitySearch):
    """Black-Scholes with carry for a European option, a binomial tree for an American one,
    cash-or-nothing for a binary, and matched moments for an Asian.

    A basket is the sum of its parts. A historical volatility makes the value Level 3.
    """

    figures: ClassVar[str] = (
        "style option_type underlying weight spot forward strike volatility volatility_kind days "
        "rate discount_factor settled"
    )
    tree_steps: Annotated[int, Between(3, 2001), "The steps of the tree: an odd number."]

    def __attrs_post_init__(self) -> None:
        if self.tree_steps % 2 == 0:
            raise ValueError("tree_steps must be odd")

    def price(self, case: Case) -> Price:
        market, contract, days = Market(case), contract_of(case), days_left(case)
        style, option_type = (
            needed(contract.style, "style"),
            needed(contract.option_type, "option_type"),
        )
        settled, _, _ = settled_price(case, case.on)
        parts = parts_of(case)
        if any(part.asset.is_bond for part in parts):
            raise Missing("NOT_MODELLED", kind="option", underlying="bond")
        underlyings = [priced(market, part.asset) for part in parts]
        strikes = _strikes(case, parts, underlyings)
        # On its last day an option is worth what it pays, whatever the volatility.
        chosen = [
            self.volatility(market, part.asset, strike) if days else Chosen(ZERO, "not_needed")
            for part, strike in zip(parts, strikes, strict=True)
        ]
        values = [self._value(*each) for each in zip(underlyings, strikes, chosen, strict=True)]

        def value_at(shifts: Shifts) -> Decimal:
            weighed = (
                part.weight * value(shifts) for part, value in zip(parts, values, strict=True)
            )
            return sum(weighed, -settled)

        return market.priced(
            value_at,
            {
                "style": style,
                "option_type": option_type,
                "underlying": ", ".join(part.asset.name for part in parts),
                "weight": _listed(part.weight for part in parts),
                "spot": _listed(each.spot for each in underlyings),
                "forward": _listed(each.forward(days) for each in underlyings),
                "strike": _listed(strikes),
                "volatility": _listed(each.percent for each in chosen),
                "volatility_kind": ", ".join(dict.fromkeys(each.kind for each in chosen)),
                "days": days,
                "rate": shown(market.rate(case.currency, days)),
                "discount_factor": rounded(market.discount(case.currency, days), 10),
                "settled": settled or None,
            },
        )

    def _value(
        self, underlying: Underlying, strike: Decimal, volatility: Chosen
    ) -> Callable[[Shifts], Decimal]:
        market, case = underlying.market, underlying.market.case
        contract, days = contract_of(case), days_left(case)
        side = options.CALL if contract.option_type == "call" else options.PUT
        if min(underlying.spot, underlying.forward(days)) <= 0 < days:
            raise Missing("NO_POSITIVE_PRICE", underlying=underlying.asset.name)
        market.warn(*doubts_of_units(underlying.spot, strike))
        payout = needed(contract.payout, "payout") if contract.style == "binary" else ONE
        fixed, ahead = _fixings(case, underlying.asset) if contract.style == "asian" else ([], [])

        def value(shifts: Shifts) -> Decimal:
            shift = shifts.get(("volatility", underlying.asset.name), ZERO)
            daily = (max(volatility.percent + shift, ZERO) / HUNDRED) ** 2 / YEAR
            forward, variance = underlying.forward(days, shifts), daily * days
            discount = market.discount(case.currency, days, shifts)
            if contract.style == "binary":
                return discount * payout * options.cash_or_nothing(side, forward, strike, variance)
            if contract.style == "asian":
                today = [underlying.spot_at(shifts) for d in ahead if not d]
                later = [Fixing(underlying.forward(d, shifts), daily * d) for d in ahead if d]
                return discount * options.asian(side, fixed + today, later, strike)
            if contract.style == "american" and days:
                dividends = self._dividends(underlying, days, discount, shifts)
                spot = underlying.spot_at(shifts)
                return american(side, spot, forward, strike, variance, discount, dividends)
            return discount * options.european(side, forward, strike, variance)

        return value

    def _dividends(
        self, underlying: Underlying, days: int, discount: Decimal, shifts: Shifts
    ) -> list[Decimal]:
        """At each step of the tree, what those still to come are worth."""
        steps, income = self.tree_steps, underlying.income_today(days, shifts)
        if not income:
            return [ZERO] * (steps + 1)
        growth = (-discount.ln() / steps).exp()
        return [
            sum((each.amount for each in income if each.days * steps > step * days), ZERO)
            * growth**step
            for step in range(steps + 1)
        ]


def _strikes(case: Case, parts: list[Part], underlyings: list[Underlying]) -> list[Decimal]:
    """A strike that is given only for a whole basket is shared out by today's prices."""
    if own := [part.strike for part in parts if part.strike is not None]:
        return own
    strike = needed(contract_of(case).strike, "strike")
    whole = sum(part.weight * each.spot for part, each in zip(parts, underlyings, strict=True))
    return [strike * each.spot / whole for each in underlyings]


def _fixings(case: Case, asset: Asset) -> tuple[list[Decimal], list[int]]:
    """An average is over working days: the prices so far, and the days to each of the rest."""
    start, expiry = needed(contract_of(case).start, "start"), expiry_of(case)
    years = [(date(year, 1, 1), date(year, 12, 31)) for year in range(start.year, expiry.year + 1)]
    days = [
        day for year in years for day in case.inputs.working_days(*year) if start <= day <= expiry
    ]
    if not days:
        raise Missing("NO_WORKING_DAYS", date=expiry)
    fixed = []
    if past := [day for day in days if day < case.on]:
        eve = last_working_days(case.inputs, past[0] - timedelta(1), 1)[0]
        prices = past_prices(case.inputs, asset, case.currency, eve, past[-1])
        # An official rate is dated from the day after it is set, which may be a Saturday.
        for before, day in pairwise([eve, *past]):
            dated = (day - timedelta(back) for back in range((day - before).days))
            if (price := next((prices[each] for each in dated if each in prices), None)) is None:
                raise Missing("NO_FIXING", underlying=asset.name, date=day)
            fixed.append(price * units_of(case, asset))
    return fixed, [(day - case.on).days for day in days if day >= case.on]


def _listed(numbers: Iterable[Decimal]) -> str:
    return ", ".join(normal(shown(number)) for number in numbers)
