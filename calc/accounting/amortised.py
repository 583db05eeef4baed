"""What one unit of a lot is carried at before any revaluation, and what it pays."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from calc.facts.calendar import months_later
from calc.facts.deals import Deal
from calc.facts.instruments import Cashflow
from calc.facts.loans import LOAN
from calc.facts.positions import CATEGORIES, FVOCI, FVTPL
from calc.messages import Missing
from calc.numbers import HUNDRED, ZERO, total_of
from calc.pricing.bond import Bond
from calc.pricing.discounting import Flow, effective_yield, present_value
from calc.rules.case import Case
from calc.rules.loans import checked, loan_of, whole_schedule

Cost = Callable[[date], Decimal]
"""Of one unit, on a day, without accrued interest."""


class Payment(NamedTuple):
    interest: Decimal
    principal: Decimal


class Instrument:
    """One that pays nothing by a schedule, and stays at its cost: a share, or a contract."""

    account = "securities"
    is_monetary = False  # whether its balances follow the exchange rate
    categories: Sequence[str] = (FVTPL, FVOCI)
    maturity = date.max

    def __init__(self, case: Case) -> None:
        self.case = case

    def money(self, price: Decimal, day: date) -> Decimal:
        """What a clean price comes to for one unit."""
        return price

    def paid_for(self, deal: Deal) -> Decimal | None:
        return None if deal.price is None else self.money(deal.price, deal.date)

    def opening_cost(self, deal: Deal, acquired: date) -> tuple[date, Decimal] | None:
        """Of a lot that came with no cash: the day from which it is amortised, and its cost."""
        return None if deal.price is None else (acquired, self.money(deal.price, acquired))

    def accrued(self, day: date) -> Decimal:
        return ZERO

    def payments(self, after: date, last: date) -> Iterator[tuple[date, Payment]]:
        return iter(())

    def amortised(self, acquired: date, cost: Decimal) -> Cost:
        return lambda _: cost


class Derivative(Instrument):
    account = "derivatives"
    categories = (FVTPL,)

    def paid_for(self, deal: Deal) -> Decimal | None:
        return super().paid_for(deal) if self._has_premium else None

    def opening_cost(self, deal: Deal, acquired: date) -> tuple[date, Decimal] | None:
        return super().opening_cost(deal, acquired) if self._has_premium else (acquired, ZERO)

    @property
    def _has_premium(self) -> bool:
        """Any other contract costs nothing to enter."""
        contract = self.case.contract
        return contract is not None and contract.type == "option" and not contract.margined


def straight_line(
    acquired: date, cost: Decimal, repayments: Sequence[tuple[date, Decimal]]
) -> Cost:
    """What is left of a discount. Each repayment takes its share, evenly up to its own date."""
    face = total_of(amount for _, amount in repayments)

    def on(day: date) -> Decimal:
        ahead = [(due, amount) for due, amount in repayments if due > day]
        left = sum((a * (due - day).days / (due - acquired).days for due, a in ahead), ZERO)
        return (face - cost) * left / face if left else ZERO

    return on


class Debenture(Instrument):
    categories = CATEGORIES
    is_monetary = True

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._cashflows = case.inputs.cashflows(case.security)
        self._bonds: dict[date, Bond] = {}
        self.maturity = self._on(case.on).schedule.maturity or date.max

    def money(self, price: Decimal, day: date) -> Decimal:
        return price * self._face(day) / HUNDRED

    def accrued(self, day: date) -> Decimal:
        if day >= self.maturity:
            return ZERO
        try:
            return self._on(day).accrued.amount
        except Missing:  # the exchange may know what the schedule does not
            return self.case.about(self.case.security, day).bond.accrued.amount

    def payments(self, after: date, last: date) -> Iterator[tuple[date, Payment]]:
        while (day := self._on(after).next_payment_date) and day <= last:
            eve = day - timedelta(1)
            yield day, Payment(self._on(eve).coupon_due(day), self._face(eve) - self._face(day))
            after = day

    def amortised(self, acquired: date, cost: Decimal) -> Cost:
        """Up to the nearest offer. A bond with no term keeps its discount."""
        face, schedule = self._face(acquired), self._on(acquired).schedule
        if schedule.redemption is None:
            return lambda day: cost * self._face(day) / face
        end = schedule.redemption.date
        parts = [(day, part) for day, part in schedule.repayments if acquired < day < end]
        parts.append((end, face - total_of(part for _, part in parts)))
        unamortised = straight_line(acquired, cost, parts)
        return lambda day: self._face(day) - unamortised(day)

    def _face(self, day: date) -> Decimal:
        return self._on(day).face if day < self.maturity else ZERO

    def _on(self, day: date) -> Bond:
        if day not in self._bonds:
            self._bonds[day] = Bond(self.case.security, self._cashflows, day)
        return self._bonds[day]


class Advance(Instrument):
    """A loan. Its unit is the whole loan."""

    account = "loans"
    categories = CATEGORIES
    is_monetary = True

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.terms = loan_of(case)
        self._rows: Sequence[Cashflow] = checked(self.terms, whole_schedule(case))
        self.maturity = self._rows[-1].date

    def accrued(self, day: date) -> Decimal:
        start = self.terms.start
        for row in (each for each in self._rows if each.coupon is not None):
            if row.date > day:
                if (start := row.start or start) is None:
                    raise Missing("TERMS_INCOMPLETE", table="loans", column="start")
                return (row.coupon or ZERO) * max((day - start).days, 0) / (row.date - start).days
            start = row.date
        return ZERO

    def payments(self, after: date, last: date) -> Iterator[tuple[date, Payment]]:
        for row in self._rows:
            if after < row.date <= last:
                yield row.date, Payment(row.coupon or ZERO, row.principal or ZERO)

    def opening_cost(self, deal: Deal, acquired: date) -> tuple[date, Decimal] | None:
        """With no price, it is the bank's own loan, and stands at the principal that is owed."""
        return super().opening_cost(deal, acquired) or (deal.date, self.outstanding(deal.date))

    def outstanding(self, day: date) -> Decimal:
        return total_of(row.principal or ZERO for row in self._rows if row.date > day)

    def amortised(self, acquired: date, cost: Decimal) -> Cost:
        rate = effective_yield(self._flows(acquired), cost + self.accrued(acquired))
        if not self._is_linear(acquired, rate):
            return lambda day: present_value(self._flows(day), rate) - self.accrued(day)
        parts = [(day, paid.principal) for day, paid in self.payments(acquired, date.max)]
        unamortised = straight_line(acquired, cost, parts)
        return lambda day: self.outstanding(day) - unamortised(day)

    def _is_linear(self, acquired: date, rate: Decimal) -> bool:
        policy = self.case.procedure.accounting
        months, points = policy.linear_under_months, policy.linear_within_points
        if months and self.maturity < months_later(acquired, months):
            return True
        assessed = self.case.inputs.assessments(self.case.security)
        rates = (row.market_rate for row in assessed if row.date <= acquired)
        market = [each for each in rates if each is not None]
        return points is not None and bool(market) and abs(rate - market[-1]) <= points

    def _flows(self, day: date) -> list[Flow]:
        return [
            Flow((due - day).days, sum(paid, ZERO)) for due, paid in self.payments(day, date.max)
        ]


def instrument_of(case: Case) -> Instrument:
    if case.security.kind is None:
        raise Missing("UNKNOWN_INSTRUMENT", instrument=case.security.label)
    if case.contract:
        return Derivative(case)
    return {"bond": Debenture, LOAN: Advance}.get(case.security.kind, Instrument)(case)
