"""A valuation as people read it: the record's codes put into the methodology's words."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from attrs import frozen

from calc.canonical import Document
from calc.methodologies.methodology import Language, Methodology
from calc.numbers import money
from calc.rules.verdicts import NotValued
from ledger.store.chains import Standing
from ledger.store.log import Entry

# Causes that say only that a step was meant for another case. No import would change them.
_NOT_A_GAP = (
    "NO_MAIN_ISSUE",
    "OWN_MARKET_SERVES",
    "NOT_BOUGHT_AT_PLACEMENT",
    "NO_ISSUE_DATE",
    "PLACED_LONG_AGO",
    "NO_OFFER_DUE",
    "NO_TWIN",
)


@frozen
class Notice:
    code: str
    message: str


@frozen(kw_only=True)
class Adjustment:
    kind: str
    amount: Decimal
    justification: str
    clause: str


@frozen
class Attachment:
    name: str
    digest: str
    size: int


@frozen(kw_only=True)
class JudgementUsed:
    """Who decided, when and why."""

    id: str
    kind: str
    value: str
    reason: str
    proposed_by: str
    proposed_at: str
    approved_by: str
    approved_at: str
    approval_note: str | None
    attachments: Sequence[Attachment]


@frozen(kw_only=True)
class Valuation:
    id: str
    digest: str
    version: int
    supersedes: str | None
    superseded_by: str | None
    voided: bool
    recorded_at: str
    recorded_by: str
    portfolio: str
    instrument: str
    isin: str | None
    name: str | None
    kind: str | None
    date: dt.date
    quantity: Decimal
    methodology: str
    status: str
    reason: Notice | None
    level: int | None
    active_market: bool
    method: str | None
    currency: str | None
    fx_rate: Decimal | None
    base_price: Decimal | None
    price: Decimal | None
    face: Decimal | None
    accrued: Decimal | None
    accrued_basis: str | None
    base_value: Decimal | None
    fair_value: Decimal | None
    side: str | None  # asset or liability, by the sign of the fair value
    adjustments: Sequence[Adjustment]
    judgements: Sequence[JudgementUsed]
    warnings: Sequence[Notice]


@frozen(kw_only=True)
class Comparison:
    name: str
    label: str
    value: Decimal | None
    operator: str
    threshold: Decimal
    met: bool


@frozen(kw_only=True)
class TraceStep:
    section: str  # of the methodology's file
    name: str
    title: str
    clause: str
    outcome: str
    text: str
    ruling: str | None
    comparisons: Sequence[Comparison]
    figures: Mapping[str, str]
    analogues: Sequence[Mapping[str, str]]


def valuation_view(
    entry: Entry, standing: Standing, methodology: Methodology, language: Language
) -> Valuation:
    record = entry.payload["record"]
    result, position, security = record["result"], record["position"], record["security"]
    figures: dict[str, Any] = {
        name: Decimal(result[name]) if name in result else None
        for name in ("fx_rate", "base_price", "price", "face", "accrued")
    }
    for name in ("base_value", "fair_value"):
        figures[name] = Decimal(money(result[name])) if name in result else None
    return Valuation(
        **place_in_chain(entry, standing),
        portfolio=position["portfolio"],
        instrument=position["instrument"],
        isin=security.get("isin"),
        name=security.get("name"),
        kind=security.get("kind"),
        date=dt.date.fromisoformat(record["date"]),
        quantity=Decimal(position["quantity"]),
        methodology=methodology.id,
        status=result["status"],
        reason=reason_of(record, methodology, language),
        level=result.get("level"),
        active_market=result["active_market"],
        method=result.get("method"),
        currency=result.get("currency"),
        accrued_basis=result.get("accrued_basis"),
        **figures,
        side=_side(figures["fair_value"]),
        adjustments=[_adjustment(each, methodology, language) for each in record["adjustments"]],
        judgements=judgements_used(entry),
        warnings=[Notice(w["code"], methodology.message(w, language)) for w in record["warnings"]],
    )


def place_in_chain(entry: Entry, standing: Standing) -> Document:
    payload = entry.payload
    return {
        "id": str(entry.seq),
        "digest": payload["digest"],
        "version": payload["version"],
        "supersedes": payload["supersedes"] and str(payload["supersedes"]),
        "superseded_by": str(standing.superseded_seq) if standing.superseded_seq else None,
        "voided": standing.voided_seq is not None,
        "recorded_at": entry.time,
        "recorded_by": entry.actor,
    }


def judgements_used(entry: Entry) -> list[JudgementUsed]:
    decisions = entry.payload["record"].get("judgements", ())
    return [*map(_judgement, decisions, entry.payload["envelope"]["judgements"])]


def _side(fair_value: Decimal | None) -> str | None:
    return None if not fair_value else "asset" if fair_value > 0 else "liability"


def reason_of(record: Document, methodology: Methodology, language: Language) -> Notice | None:
    """The reason, followed by what the tests found wanting and what each step lacked."""
    reason = record["result"].get("reason")
    if reason is None:
        return None
    skipped = [step["cause"] for step in record["trace"] if step["outcome"] == "skipped"]
    priced = any(step["outcome"] == "priced" for step in record["trace"])
    gaps = [] if priced else [cause for cause in skipped if cause["code"] not in _NOT_A_GAP]
    sentences = dict.fromkeys(
        methodology.message(each, language) for each in (reason, *record["warnings"], *gaps)
    )
    return Notice(reason["code"], " ".join(sentences))


def _adjustment(recorded: Document, methodology: Methodology, language: Language) -> Adjustment:
    text = methodology.adjustments[recorded["name"]].text
    return Adjustment(
        kind=recorded["kind"],
        amount=Decimal(money(recorded["amount"])),
        justification=methodology.say(text, recorded["figures"], language),
        clause=recorded["clause"],
    )


def _judgement(decision: Document, signatures: Document) -> JudgementUsed:
    attachments = [Attachment(**each) for each in signatures["attachments"]]
    decided = {name: decision[name] for name in ("kind", "value", "reason")}
    fields: Document = {**signatures, "id": str(signatures["id"]), "attachments": attachments}
    return JudgementUsed(**decided, **fields)


def trace_view(record: Document, methodology: Methodology, language: Language) -> list[TraceStep]:
    return [trace_step(step, methodology, language) for step in record["trace"]]


def trace_step(step: Document, methodology: Methodology, language: Language) -> TraceStep:
    part, figures = methodology.part(step["section"], step["name"]), step.get("figures", {})
    rule = getattr(part, "rule", None)
    if "cause" in step and not isinstance(rule, NotValued):
        text = methodology.message(step["cause"], language)
    elif step["outcome"] == "not_due" and not hasattr(rule, "explains_nothing_due"):
        text = ""
    else:
        text = methodology.say(part.text, figures, language)
    return TraceStep(
        section=step["section"],
        name=step["name"],
        title=getattr(part.title, language),
        clause=part.clause,
        outcome=step["outcome"],
        text=text,
        ruling=getattr(part.ruling, language, None),
        comparisons=[
            Comparison(
                name=each["name"],
                label=_label(each["name"], methodology, language),
                value=None if each["value"] is None else Decimal(each["value"]),
                operator=each["operator"],
                threshold=Decimal(each["threshold"]),
                met=each["met"],
            )
            for each in step.get("comparisons", ())
        ],
        figures=figures,
        analogues=step.get("analogues", ()),
    )


def _label(comparison: str, methodology: Methodology, language: Language) -> str:
    """A name such as `trades#2` is of the second tier."""
    name, _, tier = comparison.partition("#")
    label = methodology.term(name, language)
    return f"{methodology.term('tier', language)} {tier}: {label}" if tier else label
