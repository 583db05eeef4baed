"""The lots that deals and positions come to, where the two disagree, and sales of too much."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from attrs import frozen

from calc.facts import kinds
from calc.facts.deals import SELL
from calc.facts.kinds import fold
from calc.facts.rows import YES
from calc.knowledge.answers import Knowledge
from calc.knowledge.merging import merge
from calc.knowledge.movements import Uncovered
from calc.knowledge.statements import Statements
from calc.numbers import MONEY, normal
from ledger.services.calculating import check_portfolio, knowledge_on
from ledger.services.context import Context, check_dates


@frozen(kw_only=True)
class Lot:
    portfolio: str
    instrument: str
    lot: str  # the deal that opened it, or the date of the positions that first showed it
    category: str
    acquired_on: dt.date | None
    quantity: Decimal
    price: Decimal | None


@frozen(kw_only=True)
class Disagreement:
    """From that date on, the positions' quantity counts."""

    date: dt.date
    portfolio: str
    instrument: str
    by_deals: Decimal
    by_positions: Decimal

    def __str__(self) -> str:
        return (
            f"On {self.date} {self.portfolio} holds {normal(self.by_positions)} of "
            f"{self.instrument} by its positions, and {normal(self.by_deals)} by its deals."
        )


@frozen(kw_only=True)
class Lots:
    date: dt.date
    lots: Sequence[Lot]
    disagreements: Sequence[Disagreement]


def list_lots(context: Context, on: dt.date, portfolio: str | None = None) -> Lots:
    """Those open at the end of a day, in the order in which sales would take them."""
    context.require("read")
    check_dates(on)
    with context.database.reading() as connection:
        knowledge = knowledge_on(connection, on)
        check_portfolio(portfolio, known := knowledge.portfolios())
        histories = [
            knowledge.book.history(name, on) for name in known if portfolio in (None, name)
        ]
        found = [
            Lot(
                portfolio=history.portfolio,
                instrument=history.names[security],
                lot=lot.name,
                category=lot.category,
                acquired_on=lot.acquired_on,
                quantity=lot.quantity,
                price=lot.opened_by.price,
            )
            for history in histories
            for security, held in sorted(history.lots.items())
            for lot in held
        ]
        return Lots(date=on, lots=found, disagreements=disagreements(knowledge, portfolio))


def disagreements(
    knowledge: Knowledge, portfolio: str | None = None, since: dt.date = dt.date.min
) -> list[Disagreement]:
    return [
        Disagreement(**each._asdict())
        for name in sorted(knowledge.book.deals)
        if portfolio in (None, name)
        for each in knowledge.book.history(name, knowledge.on).disagreements
        if each.date >= since
    ]


def oversales(statements: Statements, knowledge: Knowledge) -> Iterator[tuple[Uncovered, str]]:
    """Each deal that takes more than is held, with a sentence that says so.

    A contract may always be sold, and anything may where the portfolio allows short positions.
    """
    for portfolio in sorted(knowledge.book.deals):
        said = merge(kinds.PORTFOLIO, statements.about(kinds.PORTFOLIO, "", portfolio))
        allows_short = any(known.row["allows_short"] == YES for known in said)
        reported = set()
        for each in knowledge.book.history(portfolio, knowledge.on).uncovered:
            deal, name = each.movement.deal, fold(each.movement.deal.instrument)
            allowed = deal.side == SELL and (allows_short or name in knowledge.names.contracts)
            if not allowed and name not in reported:  # the later ones follow from the first
                reported.add(name)
                held = normal(MONEY.subtract(deal.quantity, each.quantity))
                yield (
                    each,
                    (
                        f"Deal {deal.deal} of {deal.date} takes {normal(deal.quantity)} of "
                        f"{deal.instrument}, and {portfolio} then holds {held} that it could take."
                    ),
                )
