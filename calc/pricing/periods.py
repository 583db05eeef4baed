"""The periods of a swap or a loan, and the payments of a loan."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import count, pairwise, takewhile

from calc.facts.calendar import months_later
from calc.facts.instruments import Cashflow
from calc.numbers import HUNDRED, YEAR, ZERO, in_model_context, rounded


def periods(start: date, end: date, months: int) -> list[tuple[date, date]]:
    """Counted on from the start, so that the last may be short. Holidays move no date."""
    days = takewhile(end.__gt__, (months_later(start, months * each) for each in count()))
    return list(pairwise([*days, end]))


@in_model_context
def loan_schedule(
    principal: Decimal, rate: Decimal, spans: list[tuple[date, date]], repayment: str
) -> list[Cashflow]:
    """Interest runs on actual days over 365. The last payment repays whatever is left."""
    shares = [rate * (end - start).days / (HUNDRED * YEAR) for start, end in spans]
    instalment = rounded(principal / sum(_discounts(shares), ZERO), 2)
    left, schedule = principal, []
    for (_, end), share in zip(spans, shares, strict=True):
        interest = rounded(left * share, 2)
        if end == spans[-1][1]:
            repaid = left
        elif repayment == "annuity":
            repaid = min(instalment - interest, left)
        else:
            repaid = min(rounded(principal / len(spans), 2), left) if repayment == "equal" else ZERO
        schedule.append(Cashflow(date=end, coupon=interest, principal=repaid))
        left -= repaid
    return schedule


def _discounts(shares: list[Decimal]) -> Iterator[Decimal]:
    factor = Decimal(1)
    for share in shares:
        factor /= 1 + share
        yield factor
