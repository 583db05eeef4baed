"""What a contract is written on, and its past prices."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from calc.facts.calendar import days_between
from calc.facts.contracts import METALS
from calc.facts.instruments import KINDS, ROUBLE, Security
from calc.facts.kinds import fold
from calc.facts.rates import FxRate, IndexLevel, SpotPrice
from calc.facts.trading import is_main_board
from calc.inputs import Inputs
from calc.messages import Missing
from calc.numbers import HUNDRED, ONE, ZERO
from calc.pricing.bond import Bond
from calc.rules.case import Case
from calc.rules.contracts.results import SETTLEMENT, prices_in, results
from calc.rules.contracts.terms import contract_of, expiry_of, needed

_CURRENCY = re.compile("[A-Z]{3}")


class Asset(NamedTuple):
    kind: str  # one of UNDERLYING_KINDS
    name: str
    security: Security | None = None  # of a security or a future

    @property
    def id(self) -> str:
        return self.security.id if self.security else self.name

    @property
    def is_bond(self) -> bool:
        return self.security is not None and self.security.kind == "bond"


def underlying_of(case: Case) -> Asset:
    contract = contract_of(case)
    told = contract.underlying_kind or ("currency" if contract.type == "fx_swap" else None)
    return asset_named(case, needed(contract.underlying, "underlying"), told)


def asset_named(case: Case, given: str, told: str | None = None) -> Asset:
    """Unless its kind is told, it is what the ledger knows by that name; else a currency."""
    name, inputs = fold(given), case.inputs
    if told in (None, "security", "future") and (security := inputs.security(name)):
        kind = "security" if security.kind in KINDS else security.kind
        if kind in ("security", "future") and told in (None, kind):
            return Asset(kind, security.label, security)
    elif told in (None, "basket") and inputs.basket(name):
        return Asset("basket", name)
    elif told in (None, "currency", "metal") and name in METALS:
        return Asset("metal", name)
    elif told == "index" or (not told and inputs.index(name, case.on)):
        return Asset("index", name)
    elif told == "commodity" or (not told and inputs.spot(name, case.on)):
        return Asset("commodity", name)
    elif told in (None, "currency") and _CURRENCY.fullmatch(name):
        return Asset("currency", name)
    raise Missing("UNKNOWN_UNDERLYING", underlying=given)


def delivered_bond(case: Case) -> Bond | None:
    """The bond that the contract is on, if it is on one, as it will stand on delivery."""
    contract = contract_of(case)
    if contract.underlying_kind not in (None, "security") or contract.type == "fx_swap":
        return None
    security = case.inputs.security(contract.underlying or "")
    if security is None or security.kind != "bond":
        return None
    bond, expiry = case.about(security, case.on).bond, expiry_of(case)
    if bond.has_matured or (bond.schedule.redemption and bond.redemption.date <= expiry):
        raise Missing("REDEEMED_BEFORE_DELIVERY", underlying=security.label)
    return bond.seen_on(expiry)


def money_per_point(case: Case) -> Decimal:
    """A bond's prices are in percent of its face. All others are money."""
    bond = delivered_bond(case)
    return bond.face / HUNDRED if bond else ONE


def past_prices(
    inputs: Inputs, asset: Asset, currency: str, first: date, last: date
) -> dict[date, Decimal]:
    """In order of date. A metal's are for a gram, and a security's are its closing prices."""
    if asset.kind in ("currency", "metal"):
        base, payment = (_roubles(inputs, each, first, last) for each in (asset.name, currency))
        prices = {day: base[day] / payment[day] for day in base.keys() & payment.keys()}
    elif asset.kind == "index":
        prices = {row.date: row.close for row in inputs.history(IndexLevel, asset.id, first, last)}
    elif asset.security is None:
        rows = inputs.history(SpotPrice, asset.id, first, last)
        prices = {row.date: row.price for row in rows if row.currency == currency}
    elif future := inputs.contract(asset.security):
        held = [*results(inputs, asset.security, future, first, last)]
        prices = {seen.date: seen.price for seen in prices_in(held, future, SETTLEMENT)}
    else:
        prices = _closes(inputs, asset.security, currency, first, last)
    return {day: prices[day] for day in sorted(prices) if day >= first}


def _roubles(inputs: Inputs, currency: str, first: date, last: date) -> dict[date, Decimal]:
    if currency == ROUBLE:
        return dict.fromkeys(days_between(first, last), ONE)
    return {row.date: row.rate for row in inputs.history(FxRate, currency, first, last)}


def _closes(
    inputs: Inputs, security: Security, currency: str, first: date, last: date
) -> dict[date, Decimal]:
    """Of each day's busiest main board. With no close, the weighted average serves."""
    rows = [
        row
        for row in inputs.boards(security, last, first)
        if row.trades and is_main_board(row.board) and row.currency in (None, currency)
    ]
    rows.sort(key=lambda row: row.volume or ZERO)
    return {row.date: price for row in rows if (price := row.close or row.wap or row.market_price)}
