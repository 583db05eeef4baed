"""A day's valuations, held against what the portfolios held on it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from calc.numbers import MONEY, ZERO, normal
from ledger.services.disclosures.span import Gap, Key, Span
from ledger.store.periods import Line


class Held(NamedTuple):
    instrument: str
    quantity: Decimal


def held_on(span: Span, day: dt.date) -> dict[Key, Held]:
    found: dict[Key, Held] = {}
    for portfolio, positions in span.knowledge.book.on(day).items():
        for row, _ in positions if portfolio in span.portfolios else ():
            key = portfolio, span.security(row["instrument"])
            already = found[key].quantity if key in found else ZERO
            found[key] = Held(row["instrument"], MONEY.add(already, Decimal(row["quantity"])))
    return found


def unmatched(
    span: Span, day: dt.date, held: Mapping[Key, Held], lines: Iterable[Line]
) -> Iterator[Gap]:
    valued, records = defaultdict[Key, Decimal](Decimal), {}
    for line in lines:
        key = line.portfolio, span.security(line.security)
        valued[key], records[key] = MONEY.add(valued[key], Decimal(line.quantity)), line.seq
    for key in sorted(held.keys() - valued.keys()):
        yield Gap("not_valued", day, key[0], held[key].instrument, None, span.words("in_no_run"))
    for key, quantity in valued.items():
        if quantity != (now := held.get(key) or Held(key[1], ZERO)).quantity:
            detail = span.words("quantities", valued=normal(quantity), held=normal(now.quantity))
            yield Gap("outdated", day, key[0], now.instrument, records[key], detail)
