"""A bond's flows, discounted at a yield or on a curve."""

import datetime as dt
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, NamedTuple

from attrs import frozen

from calc.facts.instruments import ROUBLE
from calc.messages import Figures, Missing, message
from calc.numbers import YEAR, ZERO, rounded
from calc.pricing.credit import default_probability
from calc.pricing.curves import MoneyMarket, gcurve_yield
from calc.rules.candidates import Candidate
from calc.rules.case import Case
from calc.rules.outcomes import Price, YieldModel
from calc.rules.parameters import Currency, CurveAge, Days
from calc.rules.ratings import RatingTable

MODELLED = "price yield term_date term_days"


class Curve(NamedTuple):
    at: Callable[[Decimal], Decimal]  # the yield, by days
    date: dt.date


def risk_free_curve(case: Case, max_age_days: int) -> Curve:
    """The G-curve for roubles, else the money market's."""
    since = case.days_ago(max_age_days)
    if case.currency == ROUBLE:
        gcurve = case.inputs.gcurve(case.on)
        if gcurve and gcurve.date >= since:
            return Curve(lambda days: gcurve_yield(gcurve, days / YEAR), gcurve.date)
    elif rates := case.inputs.money_market(case.currency, since, case.on):
        return Curve(MoneyMarket(rates).at, max(r.date for r in rates))
    curve = "gcurve" if case.currency == ROUBLE else "money_market"
    raise Missing("NO_CURVE", curve=curve, currency=case.currency, since=since)


def modelled_bond(
    case: Case,
    annual_yield: Decimal,
    method: str,
    figures: Figures,
    analogues: Sequence[Candidate] = (),
) -> Price:
    bond = case.bond
    model = YieldModel(lambda shift: bond.price_at(annual_yield + shift), annual_yield)
    return _priced(case, model, method, {**figures, "yield": rounded(annual_yield, 4)}, analogues)


def _priced(
    case: Case,
    model: YieldModel,
    method: str,
    figures: Figures,
    analogues: Sequence[Candidate] = (),
) -> Price:
    """The model's price, with a warning for each thing that the bond's flows assume."""
    bond, amount = case.bond, model.price_at(ZERO)
    warnings = [message("SCHEDULE_ASSUMED")] if bond.is_assumed else []
    if not bond.coupons_known and bond.forecast is None:
        warnings.append(message("COUPON_HELD_CONSTANT"))
    elif not bond.coupons_known:
        case.rely_on(case.decision("coupon"))
    term: Figures = {"term_date": bond.redemption.date, "term_days": bond.term_days}
    return Price(
        amount=amount,
        currency=case.currency,
        method=method,
        model=model,
        analogues=[each.shown() for each in analogues],
        warnings=[*warnings, *(doubt for each in analogues for doubt in each.doubts)],
        figures={**figures, **term, "price": amount},
    )


@frozen
class RiskFreeCurve:
    """Each of the bond's flows, discounted at the risk-free yield for its own date.

    The curve is the G-curve for roubles, and the money-market curve for other currencies.
    """

    figures: ClassVar[str] = f"{MODELLED} curve_date"
    curve_max_age_days: CurveAge

    def price(self, case: Case) -> Price:
        bond, curve = case.bond, risk_free_curve(case, self.curve_max_age_days)
        yields = [curve.at(Decimal(flow.days)) for flow in bond.payments]
        model = YieldModel(
            lambda shift: bond.price_on_curve([y + shift for y in yields]), min(yields)
        )
        implied = bond.yield_at(model.price_at(ZERO), 4)
        return _priced(case, model, "curve", {"curve_date": curve.date, "yield": implied})


@frozen
class RatePlusDefaultProbability:
    """The bond's flows at a policy rate plus the probability of default over the term.

    That probability is 1 − (1 − PD₁)ᵗ, with t in years.
    """

    figures: ClassVar[str] = f"{MODELLED} rating agency risk_free_rate rate_date one_year_pd pd"
    series: Annotated[str, "The rate's series, such as `KEY_RATE`."]
    currency: Annotated[Currency, "The currency of the bonds that it serves."]
    stale_after_days: Annotated[Days, "A rate older than this carries `STALE_RATE`."]
    one_year_pd: Annotated[RatingTable, "PD₁, in percent."]

    def price(self, case: Case) -> Price:
        if case.currency != self.currency:
            raise Missing("NO_RATE_FOR_CURRENCY", currency=case.currency)
        years = Decimal(case.bond.term_days) / YEAR
        rate = case.inputs.rate(self.series, self.currency, case.on)
        if rate is None:
            raise Missing("NO_RATE", series=self.series)
        one_year, rating = self.one_year_pd.look_up(case.inputs.ratings(case.security))
        premium = default_probability(one_year, years)
        figures = {
            **rating,
            "risk_free_rate": rate.rate,
            "rate_date": rate.date,
            "one_year_pd": one_year,
            "pd": rounded(premium, 4),
        }
        price = modelled_bond(case, rate.rate + premium, "income", figures)
        if rate.date < case.days_ago(self.stale_after_days):
            case.warn(message("STALE_RATE", series=self.series, rate_date=rate.date))
        return price
