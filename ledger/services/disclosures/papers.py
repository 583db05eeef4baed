"""A recorded valuation, as the tables class it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from calc.canonical import Document
from calc.facts.instruments import KINDS
from calc.facts.loans import LOAN
from calc.facts.positions import AMORTISED_COST, FVOCI, FVTPL
from calc.methodologies.methodology import Methodology
from ledger.services.disclosures.span import Gap, Span, roubles


class Paper(NamedTuple):
    """What the tables need of a record."""

    seq: int
    digest: str
    date: dt.date
    portfolio: str
    instrument: str
    quantity: Decimal
    kind: str | None
    category: str
    result: Document
    adjustments: Sequence[Document]
    methodology: Methodology

    @property
    def level(self) -> int | None:
        return self.result.get("level")

    @property
    def step(self) -> str:
        return str(self.result["step"])

    @property
    def value(self) -> Decimal:
        return roubles([self.result.get("fair_value", "0")])

    @property
    def side(self) -> str:
        if self.category == AMORTISED_COST:
            return "at_cost"
        return "liabilities" if self.value < 0 else "assets"

    def gap(self, kind: str, detail: str | None = None) -> Gap:
        return Gap(kind, self.date, self.portfolio, self.instrument, self.seq, detail)


def papers(span: Span, numbers: Iterable[int]) -> dict[int, Paper]:
    found = {}
    for entry, methodology in span.records(numbers):
        record = entry.payload["record"]
        position, kind = record["position"], record["security"].get("kind")
        category = position.get("category", FVTPL)
        # As in the books: only a debt that is owned is at cost, and a contract is always FVTPL.
        if position["quantity"].startswith("-") or kind not in _MAY_BE.get(category, ()):
            category = FVTPL
        found[entry.seq] = Paper(
            seq=entry.seq,
            digest=entry.payload["digest"],
            date=dt.date.fromisoformat(record["date"]),
            portfolio=position["portfolio"],
            instrument=position["instrument"],
            quantity=Decimal(position["quantity"]),
            kind=kind,
            category=category,
            result=record["result"],
            adjustments=record["adjustments"],
            methodology=methodology,
        )
    return found


_MAY_BE = {AMORTISED_COST: ("bond", LOAN), FVOCI: (*KINDS, LOAN)}
