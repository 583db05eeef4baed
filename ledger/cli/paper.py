"""One valuation laid out as a working paper, in English or Russian."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import TYPE_CHECKING

from calc.facts.instruments import KINDS
from calc.numbers import money
from ledger.cli.changes import changed
from ledger.cli.paper_words import Words, clause, kind_of_input, words_in
from ledger.cli.terminal import INDENT, figure, table, wrapped
from ledger.reports.signs import SIGNS

if TYPE_CHECKING:
    from ledger.services.papers import Input, RecordPaper, SourceRows, WorkingPaper
    from ledger.services.valuation_views import JudgementUsed, TraceStep, Valuation

_OUTCOMES = {
    "met": "yes",
    "missed": "no",
    "priced": "used",
    "skipped": "passed over",
    "refused": "stops here",
    "applied": "applied",
    "not_due": "not due",
    "passed": "passed",
    "failed": "FAILED",
    "calibrated": "done",
}
_RULED = ("priced", "applied", "not_due", "passed", "failed", "calibrated")
_ACCRUED = {
    "exchange": "the exchange's figure",
    "none": "none accrues",
    "coupon": "from the coupon",
    "rate": "from the rate",
    "estimated": "estimated",
}
_ANALOGUE_COLUMNS = (
    "instrument",
    "price_date",
    "price_then",
    "unadjusted",
    "price",
    "term_days",
    "yield",
    "duration",
    "change",
    *("against", "deviation", "weight"),
    *("group", "securities", "median", "over_best", "current", "proposed"),
)
_INPUTS_SHOWN = 100


def working_paper(paper: WorkingPaper | RecordPaper, language: str) -> Iterator[str]:
    from ledger.services.papers import RecordPaper

    words = words_in(language)
    sealed = paper if isinstance(paper, RecordPaper) else paper.valuation
    yield from _record(paper, words) if isinstance(paper, RecordPaper) else _valued(paper, words)
    for warning in sealed.warnings:
        yield from wrapped(f"{words('Warning')} {warning.code}: {warning.message}", first="")
    for judgement in sealed.judgements:
        yield ""
        yield from _judgement(judgement, words)
    if not isinstance(paper, RecordPaper) and paper.valuation.supersedes:
        yield ""
        yield from _revision(paper, words)
    yield ""
    yield words("Inputs")
    rows = [(words("position"), "", _sources(paper.position_sources, words))]
    rows = rows[: len(paper.position_sources)] + [_input(each, words) for each in paper.inputs]
    more = [("…", figure(len(rows) - _INPUTS_SHOWN), "--format json")] * (len(rows) > _INPUTS_SHOWN)
    yield from table(rows[:_INPUTS_SHOWN] + more, "<<<", INDENT)
    yield ""
    yield from _seal(sealed, words)


def _record(paper: RecordPaper, words: Words) -> Iterator[str]:
    valuation = paper.valuation and f"{words('valuation')} {paper.valuation}"
    yield " · ".join(
        filter(None, (words(paper.kind), paper.instrument, paper.portfolio, valuation))
    )
    span = filter(None, (paper.record.get("from"), str(paper.date)))
    yield f"{' – '.join(span)} · {paper.methodology}"
    yield from _standing(paper, words)
    yield ""
    for step in paper.trace:
        yield from _step(step, words)
    lines = [
        (entry["date"], entry["lot"], entry["event"], account, category, Decimal(money(amount)))
        for entry in paper.record.get("entries", ())
        for account, category, amount in entry["lines"]
    ]
    yield from table(lines, "<<<<<>", "", words(","))


def _valued(paper: WorkingPaper, words: Words) -> Iterator[str]:
    valuation = paper.valuation
    level = f"{words('Level')} {valuation.level}" if valuation.level else words("not valued")
    quantity = f"{words('quantity')} {figure(valuation.quantity, words(','))}"
    heading = (valuation.instrument, valuation.name, valuation.portfolio, quantity)
    yield " · ".join(filter(None, heading))
    yield f"{valuation.date} · {valuation.methodology} · {level}"
    yield from _standing(valuation, words)
    yield ""
    for step in paper.trace:
        yield from _step(step, words)
    yield ""
    yield from _result(valuation, words)


def _standing(sealed: Valuation | RecordPaper, words: Words) -> Iterator[str]:
    if later := sealed.superseded_by:
        yield words("SUPERSEDED by record {}. This is not the current version.").format(later)
    elif sealed.voided:
        yield words("VOIDED: the position is no longer held. This record does not stand.")


def _revision(paper: WorkingPaper, words: Words) -> Iterator[str]:
    before = paper.valuation.supersedes
    if paper.revision is None:
        yield words("The version before, record {}, is not held here.").format(before)
        return
    yield words("Changed since record {}").format(before)
    lines = changed(paper.revision.changes, paper.revision.inputs, words)
    more = [f"… {len(lines) - _INPUTS_SHOWN:,}: --format json"] * (len(lines) > _INPUTS_SHOWN)
    for line in lines[:_INPUTS_SHOWN] + more or [
        words("No figure or input differs: see the trace.")
    ]:
        yield INDENT + line
    for seq, sources in groupby(paper.revision_sources, lambda source: source.import_id):
        yield f"{INDENT}{words('brought by import')} {seq}: {_sources([*sources], words)}"


def _step(step: TraceStep, words: Words) -> Iterator[str]:
    yield f"{step.title} ({clause(step.clause, words)}): {words(_OUTCOMES[step.outcome])}"
    # A test with no figures only defines itself, and a bare "no" says all there is to say.
    if step.outcome != "missed" or step.figures:
        yield from wrapped(step.text)
    rows = [
        (
            c.label,
            c.value,
            SIGNS.get(c.operator, c.operator),
            c.threshold,
            words("met" if c.met else "missed"),
        )
        for c in step.comparisons
    ]
    yield from table(rows, "<><<<", INDENT, words(","))
    if step.analogues:
        columns = [name for name in _ANALOGUE_COLUMNS if any(name in a for a in step.analogues)]
        header = [words(name.replace("_", " ")) for name in columns]
        listed = [[analogue.get(name) for name in columns] for analogue in step.analogues]
        yield from table([header, *listed], "<" + ">" * (len(columns) - 1), INDENT)
    if step.ruling and step.text and step.outcome in _RULED:
        yield from wrapped(f"{words('Our reading')}: {step.ruling}")


def _result(valuation: Valuation, words: Words) -> list[str]:
    if valuation.reason:
        reason = valuation.reason
        return wrapped(f"{words('Not valued')}, {reason.code}: {reason.message}", first="")
    currency = valuation.currency
    unit = words("% of face") if valuation.face else currency
    of_security = valuation.kind in KINDS
    rows = [(words("Clean price" if of_security else "Value of one unit"), valuation.price, unit)]
    if valuation.face and valuation.accrued_basis:
        basis = words(_ACCRUED[valuation.accrued_basis])
        rows.append((words("Face"), valuation.face, currency))
        rows.append((words("Accrued coupon"), valuation.accrued, f"{currency}, {basis}"))
    if currency != "RUB":
        rows.append((words("Exchange rate"), valuation.fx_rate, f"RUB/{currency}"))
    if valuation.adjustments:
        rows.append((words("Base value"), valuation.base_value, "RUB"))
    for each in valuation.adjustments:
        rows.append((f"{words('Adjustment')} ({clause(each.clause, words)})", each.amount, "RUB"))
    side = "" if of_security or valuation.side is None else f", {words(valuation.side)}"
    rows.append((words("Fair value"), valuation.fair_value, f"RUB{side}"))
    return table(rows, "<><", "", words(","))


def _judgement(used: JudgementUsed, words: Words) -> Iterator[str]:
    yield f"{words('Judgement')} {used.id} · {words(used.kind)}: {words(used.value)}"
    yield from wrapped(used.reason)
    yield f"{INDENT}{words('Proposed by')} {used.proposed_by}, {used.proposed_at[:19]}Z"
    yield f"{INDENT}{words('Approved by')} {used.approved_by}, {used.approved_at[:19]}Z"
    yield from wrapped(used.approval_note or "")
    yield from (f"{INDENT}{words('Attached')}: {each.name}" for each in used.attachments)


def _input(block: Input, words: Words) -> tuple[str, str, str]:
    kind = kind_of_input(block.kind, words)
    if block.kind == "judgement":
        return kind, block.subject, ", ".join(words(row["kind"]) for row in block.rows)
    if block.entries:
        span = _runs(sorted(set(map(int, block.entries))))
        return kind, block.subject, f"{words('Record')} {span}"
    about = f"{block.subject} {block.period}".strip()
    if block.inputs:
        return kind, about, f"{words('calculation; inputs')}: {len(block.inputs)}"
    return kind, about, _sources(block.sources, words) or words("built in")


def _sources(sources: Sequence[SourceRows], words: Words) -> str:
    def place(source: SourceRows) -> str:
        named = source.file, source.section, words("row"), _runs(source.rows)
        return " ".join(filter(None, named))

    if len(sources) > 3:
        return f"{place(sources[0])} … {place(sources[-1])} ({words('files')}: {len(sources)})"
    return "; ".join(map(place, sources))


def _runs(numbers: Sequence[int]) -> str:
    """Such as `4–6, 9`. Of many runs, the first few and a count of the numbers."""
    grouped = groupby(enumerate(numbers), lambda each: each[1] - each[0])
    runs = [[number for _, number in run] for _, run in grouped]
    spelled = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(spelled[:4]) + f", … ({len(numbers)})" * (len(runs) > 4)


def _seal(valuation: Valuation | RecordPaper, words: Words) -> Iterator[str]:
    parts = [f"{words('Record')} {valuation.id}", f"{words('version')} {valuation.version}"]
    if valuation.supersedes:
        parts.append(f"{words('supersedes')} {valuation.supersedes}")
    if valuation.superseded_by:
        parts.append(f"{words('superseded by')} {valuation.superseded_by}")
    if valuation.voided:
        parts.append(words("voided: the position is no longer held"))
    yield " · ".join([*parts, valuation.recorded_at[:19] + "Z", valuation.recorded_by])
    yield f"{words('Digest')} {valuation.digest}"
