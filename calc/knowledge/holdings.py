"""What each portfolio held, and what the bank as a whole did, day by day."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property

from calc.accounting.lots import in_order
from calc.facts.deals import Deal
from calc.facts.kinds import DEAL, POSITION, fold
from calc.facts.rows import from_rows, parse_date
from calc.knowledge.merging import Known, merge
from calc.knowledge.movements import Count, History, Movement
from calc.knowledge.statements import Statements
from calc.numbers import normal, total_of


class Holdings:
    """A holding is a portfolio's latest positions, moved on by the deals of later days."""

    def __init__(self, statements: Statements, security: Callable[[str], str]) -> None:
        self._statements = statements
        self._security = security
        self._histories: dict[tuple[str, date], History] = {}

    @cached_property
    def deals(self) -> Mapping[str, Sequence[Movement]]:
        """By portfolio, in order."""
        found = {}
        for portfolio in self._statements.subjects(DEAL, ""):
            stated = merge(DEAL, self._statements.about(DEAL, "", portfolio))
            known = [each for each in stated if each.row["quantity"] != "0"]
            deals = from_rows([each.row for each in known], Deal)
            movements = map(Movement, deals, (each.sources for each in known))
            found[portfolio] = sorted(movements, key=lambda each: in_order(each.deal))
        return found

    def portfolios(self) -> list[str]:
        return sorted({*self._statements.nearest(POSITION, date.max), *self.deals})

    def first_day(self) -> date | None:
        days = [deals[0].deal.date for deals in self.deals.values() if deals]
        return min([*days, *map(parse_date, self._statements.periods(POSITION)[:1])], default=None)

    def on(self, day: date, *, looking_to: date | None = None) -> dict[str, list[Known]]:
        """With `looking_to`, a portfolio of which nothing is known yet takes its first positions
        up to that date.
        """
        nearest, found = self._statements.nearest(POSITION, day), {}
        for portfolio in sorted({*nearest, *self.deals}):
            dated, stated = nearest.get(portfolio, (str(date.max), ()))
            counted_on = parse_date(dated)
            counts = [Count(counted_on, merge(POSITION, stated))] if counted_on <= day else []
            since = counted_on if counts else date.min
            later = [m for m in self.deals.get(portfolio, ()) if since < m.deal.date <= day]
            if later:
                found[portfolio] = self._moved_on(portfolio, counts, later)
            elif stated and counted_on <= (looking_to or day):
                positions = counts[0].positions if counts else merge(POSITION, stated)
                found[portfolio] = [k for k in positions if k.row["quantity"] != "0"]
        return found

    def history(self, portfolio: str, last: date) -> History:
        """From its first deal or positions."""
        if (portfolio, last) not in self._histories:
            deals = [each for each in self.deals.get(portfolio, ()) if each.deal.date <= last]
            history = History(portfolio, self._counts(portfolio, last), deals, self._security)
            self._histories[portfolio, last] = history
        return self._histories[portfolio, last]

    def of_bank(self, first: date, last: date) -> dict[str, list[Known]]:
        """Each security's net quantity on the first day, and on each later day that changed it.

        Before a portfolio's earliest holding, that holding stands: it is all that is known.
        """
        found: dict[str, list[Known]] = defaultdict(list)
        changes = {*map(parse_date, self._statements.periods(POSITION))}
        changes |= {each.deal.date for deals in self.deals.values() for each in deals}
        for day in (first, *sorted(day for day in changes if first < day <= last)):
            held: dict[str, list[Known]] = defaultdict(list)
            for positions in self.on(day, looking_to=last).values():
                for position in positions:
                    held[self._of(position)].append(position)
            for name in held.keys() | found.keys():
                quantity = normal(total_of(Decimal(each.row["quantity"]) for each in held[name]))
                if quantity != (found[name][-1].row["quantity"] if found[name] else "0"):
                    sources = tuple(source for each in held[name] for source in each.sources)
                    found[name].append(Known({"date": str(day), "quantity": quantity}, sources))
        return found

    def _of(self, position: Known) -> str:
        return self._security(fold(position.row["instrument"]))

    def _counts(self, portfolio: str, last: date) -> Iterator[Count]:
        for period in self._statements.periods(POSITION):
            if period <= str(last) and (
                rows := self._statements.about(POSITION, period, portfolio)
            ):
                yield Count(parse_date(period), merge(POSITION, rows))

    def _moved_on(
        self, portfolio: str, counts: Sequence[Count], deals: Sequence[Movement]
    ) -> list[Known]:
        dealt = {self._security(fold(each.deal.instrument)) for each in deals}
        counted = [known for count in counts for known in count.positions]
        moving = [Count(c.date, [k for k in counted if self._of(k) in dealt]) for c in counts]
        history = History(portfolio, moving, deals, self._security)
        positions = [k for k in counted if self._of(k) not in dealt and k.row["quantity"] != "0"]
        positions += filter(None, map(history.position, dealt))
        return sorted(positions, key=lambda known: known.row["instrument"])
