"""Lots: the first in is the first out, within an accounting category."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from attrs import define

from calc.facts.deals import BUY, REDEEM, SELL, TRANSFER, Deal
from calc.facts.positions import CATEGORIES, FVTPL
from calc.numbers import MONEY, ZERO

_DIGITS = re.compile("[0-9]+")
_END_OF_DAY = "24:00:00"
_WITHIN_A_DAY = {BUY: 0, TRANSFER: 1, SELL: 2, REDEEM: 3}


@define(eq=False)
class Lot:
    name: str
    opened_by: Deal
    category: str
    quantity: Decimal  # what is left; negative for a short position

    @property
    def acquired_on(self) -> date | None:
        deal = self.opened_by
        return deal.acquired_on if deal.derived else deal.date


class Taken(NamedTuple):
    lot: Lot
    quantity: Decimal  # with the lot's own sign
    into: Lot | None = None  # in another category


class Applied(NamedTuple):
    taken: Sequence[Taken]
    opened: Lot | None
    uncovered: Decimal  # what a sale, a redemption or a transfer found no lot for


def in_order(deal: Deal) -> tuple[object, ...]:
    """By date and time. Where that does not tell, purchases come first, and 9 comes before 10."""
    number = _DIGITS.sub(lambda digits: digits[0].zfill(20), deal.deal)
    time = deal.time or ("" if deal.side == BUY else _END_OF_DAY)
    return deal.date, time, _WITHIN_A_DAY[deal.side], number, deal.deal


class Lots:
    """One instrument in one portfolio. Its lots are all long, or all short."""

    def __init__(self) -> None:
        self.quantity = ZERO
        self._queues: dict[str, deque[Lot]] = {category: deque() for category in CATEGORIES}

    def __iter__(self) -> Iterator[Lot]:
        return (lot for queue in self._queues.values() for lot in queue)

    @property
    def categories(self) -> list[str]:
        """Those that have a lot."""
        return [category for category, queue in self._queues.items() if queue]

    def apply(self, deal: Deal) -> Applied:
        """A deal takes from the category that it names, and then from the others in turn."""
        if deal.side == TRANSFER:
            return self._transfer(deal)
        short = self.quantity < 0
        taken: list[Taken] = []
        left = deal.quantity
        if self.quantity and (deal.side == REDEEM or (deal.side == BUY) == short):
            order = sorted(CATEGORIES, key=lambda category: category != deal.category)
            taken, left = self._take(order, left)
        if not left or deal.side == REDEEM:
            return Applied(taken, None, left)
        if deal.side == BUY:
            return Applied(taken, self._open(deal.deal, deal, deal.category or FVTPL, left), ZERO)
        return Applied(taken, self._open(deal.deal, deal, FVTPL, left.copy_negate()), left)

    def _transfer(self, deal: Deal) -> Applied:
        if self.quantity <= 0:
            return Applied((), None, deal.quantity)
        target = deal.to_category or FVTPL
        sources = [deal.category] if deal.category else [c for c in CATEGORIES if c != target]
        taken, left = self._take(sources, deal.quantity)
        moved = [
            Taken(lot, part, self._open(f"{lot.name}>{deal.deal}", lot.opened_by, target, part))
            for lot, part, _ in taken
        ]
        return Applied(moved, None, left)

    def _open(self, name: str, deal: Deal, category: str, quantity: Decimal) -> Lot:
        self._queues[category].append(lot := Lot(name, deal, category, quantity))
        self.quantity = MONEY.add(self.quantity, quantity)
        return lot

    def _take(self, categories: Sequence[str], wanted: Decimal) -> tuple[list[Taken], Decimal]:
        taken = []
        for queue in map(self._queues.__getitem__, categories):
            while wanted and queue:
                lot = queue[0]
                part = min(wanted, lot.quantity.copy_abs()).copy_sign(lot.quantity)
                lot.quantity = MONEY.subtract(lot.quantity, part)
                self.quantity = MONEY.subtract(self.quantity, part)
                wanted = MONEY.subtract(wanted, part.copy_abs())
                taken.append(Taken(lot, part))
                if not lot.quantity:
                    queue.popleft()
        return taken, wanted
