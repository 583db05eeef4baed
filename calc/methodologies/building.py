"""From a methodology's canonical document to its rules. No file is read."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

import attrs
import cattrs
import orjson

from calc.canonical import Document, digest_of
from calc.methodologies.methodology import ENGINE, Fault, Methodology, MethodologyError
from calc.numbers import normal
from calc.rules.catalogue import SECTIONS


def from_body(body: bytes) -> Methodology:
    """The document was checked when it was first added, so a fault means another release."""
    document = orjson.loads(body) | {"digest": digest_of(body), "body": body}
    try:
        methodology = _converter().structure(document, Methodology)
    except (cattrs.ForbiddenExtraKeysError, LookupError, ValueError, TypeError) as error:
        raise MethodologyError([Fault((), f"It names what is unknown here: {error}.")]) from error
    if methodology.engine != ENGINE:
        raise MethodologyError([Fault(("engine",), f"Revision {methodology.engine} is unknown.")])
    return methodology


def rule_of(section: str, table: Document) -> Any:
    """A part's rule. Raises `ValueError` where its parameters do not fit together."""
    part, rules = SECTIONS[section]
    own = attrs.fields_dict(part)
    given = {key: value for key, value in table.items() if key not in own}
    return _converter().structure(given, rules[table["rule"]])


def spelled(value: Any) -> Any:
    """Numbers as text, so that 10 and 10.0 give one digest."""
    if isinstance(value, dict):
        return {key: spelled(each) for key, each in value.items()}
    if isinstance(value, list):
        return [spelled(each) for each in value]
    return value if isinstance(value, bool | str) else normal(Decimal(value))


@cache
def _converter() -> cattrs.Converter:
    converter = cattrs.Converter(forbid_extra_keys=True, detailed_validation=False)
    converter.register_structure_hook(Decimal, lambda text, _: Decimal(text))
    converter.register_structure_hook(date, lambda text, _: date.fromisoformat(text))
    for section, (part, _) in SECTIONS.items():
        converter.register_structure_hook(part, _part_hook(converter, section, part))
    return converter


def _part_hook(
    converter: cattrs.Converter, section: str, part: type
) -> Callable[[Document, Any], Any]:
    own: Mapping[str, Any] = attrs.fields_dict(part)
    as_built = cattrs.override(struct_hook=lambda rule, _: rule)
    structure: Callable[[Document, Any], Any] = cattrs.gen.make_dict_structure_fn(
        part, converter, rule=as_built
    )

    def hook(table: Document, _: Any) -> Any:
        fields = {key: table[key] for key in own if key in table}
        return structure(fields | {"rule": rule_of(section, table)}, part)

    return hook
