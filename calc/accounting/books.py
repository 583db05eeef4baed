"""One position's lots in the books. Each event brings balances to what they should be, and books
the change.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import define, field

from calc.accounting.amortised import Cost, Instrument, Payment
from calc.accounting.lots import Lot, Lots
from calc.facts.deals import ACCOUNTS, REDEEM, TRANSFER, Deal
from calc.facts.positions import AMORTISED_COST, FVOCI, FVTPL
from calc.numbers import ONE, ZERO, rounded, total_of

ACCRUED, SUSPENDED, REVALUATION = "accrued_interest", "suspended_interest", "revaluation"
_NOTHING_PAID = Payment(ZERO, ZERO)


class Line(NamedTuple):
    account: str
    category: str
    amount: Decimal  # roubles; a debit is positive


class Entry(NamedTuple):
    date: date
    event: str
    lot: str
    deal: str | None
    lines: Sequence[Line]


def _kopecks(amount: Decimal) -> Decimal:
    return rounded(amount, 2)


def _shared(total: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """In kopecks that add up to the rounded total."""
    whole = total_of(weights)
    sums = [_kopecks(total * each / whole) for each in accumulate(weights)]
    return [after - before for before, after in pairwise([ZERO, *sums])]


@define(eq=False)
class _Carried:
    """A lot's balances, by account: in its own currency, and in roubles."""

    name: str
    category: str
    account: str  # of its cost
    quantity: Decimal
    cost: Cost
    own: dict[str, Decimal] = field(factory=lambda: defaultdict(Decimal))
    roubles: dict[str, Decimal] = field(factory=lambda: defaultdict(Decimal))

    def add(self, account: str, amount: Decimal, rate: Decimal) -> tuple[str, Decimal]:
        self.own[account] += amount
        self.roubles[account] += (roubles := _kopecks(amount * rate))
        return account, roubles

    def split(self, quantity: Decimal) -> "_Carried":
        part = _Carried(self.name, self.category, self.account, quantity, self.cost)
        for whole, taken in ((self.own, part.own), (self.roubles, part.roubles)):
            for account, balance in whole.items():
                taken[account] = _kopecks(balance * quantity / self.quantity)
                whole[account] = balance - taken[account]
        self.quantity -= quantity
        return part

    def balances(self) -> list[tuple[str, Decimal]]:
        """In roubles, and in one order whichever arose first."""
        return [(account, self.roubles[account]) for account in ACCOUNTS if account in self.roubles]

    @property
    def gains_go_to(self) -> str:
        return "oci" if self.category == FVOCI else "revaluation_result"


class Books:
    """`rate` gives roubles for one unit on a day."""

    def __init__(self, instrument: Instrument, rate: Callable[[date], Decimal]) -> None:
        self.entries: list[Entry] = []
        self.lots = Lots()
        self.unpriced: list[Deal] = []
        self._instrument = instrument
        self._policy = instrument.case.procedure.accounting
        self._rate = rate
        self._carried: dict[Lot, _Carried] = {}
        self._is_certain = True  # whether income is

    @property
    def unrecognised(self) -> list[Lot]:
        """Those with no known cost, which wait for their first valuation."""
        return [lot for lot in self.lots if lot not in self._carried]

    def has_revalued_lots(self, day: date) -> bool:
        categories = {each.category for each in self._carried.values()}
        return day < self._instrument.maturity and bool(categories - {AMORTISED_COST})

    def accrue(self, day: date, paid: Payment = _NOTHING_PAID) -> None:
        for carried in self._carried.values():
            self._accrue(carried, day, paid)
            if day == self._instrument.maturity:
                self._revalue(carried, day, ZERO)

    def classify(self, day: date, *, is_certain: bool) -> None:
        """What was earned up to the day stays income. What was held back becomes it."""
        self.accrue(day)
        self._is_certain = is_certain
        for carried in self._carried.values() if is_certain else ():
            self._release(carried, day, None)

    def revalue(self, day: date, quantity: Decimal, fair_value: Decimal) -> None:
        unit = fair_value / quantity
        for lot in self.unrecognised:
            cost = unit / self._rate(day) - self._instrument.accrued(day)
            self._recognise(lot, lot.quantity, day, day, cost)
        lots = [self._carried[lot] for lot in self.lots]
        shares = (
            _shared(unit * self.lots.quantity, [each.quantity for each in lots]) if lots else []
        )
        for carried, share in zip(lots, shares, strict=True):
            if carried.category != AMORTISED_COST and day < self._instrument.maturity:
                self._accrue(carried, day)
                at_cost = carried.roubles[carried.account] + carried.roubles[ACCRUED]
                self._revalue(carried, day, share - at_cost)

    def deal(self, deal: Deal) -> list[Lot]:
        """Returns the lots that it took from."""
        taken, opened, _ = self.lots.apply(deal)
        parts = [(each.lot, abs(each.quantity)) for each in taken]
        parts += [(opened, abs(opened.quantity))] if opened else []
        weights = [quantity for _, quantity in parts]
        cash = self._cash(deal, weights)
        for index, (lot, quantity, into) in enumerate(taken):
            part = self._take(lot, quantity, deal)
            if part and into:
                self._transfer(part, into, deal)
            elif part:
                self._dispose(part, deal, cash[index] if cash else None)
        if opened:
            self._open(opened, deal, cash[-1] if cash else None)
        if deal.fees and not cash:
            for (lot, _), fees in zip(parts, _shared(deal.fees, weights), strict=True):
                self._expense(lot, deal, fees)
        return [each.lot for each in taken]

    def _cash(self, deal: Deal, parts: Sequence[Decimal]) -> list[tuple[Decimal, ...]]:
        """For each part: its clean amount, accrued interest and fees. Empty with no price."""
        instrument, whole = self._instrument, total_of(parts)
        price = None if deal.derived or deal.side == TRANSFER else instrument.paid_for(deal)
        if price is None or deal.date >= instrument.maturity:
            return []
        accrued = instrument.accrued(deal.date) if deal.accrued is None else deal.accrued
        totals = price * whole, accrued * whole * instrument.is_monetary, deal.fees or ZERO
        return list(zip(*(_shared(total, parts) for total in totals), strict=True))

    def _open(self, lot: Lot, deal: Deal, cash: tuple[Decimal, ...] | None) -> None:
        day, instrument = deal.date, self._instrument
        if cash is None:
            acquired = min(lot.acquired_on or day, day)
            known = instrument.opening_cost(deal, acquired) if day < instrument.maturity else None
            if known:
                self._recognise(lot, lot.quantity, day, *known)
            else:
                self.unpriced.append(deal)
            return
        sign, (clean, accrued, fees), rate = ONE.copy_sign(lot.quantity), cash, self._rate(day)
        capitalised = fees if sign > 0 and self._capitalises(self._category(lot)) else ZERO
        cost = sign * clean + capitalised
        carried = self._carry(lot, lot.quantity, instrument.amortised(day, cost / lot.quantity))
        lines = [
            carried.add(carried.account, cost, rate),
            carried.add(ACCRUED, sign * accrued, rate),
        ]
        lines.append(("fees", _kopecks((fees - capitalised) * rate)))
        self._post(
            carried, day, "purchase" if sign > 0 else "short_sale", deal, lines, "settlements"
        )

    def _recognise(
        self, lot: Lot, quantity: Decimal, day: date, acquired: date, cost: Decimal
    ) -> None:
        """What no priced deal brought in comes from `unexplained`."""
        instrument = self._instrument
        carried = self._carry(lot, quantity, instrument.amortised(acquired, cost))
        rated_on = day if instrument.is_monetary else acquired
        rate = self._rate(rated_on) if cost or instrument.is_monetary else ZERO
        lines = [
            carried.add(carried.account, _kopecks(quantity * carried.cost(day)), rate),
            carried.add(ACCRUED, _kopecks(quantity * instrument.accrued(day)), rate),
        ]
        self._post(carried, day, "opening", lot.opened_by, lines, "unexplained")

    def _carry(self, lot: Lot, quantity: Decimal, cost: Cost) -> _Carried:
        account = self._instrument.account
        account = "short_positions" if quantity < 0 and account == "securities" else account
        self._carried[lot] = _Carried(lot.name, self._category(lot), account, quantity, cost)
        return self._carried[lot]

    def _category(self, lot: Lot) -> str:
        return lot.category if lot.category in self._instrument.categories else FVTPL

    def _capitalises(self, category: str) -> bool:
        return category != FVTPL or self._policy.capitalise_all_fees

    def _take(self, lot: Lot, quantity: Decimal, deal: Deal) -> _Carried | None:
        """None for a lot that never reached the books, and leaves at no known price."""
        day = deal.date
        if lot not in self._carried:
            price = None if deal.derived else self._instrument.paid_for(deal)
            if price is None or day >= self._instrument.maturity:
                return None
            self._recognise(lot, lot.quantity + quantity, day, day, price)
        carried = self._carried[lot]
        self._accrue(carried, day)
        if not lot.quantity:
            del self._carried[lot]
        return carried.split(quantity)

    def _dispose(self, part: _Carried, deal: Deal, cash: tuple[Decimal, ...] | None) -> None:
        day, gain = deal.date, part.roubles[REVALUATION]
        self._release(part, day, deal)
        lines = [(account, -balance) for account, balance in part.balances()]
        equity = part.category == FVOCI and not self._instrument.is_monetary
        result = "retained_earnings" if equity and not self._policy.recycle_equity else None
        if cash is None:
            self.unpriced += [deal] * any(amount for _, amount in lines)
            self._post(part, day, "removal", deal, lines, "unexplained")
        else:
            (clean, accrued, fees), rate = cash, self._rate(day)
            received = (clean + accrued).copy_sign(part.quantity) - fees
            lines.append(("settlements", _kopecks(received * rate)))
            lines.append(
                ("fees", ZERO if self._capitalises(part.category) else _kopecks(fees * rate))
            )
            event = (
                "redemption" if deal.side == REDEEM else "sale" if part.quantity > 0 else "cover"
            )
            self._post(part, day, event, deal, lines, result or "disposal_result")
        if part.category == FVOCI:
            self._post(part, day, "recycling", deal, [("oci", gain)], result or "disposal_result")

    def _expense(self, lot: Lot, deal: Deal, fees: Decimal) -> None:
        """A lot's part of the fees of a deal with no price."""
        if roubles := _kopecks(fees * self._rate(deal.date)):
            category = self._category(lot)
            lines = Line("fees", category, roubles), Line("settlements", category, -roubles)
            self.entries.append(Entry(deal.date, "fees", lot.name, deal.deal, lines))

    def _transfer(self, part: _Carried, into: Lot, deal: Deal) -> None:
        """By IFRS 9, 5.6. Out of FVTPL, the value becomes the cost."""
        day, category, instrument = deal.date, self._category(into), self._instrument
        gain, cost = part.roubles[REVALUATION], part.cost
        if part.category == FVOCI and category == AMORTISED_COST:
            self._revalue(part, day, ZERO)
        elif part.category == FVOCI and category == FVTPL:
            self._post(part, day, "recycling", deal, [("oci", gain)], "revaluation_result")
        lines = [Line(account, part.category, -each) for account, each in part.balances()]
        if part.category == FVTPL and category != FVTPL and gain:
            part.own[part.account] += _kopecks(gain / self._rate(day))
            part.roubles[part.account] += part.roubles.pop(REVALUATION)
            cost = instrument.amortised(day, part.own[part.account] / part.quantity)
        lines += [Line(account, category, each) for account, each in part.balances()]
        moved = self._carry(into, part.quantity, cost)
        moved.own, moved.roubles = part.own, part.roubles
        if category != part.category and (lines := [line for line in lines if line.amount]):
            self.entries.append(Entry(day, "transfer", part.name, deal.deal, lines))

    def _accrue(self, carried: _Carried, day: date, paid: Payment = _NOTHING_PAID) -> None:
        if not self._instrument.is_monetary or (day > self._instrument.maturity):
            return
        rate, quantity = self._rate(day), carried.quantity
        parts = (
            ("interest", ACCRUED, self._instrument.accrued(day), paid.interest),
            ("discount", carried.account, carried.cost(day), paid.principal),
        )
        due = []
        for event, account, unit, unit_paid in parts:
            payment = _kopecks(quantity * unit_paid)
            earned = _kopecks(quantity * unit) + payment - carried.own[account]
            line = carried.add(account, earned, rate)
            credit = (
                f"{event}_income" if self._is_certain else carried.add(SUSPENDED, -earned, rate)[0]
            )
            self._post(carried, day, event, None, [line], credit)
            due.append(carried.add(account, -payment, rate))
        self._post(carried, day, "payment", None, due, "payments_due")
        moves = [(a, _kopecks(own * rate) - carried.roubles[a]) for a, own in carried.own.items()]
        for account, move in moves:
            carried.roubles[account] += move
        self._post(carried, day, "translation", None, moves, "fx_result")

    def _release(self, carried: _Carried, day: date, deal: Deal | None) -> None:
        carried.own.pop(SUSPENDED, None)
        held_back = carried.roubles.pop(SUSPENDED, ZERO)
        self._post(carried, day, "release", deal, [(SUSPENDED, -held_back)], "interest_income")

    def _revalue(self, carried: _Carried, day: date, target: Decimal) -> None:
        change = target - carried.roubles[REVALUATION]
        carried.roubles[REVALUATION] = target
        self._post(carried, day, "revaluation", None, [(REVALUATION, change)], carried.gains_go_to)

    def _post(
        self,
        carried: _Carried,
        day: date,
        event: str,
        deal: Deal | None,
        amounts: Sequence[tuple[str, Decimal]],
        against: str,
    ) -> None:
        amounts = [*amounts, (against, -total_of(amount for _, amount in amounts))]
        if lines := [Line(account, carried.category, each) for account, each in amounts if each]:
            self.entries.append(Entry(day, event, carried.name, deal.deal if deal else None, lines))
