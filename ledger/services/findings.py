"""What monitoring found, as people read it."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from attrs import frozen
from sqlalchemy import Connection

from calc.canonical import Document
from calc.methodologies.methodology import Language, Methodology
from calc.monitoring import FAILED, OUTCOMES
from calc.rules.monitors.standing import NoSign
from ledger.errors import LedgerError
from ledger.services import queries
from ledger.services.context import Context
from ledger.services.valuation_views import Comparison, Notice, trace_step
from ledger.store import log, records


@frozen(kw_only=True)
class Finding:
    """`figure`, `operator` and `bound` are those of the comparison that decided it."""

    instrument: str | None  # none for a check of the whole bank
    check: str
    outcome: str
    id: str  # of its record, which holds all the position's findings
    valuation: str | None
    portfolio: str | None
    date: dt.date
    methodology: str
    title: str
    clause: str
    measure: str | None
    figure: Decimal | None
    operator: str | None
    bound: Decimal | None
    text: str
    reason: Notice | None  # why it was skipped
    reconstructed: bool
    ruling: str | None
    comparisons: Sequence[Comparison]
    figures: Mapping[str, str]
    warnings: Sequence[Notice]


def list_findings(
    context: Context,
    where: queries.Filter,
    *,
    outcome: str | None = None,
    as_of: int | None = None,
    language: Language = "en",
) -> list[Finding]:
    """Those of the latest versions."""
    context.require("read")
    if outcome not in (None, *OUTCOMES):
        raise LedgerError("BAD_ARGUMENT", f"An outcome is one of {', '.join(OUTCOMES)}.")
    with context.as_of(as_of).database.reading() as connection:
        as_of = queries.checked(connection, where)
        numbers = records.monitoring(connection, where, as_of, failed=outcome == FAILED)
        found = of_entries(connection, log.read(connection, numbers).values(), language)
    return [each for each in found if outcome in (None, each.outcome)]


def of_valuations(
    context: Context, identifiers: Sequence[str], language: Language = "en"
) -> list[list[Finding]]:
    """For each, those of the latest monitoring of its position. None if it saw another version."""
    context.require("read")
    with context.database.reading() as connection:
        numbers = queries.existing(connection, identifiers)
        beside = records.monitoring_beside(connection, numbers, log.head(connection))
        found = of_entries(connection, log.read(connection, beside.values()).values(), language)
    own: dict[str | None, list[Finding]] = {}
    for finding in found:
        own.setdefault(finding.valuation, []).append(finding)
    return [own.get(each, []) for each in identifiers]


def of_entries(
    connection: Connection, entries: Iterable[log.Entry], language: Language
) -> list[Finding]:
    listed = list(entries)
    used = queries.methodologies_of(connection, listed)
    return [
        _finding(entry, recorded, used[entry.seq], language)
        for entry in listed
        for recorded in entry.payload["record"]["findings"]
    ]


def _finding(
    entry: log.Entry, recorded: Document, methodology: Methodology, language: Language
) -> Finding:
    record, step = entry.payload["record"], trace_step(recorded, methodology, language)
    position, valuation = record.get("position", {}), entry.payload["envelope"].get("valuation")
    deciding = step.comparisons[0] if step.comparisons else None
    warnings = [
        Notice(w["code"], methodology.message(w, language)) for w in recorded.get("warnings", ())
    ]
    text, rule = step.text, methodology.monitors[step.name].rule
    if isinstance(rule, NoSign) and "cause" not in recorded:
        text = methodology.say(methodology.tests[rule.test].text, step.figures, language)
    return Finding(
        instrument=position.get("instrument"),
        check=step.name,
        outcome=step.outcome,
        id=str(entry.seq),
        valuation=valuation and str(valuation),
        portfolio=position.get("portfolio"),
        date=dt.date.fromisoformat(record["date"]),
        methodology=methodology.id,
        title=step.title,
        clause=step.clause,
        measure=deciding.label if deciding else None,
        figure=deciding.value if deciding else None,
        operator=deciding.operator if deciding else None,
        bound=deciding.threshold if deciding else None,
        text=text,
        reason=Notice(recorded["cause"]["code"], step.text) if "cause" in recorded else None,
        reconstructed="RECONSTRUCTED_FORMULA" in methodology.monitors[step.name].warnings,
        ruling=step.ruling,
        comparisons=step.comparisons,
        figures=step.figures,
        warnings=warnings,
    )
