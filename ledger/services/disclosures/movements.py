"""The Level 3 roll-forward (93(e) and (f)). Its cash and its OCI are the journal's."""

import datetime as dt
from collections.abc import Sequence

from calc import rollforward
from calc.blocks import Question
from calc.canonical import Document
from calc.facts.contracts import CONTRACT_TYPES
from calc.facts.deals import Deal
from calc.facts.issuers import uncleared
from calc.facts.loans import LOAN
from calc.facts.positions import FVOCI
from calc.facts.rows import from_rows
from calc.inputs import Inputs
from calc.journal import journal
from calc.knowledge.answers import Knowledge
from calc.knowledge.merging import Known
from calc.knowledge.recorded import ByPosition
from calc.numbers import ZERO, normal
from calc.rollforward import ABSENT, Flow, Mark
from ledger.reports.layout import Bar, Sheet
from ledger.services.disclosures.figures import Figures, Part, class_of
from ledger.services.disclosures.papers import Paper
from ledger.services.disclosures.span import Key, Span, roubles
from ledger.services.disclosures.tracks import Tracks
from ledger.store import log
from ledger.store.facts import StoredFacts
from ledger.store.recorded import StoredRecords

_USUAL = ("profit", "oci", "purchases", "sales", "settlements", "transfers_in", "transfers_out")
_RARE = ("reclassified", "first_valued", "no_longer_valued")
_NOT_PAYING = ("default", "overdue", "bankruptcy", "licence_revoked")


def roll_forward(span: Span, tracks: Tracks) -> tuple[Figures, Sheet]:
    words, head, derived = span.words, log.head(span.connection), 0
    table = Figures(
        words, 3, "level_3_movements", words.columns(side="text", kind="text", category="text")
    )
    recorded = _AtMarks(span, tracks)
    knowledge = Knowledge(StoredFacts(span.connection, head), span.asked.last, recorded=recorded)
    used, policy = set(), span.asked.transfers
    for key in span.context.progress(list(tracks.marks), "Rolling Level 3 forward"):
        held = [rollforward.under(policy, own) for own in rollforward.stretches(tracks.marks[key])]
        if all(mark.state != 3 for marks in held for mark in marks):
            continue
        flows = _flows(span, knowledge, key, tracks)
        for each in (one for marks in held for one in rollforward.level_3(marks, flows)):
            if each.amount and each.mark.record:
                flow, since = each.flow, each.since and each.since.record
                detail = flow and (words("from_positions") if flow.derived else flow.deal)
                paper = tracks.papers[each.mark.record]
                part = Part(roubles([each.amount]), paper, since, flow and flow.date, detail)
                side = words("liabilities" if each.is_liability else "assets")
                table.add((side, class_of(words, paper)[0], words(each.category)), each.line, part)
                derived += bool(flow and flow.derived)
                used.add(each.line)
    lines = [*_USUAL, *(each for each in _RARE if each in used)]
    notes = [words("movements_note"), words("unrealised_note")]
    notes += [words("derived_note", count=derived)] * bool(derived)
    measures = ["opening", *lines, "closing", "unrealised"]
    return table, table.sheet(measures, notes=notes, bars=_waterfall(table, lines) if used else ())


class _AtMarks(StoredRecords):
    """The books need not revalue on a day when nothing changes: their totals come out the same."""

    def __init__(self, span: Span, tracks: Tracks) -> None:
        pinned = span.asked.methodology is None
        super().__init__(span.connection, log.head(span.connection), pinned=pinned)
        self._tracks = tracks

    def rows(self, kind: str, methodology: str, first: dt.date, last: dt.date) -> ByPosition:
        if kind != "valued":
            return super().rows(kind, methodology, first, last)
        return {
            key: [self._known(m, m.record) for m in marks if m.record and first <= m.date <= last]
            for key, marks in self._tracks.marks.items()
        }

    def _known(self, mark: Mark, seq: int) -> Known:
        row = {"date": str(mark.date), "digest": self._tracks.papers[seq].digest}
        row |= {"quantity": normal(mark.quantity), "fair_value": normal(mark.value)}
        return Known(row, ((seq, 0, 0),))


def _flows(span: Span, knowledge: Knowledge, key: Key, tracks: Tracks) -> Sequence[Flow]:
    marks = tracks.marks[key]
    last = next(mark for mark in reversed(marks) if mark.record)
    paper, first = tracks.papers[last.record or 0], marks[0].date + dt.timedelta(1)
    if first > knowledge.on:
        return ()
    done = journal(
        key[0], paper.instrument, first, knowledge.on, paper.methodology, knowledge
    ).record
    if "reason" in done:
        cause = paper.methodology.message(done["reason"], span.asked.language)
        span.gaps.append(paper.gap("not_booked", cause))
        return list(rollforward.estimated(marks, through_oci=paper.category == FVOCI))
    for warning in done["warnings"]:
        if warning["code"] == "VALUATION_OUTDATED" and warning["figures"]["date"] != str(
            marks[-1].date
        ):
            span.gaps.append(
                paper.gap("outdated", paper.methodology.message(warning, span.asked.language))
            )
    moved = knowledge.block(Question("movement", key[1], key[0]))
    deals = [d for d in from_rows(moved.rows if moved else (), Deal) if d.date <= marks[-1].date]
    entries = [each for each in done["entries"] if each["date"] <= str(marks[-1].date)]
    entries = _but_unpaid(span, knowledge, paper, entries)
    is_contract = paper.kind in CONTRACT_TYPES
    flows = list(rollforward.booked(entries, deals, is_agreement=is_contract or paper.kind == LOAN))
    if is_contract and marks[-1].state == ABSENT and all(f.date <= last.date for f in flows):
        # It has expired, and is still held. What it paid is cash that the ledger does not see.
        flows.append(Flow(marks[-1].date, "settlements", -last.value, derived=True))
    return flows


def _but_unpaid(
    span: Span, knowledge: Knowledge, paper: Paper, entries: list[Document]
) -> list[Document]:
    """The books have payments by the schedule. In default, none is taken to have arrived."""
    inputs = Inputs(knowledge, paper.methodology.digest)
    security = inputs.security(paper.instrument)
    events = inputs.events(security) if security else ()

    def is_unpaid(entry: Document) -> bool:
        day = dt.date.fromisoformat(entry["date"])
        in_force = (each.event for own in events for each in uncleared(own, day))
        return entry["event"] == "payment" and any(each in _NOT_PAYING for each in in_force)

    if missed := {each["date"]: None for each in entries if is_unpaid(each)}:
        span.gaps.append(paper.gap("unpaid", ", ".join(missed)))
    return [each for each in entries if each["event"] != "payment" or each["date"] not in missed]


def _waterfall(table: Figures, lines: Sequence[str]) -> list[Bar]:
    words, level = table.words, table.total("opening")
    bars = [Bar(words("opening"), ZERO, level, "whole")]
    for line in lines:
        if amount := table.total(line):
            bars.append(Bar(words(line), level, amount, "up" if amount > 0 else "down"))
            level += amount
    return [*bars, Bar(words("closing"), ZERO, table.total("closing"), "whole")]
