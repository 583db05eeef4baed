"""One position through a period: its transfers, and its movements at Level 3 (IFRS 13, 93)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from calc.accounting.lots import Lots
from calc.canonical import Document
from calc.facts.deals import Deal
from calc.numbers import MONEY, ZERO, rounded, total_of

Policy = Literal["event", "start", "end"]
"""When a transfer counts (95): on the first date valued at the new level, or at a period's edge."""

ABSENT, UNVALUED, AT_COST = "absent", "unvalued", "at_cost"
OCI, UNREALISED = "oci", "unrealised"
# Whatever is booked to these has left the position or come into it, and is no gain.
_PAID = ("settlements", "payments_due", "unexplained", "fees")
_LINES = {"purchase": "purchases", "cover": "purchases", "sale": "sales", "short_sale": "sales"}
_SHORT = {"purchase": False, "sale": False, "short_sale": True, "cover": True}


class Mark(NamedTuple):
    """Where a position stands at the end of a day."""

    date: date
    state: int | str  # its level, or why it has none
    value: Decimal = ZERO
    quantity: Decimal = ZERO
    record: int | None = None
    category: str = ""

    @property
    def has_level(self) -> bool:
        return isinstance(self.state, int)


class Flow(NamedTuple):
    """Roubles that came into a position, or the part of its gains that `line` names."""

    date: date
    line: str
    amount: Decimal
    deal: str | None = None
    derived: bool = False  # no deal gives its price
    is_short: bool | None = None  # of a deal: whether the lot is one that is owed


class Movement(NamedTuple):
    line: str
    amount: Decimal
    is_liability: bool
    category: str
    mark: Mark
    since: Mark | None = None
    flow: Flow | None = None


def stretches(marks: Sequence[Mark]) -> Iterator[Sequence[Mark]]:
    """What is sold out and bought again is a new holding."""
    ends = [0, *(n for n, mark in enumerate(marks[1:-1], 1) if mark.state == ABSENT), len(marks)]
    return (marks[first : last + 1] for first, last in pairwise(ends))


def under(policy: Policy, marks: Sequence[Mark]) -> Sequence[Mark]:
    """At an edge there is one transfer at most, of what is held then, at its value then."""
    levelled = [mark for mark in marks if mark.has_level]
    if policy == "event" or not levelled:
        return marks
    level = levelled[-1 if policy == "start" else 0].state
    through = [mark._replace(state=level) if mark.has_level else mark for mark in marks]
    return [marks[0], *through, marks[-1]]


def transfers(marks: Sequence[Mark]) -> Iterator[tuple[Mark, Mark]]:
    for before, after in pairwise(marks):
        if before.has_level and after.has_level and before.state != after.state:
            yield before, after


def level_3(marks: Sequence[Mark], flows: Sequence[Flow]) -> Iterator[Movement]:
    """The opening balance, and every line but `unrealised`, add up to the closing balance."""
    if marks[0].state == 3:
        yield _whole("opening", marks[0])
    entered = marks[0].date
    for before, after in pairwise(marks):
        own = [flow for flow in flows if before.date < flow.date <= after.date]
        if before.state == 3 and after.state == UNVALUED:
            yield _whole("no_longer_valued", before, leaves=True)
        elif before.state == 3 or (before.state, after.state) == (ABSENT, 3):
            category = before.category or after.category
            yield from _held(before, after, category, own)
            if after.state not in (3, ABSENT):
                line = "transfers_out" if after.has_level else "reclassified"
                yield _whole(line, after._replace(category=category), leaves=True)
            elif after.state == 3 and after.category != category:
                yield _whole("reclassified", after._replace(category=category), leaves=True)
                yield _whole("reclassified", after)
                entered = after.date
        elif after.state == 3:
            other = "first_valued" if before.state == UNVALUED else "reclassified"
            yield _whole("transfers_in" if before.has_level else other, after)
            entered = after.date
    if (closing := marks[-1]).state == 3:
        yield _whole("closing", closing)
        within = (f for f in flows if f.line == UNREALISED and entered < f.date <= closing.date)
        yield _whole(UNREALISED, closing)._replace(amount=total_of(f.amount for f in within))


def _whole(line: str, mark: Mark, *, leaves: bool = False) -> Movement:
    amount = mark.value.copy_negate() if leaves else mark.value
    return Movement(line, amount, mark.value < 0, mark.category, mark)


def _held(before: Mark, after: Mark, category: str, flows: Sequence[Flow]) -> Iterator[Movement]:
    """A position that changes sign ends at nothing on one side, and starts so on the other."""
    was_owed, is_owed = (before.value or after.value) < 0, (after.value or before.value) < 0
    mark, since = (after, before) if after.record else (before, None)
    gains = defaultdict(Decimal, {was_owed: before.value.copy_negate()})
    gains[is_owed] = MONEY.add(gains[is_owed], after.value)
    for flow in flows:
        if flow.line != UNREALISED:
            owed = was_owed if was_owed == is_owed or flow.is_short is None else flow.is_short
            gains[owed] = MONEY.subtract(gains[owed], flow.amount)
            yield Movement(flow.line, flow.amount, owed, category, mark, since, flow)
    for owed, gain in gains.items():
        yield Movement("profit", gain, owed, category, mark, since)


def booked(
    entries: Sequence[Document], deals: Sequence[Deal], *, is_agreement: bool
) -> Iterator[Flow]:
    """What a journal's entries come to. `deals` are all the position's movements."""
    lots, left = Lots(), dict[date, dict[str, Decimal]]()
    for deal in deals:
        lots.apply(deal)
        left[deal.date] = defaultdict(Decimal)
        for lot in lots:
            left[deal.date][lot.name] += lot.quantity
    for entry in entries:
        day, event = date.fromisoformat(entry["date"]), entry["event"]
        paid, oci = _credit(entry, *_PAID), _credit(entry, "oci", "retained_earnings")
        if derived := event in ("opening", "removal"):
            ended = event == "removal" and is_agreement
            line = "settlements" if ended else "purchases" if paid > 0 else "sales"
        else:
            line = _LINES.get(event, "settlements")
        is_short = {"opening": paid < 0, "removal": paid > 0}.get(event, _SHORT.get(event))
        found = [Flow(day, line, paid, entry.get("deal"), derived, is_short), Flow(day, OCI, oci)]
        if event in ("revaluation", "translation"):
            # Only the share that is still held at the end is unrealised. A lot is translated
            # before the day's deals, and revalued after them.
            by = day - timedelta(event == "translation")
            then = left[max((each for each in left if each <= by), default=min(left))]
            gain, lot = _credit(entry, "revaluation_result", "fx_result"), entry["lot"]
            kept = MONEY.divide(MONEY.multiply(gain, left[max(left)][lot]), then[lot] or 1)
            found.append(Flow(day, UNREALISED, rounded(kept, 2)))
        yield from (flow for flow in found if flow.amount)


def _credit(entry: Document, *accounts: str) -> Decimal:
    debits = (Decimal(amount) for account, _, amount in entry["lines"] if account in accounts)
    return total_of(debits).copy_negate()


def estimated(marks: Sequence[Mark], *, through_oci: bool) -> Iterator[Flow]:
    """For a position that cannot be booked: units come at their next value and go at their last."""
    for before, after in pairwise(marks):
        change = MONEY.subtract(after.quantity, before.quantity)
        paid = _part(after if abs(after.quantity) > abs(before.quantity) else before, change)
        yield Flow(after.date, "purchases" if change > 0 else "sales", paid, derived=True)
        gain = MONEY.subtract(after.value, MONEY.add(before.value, paid))
        if through_oci:
            yield Flow(after.date, OCI, gain)
        elif kept := min(before.quantity, after.quantity, marks[-1].quantity, key=abs):
            yield Flow(after.date, UNREALISED, _part(after, kept) - _part(before, kept))


def _part(mark: Mark, quantity: Decimal) -> Decimal:
    return rounded(MONEY.divide(MONEY.multiply(mark.value, quantity), mark.quantity or 1), 2)
