"""Checks of all the bank's bonds at once."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar

from attrs import frozen

from calc.accounting.lots import Lots
from calc.facts.calendar import months_later
from calc.facts.deals import REDEEM
from calc.facts.instruments import Security
from calc.facts.positions import AMORTISED_COST
from calc.messages import Figures, Missing, message
from calc.numbers import HUNDRED, ZERO, rounded, total_of
from calc.rules.case import Case
from calc.rules.outcomes import Finding, NotApplicable, Refused, at_most, under
from calc.rules.parameters import Amount, Months, Percent, StepName

_SUMS = ("opening", "bought", "sold", "exempt")


def _face_in_roubles(case: Case) -> Decimal:
    return ZERO if case.bond.has_matured else case.bond.face * case.fx_rate(case.currency)


@frozen(kw_only=True)
class PortfolioDeviation:
    """How far one step's prices lie from another's, over all the bank's bonds.

    Each bond's deviation, without regard to sign, is weighted by the face held in roubles.
    """

    figures: ClassVar[str] = "bonds left_out deviation"
    step: Annotated[StepName, "The step whose prices are tested."]
    against: Annotated[StepName, "The step that gives the yardstick."]
    percent: Annotated[Amount, "The largest weighted deviation that is adequate."]

    def monitor_bank(self, case: Case) -> Finding:
        held: dict[str, Decimal] = defaultdict(Decimal)
        bonds: dict[str, Security] = {}
        for position in case.inputs.positions():
            if (security := case.inputs.security(position.instrument)) and security.kind == "bond":
                bonds[security.id] = security
                held[security.id] += position.quantity
        if not any(held.values()):
            raise NotApplicable
        measured = [
            self._measured(case.about(bonds[name], case.on), abs(quantity))
            for name, quantity in sorted(held.items())
            if quantity
        ]
        known = [each for each in measured if each]
        if not (whole := total_of(weight for weight, _, _ in known)):
            raise Missing("NO_PRICES_TO_COMPARE")
        deviation = rounded(total_of(weight * gap for weight, gap, _ in known) / whole, 6)
        left_out, seen = len(measured) - len(known), at_most("deviation", deviation, self.percent)
        return Finding(
            met=seen.met,
            comparisons=[seen],
            figures={"bonds": len(known), "left_out": left_out, "deviation": deviation},
            analogues=[shown for _, _, shown in known],
            warnings=[message("BONDS_LEFT_OUT", count=left_out)] * bool(left_out),
        )

    def _measured(self, bond: Case, quantity: Decimal) -> tuple[Decimal, Decimal, Figures] | None:
        try:
            weight = rounded(quantity * _face_in_roubles(bond), 2)
            own, other = bond.price_by(self.step), bond.price_by(self.against)
        except (Missing, Refused):
            return None
        if own is None or other is None or not other.amount:
            return None
        gap = abs(own.amount / other.amount - 1) * HUNDRED
        prices = {"price": own.amount, "against": other.amount, "deviation": rounded(gap, 6)}
        return weight, gap, {"instrument": bond.security.label, "weight": weight, **prices}


@frozen(kw_only=True)
class HeldToMaturity:
    """What left amortised cost in the calendar year, by sale or transfer, over what was there at
    its start and has come in since. All are at face, in roubles of their own day.

    Redemptions do not count. Nor do deals marked `extraordinary`, or those close to maturity.
    """

    figures: ClassVar[str] = " ".join(("first", *_SUMS))
    percent: Annotated[Percent, "The least share that is material."]
    exempt_months: Annotated[Months, "A sale less than so many months before maturity is exempt."]

    def monitor_bank(self, case: Case) -> Finding:
        first, sums = case.on.replace(month=1, day=1), dict.fromkeys(_SUMS, ZERO)
        for name, portfolio in case.inputs.ever_held_as(AMORTISED_COST):
            if (security := case.inputs.security(name)) and security.kind == "bond":
                bond = case.about(security, case.on)
                for part, day, quantity in self._moves(bond, portfolio, first):
                    face = _face_in_roubles(case.about(security, day)) if quantity else ZERO
                    sums[part] += rounded(quantity * face, 2)
        if not (whole := sums["opening"] + sums["bought"]):
            raise NotApplicable
        seen = under("share_sold", rounded(sums["sold"] / whole * HUNDRED, 6), self.percent)
        return Finding.all_of(seen, figures={"first": first, **sums})

    def _moves(
        self, bond: Case, portfolio: str, first: date
    ) -> Iterator[tuple[str, date, Decimal]]:
        lots, deals = Lots(), bond.inputs.movements(bond.security.id, portfolio)
        for deal in (each for each in deals if each.date < first):
            lots.apply(deal)
        opening = total_of(lot.quantity for lot in lots if lot.category == AMORTISED_COST)
        yield "opening", first - timedelta(1), opening
        maturity = bond.bond.schedule.maturity or date.max
        for deal in (each for each in deals if each.date >= first):
            taken, opened, _ = lots.apply(deal)
            for lot in filter(None, (opened, *(each.into for each in taken))):
                if lot.category == AMORTISED_COST:
                    yield "bought", deal.date, lot.quantity
            exempt = deal.extraordinary or months_later(deal.date, self.exempt_months) > maturity
            for lot, quantity, _ in () if deal.side == REDEEM else taken:
                if lot.category == AMORTISED_COST:
                    yield "exempt" if exempt else "sold", deal.date, quantity
