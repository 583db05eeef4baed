"""Each position's way through a period, kept only at the dates where something changes."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from calc.numbers import total_of
from calc.rollforward import ABSENT, AT_COST, UNVALUED, Mark
from ledger.services.disclosures.balances import Balance
from ledger.services.disclosures.papers import Paper, papers
from ledger.services.disclosures.span import Key, Span, roubles
from ledger.store.periods import Line

ENDED = ("MATURED", "EXPIRED")
_Seen = tuple[dt.date, Line]


class Tracks(NamedTuple):
    """Of the positions that changed level, or were ever at Level 3."""

    marks: Mapping[Key, Sequence[Mark]]
    papers: Mapping[int, Paper]


def tracks(span: Span, opening: Balance, closing: Balance) -> Tracks:
    between, kept = _turning_points(span, opening, closing), {}
    for key in sorted({*between, *opening.papers, *closing.papers}):
        marks = [_at(opening, key), *map(_mark, between.get(key, ())), _at(closing, key)]
        levels = {mark.state for mark in marks if mark.has_level}
        if 3 in levels or len(levels) > 1:
            kept[key] = marks
    read = {p.seq: p for each in (opening, closing) for own in each.papers.values() for p in own}
    wanted = {mark.record for marks in kept.values() for mark in marks if mark.record}
    read |= papers(span, sorted(wanted - read.keys()))

    def settled(mark: Mark) -> Mark:
        at_cost = mark.record and read[mark.record].side == AT_COST
        return mark._replace(state=AT_COST) if at_cost else mark

    return Tracks({key: list(map(settled, marks)) for key, marks in kept.items()}, read)


def _turning_points(span: Span, opening: Balance, closing: Balance) -> dict[Key, list[_Seen]]:
    """The first and last dates valued between the balances, and both sides of every change."""
    found: dict[Key, list[_Seen]] = defaultdict(list)
    latest: dict[Key, _Seen] = {}
    for day, lines in span.days(opening.day + dt.timedelta(1), "Following the levels"):
        today: dict[Key, Line] = {}
        for line in lines:
            if line.level and day < closing.dates.get(line.portfolio, closing.day):
                key = line.portfolio, span.security(line.security)
                today[key] = _joined(today[key], line) if key in today else line
        for key, line in today.items():
            before, latest[key] = latest.get(key), (day, line)
            if not before or before[1].level != line.level or before[1].quantity != line.quantity:
                found[key] += (before, latest[key]) if before else (latest[key],)
    return {key: list(dict.fromkeys([*own, latest[key]])) for key, own in found.items()}


def _joined(one: Line, other: Line) -> Line:
    """A security that a portfolio holds under two names."""
    quantity = total_of(Decimal(each.quantity) for each in (one, other))
    value = roubles([each.fair_value or "0" for each in (one, other)])
    return one._replace(quantity=str(quantity), fair_value=str(value))


def _mark(seen: _Seen) -> Mark:
    day, line = seen
    return Mark(
        day, line.level or 0, Decimal(line.fair_value or 0), Decimal(line.quantity), line.seq
    )


def _at(balance: Balance, key: Key) -> Mark:
    day, own = balance.dates.get(key[0], balance.day), balance.papers.get(key, ())
    if valued := [paper for paper in own if paper.level]:
        value, quantity = roubles([p.value for p in valued]), total_of(p.quantity for p in valued)
        return Mark(day, valued[0].level or 0, value, quantity, valued[0].seq)
    ended = own and own[0].result["reason"]["code"] in ENDED
    if (own or key in balance.held) and not ended:
        return Mark(day, UNVALUED)
    return Mark(balance.day, ABSENT)
