"""Calibrating a methodology's liquidity coefficients, and drafting its next version."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import orjson
import tomli_w
from attrs import frozen
from sqlalchemy import Connection

from calc import calibrating
from calc.canonical import Document
from calc.facts import kinds
from calc.methodologies.methodology import Language, Methodology
from calc.records import CALIBRATION
from calc.rules.calibration import SpreadMedians
from ledger.errors import LedgerError
from ledger.reports.files import check_writable, write_whole
from ledger.services import methodologies
from ledger.services.calculating import Result, knowledge_on
from ledger.services.context import Context, check_dates
from ledger.services.sealing import Batch, Overtaken, seal
from ledger.services.valuation_views import Notice, trace_step
from ledger.store import log, records
from ledger.store.facts import StoredFacts

CONFIDENCE = 0.95


@frozen(kw_only=True)
class Group:
    """Figures are in percent. The best group has no coefficient, and an empty one keeps its own."""

    group: int
    securities: int
    median: Decimal | None
    median_low: Decimal | None  # none where the group is too small for an interval
    median_high: Decimal | None
    over_best: Decimal | None
    current: Decimal | None
    proposed: Decimal | None


@frozen(kw_only=True)
class Calibrated:
    name: str
    title: str
    clause: str
    text: str
    reason: Notice | None  # why it was skipped
    groups: Sequence[Group]


@frozen(kw_only=True)
class Calibration:
    id: str
    digest: str
    date: dt.date
    methodology: str
    confidence: Decimal
    results: Sequence[Calibrated]
    draft: str | None  # the next version's TOML; none where nothing could be calibrated
    draft_file: str | None


def calibrate(
    context: Context,
    on: dt.date | None = None,
    methodology: str | None = None,
    *,
    out: str | Path | None = None,
    language: Language = "en",
) -> Calibration:
    """By default, on the last day of trading. `out` is a file for the draft, or a folder."""
    context.require("value")
    with context.database.reading() as connection:
        chosen = _chosen(connection, methodology)
        on, as_of = on or _last_traded(connection), log.head(connection)
        check_dates(on)
        version = methodologies.identify(connection, chosen.name)[1] + 1
        path = None if out is None else Path(out)
        if path and path.is_dir():
            path /= f"{chosen.name}@{version}.toml"
        if path:
            check_writable(path)
        done = calibrating.calibrate(on, chosen, knowledge_on(connection, on))
    results = [_result(each, chosen, language) for each in done.record["results"]]
    draft = _draft(chosen, version, on, done.digest, results)
    if path and draft and path.exists() and path.read_bytes() != draft.encode():
        message = f"{path} exists, and may hold your own changes. Move it, or give another --out."
        raise LedgerError("FILE_EXISTS", message)
    batch = Batch(chosen, None, [Result(done)])
    try:
        (sealed,) = seal(context, on, [batch], as_of=as_of, index=records.Index(CALIBRATION))
    except Overtaken:
        return calibrate(context, on, methodology, out=out, language=language)
    if path and draft:
        write_whole(path, [draft.encode()])
    return Calibration(
        id=str(sealed.current[0]),
        digest=done.digest,
        date=on,
        methodology=chosen.id,
        confidence=Decimal(str(CONFIDENCE)),
        results=results,
        draft=draft,
        draft_file=str(path) if path and draft else None,
    )


def _chosen(connection: Connection, reference: str | None) -> Methodology:
    latest = {each.name: each for each in methodologies.every(connection)}
    able = [each for each in latest.values() if each.calibrations]
    chosen = methodologies.find(connection, reference) if reference else None
    if chosen.calibrations if chosen else len(able) == 1:
        return chosen or able[0]
    cause = f"{chosen.id} has nothing to calibrate." if chosen else "Give --methodology."
    raise LedgerError("BAD_ARGUMENT", f"{cause} Choose from {', '.join(m.id for m in able)}.")


def _last_traded(connection: Connection) -> dt.date:
    facts = StoredFacts(connection, log.head(connection))
    for month in facts.periods(kinds.TRADING)[-1:]:
        stated = (
            facts.about(kinds.TRADING, month, n) for n in facts.subjects(kinds.TRADING, month)
        )
        return dt.date.fromisoformat(max(row["date"] for rows in stated for _, row in rows))
    message = (
        "The ledger holds no trading results. Import the exchange's history, with bids and asks."
    )
    raise LedgerError("NOT_FOUND", message)


def _result(recorded: Document, methodology: Methodology, language: Language) -> Calibrated:
    step = trace_step(recorded, methodology, language)
    return Calibrated(
        name=step.name,
        title=step.title,
        clause=step.clause,
        text=step.text,
        reason=Notice(recorded["cause"]["code"], step.text) if "cause" in recorded else None,
        groups=[_group(dict(each)) for each in step.analogues],
    )


def _group(row: dict[str, str]) -> Group:
    low, high = median_interval([Decimal(each) for each in row.get("spreads", "").split()])
    names = ("median", "over_best", "current", "proposed")
    figures = {name: Decimal(row[name]) if name in row else None for name in names}
    counts = {"group": int(row["group"]), "securities": int(row["securities"])}
    return Group(**counts, **figures, median_low=low, median_high=high)  # type: ignore[arg-type]


def median_interval(ordered: Sequence[Decimal]) -> tuple[Decimal | None, Decimal | None]:
    """It assumes no distribution, and its ends are two of the figures themselves."""
    from scipy.stats import quantile_test  # slow to import

    if not ordered:
        return None, None
    low, high = quantile_test(range(len(ordered))).confidence_interval(CONFIDENCE)
    return (ordered[int(low)], ordered[int(high)]) if low <= high else (None, None)


def _draft(
    methodology: Methodology, version: int, on: dt.date, digest: str, results: Sequence[Calibrated]
) -> str | None:
    adjustments: dict[str, Any] = {}
    before = orjson.loads(methodology.body)["adjustments"]
    for result in (each for each in results if each.groups):
        rule = methodology.calibrations[result.name].rule
        assert isinstance(rule, SpreadMedians)
        percents = [g.current if g.proposed is None else g.proposed for g in result.groups[1:]]
        for name in (rule.adjustment, *rule.same_tiers):
            tiers = zip(before[name]["tiers"], percents, strict=True)
            adjustments[name] = {"tiers": [_numbers(tier) | {"percent": p} for tier, p in tiers]}
        adjustments |= {name: {"percent": percents[n - 1]} for name, n in rule.same_percent.items()}
    if not adjustments:
        return None
    heading = (
        f"# A draft, calibrated on the market of {on} by the record whose digest is\n# {digest}.\n"
        "# Review it, then run `fairledger methodology add` on it.\n\n"
    )
    named = {"name": methodology.name, "version": version, "extends": methodology.id}
    return heading + tomli_w.dumps(named | {"adjustments": adjustments})


def _numbers(tier: Document) -> Document:
    """A canonical document spells its numbers as text."""
    return {
        key: text if not text[0].isdigit() else int(text) if text.isdigit() else Decimal(text)
        for key, text in tier.items()
    }
