"""Rules that apply an approved judgement. Where there is none, they leave no trace."""

from typing import Annotated, ClassVar, Literal

from attrs import evolve, frozen

from calc.facts.instruments import ROUBLE
from calc.facts.judgements import Decision
from calc.facts.loans import LOAN
from calc.messages import Figures, Missing
from calc.numbers import HUNDRED, ZERO, rounded
from calc.rules.analogues import OVER_CURVE, following, over_curve
from calc.rules.candidates import BY_PRICE, BY_YIELD, SHARES, C, Candidates, Family
from calc.rules.case import Case
from calc.rules.contracts.market import Market
from calc.rules.discounted import MODELLED, modelled_bond, risk_free_curve
from calc.rules.haircuts import CUT, cut
from calc.rules.loans import DISCOUNTED, check_share_of_loan, discounted_loan
from calc.rules.nearest import CARRIED, price_carried, yield_carried
from calc.rules.outcomes import Adjusted, Finding, Price
from calc.rules.parameters import CurveAge, Exclude, Lookback
from calc.rules.trends import LOWERED


def _relying(case: Case, decision: Decision, price: Price) -> Price:
    case.rely_on(decision)
    return evolve(price, figures={**price.figures, "reason": decision.reason})


@frozen
class CouponsForecast:
    """Met when a judgement forecasts the bond's unset coupons."""

    figures: ClassVar[str] = "rate"

    def test(self, case: Case) -> Finding:
        if forecast := case.decisions.get("coupon"):
            return Finding(met=True, figures={"rate": forecast.number})
        return Finding(met=False)


@frozen
class JudgedPrice:
    """The clean price that a judgement sets. It is Level 3, unless the judgement says Level 2.

    For a contract it is the value of one unit to its buyer, and for a loan that of the whole loan.
    """

    figures: ClassVar[str] = "price reason"

    def price(self, case: Case) -> Price:
        decision = case.decision("price")
        check_share_of_loan(case)
        price = Price(
            amount=decision.number,
            currency=case.currency,
            method="judgement",
            level=decision.level or 3,
            figures={"price": decision.number},
        )
        return _relying(case, decision, price)


@frozen
class JudgedRate:
    """The income method at the rate that a judgement sets: a bond's or a loan's discounted flows,
    or a preferred share's fixed dividend divided by the rate.
    """

    figures: ClassVar[str] = f"{MODELLED} {DISCOUNTED} dividend report_date reason"

    def price(self, case: Case) -> Price:
        decision = case.decision("rate")
        if case.security.kind == "bond":
            return _relying(case, decision, modelled_bond(case, decision.number, "income", {}))
        if case.security.kind == LOAN:
            return _relying(case, decision, discounted_loan(Market(case), decision.number, {}))
        for report in reversed(case.inputs.financials(case.security)):
            if (dividend := report.preferred_dividend) is not None:
                if decision.number <= 0:
                    raise Missing("IMPOSSIBLE_YIELD", rate=decision.number)
                amount = rounded(dividend * HUNDRED / decision.number, 6)
                seen = {"price": amount, "yield": decision.number, "dividend": dividend}
                figures: Figures = {**seen, "report_date": report.date}
                price = Price(amount=amount, currency=ROUBLE, method="income", figures=figures)
                return _relying(case, decision, price)
        raise Missing("NO_DIVIDEND")


@frozen(kw_only=True)
class JudgedAnalogue:
    """A price from the analogue that a judgement names, which must be of the same kind and
    currency, and have an active market.

    A spread in the judgement is added to a bond's yield, which is then carried in place of a price.
    """

    figures: ClassVar[str] = f"{CARRIED} {OVER_CURVE} {LOWERED} premium reason"
    bonds: Annotated[
        Literal["price", "yield", "spread"],
        "What a bond takes from it: the price, the yield, or the spread over the risk-free curve.",
    ] = "yield"
    shares: Annotated[
        Literal["price", "change"],
        "What any other security takes: the price, or its fall since the last active price.",
    ] = "change"
    curve_max_age_days: CurveAge = 15
    lookback_days: Lookback = 365
    exclude: Exclude = ()

    def price(self, case: Case) -> Price:
        decision = case.decision("analogue")
        price = (
            self._bond(case, decision)
            if case.security.kind == "bond"
            else self._share(case, decision)
        )
        figures = {**price.figures, "analogue": price.analogues[0]["instrument"]}
        return _relying(
            case, decision, evolve(price, figures=figures | {"premium": decision.spread or ZERO})
        )

    def _bond(self, case: Case, decision: Decision) -> Price:
        if self.bonds == "price" and decision.spread is None:
            return price_carried(self._named(case, decision, BY_PRICE))
        analogue, premium = self._named(case, decision, BY_YIELD), decision.spread or ZERO
        if self.bonds == "spread":
            curve = risk_free_curve(case, self.curve_max_age_days)
            return over_curve(case, curve, [analogue], "judgement", premium)
        return yield_carried(case, analogue, premium)

    def _share(self, case: Case, decision: Decision) -> Price:
        analogue = self._named(case, decision, SHARES)
        if self.shares == "price":
            return price_carried(analogue)
        then, last = case.last_active_price(self.lookback_days)
        if price := following(case, then, last, [analogue.security], "judgement", self.exclude):
            return price
        raise Missing("ANALOGUE_UNFIT", analogue=decision.value)

    def _named(self, case: Case, decision: Decision, family: Family[C]) -> C:
        security = case.inputs.security(decision.value)
        analogue = Candidates(case, family, self.exclude).cite(security.id) if security else None
        if analogue is None or analogue.currency != case.currency:
            raise Missing("ANALOGUE_UNFIT", analogue=decision.value)
        return analogue


@frozen
class JudgedAdjustment:
    """The percentage of the clean price that a judgement sets."""

    figures: ClassVar[str] = f"{CUT} reason"

    def adjust(self, case: Case, price: Price) -> Adjusted:
        decision = case.decision("adjustment")
        case.rely_on(decision)
        return cut(case, price, decision.number, figures={"reason": decision.reason})
