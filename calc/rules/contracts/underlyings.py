"""An underlying's price today, and what it costs and earns to hold it: its forward price."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from attrs import evolve, frozen

from calc.facts.contracts import GRAMS
from calc.facts.instruments import Security
from calc.facts.positions import Position
from calc.messages import Missing, message
from calc.numbers import HUNDRED, ONE, YEAR, ZERO, rounded
from calc.pricing.discounting import Flow
from calc.rules.case import Case
from calc.rules.choosing import adjustments_after, base_price
from calc.rules.contracts.assets import Asset
from calc.rules.contracts.market import UNSHIFTED, Market, shifted
from calc.rules.contracts.results import latest_price, results
from calc.rules.contracts.terms import contract_of, days_left, expiry_of, needed
from calc.rules.outcomes import Factor, Price, Refused, Shifts


@frozen(kw_only=True)
class Underlying:
    """One unit, in the contract's currency. A bond's price here includes its accrued coupon."""

    asset: Asset
    market: Market
    spot_at: Callable[[Shifts], Decimal]
    carry: Callable[[int, Shifts], Decimal] = lambda days, shifts: ONE  # its own discount factor
    income: Sequence[Flow] = ()
    storage: Decimal = ZERO  # a year's

    @property
    def spot(self) -> Decimal:
        return self.spot_at(UNSHIFTED)

    def forward(self, days: int, shifts: Shifts = UNSHIFTED) -> Decimal:
        """Income and storage are carried forward to the day. Storage is paid halfway to it."""
        currency, discount = self.market.case.currency, self.market.discount
        today = self.spot_at(shifts) * self.carry(days, shifts)
        today -= sum((flow.amount for flow in self.income_today(days, shifts)), ZERO)
        if self.storage:
            today += self.storage * days / YEAR * discount(currency, days // 2, shifts)
        return today / discount(currency, days, shifts)

    def income_today(self, days: int, shifts: Shifts = UNSHIFTED) -> list[Flow]:
        """Each payment up to a day, at its present value."""
        currency, discount = self.market.case.currency, self.market.discount
        due = (flow for flow in self.income if flow.days <= days)
        return [Flow(day, amount * discount(currency, day, shifts)) for day, amount in due]


def priced(market: Market, asset: Asset) -> Underlying:
    if asset.security and asset.kind == "future":
        return _future(market, asset, asset.security)
    if asset.security:
        return _security(market, asset, asset.security)
    if asset.kind == "basket":
        raise Missing("NOT_MODELLED", kind=market.case.security.kind, underlying="basket")
    return {"index": _index, "commodity": _commodity}.get(asset.kind, _currency)(market, asset)


def units_of(case: Case, asset: Asset) -> Decimal:
    """How many of the units that its prices are published for make one of the contract's."""
    return GRAMS[contract_of(case).unit or "gram"] if asset.kind == "metal" else ONE


def _currency(market: Market, asset: Asset) -> Underlying:
    case = market.case
    spot = market.fx_rate(asset.name) * units_of(case, asset) / market.fx_rate(case.currency)
    if asset.name == case.currency:
        raise Missing("SAME_CURRENCY", currency=asset.name)
    return Underlying(
        asset=asset,
        market=market,
        spot_at=lambda _: spot,
        carry=lambda days, shifts: market.discount(asset.name, days, shifts),
    )


def _commodity(market: Market, asset: Asset) -> Underlying:
    case = market.case
    seen = case.inputs.spot(asset.name, case.on)
    if seen is None or seen.date < market.since:
        raise Missing("NO_SPOT_PRICE", underlying=asset.name, since=market.since)
    _check(market, asset, seen.currency, seen.date)
    storage = needed(contract_of(case).storage, "storage")
    return Underlying(asset=asset, market=market, spot_at=lambda _: seen.price, storage=storage)


def _index(market: Market, asset: Asset) -> Underlying:
    case = market.case
    seen = case.inputs.index(asset.name, case.on)
    if seen is None or seen.date < market.since:
        raise Missing("NO_SPOT_PRICE", underlying=asset.name, since=market.since)
    _check(market, asset, case.currency, seen.date)
    return _equity(market, asset, seen.close, level=2)


def _future(market: Market, asset: Asset, security: Security) -> Underlying:
    """It costs nothing to hold, so its forward price is its price."""
    case, future = market.case, needed(market.case.inputs.contract(security), "underlying")
    if future.expiry and future.expiry < expiry_of(case):
        raise Missing("REDEEMED_BEFORE_DELIVERY", underlying=asset.name)
    seen = latest_price([*results(case.inputs, security, future, market.since, case.on)], future)
    if seen is None:
        raise Missing("NO_SETTLEMENT_PRICE", instrument=asset.name, since=market.since)
    _check(market, asset, future.currency or case.currency, seen.date)
    return Underlying(
        asset=asset,
        market=market,
        spot_at=lambda _: seen.price,
        carry=lambda days, shifts: market.discount(case.currency, days, shifts),
    )


def _security(market: Market, asset: Asset, security: Security) -> Underlying:
    case = market.case
    portfolio = case.position.portfolio if case.position else ""
    held = Position(portfolio=portfolio, instrument=security.id, quantity=ONE)
    own = Case(security, case.on, case.inputs, case.procedure, held)
    price = _fair_price(own)
    _check(market, asset, price.currency, case.on)
    if asset.is_bond:
        underlying = _bond(market, asset, own, price)
    else:
        underlying = _equity(market, asset, price.amount, price.level)
    market.warn(*own.warnings)
    for decision in own.relied_on:
        case.rely_on(decision)
    return underlying


def _fair_price(own: Case) -> Price:
    """As the methodology would value a holding of it, with its adjustments."""
    try:
        step, price = base_price(own)
        price = own.adjusted(adjustments_after(own, step), price)
    except (Missing, Refused) as error:
        cause = error.cause if isinstance(error, Missing) else error.reason
        raise Missing(
            "UNDERLYING_NOT_VALUED", underlying=own.security.label, reason=cause.code
        ) from None
    own.warn(*map(message, own.procedure.steps[step].warnings))
    return evolve(price, level=own.level_of(step, price))


def _equity(market: Market, asset: Asset, spot: Decimal, level: int) -> Underlying:
    case, factor = market.case, Factor("price", asset.name, level < 3, asset.security)
    market.depend_on(factor, level)
    days, dividend_yield = days_left(case), contract_of(case).dividend_yield
    dividends = case.inputs.dividends(asset.security) if asset.security else ()
    if dividend_yield is None and not dividends and days:
        market.warn(message("NO_DIVIDENDS_KNOWN", underlying=asset.name))
    flows = [Flow((each.date - case.on).days, each.dividend) for each in dividends]
    return Underlying(
        asset=asset,
        market=market,
        spot_at=lambda shifts: spot * max(1 + shifts.get(factor.key, ZERO) / HUNDRED, ZERO),
        carry=lambda term, _: (-(dividend_yield or ZERO) / HUNDRED * term / YEAR).exp(),
        income=[f for f in flows if 0 < f.days <= days] if dividend_yield is None else (),
    )


def _bond(market: Market, asset: Asset, own: Case, price: Price) -> Underlying:
    bond, factor = own.bond, Factor("yield", asset.name, price.level < 3, asset.security)
    market.depend_on(factor, price.level)
    own.warn(*filter(None, [bond.accrued.doubt]))
    expiry = expiry_of(market.case)
    due = [period for period in bond.schedule.periods or () if own.on < period.end <= expiry]
    if not all(period.is_set for period in due):
        own.warn(message("COUPON_HELD_CONSTANT"))

    @cache
    def spot_at(points: Decimal) -> Decimal:
        clean = price.amount
        if points:
            before = bond.yield_at(clean)
            clean += bond.price_at(shifted(before, points)) - bond.price_at(before)
        return clean * bond.face / HUNDRED + bond.accrued.amount

    return Underlying(
        asset=asset,
        market=market,
        spot_at=lambda shifts: spot_at(shifts.get(factor.key, ZERO)),
        income=[flow for flow in bond.flows if flow.days <= days_left(market.case)],
    )


def _check(market: Market, asset: Asset, currency: str, dated: date) -> None:
    case = market.case
    if currency != case.currency:
        raise Missing("CURRENCY_DIFFERS", underlying=asset.name, currency=currency)
    if market.is_stale(dated):
        market.warn(message("STALE_PRICE", age_days=(case.on - dated).days, price_date=dated))


def shown(number: Decimal) -> Decimal:
    """A figure for the trace. The calculation goes on with all its digits."""
    return rounded(number, 6)
