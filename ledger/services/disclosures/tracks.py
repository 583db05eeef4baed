"""Each position's way through a period, kept only at the dates where something changes."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from calc.facts.deals import BUY, TRANSFER, Deal
from calc.numbers import total_of
from calc.rollforward import ABSENT, AT_COST, UNVALUED, Mark
from ledger.services.disclosures.balances import Balance
from ledger.services.disclosures.papers import Paper, papers
from ledger.services.disclosures.span import Gap, Key, Span, roubles
from ledger.store.periods import Line

ENDED = ("MATURED", "EXPIRED")
_Seen = tuple[dt.date, Line | None]  # with no line on a day when it is no longer held


class Tracks(NamedTuple):
    """Of the positions that changed level, or were ever at Level 3."""

    marks: Mapping[Key, Sequence[Mark]]
    papers: Mapping[int, Paper]


def tracks(span: Span, opening: Balance, closing: Balance) -> Tracks:
    dealt, kept = dict(_dealt(span, opening, closing)), {}
    between, unvalued = _turning_points(span, opening, closing, dealt)
    for key in sorted(seen := {*between, *opening.papers, *closing.papers}):
        marks = [_at(opening, key), *map(_mark, between.get(key, ())), _at(closing, key)]
        levels = {mark.state for mark in marks if mark.has_level}
        if 3 in levels or len(levels) > 1:
            kept[key] = marks
    for key, (day, line, count) in sorted(unvalued.items()):
        detail = span.words("dates_not_valued", count=count)
        span.gaps.append(Gap("not_valued_within", day, *key, line.seq, detail))
    for key in sorted(dealt.keys() - seen - unvalued.keys() - opening.held - closing.held):
        span.gaps.append(Gap("between_runs", dealt[key][0].date, *key))

    read = {p.seq: p for each in (opening, closing) for own in each.papers.values() for p in own}
    wanted = {mark.record for marks in kept.values() for mark in marks if mark.record}
    read |= papers(span, sorted(wanted - read.keys()))

    def classed(mark: Mark) -> Mark:
        if not mark.record:
            return mark
        paper = read[mark.record]
        state = AT_COST if paper.side == AT_COST else mark.state
        return mark._replace(state=state, category=paper.category)

    return Tracks({key: list(map(classed, marks)) for key, marks in kept.items()}, read)


def _dealt(span: Span, opening: Balance, closing: Balance) -> Iterator[tuple[Key, list[Deal]]]:
    for portfolio in span.portfolios:
        for name, moved in span.knowledge.book.history(portfolio, closing.day).movements.items():
            if deals := [each.deal for each in moved if each.deal.date > opening.day]:
                yield (portfolio, name), deals


def _turning_points(
    span: Span, opening: Balance, closing: Balance, dealt: Mapping[Key, Sequence[Deal]]
) -> tuple[dict[Key, list[_Seen]], dict[Key, tuple[dt.date, Line, int]]]:
    """The first and last dates valued between the balances, and both sides of every change.

    With them, each position's first date with no value, and how many such dates it has.
    """
    moves = {key: [d.date for d in own if d.side == TRANSFER] for key, own in dealt.items()}
    found: dict[Key, list[_Seen]] = defaultdict(list)
    latest: dict[Key, _Seen] = {}
    unvalued: dict[Key, tuple[dt.date, Line, int]] = {}
    held = {*opening.papers}
    for day, lines in span.days(opening.day + dt.timedelta(1), "Following the levels"):
        today: dict[Key, Line | None] = {}
        within = {name for name in span.portfolios if day < closing.dates.get(name, closing.day)}
        present = set()
        for line in lines:
            if line.portfolio in within:
                present.add(key := (line.portfolio, span.security(line.security)))
                if line.level:
                    today[key] = _joined(other, line) if (other := today.get(key)) else line
                else:
                    first, cause, count = unvalued.get(key, (day, line, 0))
                    unvalued[key] = first, cause, count + 1
        absent = (key for key in (held & dealt.keys()) - present if key[0] in within)
        gone = (key for key in absent if _is_flat(span, key, day))
        today |= dict.fromkeys(gone)
        held = (held | present) - {key for key, line in today.items() if not line}
        for key, now in today.items():
            before, latest[key] = latest.get(key), (day, now)
            if not before:
                found[key].append(latest[key])
            elif _differ(before[1], now) or any(before[0] < d <= day for d in moves.get(key, ())):
                found[key] += before, latest[key]
    return {key: list(dict.fromkeys([*own, latest[key]])) for key, own in found.items()}, unvalued


def _is_flat(span: Span, key: Key, day: dt.date) -> bool:
    moved = span.knowledge.book.history(key[0], span.asked.last).movements[key[1]]
    deals = (each.deal for each in moved if each.deal.date <= day and each.deal.side != TRANSFER)
    return not total_of(each.quantity if each.side == BUY else -each.quantity for each in deals)


def _differ(one: Line | None, other: Line | None) -> bool:
    return not (one and other and one.level == other.level and one.quantity == other.quantity)


def _joined(one: Line, other: Line) -> Line:
    """A security that a portfolio holds under two names."""
    quantity = total_of(Decimal(each.quantity) for each in (one, other))
    value = roubles([each.fair_value or "0" for each in (one, other)])
    return one._replace(quantity=str(quantity), fair_value=str(value))


def _mark(seen: _Seen) -> Mark:
    day, line = seen
    if not line:
        return Mark(day, ABSENT)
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
