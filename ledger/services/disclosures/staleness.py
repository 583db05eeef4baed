"""Whether a period's valuations would come out the same with what has been learned since.

Only a date that something may have reached is read, and only what was reached is calculated.
Nothing is recorded.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from calc.canonical import Document
from calc.knowledge.answers import Knowledge
from calc.knowledge.merging import Known
from calc.methodologies.methodology import Methodology
from calc.numbers import ZERO, money, normal
from calc.valuation import PROPOSAL
from ledger.errors import LedgerError
from ledger.reports.layout import Words
from ledger.services.calculating import MonthsWork, calculate, held_in, knowledge_on
from ledger.services.disclosures.learning import Learned
from ledger.services.disclosures.remedy import Made, commands
from ledger.services.disclosures.span import Gap, Span
from ledger.services.reusing import Review
from ledger.store import log, periods
from ledger.store.chains import subject_of
from ledger.store.database import batches


def check(span: Span, first: dt.date, opened: Mapping[str, dt.date] | None = None) -> None:
    """Add what is out of date to the gaps, unless it is there, and say how to put it right.

    `opened` has the portfolios that start from another date than `first`.
    """
    if not span.checked:
        return
    if runs := _runs(span, first, opened or {}):
        listed = {(g.date, g.portfolio, g.instrument) for g in span.gaps if _is_of_holding(g)}
        numbers = {gap.valuation for gap in span.gaps if gap.kind == "outdated"} - {None}
        span.gaps += [
            gap
            for gap in _outdated(span, runs)
            if gap.valuation not in numbers and gap[1:4] not in listed
        ]
    span.remedy = commands(span, runs)


def _is_of_holding(gap: Gap) -> bool:
    return gap.kind == "not_valued" and gap.valuation is None


def _runs(
    span: Span, first: dt.date, opened: Mapping[str, dt.date]
) -> dict[dt.date, dict[str, Made]]:
    """A portfolio's oldest valuation of a date knew the least, and has the others' version."""
    where = span.asked.where(min([first, *opened.values()]))
    found = defaultdict[tuple[dt.date, str], dict[str, int]](dict)
    for day, portfolio, name, seq in periods.oldest(span.connection, where):
        if day >= opened.get(portfolio, first):
            found[day, portfolio][name] = seq
    numbers = []
    for (day, portfolio), by_name in sorted(found.items()):
        if (own := span.methodology(portfolio, day)) and own.name in by_name:
            numbers.append(by_name[own.name])
        elif own and span.calendar.is_valued(day, own) and portfolio in span.held(day):
            span.no_run(day, portfolio)  # it is pinned to another than it was valued under
    runs = defaultdict[dt.date, dict[str, Made]](dict)
    for entry in log.read(span.connection, numbers).values():
        record = entry.payload["record"]
        day, portfolio = dt.date.fromisoformat(record["date"]), record["position"]["portfolio"]
        used = span.find("{name}@{version}".format(**record["methodology"]))
        due = span.pinned(portfolio, day) or used
        runs[day][portfolio] = Made(used, due, entry.payload["envelope"]["as_of"])
    return runs


def _outdated(span: Span, runs: Mapping[dt.date, Mapping[str, Made]]) -> Iterator[Gap]:
    valued = {day: min(each.as_of for each in own.values()) for day, own in runs.items()}
    learned, month = Learned(span.connection, span.knowledge.names, valued), MonthsWork()
    doubtful = defaultdict[dt.date, dict[str, Methodology]](dict)
    for day, own in sorted(runs.items()):
        touched = {
            as_of: bool(learned.touched(day, as_of)) for as_of in {m.as_of for m in own.values()}
        }
        for portfolio, (used, due, as_of) in sorted(own.items()):
            if used.id != due.id:
                detail = span.words("pinned_since", used=used.id, pinned=due.id)
                yield Gap("outdated", day, portfolio, detail=detail)
            elif touched[as_of] or learned.monitored(day, used, as_of):
                doubtful[day][portfolio] = used
    for day in span.context.progress([*doubtful], "Checking dates against later inputs"):
        knowledge = knowledge_on(span.connection, day, month)
        review = Review(span.connection, knowledge, learned.touched(day, valued[day]))
        gaps = _of_day(span, knowledge, review, doubtful[day])
        yield from sorted(gaps, key=lambda gap: (gap.portfolio, gap.instrument))


def _of_day(
    span: Span, knowledge: Knowledge, review: Review, used: Mapping[str, Methodology]
) -> Iterator[Gap]:
    day = knowledge.on
    held = {(k.row["portfolio"], k.row["instrument"]): k for k in held_in(knowledge, used)}
    reached = defaultdict[tuple[str, bool], list[tuple[int, Document, Known]]](list)
    for batch in batches([line.seq for line in span.lines(day) if line.portfolio in used], 100):
        for entry, stands in review.of([*log.read(span.connection, batch).values()]):
            record, strict = entry.payload["record"], entry.payload["envelope"]["strict"]
            now = held.pop(subject := subject_of(record), None)
            valued = Decimal(record["position"]["quantity"])
            quantity = Decimal(now.row["quantity"]) if now else ZERO
            if not now or valued != quantity:
                detail = span.words("quantities", valued=normal(valued), held=normal(quantity))
                yield Gap("outdated", day, *subject, entry.seq, detail)
            elif not stands or now.row != record["position"]:
                reached[used[subject[0]].id, strict].append((entry.seq, _shown(record), now))
    for subject in held:
        yield Gap("outdated", day, *subject, None, span.words("in_no_run"))
    for (reference, strict), own in reached.items():
        yield from _calculated(span, knowledge, span.find(reference), own, strict=strict)


def _calculated(
    span: Span,
    knowledge: Knowledge,
    methodology: Methodology,
    reached: Sequence[tuple[int, Document, Known]],
    *,
    strict: bool,
) -> Iterator[Gap]:
    positions = [position for _, _, position in reached]
    try:
        results = calculate(span.quiet, knowledge, methodology, positions, strict=strict)
    except LedgerError as error:
        if error.code != "DISPOSED":
            raise
        return  # what it rests on is gone, so no run can replace it
    for (seq, was, _), result in zip(reached, results, strict=True):
        if was != (now := _shown(record := result.calculated.record)):
            detail = _difference(span.words, was, now)
            yield Gap("outdated", knowledge.on, *subject_of(record), seq, detail)


def _shown(record: Document) -> Document:
    """What the reports take from a record. Inputs that change none of it raise no alarm."""
    result = record["result"]
    return {
        "fair_value": result.get("fair_value"),
        "level": result.get("level"),
        "technique": result.get("step"),
        "adjustments_total": [(each["name"], each["amount"]) for each in record["adjustments"]],
        "kind": record["security"].get("kind"),
        "category": record["position"].get("category"),
        "judgements": (record["judgements"], PROPOSAL in (w["code"] for w in record["warnings"])),
    }


def _difference(words: Words, was: Document, now: Document) -> str:
    before, after = _told(words, was), _told(words, now)
    if before != after:
        return words("would_be", was=before, now=after)
    return words("would_differ", what=", ".join(words(n) for n in was if was[n] != now[n]))


def _told(words: Words, shown: Document) -> str:
    if shown["level"] is None:
        return words("not_valued")
    return f"{money(shown['fair_value'])} ({words('level')} {shown['level']})"
