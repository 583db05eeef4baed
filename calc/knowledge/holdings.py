"""What the bank as a whole held of each security, day by day."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal

from calc.facts.kinds import POSITION, fold
from calc.knowledge.merging import Known, merge
from calc.knowledge.statements import Statements
from calc.numbers import normal, total_of


def bank_holdings(
    statements: Statements, first: date, last: date, security: Callable[[str], str]
) -> dict[str, list[Known]]:
    """Each security's net quantity on the first day, and on each later day that changed it.

    Before a portfolio's earliest holding, that holding stands: it is all that is known.
    """
    found: dict[str, list[Known]] = defaultdict(list)
    for day in _changes(statements, first, last):
        held: dict[str, list[Known]] = defaultdict(list)
        for _, (dated, stated) in sorted(statements.nearest(POSITION, day).items()):
            for position in merge(POSITION, stated) if dated <= str(last) else ():
                held[security(fold(position.row["instrument"]))].append(position)
        for name in held.keys() | found.keys():
            quantity = normal(total_of(Decimal(each.row["quantity"]) for each in held[name]))
            if quantity != (found[name][-1].row["quantity"] if found[name] else "0"):
                sources = tuple(source for each in held[name] for source in each.sources)
                found[name].append(Known({"date": str(day), "quantity": quantity}, sources))
    return found


def _changes(statements: Statements, first: date, last: date) -> Iterator[date]:
    yield first
    days = map(date.fromisoformat, statements.periods(POSITION))
    yield from (day for day in days if first < day <= last)
