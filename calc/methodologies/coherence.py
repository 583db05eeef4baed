"""Faults between a methodology's parts: what could never apply, or never end.

The document has not passed the schema, so nothing is assumed of its shape.
"""

from collections.abc import Iterator
from difflib import get_close_matches

from calc.canonical import Document
from calc.facts.instruments import KINDS
from calc.methodologies.methodology import PLACEHOLDER, Fault
from calc.methodologies.places import nearest
from calc.rules import catalogue
from calc.rules.parameters import INSTRUMENT_KINDS
from calc.rules.procedure import ACTIVE_MARKET

_DEEPEST = 12
_THRESHOLDS = {
    "trades": "min_trades",
    "days_traded": "min_days",
    "share_of_issue": "min_share_of_issue",
    "turnover": "min_turnover",
}


def table_in(document: Document, key: str) -> Document:
    return document[key] if isinstance(document.get(key), dict) else {}


def tables_in(document: Document, section: str) -> dict[str, Document]:
    return {
        name: part for name, part in table_in(document, section).items() if isinstance(part, dict)
    }


def _names(listed: object) -> list[str]:
    return [str(name) for name in listed] if isinstance(listed, list) else []


def faults(document: Document, base: Document, wording: Document) -> Iterator[Fault]:
    checks = _misplaced_steps, _misplaced_monitors, _circles, _untested, _contradictions
    for check in (*checks, _unreachable, _uncalibrated):
        yield from check(document)
    yield from _unused(document, base, wording)
    yield from _codes_with_figures(document, wording)


def misnamed(document: Document, base: Document) -> Iterator[Fault]:
    """A new part with no rule, and nearly the name of an inherited one, was meant for that one."""
    for section in catalogue.SECTIONS:
        inherited = table_in(base, section)
        for name, part in tables_in(document, section).items():
            if "rule" not in part and name not in inherited and get_close_matches(name, inherited):
                yield Fault(
                    (section, name), "There is no such part to change.", nearest(name, inherited)
                )


def _misplaced_steps(document: Document) -> Iterator[Fault]:
    rules = {name: str(step.get("rule")) for name, step in tables_in(document, "steps").items()}
    if "order" in document and not table_in(document, "order").keys() - {ACTIVE_MARKET}:
        yield Fault(("order",), "No kind of instrument has steps.", "Add `bond` or `share`.")
    for kind, steps in table_in(document, "order").items():
        known = kind in INSTRUMENT_KINDS
        barred = tuple(r for r, kinds in catalogue.PRICES.items() if known and kind not in kinds)
        cause, remedy = (
            f"cannot price a{'n' * (kind == 'option')} {kind}",
            "Take it out of this list.",
        )
        if kind == ACTIVE_MARKET:
            barred = tuple(catalogue.STEPS.keys() - catalogue.OBSERVING.keys())
            cause = "does not observe a price"
            remedy = f"List only steps with these rules: {', '.join(catalogue.OBSERVING)}."
        for index, name in enumerate(_names(steps)):
            if rules.get(name) in barred:
                yield Fault(("order", kind, index), f"The rule of {name!r} {cause}.", remedy)
    for name, rule in rules.items():
        used = any(name in _names(steps) for steps in table_in(document, "order").values())
        if (
            used
            and rule in catalogue.NEED_ACTIVE_PRICES
            and not table_in(document, "order").get(ACTIVE_MARKET)
        ):
            cause = f"The step {name!r} needs to know how an active market is priced."
            yield Fault(("order", ACTIVE_MARKET), cause, "List those steps here.")


def _misplaced_monitors(document: Document) -> Iterator[Fault]:
    for name, part in tables_in(document, "monitors").items():
        served = catalogue.MONITORED.get(str(part.get("rule")), INSTRUMENT_KINDS)
        asked = [kind for kind in _names(part.get("kinds", [*KINDS])) if kind in INSTRUMENT_KINDS]
        if not set(asked) <= set(served):
            cause = f"{part['rule']} checks only these kinds: {', '.join(served)}."
            yield Fault(("monitors", name, "kinds"), cause, "List some of them.")


def _uncalibrated(document: Document) -> Iterator[Fault]:
    adjustments = tables_in(document, "adjustments")
    for name, part in tables_in(document, "calibrations").items():
        tiers = len(_names(adjustments.get(str(part.get("adjustment")), {}).get("tiers")))
        for key in ("adjustment", "same_tiers"):
            for target in _names(part.get(key)) or [str(part.get(key))]:
                own = adjustments.get(target)
                if own and (not tiers or len(_names(own.get("tiers"))) != tiers):
                    cause = f"{target!r} does not have the tiers that are calibrated."
                    remedy = f'Name one that has, or add "calibrations.{name}" to `remove`.'
                    yield Fault(("calibrations", name, key), cause, remedy)
        for target, tier in table_in(part, "same_percent").items():
            rule = adjustments.get(target, {}).get("rule", "haircut")
            if rule != "haircut" or (isinstance(tier, int) and tier > tiers > 0):
                cause = "It takes a haircut, and the number of one of the tiers."
                yield Fault(("calibrations", name, "same_percent", target), cause, "Correct it.")


def _circles(document: Document) -> Iterator[Fault]:
    asks = {name: _names(test.get("tests")) for name, test in tables_in(document, "tests").items()}
    circular, deep = [], []
    for name in asks:
        ahead = {name}
        for _ in range(_DEEPEST):
            ahead = {each for test in ahead for each in asks.get(test, ())}
            circular += [name] if name in ahead else []
        deep += [name] if ahead else []
    for name in circular:
        yield Fault(("tests", name, "tests"), "The test depends on itself.", "Break the circle.")
    for name in () if circular else deep[:1]:
        yield Fault(
            ("tests", name, "tests"), f"Its tests nest over {_DEEPEST} deep.", "Flatten them."
        )


def _untested(document: Document) -> Iterator[Fault]:
    """An adjustment for a threshold that is never tested would never be due."""
    tests = tables_in(document, "tests")
    for name, part in tables_in(document, "adjustments").items():
        test, threshold = tests.get(str(part.get("test"))), _THRESHOLDS.get(str(part.get("figure")))
        if part.get("rule") == "missed_threshold" and test and threshold and threshold not in test:
            cause = f"The test {part['test']!r} has no {threshold}."
            yield Fault(("adjustments", name, "figure"), cause, "Add it, or drop this adjustment.")


def _contradictions(document: Document) -> Iterator[Fault]:
    for section in ("steps", "adjustments", "monitors"):
        for name, part in tables_in(document, section).items():
            for test in sorted({*_names(part.get("when"))} & {*_names(part.get("unless"))}):
                cause = f"The test {test!r} is in `when` too, so this would never apply."
                yield Fault((section, name, "unless"), cause, "Take it out of one.")
    for name, step in tables_in(document, "steps").items():
        rule = str(step.get("rule"))
        if step.get("level") == 1 and rule in catalogue.STEPS.keys() - catalogue.MAY_BE_LEVEL_1:
            cause = f"Level 1 is for a quoted price, and {rule} gives none."
            yield Fault(("steps", name, "level"), cause, "Write 2 or 3.")


def _unreachable(document: Document) -> Iterator[Fault]:
    steps = tables_in(document, "steps")
    for kind, listed in table_in(document, "order").items():
        for index, name in enumerate(_names(listed)[:-1]):
            step = steps.get(name, {})
            if step.get("rule") == "not_valued" and not (step.get("when") or step.get("unless")):
                cause = f"{name!r} ends every valuation, so the steps after it are never tried."
                yield Fault(("order", kind, index), cause, "Put it last, or give it a `when`.")


def _unused(document: Document, base: Document, wording: Document) -> Iterator[Fault]:
    """What a file adds and never names is a slip. What it only inherits may well be left over."""
    parts = [p for section in catalogue.SECTIONS for p in tables_in(document, section).values()]
    parts.append(table_in(document, "always"))

    def named(*keys: str) -> set[str]:
        values = [part[key] for part in parts for key in keys if key in part]
        return {str(n) for v in values for n in (v if isinstance(v, list | dict) else [v])}

    used = {
        "steps": {name for steps in table_in(document, "order").values() for name in _names(steps)}
        | named("against"),
        "tests": named("when", "unless", "level_when", "skip_when", "exclude", "tests", "test"),
        "adjustments": named("adjustments"),
        "checks": named("checks"),
        "messages": named("reason", "warning", "warnings")
        | {str(code) for part in parts for code in table_in(part, "skip_when").values()},
    }
    for section, names in used.items():
        inherited = [*table_in(base, section), *wording.get(section, ())]
        for name, part in table_in(document, section).items():
            whole = section == "messages" or (isinstance(part, dict) and "rule" in part)
            if whole and name not in names and name not in inherited:
                meant = get_close_matches(name, [*inherited, *sorted(names)], n=1)
                remedy = (
                    f"Did you mean {meant[0]!r}?" if meant else "Name it there, or take it out."
                )
                yield Fault((section, name), "It is not named where it would be used.", remedy)


def _codes_with_figures(document: Document, wording: Document) -> Iterator[Fault]:
    """A rule fills in its own messages. One that the file names has nothing to be filled from."""
    for section in catalogue.SECTIONS:
        for name, part in tables_in(document, section).items():
            for key in ("reason", "warning", "warnings", "skip_when"):
                codes = _names([*table_in(part, key).values()] or part.get(key))
                for code in codes or [str(part.get(key))]:
                    if PLACEHOLDER.search(wording["messages"].get(code, {}).get("en", "")):
                        cause = f"The text of {code} needs figures that only its own rule has."
                        yield Fault((section, name, key), cause, "Add a message of your own.")
