"""Monitoring: a recorded valuation, or the whole bank, is put to the methodology's checks."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from calc.blocks import Evidence
from calc.canonical import Document
from calc.facts.instruments import Security
from calc.facts.positions import Position
from calc.facts.recorded import Failure, Monitored
from calc.facts.rows import YES, from_rows, to_row
from calc.inputs import Inputs
from calc.messages import Missing, message
from calc.methodologies.methodology import Methodology
from calc.numbers import in_model_context
from calc.records import MONITORING, Calculated, completed, named
from calc.rules.case import Case
from calc.rules.outcomes import Finding, NotApplicable, Refused, cause_of
from calc.rules.procedure import BankRule, Monitor

PASSED, FAILED, SKIPPED = OUTCOMES = ("passed", "failed", "skipped")


def found_no_market(valuation: Document, methodology: Methodology) -> bool:
    """Whether it looked for a price of Level 1, and had to go on. One that matured did not look."""
    result, order = (
        valuation["result"],
        methodology.order.get(valuation["security"].get("kind"), ()),
    )
    steps = [step for step in valuation["trace"] if step["section"] == "steps"]
    refused = next((step["name"] for step in steps if step["outcome"] == "refused"), None)
    if (last := result.get("step", refused)) not in order:
        return bool(steps) or result.get("reason", {}).get("code") == "NO_PRICE"
    levels = [methodology.steps[name].level for name in order[order.index(last) :]]
    modelled = "step" in result and result["method"] != "judgement"
    return levels[0] > 1 if modelled else 1 not in levels


def before_monitoring(valuation: Document) -> str | None:
    """The price before the adjustment that a failed check called for, if it took one."""
    figures = (each["figures"] for each in valuation["adjustments"])
    return next((each["price_before"] for each in figures if "monitored_on" in each), None)


def as_monitored(valuation: Document, digest: str, methodology: Methodology) -> Monitored:
    """Last month's adjustment is undone, or a price that it had mended would pass and lose it."""
    result, kind = valuation["result"], valuation["security"].get("kind")
    priced: Document = next(
        (s.get("figures", {}) for s in valuation["trace"] if s["outcome"] == "priced"), {}
    )
    observed = priced.get("market_price") if Decimal(priced.get("settled", 0)) else None
    in_doubt = any(each["code"] == "INCOMPLETE_HISTORY" for each in valuation["warnings"])
    no_market = "reason" in result and not in_doubt and found_no_market(valuation, methodology)
    row = {
        "digest": digest,
        "source": priced.get("source"),
        "no_market": YES if no_market else None,
        "level": result.get("level"),
        "currency": result.get("currency"),
        "price": before_monitoring(valuation) or result.get("price"),
        "forward": priced.get("forward", observed) if kind != "option" else None,
        "swap_points": priced.get("swap_points"),
    }
    return from_rows([{name: text for name, text in row.items() if text is not None}], Monitored)[0]


@in_model_context
def monitor_position(
    position: Position, valued: Monitored, on: date, methodology: Methodology, evidence: Evidence
) -> Calculated:
    inputs = Inputs(evidence, methodology.digest)
    security = inputs.security(position.instrument)
    case = Case(security or Security(id=position.instrument), on, inputs, methodology, position)
    findings = [
        finding
        for name, part in methodology.monitors.items()
        if not isinstance(rule := part.rule, BankRule) and case.security.kind in (None, *part.kinds)
        for finding in _findings(case, name, part, partial(rule.monitor, case, valued))
    ]
    subject = {"position": to_row(position), "security": named(security)}
    return _record(case, methodology, findings, subject | {"valuation": to_row(valued)})


@in_model_context
def monitor_bank(on: date, methodology: Methodology, evidence: Evidence) -> Calculated:
    case = Case(Security(id=""), on, Inputs(evidence, methodology.digest), methodology)
    findings = [
        finding
        for name, part in methodology.monitors.items()
        if isinstance(rule := part.rule, BankRule)
        for finding in _findings(case, name, part, partial(rule.monitor_bank, case))
    ]
    return _record(case, methodology, findings, {})


def failures(record: Document) -> list[Failure]:
    """What later valuations may read of a position's record."""
    position, level = record["position"], record["valuation"].get("level")
    return [
        Failure(
            date=date.fromisoformat(record["date"]),
            check=finding["name"],
            short=position["quantity"].startswith("-"),
            level=level and int(level),
            excess=Decimal(seen["excess"]) if "excess" in seen else None,
            excess_percent=Decimal(seen["excess_percent"]) if "excess_percent" in seen else None,
        )
        for finding in record["findings"]
        if finding["outcome"] == FAILED
        for seen in [finding.get("figures", {})]
    ]


def _record(
    case: Case, methodology: Methodology, findings: list[Document], subject: Document
) -> Calculated:
    relied_on = [to_row(decision) for decision in case.relied_on]
    content = {"findings": findings, "judgements": relied_on, "trace": case.trace_document()}
    return completed(MONITORING, case, methodology, subject | content)


def _findings(
    case: Case, name: str, part: Monitor, look: Callable[[], Finding]
) -> Iterator[Document]:
    """None for a check that is not about such a holding."""
    heading = {"section": "monitors", "name": name}
    try:
        if case.position and case.security.kind is None:
            raise Missing("UNKNOWN_INSTRUMENT", instrument=case.security.label)
        if not case.admits(part):
            return
        for test, code in sorted(part.skip_when.items()):
            if case.meets(test):
                raise Missing(code)
        finding = look()
    except NotApplicable:
        return
    except (Missing, Refused, ArithmeticError) as error:
        yield heading | {"outcome": SKIPPED, "cause": cause_of(error).document()}
        return
    warnings = [each.document() for each in (*finding.warnings, *map(message, part.warnings))]
    outcome = {"outcome": PASSED if finding.met else FAILED}
    yield heading | outcome | finding.document() | ({"warnings": warnings} if warnings else {})
