"""One portfolio through time: its deals, and whatever else its positions show to have moved."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from attrs import evolve

from calc.accounting.lots import Lots
from calc.blocks import Source
from calc.facts.deals import BUY, SELL, TRANSFER, Deal
from calc.facts.kinds import fold
from calc.facts.positions import Position
from calc.facts.rows import from_rows, to_row
from calc.knowledge.merging import Known
from calc.numbers import MODELS, MONEY, rounded, total_of


class Movement(NamedTuple):
    deal: Deal
    sources: Sequence[Source]


class Count(NamedTuple):
    """The positions of one date: the whole holding, after that day's deals."""

    date: date
    positions: Sequence[Known]


class Disagreement(NamedTuple):
    date: date
    portfolio: str
    instrument: str
    by_deals: Decimal
    by_positions: Decimal


class Uncovered(NamedTuple):
    movement: Movement
    quantity: Decimal  # beyond what was held


class History:
    """Where the two disagree, the positions win, and a derived movement makes up the difference."""

    def __init__(
        self,
        portfolio: str,
        counts: Iterable[Count],
        deals: Sequence[Movement],
        security: Callable[[str], str],
    ) -> None:
        self.portfolio = portfolio
        self.lots: dict[str, Lots] = defaultdict(Lots)
        self.movements: dict[str, list[Movement]] = defaultdict(list)
        self.names: dict[str, str] = {}  # as the latest positions, else the first deal, name each
        self.disagreements: list[Disagreement] = []
        self.uncovered: list[Uncovered] = []
        self._security = security
        self._categories: dict[str, str | None] = {}
        self._flat_at: dict[str, int] = {}
        done = 0
        for count in counts:
            while done < len(deals) and deals[done].deal.date <= count.date:
                self._deal(deals[done])
                done += 1
            self._count(count, has_deals=done > 0)
        for movement in deals[done:]:
            self._deal(movement)

    def position(self, security: str) -> Known | None:
        """The lots as one position. It has a cost and a category only where all of them tell."""
        held = self.lots[security]
        if not held.quantity:
            return None
        lots = list(held)
        days = [day for lot in lots if (day := lot.acquired_on)]
        prices = ((lot.quantity, lot.opened_by.price) for lot in lots)
        costs = [MONEY.multiply(quantity, price) for quantity, price in prices if price is not None]
        cost = rounded(MODELS.divide(total_of(costs), held.quantity), 8)
        categories = {lot.category for lot in lots}
        position = Position(
            portfolio=self.portfolio,
            instrument=self.names[security],
            quantity=held.quantity,
            acquired_on=min(days) if len(days) == len(lots) else None,
            cost_price=cost if len(costs) == len(lots) else None,
            category=categories.pop() if len(categories) == 1 else None,
        )
        since = self.movements[security][self._flat_at.get(security, 0) :]
        return Known(to_row(position), tuple(sorted({s for each in since for s in each.sources})))

    def _deal(self, movement: Movement) -> None:
        security = self._security(fold(movement.deal.instrument))
        self.names.setdefault(security, movement.deal.instrument)
        if uncovered := self._apply(security, movement):
            self.uncovered.append(Uncovered(movement, uncovered))

    def _apply(self, security: str, movement: Movement) -> Decimal:
        if not self.lots[security].quantity:
            self._flat_at[security] = len(self.movements[security])
        self.movements[security].append(movement)
        return self.lots[security].apply(movement.deal).uncovered

    def _count(self, count: Count, *, has_deals: bool) -> None:
        stated: dict[str, list[Known]] = defaultdict(list)
        for known in count.positions:
            stated[self._security(fold(known.row["instrument"]))].append(known)
        held = {security for security, lots in self.lots.items() if lots.quantity}
        for security in sorted(stated.keys() | held):
            rows = stated[security]
            if rows:
                self.names[security] = rows[0].row["instrument"]
            before = self.lots[security].quantity
            after = total_of(Decimal(known.row["quantity"]) for known in rows)
            if has_deals and after != before:
                seen = count.date, self.portfolio, self.names[security], before, after
                self.disagreements.append(Disagreement(*seen))
            sources = [source for known in rows for source in known.sources]
            for deal in self._derived(security, count.date, rows, before, after):
                self._apply(security, Movement(deal, sources))

    def _derived(
        self, security: str, day: date, rows: Sequence[Known], before: Decimal, after: Decimal
    ) -> Iterable[Deal]:
        was = self._categories.get(security)
        named = rows[0].row.get("category") if rows else None
        category = self._categories[security] = named or was
        # Of lots in several categories, only those of the earlier positions' can be meant.
        if named and len(held := self.lots[security].categories) == 1:
            was = held[0]
        derived = partial(
            Deal, deal=f"positions {day}", date=day, instrument=self.names[security], derived=True
        )
        if was != category and before > 0:
            moved = total_of(lot.quantity for lot in self.lots[security] if lot.category == was)
            if moved:
                yield derived(side=TRANSFER, quantity=moved, category=was, to_category=category)
        if after == before:
            return
        side, quantity = BUY if after > before else SELL, MONEY.subtract(after, before).copy_abs()
        deal = derived(side=side, quantity=quantity, category=category)
        # A position's cost is that of the whole, so it tells only of a holding that is all new.
        if len(rows) == 1 and not before:
            (position,) = from_rows([rows[0].row], Position)
            deal = evolve(deal, price=position.cost_price, acquired_on=position.acquired_on)
        yield deal
