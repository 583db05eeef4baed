"""Loans, and the bank's assessments of them."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

LOAN = "loan"
REPAYMENTS = ("bullet", "equal", "annuity")


@frozen(kw_only=True)
class Loan:
    borrower: str
    name: str | None = None
    currency: str | None = None
    principal: Decimal | None = None  # as lent on `start`
    rate: Decimal | None = None
    start: dt.date | None = None
    maturity: dt.date | None = None
    period_months: int | None = None
    repayment: str | None = None
    benchmark: str | None = None  # a series of market rates for such loans
    spread: Decimal | None = None  # points over the benchmark, or over the money market


@frozen(kw_only=True)
class Assessment:
    date: dt.date
    market_rate: Decimal | None = None
    stage: int | None = None  # of IFRS 9
    expected_loss: Decimal | None = None  # money, on the whole loan
    pd: Decimal | None = None  # over one year
    lgd: Decimal | None = None
