"""The volatility for an option: implied where the market shows one, and otherwise historical."""

from datetime import date
from decimal import Decimal
from typing import Annotated, NamedTuple

from attrs import frozen

from calc.facts.contracts import HISTORICAL, IMPLIED
from calc.facts.instruments import ROUBLE
from calc.facts.rows import Row, to_row
from calc.inputs import Inputs
from calc.messages import Missing, message
from calc.numbers import YEAR, rounded
from calc.pricing.volatility import Point, historical, on_surface
from calc.rules.contracts.assets import Asset, past_prices
from calc.rules.contracts.market import Market
from calc.rules.contracts.terms import days_left
from calc.rules.outcomes import Factor
from calc.rules.parameters import Between, Span

_SPARSE = Decimal("0.8")  # of the returns that daily prices would give


class Chosen(NamedTuple):
    percent: Decimal
    kind: str


@frozen(kw_only=True)
class _Measured:
    returns: int
    first: date | None = None
    volatility: Decimal | None = None


@frozen(kw_only=True)
class VolatilitySearch:
    history_days: Annotated[Span, "The calendar days of prices that give a historical volatility."]
    min_returns: Annotated[int, Between(2), "The fewest daily returns that give one."]
    trading_days_a_year: Annotated[Span, "The days by which it is made yearly."]

    def volatility(self, market: Market, asset: Asset, strike: Decimal) -> Chosen:
        chosen = (
            self._given(market, asset, strike, IMPLIED)
            or self._given(market, asset, strike, HISTORICAL)
            or self._measured(market, asset)
        )
        implied = chosen.kind == IMPLIED
        market.depend_on(Factor("volatility", asset.name, implied), 2 if implied else 3)
        return chosen

    def _given(self, market: Market, asset: Asset, strike: Decimal, kind: str) -> Chosen | None:
        case, days = market.case, days_left(market.case)
        implicit = ROUBLE if asset.kind in ("currency", "metal") else case.currency
        rows = [
            row
            for row in case.inputs.volatilities(asset.id, market.since, case.on)
            if row.kind == kind
            and (row.currency or implicit) == case.currency
            and (row.expiry or date.max) > case.on
        ]
        if not rows:
            return None
        dated = max(row.date for row in rows)
        if market.is_stale(dated):
            market.warn(message("STALE_VOLATILITY", underlying=asset.name, date=dated))
        terms = [
            ((row.expiry - case.on).days if row.expiry else row.tenor_days, row)
            for row in rows
            if row.date == dated
        ]
        points = [Point(term, row.strike, row.volatility) for term, row in terms if term]
        points = points or [Point(days, row.strike, row.volatility) for _, row in terms]
        return Chosen(on_surface(points, days, strike), kind)

    def _measured(self, market: Market, asset: Asset) -> Chosen:
        case = market.case
        on, currency, since = case.on, case.currency, case.days_ago(self.history_days)

        def work(inputs: Inputs) -> list[Row]:
            past = past_prices(inputs, asset, currency, since, on)
            prices = [price for price in past.values() if price > 0]
            returns = max(len(prices) - 1, 0)
            if returns < 2:
                return [to_row(_Measured(returns=returns))]
            yearly = rounded(historical(prices, self.trading_days_a_year), 10)
            return [to_row(_Measured(returns=returns, first=min(past), volatility=yearly))]

        name = f"volatility/{self.history_days}/{self.trading_days_a_year}"
        subject = f"{asset.kind}/{asset.id}/{currency}"
        (found,) = case.inputs.shared(name, subject, on, work).facts(_Measured)
        if found.volatility is None or found.first is None or found.returns < self.min_returns:
            counts = {"returns": found.returns, "least": self.min_returns}
            raise Missing("NO_VOLATILITY", underlying=asset.name, since=market.since, **counts)
        if found.returns * YEAR < _SPARSE * (on - found.first).days * self.trading_days_a_year:
            market.warn(message("SPARSE_PRICES", underlying=asset.name, returns=found.returns))
        return Chosen(found.volatility, HISTORICAL)
