"""Every fault of a methodology: against the schema, in its texts, and between its parts."""

from collections.abc import Iterator, Sequence
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from calc.canonical import Document
from calc.methodologies import coherence, schema
from calc.methodologies.building import rule_of, spelled
from calc.methodologies.coherence import table_in, tables_in
from calc.methodologies.methodology import ENGINE, PLACEHOLDER, Fault
from calc.methodologies.places import nearest
from calc.rules import catalogue

Place = tuple[str | int, ...]

_TYPES = {
    "array": "a list",
    "boolean": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "object": "a table",
    "string": "a text in quotes",
}


def faults(document: Document, base: Document, wording: Document) -> list[Fault]:
    """`document` is the file laid over its `base`, and may be of any shape."""
    misnamed = list(coherence.misnamed(document, base))
    meant_others = {fault.place for fault in misnamed}
    found = [f for f in _against_schema(document, wording) if f.place[:2] not in meant_others]
    if isinstance(engine := document.get("engine"), int) and engine > ENGINE:
        cause = f"Revision {engine} needs another release of Fairledger."
        found.append(Fault(("engine",), cause, f"This one has {ENGINE}."))
    faulty = {fault.place[:3] for fault in found}
    for section, (_, rules) in catalogue.SECTIONS.items():
        for name, part in tables_in(document, section).items():
            if (rule := rules.get(str(part.get("rule")))) is None:
                continue
            found += _unknown_figures(
                (section, name, "text"), part.get("text"), rule.figures.split()
            )
            own = [(section, name, each.name) for each in schema.parameters(rule)]
            if faulty.isdisjoint(own):
                found += _misfits(section, name, part, own)
    for code, text in table_in(document, "messages").items():
        shared = wording["messages"].get(code, {}).get("en", "")
        figures = [placeholder[1] for placeholder in PLACEHOLDER.finditer(shared)]
        found += _unknown_figures(("messages", code), text, figures)
    return [*found, *misnamed, *coherence.faults(document, base, wording)]


def faults_without_base(document: Document) -> list[Fault]:
    """What can be told of a file whose base is not found."""
    checker = Draft202012Validator(schema.of_file(whole=False))
    return [fault for error in checker.iter_errors(document) for fault in _explained(error)]


def _against_schema(document: Document, wording: Document) -> Iterator[Fault]:
    def name_in(_: Any, section: str, name: Any, __: Any) -> Iterator[ValidationError]:
        known = [*table_in(document, section), *wording.get(section, ())]
        if isinstance(name, str) and name not in known:
            yield ValidationError(nearest(name, known))

    checker = validators.extend(Draft202012Validator, {schema.NAME_IN: name_in})  # type: ignore[no-untyped-call]
    formats = Draft202012Validator.FORMAT_CHECKER
    for error in checker(schema.of_file(whole=True), format_checker=formats).iter_errors(document):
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
        case "uniqueItems":
            twice = next(each for each in value if value.count(each) > 1)
            yield Fault(place, f"{twice!r} is there twice.", "Name it once.")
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
