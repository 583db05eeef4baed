"""One date under two methodologies, side by side. Nothing is recorded."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from itertools import zip_longest

from attrs import frozen

from calc.canonical import Document
from calc.methodologies.methodology import Language, Methodology
from calc.numbers import MONEY, money, total_of
from ledger.services import methodologies
from ledger.services.calculating import calculate, check_portfolio, held_in, knowledge_on
from ledger.services.context import Context, check_dates
from ledger.services.runs import LevelTotal, level_totals
from ledger.services.valuation_views import Notice, TraceStep, reason_of, trace_step

Key = tuple[str, str]  # a section of the trace, and a name


@frozen(kw_only=True)
class Side:
    methodology: str
    status: str
    reason: Notice | None
    level: int | None
    method: str | None
    price: Decimal | None
    fair_value: Decimal | None
    parts_at: TraceStep | None  # none where the two agree, or where only the other has the step


@frozen(kw_only=True)
class ComparedPosition:
    portfolio: str
    instrument: str
    quantity: Decimal
    a: Side
    b: Side
    differs: bool  # in value, level or method
    difference: Decimal | None  # b less a, where both are valued


@frozen(kw_only=True)
class Totals:
    methodology: str
    levels: Sequence[LevelTotal]
    not_valued: int
    fair_value: Decimal


@frozen(kw_only=True)
class Comparison:
    date: dt.date
    a: Totals
    b: Totals
    difference: Decimal  # of the totals
    difference_where_both_valued: Decimal
    positions: Sequence[ComparedPosition]


def compare(
    context: Context,
    on: dt.date,
    first: str,
    second: str,
    *,
    portfolio: str | None = None,
    language: Language = "en",
) -> Comparison:
    context.require("read")
    check_dates(on)
    with context.database.reading() as connection:
        chosen = [methodologies.find(connection, each) for each in (first, second)]
        knowledge = knowledge_on(connection, on)
        check_portfolio(portfolio, knowledge.portfolios())
        only = None if portfolio is None else [portfolio]
        held = held_in(knowledge, only)
        runs = [
            [done.record for done, *_ in calculate(context, knowledge, m, held)] for m in chosen
        ]
    positions = [_position(records, chosen, language) for records in zip(*runs, strict=True)]
    a = _totals(chosen[0], [each.a for each in positions])
    b = _totals(chosen[1], [each.b for each in positions])
    both = total_of(each.difference for each in positions if each.difference is not None)
    return Comparison(
        date=on,
        a=a,
        b=b,
        difference=MONEY.subtract(b.fair_value, a.fair_value),
        difference_where_both_valued=Decimal(money(both)),
        positions=positions,
    )


def _totals(methodology: Methodology, sides: Sequence[Side]) -> Totals:
    levels = level_totals(sides)
    return Totals(
        methodology=methodology.id,
        levels=levels,
        not_valued=sum(side.fair_value is None for side in sides),
        fair_value=Decimal(money(total_of(each.fair_value for each in levels))),
    )


def _position(
    records: Sequence[Document], chosen: Sequence[Methodology], language: Language
) -> ComparedPosition:
    verdicts = [
        [record["result"].get(name) for name in ("fair_value", "level", "method", "reason")]
        for record in records
    ]
    differs = verdicts[0] != verdicts[1]
    steps = _parting(records, chosen) if differs else (None, None)
    a, b = (
        _side(record, methodology, step, language)
        for record, methodology, step in zip(records, chosen, steps, strict=True)
    )
    position = records[0]["position"]
    return ComparedPosition(
        portfolio=position["portfolio"],
        instrument=position["instrument"],
        quantity=Decimal(position["quantity"]),
        a=a,
        b=b,
        differs=differs,
        difference=None
        if a.fair_value is None or b.fair_value is None
        else MONEY.subtract(b.fair_value, a.fair_value),
    )


def _side(
    record: Document, methodology: Methodology, parts_at: Document | None, language: Language
) -> Side:
    result = record["result"]
    return Side(
        methodology=methodology.id,
        status=result["status"],
        reason=reason_of(record, methodology, language),
        level=result.get("level"),
        method=result.get("method"),
        price=Decimal(result["price"]) if "price" in result else None,
        fair_value=Decimal(money(result["fair_value"])) if "fair_value" in result else None,
        parts_at=trace_step(parts_at, methodology, language) if parts_at else None,
    )


def _parting(
    records: Sequence[Document], chosen: Sequence[Methodology]
) -> Sequence[Document | None]:
    """Each side's entry of the trace at the first place where the two part.

    That is a step that gave either price, or one of its conditions, where both apply it with
    another outcome; else those steps themselves; else an adjustment, or a test that lowers a level.
    """
    a, b = (
        _Course(record, methodology) for record, methodology in zip(records, chosen, strict=True)
    )
    for key, entry in a.before.items() if a.decisive != b.decisive or a.price != b.price else ():
        other = b.before.get(key)
        if key in a.decisive | b.decisive and other and other["outcome"] != entry["outcome"]:
            return entry, other
    if a.price != b.price:
        return a.deciding, b.deciding
    for ours, theirs in zip_longest(a.after, b.after, fillvalue=(None, None)):
        if ours[1] != theirs[1]:
            return ours[0], theirs[0]
    return a.deciding, b.deciding


class _Course:
    """How one record came to its value."""

    def __init__(self, record: Document, methodology: Methodology) -> None:
        self.before: dict[Key, Document] = {}
        self.deciding: Document | None = None
        for entry in record["trace"]:
            self.before[entry["section"], entry["name"]] = entry
            if entry["outcome"] in ("priced", "refused"):
                self.deciding = entry
                break
        self.decisive: set[Key] = set()
        self.price: object = None
        self.after: list[tuple[Document | None, object]] = []
        if self.deciding is None:
            return
        step, result = methodology.steps[self.deciding["name"]], record["result"]
        self.decisive = {("steps", self.deciding["name"])}
        self.decisive |= _asked(methodology, (*step.when, *step.unless))
        self.price = (
            result.get("base_price"),
            result.get("method"),
            result.get("reason"),
            step.level,
        )
        entries = {(entry["section"], entry["name"]): entry for entry in record["trace"]}
        for each in record["adjustments"]:
            level = max(step.level, methodology.adjustments[each["name"]].level)
            self.after.append((entries["adjustments", each["name"]], (each["amount"], level)))
        for test, level in sorted(step.level_when.items()):
            if entries.get(("tests", test), {}).get("outcome") == "met":
                self.after.append((entries["tests", test], level))


def _asked(methodology: Methodology, tests: Sequence[str]) -> set[Key]:
    """Some tests, and those that they are made of."""
    parts = (getattr(methodology.tests[name].rule, "tests", ()) for name in tests)
    return {("tests", name) for name in tests}.union(*(_asked(methodology, p) for p in parts))
