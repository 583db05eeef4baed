"""A contract valued by what was observed of itself, or of another with the same terms."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, NamedTuple

from attrs import evolve, frozen

from calc.facts.contracts import Contract
from calc.facts.instruments import Security
from calc.messages import Figures, Missing, message
from calc.numbers import ZERO
from calc.rules.case import Case
from calc.rules.contracts.assets import money_per_point
from calc.rules.contracts.exchange import Bases, settled_price
from calc.rules.contracts.market import Market
from calc.rules.contracts.results import latest_price, results
from calc.rules.contracts.terms import contract_of, days_left, doubts_of_units, expiry_of, needed
from calc.rules.outcomes import Price, Shifts
from calc.rules.parameters import MaxAge, Sources, TestName

_LINEAR = ("forward", "future")
_SHAPING = (
    *("type", "strike", "start", "near_strike", "fixed_months", "floating_months", "fixing"),
    *("spread", "option_type", "style", "payout"),
)


class _Seen(NamedTuple):
    date: date
    twin: str
    basis: str  # the exchange's kind of price, or the source of a quote
    amount: Decimal
    is_value: bool  # of one unit; otherwise it is a forward price


def _is_possible(contract: Contract, unit_value: Decimal) -> bool:
    """A right is never a debt, and a swap is worth less than its notional."""
    if contract.type == "option":
        return unit_value >= 0
    return contract.type != "rate_swap" or abs(unit_value) < 1


@frozen(kw_only=True)
class TwinPrice:
    """The latest observed price of the contract itself, or of a twin.

    A forward's twin has the same underlying, currency and expiry, and gives the forward price. Any
    other contract's twin has all the same terms, and gives the value. On one day the contract's own
    price comes first, and an exchange's before a quote.
    """

    figures: ClassVar[str] = "twin market_price price_date basis settled"
    sources: Sources
    prices: Bases
    max_age_days: MaxAge
    test: Annotated[TestName, "The test that a twin must meet for its exchange price to count."]
    futures_for_forwards: Annotated[bool, "Whether a future may be a forward's twin."] = False

    def price(self, case: Case) -> Price:
        contract, since = contract_of(case), case.days_ago(self.max_age_days)
        underlying = needed(contract.underlying, "underlying")
        peers = case.inputs.peers(underlying, expiry_of(case), since, case.on)
        observed = [
            seen
            for peer in sorted(peers, key=lambda peer: peer.id != case.security.id)
            if peer.id == case.security.id or self._is_twin(contract, peer)
            for seen in self._observed(case, peer.id, peer, since)
        ]
        if not observed:
            raise Missing("NO_TWIN", since=since)
        return self._priced(case, max(observed, key=lambda seen: seen.date))

    def _is_twin(self, own: Contract, other: Contract) -> bool:
        if (own.currency, own.unit or "gram") != (other.currency, other.unit or "gram"):
            return False
        if own.type in _LINEAR:
            return other.type == own.type or (self.futures_for_forwards and other.type in _LINEAR)
        return all(getattr(own, term) == getattr(other, term) for term in _SHAPING)

    def _observed(self, case: Case, name: str, twin: Contract, since: date) -> Iterator[_Seen]:
        security, linear = Security(id=name, kind=twin.type), twin.type in _LINEAR
        has_price = linear or twin.type == "option"
        rows = [*results(case.inputs, security, twin, since, case.on)] if has_price else []
        seen = latest_price(rows, twin, self.prices)
        if seen and case.about(security, case.on).meets(self.test):
            yield _Seen(seen.date, name, seen.basis, seen.price, is_value=not linear)
        quotes = [
            q for q in case.inputs.quotes(security, case.on, since) if q.source in self.sources
        ]
        for quote in sorted(quotes, key=lambda quote: self.sources.index(quote.source)):
            own = name == case.security.id
            if quote.unit_value is not None and not _is_possible(twin, quote.unit_value):
                case.warn(message("QUOTE_UNUSED", instrument=name, source=quote.source))
            elif quote.unit_value is not None and (own or not linear):
                yield _Seen(quote.date, name, quote.source, quote.unit_value, is_value=True)
            elif quote.price is not None and has_price:
                yield _Seen(quote.date, name, quote.source, quote.price, is_value=not linear)
            elif own:
                case.warn(message("QUOTE_UNUSED", instrument=name, source=quote.source))

    def _priced(self, case: Case, seen: _Seen) -> Price:
        market, settled = Market(case), ZERO
        if not seen.is_value or contract_of(case).type == "option":
            settled, _, doubts = settled_price(case, case.on)
            market.warn(*doubts, *([] if seen.is_value else doubts_of_units(seen.amount, settled)))
        if market.is_stale(seen.date):
            age = (case.on - seen.date).days
            market.warn(message("STALE_PRICE", age_days=age, price_date=seen.date))

        def value_at(shifts: Shifts) -> Decimal:
            if seen.is_value:
                return seen.amount - settled
            discount = market.discount(case.currency, days_left(case), shifts)
            return (seen.amount - settled) * money_per_point(case) * discount

        figures: Figures = {"twin": seen.twin, "market_price": seen.amount, "settled": settled}
        figures = {**figures, "price_date": seen.date, "basis": seen.basis}
        if seen.twin == case.security.id:
            return market.priced(value_at, figures, "otc_quote")
        shown: Figures = {"instrument": seen.twin, "price_date": seen.date, "price": seen.amount}
        return evolve(market.priced(value_at, figures, "analogue"), analogues=[shown])
