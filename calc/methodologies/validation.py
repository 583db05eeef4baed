"""Every fault of a methodology: against the schema, and between its parts."""

from collections.abc import Iterator, Sequence
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from calc.canonical import Document
from calc.methodologies import schema
from calc.methodologies.building import rule_of, spelled
from calc.methodologies.methodology import ENGINE, PLACEHOLDER, Fault
from calc.methodologies.places import nearest
from calc.rules import catalogue
from calc.rules.procedure import ACTIVE_MARKET

Place = tuple[str | int, ...]

_TYPES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "object": "a table",
    "string": "a text in quotes",
}
_THRESHOLDS = {
    "trades": "min_trades",
    "days_traded": "min_days",
    "share_of_issue": "min_share_of_issue",
    "turnover": "min_turnover",
}


def faults(document: Document, wording: Document) -> list[Fault]:
    """`document` is the file with all that it inherits, and may be of any shape."""
    found = list(_against_schema(document, wording))
    if isinstance(engine := document.get("engine"), int) and engine > ENGINE:
        cause = f"Revision {engine} needs another release of Fairledger."
        found.append(Fault(("engine",), cause, f"This one has {ENGINE}."))
    faulty = {fault.place[:3] for fault in found}
    for section, (_, rules) in catalogue.SECTIONS.items():
        for name, part in _tables(document, section).items():
            if (rule := rules.get(str(part.get("rule")))) is None:
                continue
            found += _unknown_figures(
                (section, name, "text"), part.get("text"), rule.figures.split()
            )
            own = [(section, name, each.name) for each in schema.parameters(rule)]
            if faulty.isdisjoint(own):
                found += _misfits(section, name, part, own)
    for code, text in _table(document, "messages").items():
        shared = wording["messages"].get(code, {}).get("en", "")
        figures = [placeholder[1] for placeholder in PLACEHOLDER.finditer(shared)]
        found += _unknown_figures(("messages", code), text, figures)
    return [*found, *_misplaced_steps(document), *_circles(document), *_untested(document)]


def _table(document: Document, key: str) -> Document:
    return document[key] if isinstance(document.get(key), dict) else {}


def _tables(document: Document, section: str) -> dict[str, Document]:
    return {
        name: part for name, part in _table(document, section).items() if isinstance(part, dict)
    }


def _names(listed: object) -> list[str]:
    return [str(name) for name in listed] if isinstance(listed, list) else []


def _against_schema(document: Document, wording: Document) -> Iterator[Fault]:
    def name_in(_: Any, section: str, name: Any, __: Any) -> Iterator[ValidationError]:
        known = [*_table(document, section), *wording.get(section, ())]
        if isinstance(name, str) and name not in known:
            yield ValidationError(nearest(name, known))

    checker = validators.extend(Draft202012Validator, {schema.NAME_IN: name_in})  # type: ignore[no-untyped-call]
    formats = Draft202012Validator.FORMAT_CHECKER
    for error in checker(schema.of_whole(), format_checker=formats).iter_errors(document):
        yield from _explained(error)


def _explained(error: Any) -> Iterator[Fault]:
    place, value, rule = tuple(error.absolute_path), error.instance, error.validator_value
    shown = repr(value) if isinstance(value, str) else str(value).lower()
    if "propertyNames" in error.absolute_schema_path:
        place += (value,)
    match error.validator:
        case "additionalProperties":
            known = error.schema["properties"]
            for key in (key for key in value if key not in known):
                yield Fault((*place, key), "There is no such key here.", nearest(key, known))
        case "required":
            for key in (key for key in rule if key not in value):
                about = error.schema["properties"][key].get("description", "")
                yield Fault((*place, key), "It is missing.", f"Add it. {about}".strip())
        case "enum":
            yield Fault(place, f"{shown} is not valid here.", nearest(str(value), rule))
        case schema.NAME_IN:
            yield Fault(place, f"There is no {shown} among the {rule}.", error.message)
        case "type":
            wanted = " or ".join(
                _TYPES[each] for each in ([rule] if isinstance(rule, str) else rule)
            )
            seen = {"dict": "A table", "list": "A list"}.get(type(value).__name__, shown)
            yield Fault(place, f"{seen} is not valid here.", f"Write {wanted}.")
        case "minimum" | "maximum":
            bound = "or more" if error.validator == "minimum" else "or less"
            yield Fault(place, f"{shown} is out of range.", f"Write {rule} {bound}.")
        case "pattern":
            yield Fault(place, f"{shown} is not valid.", f"Write {error.schema[schema.MEANING]}.")
        case "format":
            yield Fault(place, f"{shown} is not a date.", "Write one such as 2024-02-15.")
        case _:
            yield Fault(place, "It is empty.", "Give it a value.")


def _misfits(section: str, name: str, part: Document, own: Sequence[Place]) -> Iterator[Fault]:
    """Parameters that are each valid, and do not fit together."""
    given = {key: part[key] for key in ("rule", *(str(place[-1]) for place in own)) if key in part}
    try:
        rule_of(section, spelled(given))
    except ValueError as error:
        yield Fault((section, name), f"For {part['rule']}, {error}.")


def _unknown_figures(place: Place, text: object, figures: Sequence[str]) -> Iterator[Fault]:
    for each in text.values() if isinstance(text, dict) else [text]:
        for placeholder in PLACEHOLDER.finditer(each if isinstance(each, str) else ""):
            if placeholder[1] not in figures:
                cause = f"There is no figure {placeholder[1]!r} to put in the text."
                yield Fault(place, cause, nearest(placeholder[1], figures))


def _misplaced_steps(document: Document) -> Iterator[Fault]:
    rules = {name: str(step.get("rule")) for name, step in _tables(document, "steps").items()}
    if "order" in document and not _table(document, "order").keys() - {ACTIVE_MARKET}:
        yield Fault(("order",), "No kind of security has steps.", "Add `bond` or `share`.")
    for kind, steps in _table(document, "order").items():
        barred: Sequence[str] = (
            catalogue.NEVER_FOR_BONDS if kind == "bond" else catalogue.ONLY_FOR_BONDS
        )
        cause, remedy = f"cannot price a {kind}", "Take it out of this list."
        if kind == ACTIVE_MARKET:
            barred = tuple(catalogue.STEPS.keys() - catalogue.OBSERVING.keys())
            cause = "does not observe a price"
            remedy = f"List only steps with these rules: {', '.join(catalogue.OBSERVING)}."
        for index, name in enumerate(_names(steps)):
            if rules.get(name) in barred:
                yield Fault(("order", kind, index), f"The rule of {name!r} {cause}.", remedy)
    for name, rule in rules.items():
        used = any(name in _names(steps) for steps in _table(document, "order").values())
        if (
            used
            and rule in catalogue.NEED_ACTIVE_PRICES
            and not _table(document, "order").get(ACTIVE_MARKET)
        ):
            cause = f"The step {name!r} needs to know how an active market is priced."
            yield Fault(("order", ACTIVE_MARKET), cause, "List those steps here.")


def _circles(document: Document) -> Iterator[Fault]:
    asks = {name: _names(test.get("tests")) for name, test in _tables(document, "tests").items()}
    for name in asks:
        reached, ahead = set(), list(asks[name])
        while ahead:
            if (each := ahead.pop()) not in reached:
                reached.add(each)
                ahead += asks.get(each, ())
        if name in reached:
            yield Fault(
                ("tests", name, "tests"), "The test depends on itself.", "Break the circle."
            )


def _untested(document: Document) -> Iterator[Fault]:
    """An adjustment for a threshold that is never tested would never be due."""
    tests = _tables(document, "tests")
    for name, part in _tables(document, "adjustments").items():
        test, threshold = tests.get(str(part.get("test"))), _THRESHOLDS.get(str(part.get("figure")))
        if part.get("rule") == "missed_threshold" and test and threshold and threshold not in test:
            cause = f"The test {part['test']!r} has no {threshold}."
            yield Fault(("adjustments", name, "figure"), cause, "Add it, or drop this adjustment.")
