"""What the ledger knows on a date, and the records that its positions come to."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from calc.blocks import Source
from calc.canonical import Document
from calc.facts.positions import Position
from calc.facts.rows import from_rows
from calc.knowledge.answers import Calculations, Knowledge
from calc.methodologies.methodology import Methodology
from calc.methodologies.places import nearest
from calc.records import Calculated
from calc.valuation import value_position
from ledger.errors import LedgerError
from ledger.services.context import Context
from ledger.store import judgements, log
from ledger.store.facts import StoredFacts
from ledger.store.recorded import StoredRecords


class Result(NamedTuple):
    calculated: Calculated
    sources: Sequence[Source] = ()  # the rows that its position came from
    envelope: Document | None = None  # what else its envelope says


class MonthsWork:
    """Calculations about earlier months, kept from one date of a run to the next."""

    def __init__(self) -> None:
        self._done: Calculations = {}
        self._month, self._as_of = date.min, 0

    def for_day(self, connection: Connection, on: date, as_of: int) -> Calculations:
        month = on.replace(day=1)
        if month != self._month or log.first_after(
            connection, self._as_of, ("import", "retraction")
        ):
            self._done = {}
        self._month, self._as_of = month, as_of
        return self._done


def knowledge_on(
    connection: Connection, on: date, month: MonthsWork | None = None, *, pinned: bool = False
) -> Knowledge:
    """As of the head of the log, as the connection's transaction sees it."""
    as_of = log.head(connection)
    approved = {
        seq: each.judgement for seq, each in judgements.in_force(connection, on, on).items()
    }
    settled = month.for_day(connection, on, as_of) if month else None
    recorded = StoredRecords(connection, as_of, pinned=pinned)
    return Knowledge(StoredFacts(connection, as_of), on, approved, settled, recorded)


def calculate(
    context: Context,
    knowledge: Knowledge,
    methodology: Methodology,
    portfolios: Collection[str] | None,
    *,
    strict: bool = False,
) -> list[Result]:
    holdings = knowledge.holdings()
    held = [each for n in holdings if portfolios is None or n in portfolios for each in holdings[n]]
    results: list[Result] = []
    for row, sources in context.progress(held, f"Valuing {knowledge.on} under {methodology.id}"):
        (position,) = from_rows([row], Position)
        calculated = value_position(position, knowledge.on, methodology, knowledge, strict=strict)
        results.append(Result(calculated, sources))
    return results


def check_portfolio(portfolio: str | None, known: Collection[str]) -> None:
    if portfolio is not None and portfolio not in known:
        advice = nearest(portfolio, known) if known else "No positions are imported."
        raise LedgerError("NOT_FOUND", f"There is no portfolio {portfolio!r}. {advice}")
