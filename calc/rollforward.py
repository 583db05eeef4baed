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


class Mark(NamedTuple):
    """Where a position stands at the end of a day."""

    date: date
    state: int | str  # its level, or why it has none
    value: Decimal = ZERO
    quantity: Decimal = ZERO
    record: int | None = None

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


class Movement(NamedTuple):
    line: str
    amount: Decimal
    is_liability: bool
    mark: Mark
    since: Mark | None = None
    flow: Flow | None = None


def under(policy: Policy, marks: Sequence[Mark]) -> Sequence[Mark]:
    """At an edge there is one transfer at most, of what is held then, at its value then."""
    levelled = [mark for mark in marks if mark.has_level]
    if policy == "event" or not levelled:
        return marks
    opening, closing = marks[0], marks[-1]
    early = policy == "start" and closing.has_level
    level = (closing if early else levelled[0]).state
    through = [mark._replace(state=level) if mark.has_level else mark for mark in marks]
    return [opening, *through, closing]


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
            yield from _held(before, after, own)
            if after.state not in (3, ABSENT):
                line = "transfers_out" if after.has_level else "reclassified"
                yield _whole(line, after, leaves=True)
        elif after.state == 3:
            other = "first_valued" if before.state == UNVALUED else "reclassified"
            yield _whole("transfers_in" if before.has_level else other, after)
            entered = after.date
    if (closing := marks[-1]).state == 3:
        yield _whole("closing", closing)
        within = (f for f in flows if f.line == UNREALISED and entered < f.date <= closing.date)
        yield Movement(UNREALISED, total_of(f.amount for f in within), closing.value < 0, closing)


def _whole(line: str, mark: Mark, *, leaves: bool = False) -> Movement:
    return Movement(line, mark.value.copy_negate() if leaves else mark.value, mark.value < 0, mark)


def _held(before: Mark, after: Mark, flows: Sequence[Flow]) -> Iterator[Movement]:
    """A contract that turns from asset to liability first loses all that it was worth."""
    owed = (before.value or after.value) < 0
    mark, since = (after, before) if after.record else (before, None)
    moved = [flow for flow in flows if flow.line != UNREALISED]
    for flow in moved:
        yield Movement(flow.line, flow.amount, owed, mark, since, flow)
    turned = after.value if after.value and (after.value < 0) != owed else ZERO
    explained = total_of([before.value, turned, *(flow.amount for flow in moved)])
    yield Movement("profit", MONEY.subtract(after.value, explained), owed, mark, since)
    yield Movement("profit", turned, not owed, mark, since)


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
        found = [Flow(day, line, paid, entry.get("deal"), derived), Flow(day, OCI, oci)]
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
