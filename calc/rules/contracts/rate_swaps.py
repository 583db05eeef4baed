"""Fixed-for-floating interest-rate swaps."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, ClassVar

from attrs import frozen

from calc.facts.rates import Rate
from calc.messages import Missing, message
from calc.numbers import HUNDRED, ONE, ZERO
from calc.pricing.periods import periods
from calc.rules.case import Case
from calc.rules.contracts.market import UNSHIFTED, Market
from calc.rules.contracts.terms import contract_of, days_left, expiry_of, needed
from calc.rules.contracts.underlyings import shown
from calc.rules.outcomes import Price, Shifts

Span = tuple[date, date]
Discount = Callable[[date], Decimal]


@frozen
class RateSwap:
    """The floating leg less the fixed one, for one unit of notional.

    A positive quantity pays fixed. One curve both projects and discounts. A payment of the
    valuation date is taken as made, unless it is the last.
    """

    figures: ClassVar[str] = "series strike par_rate fixed_leg floating_leg days"
    compound_beyond_a_year: Annotated[
        bool, "Compound the rates for over a year, even where the conventions do not."
    ] = False

    def price(self, case: Case) -> Price:
        market = Market(case, compound=self.compound_beyond_a_year)
        contract, expiry = contract_of(case), expiry_of(case)
        series, strike = (
            needed(contract.underlying, "underlying"),
            needed(contract.strike, "strike"),
        )
        start, months = (
            needed(contract.start, "start"),
            needed(contract.fixed_months, "fixed_months"),
        )
        year, fixing = market.days_a_year(case.currency), contract.fixing or "start"
        fixed, floating = (
            [
                span
                for span in periods(start, expiry, each)
                if span[1] > case.on or span[1] == expiry
            ]
            for each in (months, contract.floating_months or months)
        )
        running = floating[0] if _is_running(market, series, floating[0], fixing) else None
        earned = _earned(market, series, running, fixing) if running else ZERO

        def annuity(spans: list[Span], discount: Discount) -> Decimal:
            return sum(((end - begin).days * discount(end) for begin, end in spans), ZERO) / year

        def interest(span: Span, discount: Discount) -> Decimal:
            known = earned if span == running else ZERO
            if span == running and fixing == "start":
                return known
            growth = discount(max(span[0], case.on)) / discount(span[1])
            return known + growth.ln() if fixing == "averaged" else (1 + known) * growth - 1

        def legs(shifts: Shifts) -> tuple[Decimal, Decimal]:
            """The floating leg, and a fixed one of 1%."""
            days = {max(day, case.on) for span in (*fixed, *floating) for day in span}
            factors = {
                d: market.discount(case.currency, (d - case.on).days, shifts) for d in sorted(days)
            }
            discount = factors.__getitem__
            paid = sum((interest(span, discount) * discount(span[1]) for span in floating), ZERO)
            margin = (contract.spread or ZERO) * annuity(floating, discount) / HUNDRED
            return paid + margin, annuity(fixed, discount) / HUNDRED

        def value_at(shifts: Shifts) -> Decimal:
            received, one_percent = legs(shifts)
            return received - strike * one_percent

        received, one_percent = legs(UNSHIFTED)
        return market.priced(
            value_at,
            {
                "series": series,
                "strike": strike,
                "par_rate": shown(received / one_percent),
                "fixed_leg": shown(strike * one_percent * HUNDRED),
                "floating_leg": shown(received * HUNDRED),
                "days": days_left(case),
            },
        )


def _is_running(market: Market, series: str, span: Span, fixing: str) -> bool:
    """On the day that a rate is set, that day's fixing counts if the ledger has it."""
    if span[0] != market.case.on or fixing != "start":
        return span[0] < market.case.on
    fixed = _fixings(market.case, series, span[0], span[0], (span[1] - span[0]).days)
    if span[0] in fixed or (fixed and market.is_policy_rate(series)):
        return True
    market.warn(message("FIXING_PROJECTED", series=series))
    return False


def _fixings(case: Case, series: str, first: date, last: date, tenor: int) -> dict[date, Decimal]:
    """Those of the series' tenor that is nearest."""
    rates = case.inputs.history(Rate, f"{series}/{case.currency}", first, last)
    nearest = min({r.tenor_days or 0 for r in rates}, key=lambda t: (abs(t - tenor), t), default=0)
    return {rate.date: rate.rate for rate in rates if (rate.tenor_days or 0) == nearest}


def _earned(market: Market, series: str, span: Span, fixing: str) -> Decimal:
    """What the rates already fixed give for the running period, on one unit of notional."""
    case, (start, end) = market.case, span
    year = HUNDRED * market.days_a_year(case.currency)
    last = start if fixing == "start" else case.days_ago(1)
    tenor = (end - start).days if fixing == "start" else 0
    fixed = _fixings(case, series, start, last, tenor)
    if not fixed or min(fixed) > start:
        raise Missing("NO_FIXING", underlying=series, date=start)
    runs = list(pairwise([*fixed, start if fixing == "start" else case.on]))
    if fixing != "averaged" and not market.is_policy_rate(series):
        for dated, until in runs:
            if (until - dated).days > market.conventions.max_age_days:
                raise Missing("NO_FIXING", underlying=series, date=max(dated, start))
    if fixing == "start":
        return fixed[max(fixed)] * tenor / year
    shares = [fixed[dated] * (until - max(dated, start)).days / year for dated, until in runs]
    if fixing == "averaged":
        return sum(shares, ZERO)
    if lacking := [day for day in case.inputs.working_days(start, last) if day not in fixed]:
        market.warn(message("FIXINGS_CARRIED", series=series, days=len(lacking), first=lacking[0]))
    growth = ONE
    for share in shares:
        growth *= 1 + share
    return growth - 1
