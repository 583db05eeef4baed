"""Loans: their contractual flows at a market rate, and the expected loss on them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, ClassVar, TypeVar

from attrs import evolve, frozen

from calc.facts.instruments import Cashflow
from calc.facts.loans import LOAN, Assessment, Loan
from calc.messages import Figures, Missing, message
from calc.numbers import HUNDRED, YEAR, ZERO, rounded, total_of
from calc.pricing.credit import default_probability
from calc.pricing.discounting import Flow, present_value
from calc.pricing.periods import loan_schedule, periods
from calc.rules.case import Case
from calc.rules.conditions import credit_event, events_in_force
from calc.rules.contracts.market import Market, shifted
from calc.rules.outcomes import (
    Adjusted,
    Factor,
    Finding,
    NotApplicable,
    Price,
    Refused,
    Shifts,
    at_least,
)
from calc.rules.parameters import Days, Level

T = TypeVar("T")
DISCOUNTED = "price yield outstanding payments term_date"


def _needed(term: T | None, column: str) -> T:
    if term is None:
        raise Missing("TERMS_INCOMPLETE", table="loans", column=column)
    return term


def loan_of(case: Case) -> Loan:
    return _needed(case.inputs.loan(case.security), "borrower")


def _latest(case: Case, since: date, *figures: str) -> Assessment | None:
    """The latest assessment that gives any of some figures."""
    recent = (row for row in reversed(case.inputs.assessments(case.security)) if row.date >= since)
    return next((r for r in recent if any(getattr(r, f) is not None for f in figures)), None)


def whole_schedule(case: Case) -> Sequence[Cashflow]:
    """As imported, or else as the terms give it."""
    loan, rows = loan_of(case), case.inputs.cashflows(case.security)
    if rows:
        return rows
    start, maturity = _needed(loan.start, "start"), _needed(loan.maturity, "maturity")
    spans = periods(start, maturity, _needed(loan.period_months, "period_months"))
    principal, rate = _needed(loan.principal, "principal"), _needed(loan.rate, "rate")
    if not spans:
        raise Missing("LOAN_NOT_DRAWN", start=start)
    return loan_schedule(principal, rate, spans, _needed(loan.repayment, "repayment"))


def checked(loan: Loan, rows: Sequence[Cashflow]) -> Sequence[Cashflow]:
    """Each payment must be known, and the last must end the loan."""
    for row in rows:
        if row.coupon is None and (row.principal is None or row.rate is not None):
            raise Missing("LOAN_SCHEDULE_INCOMPLETE", date=row.date)
    if not rows[-1].principal or rows[-1].date < (loan.maturity or date.min):
        raise Missing("LOAN_SCHEDULE_INCOMPLETE", date=loan.maturity or rows[-1].date)
    return rows


def _schedule(case: Case) -> Sequence[Cashflow]:
    """The payments after the date."""
    loan = loan_of(case)
    if loan.start and loan.start > case.on:
        raise Missing("LOAN_NOT_DRAWN", start=loan.start)
    rows = whole_schedule(case)
    if rows[-1].date <= case.on:
        raise Missing("LOAN_MATURED", maturity=rows[-1].date)
    return checked(loan, [row for row in rows if row.date > case.on])


def _flows(case: Case, schedule: Sequence[Cashflow]) -> list[Flow]:
    return [
        Flow((row.date - case.on).days, (row.coupon or ZERO) + (row.principal or ZERO))
        for row in schedule
    ]


def check_share_of_loan(case: Case) -> None:
    """A principal given as the quantity would multiply the loan by itself."""
    if case.security.kind == LOAN and case.position and not 0 < case.position.quantity <= 1:
        raise Refused(message("NOT_A_SHARE_OF_LOAN", quantity=case.position.quantity))


def discounted_loan(market: Market, rate: Decimal, figures: Figures) -> Price:
    """The whole loan, with the interest that has accrued on it."""
    case = market.case
    check_share_of_loan(case)
    schedule, factor = _schedule(case), Factor("yield", case.security.label, observable=False)
    flows = _flows(case, schedule)
    market.depend_on(factor)
    market.doubt_percent(case.currency, rate)

    def value_at(shifts: Shifts) -> Decimal:
        return present_value(flows, shifted(rate, shifts.get(factor.key, ZERO)))

    seen: Figures = {
        "yield": rounded(rate, 6),
        "outstanding": total_of(row.principal or ZERO for row in schedule),
        "payments": len(schedule),
        "term_date": schedule[-1].date,
    }
    present = [Flow(flow.days, present_value([flow], rate)) for flow in flows]
    seen = {**seen, **figures, "price": rounded(total_of(each.amount for each in present), 2)}
    return evolve(market.priced(value_at, seen, "income"), flows=present)


def _effective(rate: Decimal, loan: Loan) -> Decimal:
    """With the spread. So a loan written at that rate is worth about what was lent."""
    nominal, times = rate + (loan.spread or ZERO), Decimal(12) / (loan.period_months or 12)
    growth = 1 + nominal / HUNDRED / times
    return ((growth.ln() * times).exp() - 1) * HUNDRED if growth > 0 and times != 1 else nominal


@frozen
class LoanFlows:
    """The contractual flows at a market rate: effective annual, on actual days over 365.

    The rate is that of the latest assessment; else the loan's benchmark plus its spread; else the
    money market's for the term, plus the spread. Those two are nominal, as the loan's own rate is,
    and are compounded over its periods.
    """

    figures: ClassVar[str] = f"{DISCOUNTED} rate_source rate_date spread"
    max_age_days: Annotated[Days, "How many days old the assessment or the benchmark may be."]

    def price(self, case: Case) -> Price:
        market, loan, since = Market(case), loan_of(case), case.days_ago(self.max_age_days)
        days = (_schedule(case)[-1].date - case.on).days
        assessed = _latest(case, since, "market_rate")
        figures: Figures
        if assessed and assessed.market_rate is not None:
            figures = {"rate_source": "assessment", "rate_date": assessed.date}
            return discounted_loan(market, assessed.market_rate, figures)
        if loan.benchmark:
            rate = case.inputs.rate(loan.benchmark, case.currency, case.on)
            if rate is None or (rate.date < since and not market.is_policy_rate(rate.series)):
                raise Missing(
                    "NO_BENCHMARK", series=loan.benchmark, currency=case.currency, since=since
                )
            figures = {"rate_source": loan.benchmark, "rate_date": rate.date, "spread": loan.spread}
            return discounted_loan(market, _effective(rate.rate, loan), figures)
        if loan.spread is None:
            raise Missing("NO_MARKET_RATE", since=since)
        figures = {"rate_source": "money_market", "spread": loan.spread}
        return discounted_loan(market, _effective(market.rate(case.currency, days), loan), figures)


@frozen
class RaisedCreditRisk:
    """Met when a loan's latest stage is high enough, or its borrower has an uncleared event."""

    figures: ClassVar[str] = "stage_date event event_date"
    min_stage: Annotated[Level, "The lowest stage of IFRS 9 at which the risk is raised."] = 2

    def test(self, case: Case) -> Finding:
        staged, events = _latest(case, date.min, "stage"), credit_event(case)
        stage = at_least("stage", staged.stage if staged else None, self.min_stage)
        figures = {
            **(events[0].figures if events else {}),
            "stage_date": staged.date if staged else None,
        }
        met = stage.met or bool(events)
        if not met and not staged and _latest(case, date.min, "expected_loss", "pd"):
            events = [message("STAGE_UNKNOWN")]
        return Finding(met=met, comparisons=[stage], figures=figures, warnings=events)


def _worsened_on(case: Case) -> date:
    """When the stage last rose, or the latest credit event came. An earlier loss is outdated."""
    staged = [(row.date, row.stage) for row in case.inputs.assessments(case.security) if row.stage]
    rises = [day for (_, was), (day, now) in pairwise([(date.min, 1), *staged]) if now > was]
    return max([*rises, *(event.date for event in events_in_force(case))], default=date.min)


@frozen
class ExpectedCreditLoss:
    """The expected loss of the latest assessment. Where that gives a PD and an LGD instead, it is
    the LGD of each discounted payment, times the probability of default by its date.
    """

    figures: ClassVar[str] = "expected_loss assessed_on loss_source pd lgd"
    max_age_days: Annotated[Days, "How many days old the assessment may be."]

    def adjust(self, case: Case, price: Price) -> Adjusted:
        if not price.flows:
            raise NotApplicable
        since = max(case.days_ago(self.max_age_days), _worsened_on(case))
        assessed = _latest(case, since, "expected_loss", "pd", "lgd")
        figures: Figures
        if assessed and assessed.expected_loss is not None:
            loss, figures = assessed.expected_loss, {"loss_source": "assessment"}
        elif assessed and assessed.pd is not None and assessed.lgd is not None:
            pd, lgd = assessed.pd, assessed.lgd
            at_risk = (a * default_probability(pd, Decimal(days) / YEAR) for days, a in price.flows)
            loss = sum(at_risk, ZERO) * lgd / (HUNDRED * HUNDRED)
            figures = {"loss_source": "pd_and_lgd", "pd": pd, "lgd": lgd}
        else:
            raise Missing("NO_EXPECTED_LOSS", since=since)
        figures = {**figures, "expected_loss": rounded(loss, 2), "assessed_on": assessed.date}
        return Adjusted(amount=price.amount - loss, figures=figures)
