"""The JSON Schema of a methodology's file, made from the annotations of the rules."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

import attrs

from calc.canonical import Document
from calc.methodologies.building import spelled
from calc.methodologies.methodology import Methodology
from calc.rules.catalogue import SECTIONS
from calc.rules.parameters import Between, Like, NameIn, NotEmpty, OneOf
from calc.rules.procedure import Text

NAME_IN = "x-name-in"
MEANING = "x-meaning"
_PLAIN: dict[type, Document] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    Decimal: {"type": "number"},
    str: {"type": "string", "minLength": 1},
    date: {"type": "string", "format": "date"},
}
_HAS_DEFAULT_TEXT = ("title", "text")
_OF_THE_FILE: Document = {
    "wording": {"type": "string", "description": "The shared texts: `standard@1`."},
    "remove": {
        "type": "array",
        "items": {"type": "string"},
        "description": "What to drop from the methodology that is extended, such as `steps.otc`.",
    },
}


class Parameter(NamedTuple):
    name: str
    type: Any
    description: str
    required: bool
    default: Any


def parameters(of: type) -> list[Parameter]:
    """The fields that a file may set: those with a description."""
    found = []
    for field in attrs.fields(of):
        notes = getattr(field.type, "__metadata__", ())
        if descriptions := [note for note in notes if isinstance(note, str)]:
            required = field.default is attrs.NOTHING
            found.append(
                Parameter(field.name, field.type, descriptions[-1], required, field.default)
            )
    return found


def defaults(of: type) -> Document:
    """As a canonical document would spell them. A parameter that is off by default has none."""
    plain: Document = {
        p.name: [*p.default] if isinstance(p.default, tuple) else p.default for p in parameters(of)
    }
    kinds = (bool, int, Decimal, str, list)
    return {name: spelled(value) for name, value in plain.items() if isinstance(value, kinds)}


def summary(of: type) -> str:
    return " ".join((of.__doc__ or "").split())


def for_editors() -> Document:
    """A file that extends another may leave out anything but its name and version."""
    whole, partial = _Writer("", whole=True), _Writer("partial.", whole=False)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A Fairledger methodology",
        "if": {"required": ["extends"]},
        "then": partial.file() | {"required": ["name", "version"]},
        "else": whole.file(),
        "$defs": whole.definitions | partial.definitions,
    }


def of_file(*, whole: bool) -> Document:
    """For a methodology with all that it inherits, or for only the changes to one."""
    writer = _Writer("", whole=whole)
    return writer.file() | {"$defs": writer.definitions}


def of_value(annotation: Any) -> Document:
    return _Writer("", whole=True).value(annotation)


class _Writer:
    def __init__(self, prefix: str, *, whole: bool) -> None:
        self.definitions: Document = {}
        self._prefix, self._whole = prefix, whole

    def file(self) -> Document:
        table = self._table(Methodology)
        table["properties"] |= _OF_THE_FILE
        if self._whole:
            table["required"].append("wording")
        return table

    def value(self, annotation: Any) -> Document:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            schema = self.value(arguments[0])
            for note in arguments[1:]:
                schema = schema | _noted(note)
            return schema
        if origin in (Union, UnionType):
            return self.value(next(each for each in arguments if each is not NoneType))
        if origin is Literal:
            return {"enum": list(arguments)}
        if origin is tuple:
            return {"type": "array", "items": self.value(arguments[0]), "uniqueItems": True}
        if origin is Mapping:
            names, values = map(self.value, arguments)
            return {"type": "object", "propertyNames": names, "additionalProperties": values}
        return _PLAIN.get(annotation) or self._defined(annotation)

    def _defined(self, of: type) -> Document:
        name = self._prefix + of.__name__
        if name not in self.definitions:
            rules = next((rules for part, rules in SECTIONS.values() if part is of), None)
            self.definitions[name] = self._part(of, rules) if rules else self._table(of)
            if of is Text:
                self.definitions[name] |= {"type": ["object", "string"], "minLength": 1}
        return {"$ref": f"#/$defs/{name}"}

    def _table(self, of: type, beside: tuple[str, ...] = ()) -> Document:
        fields = parameters(of)
        return {
            "type": "object",
            "description": summary(of),
            "properties": dict.fromkeys(beside, True)
            | {p.name: self.value(p.type) for p in fields},
            "required": [each.name for each in fields if each.required and self._whole],
            "additionalProperties": False,
        }

    def _part(self, part: type, rules: Mapping[str, type]) -> Document:
        """A rule's parameters stand beside the fields of the part that names it."""
        table = self._table(part)
        del table["additionalProperties"]
        table["properties"]["rule"] = {"enum": list(rules), "description": "The rule."}
        required = [name for name in table["required"] if name not in _HAS_DEFAULT_TEXT]
        table["required"] = ["rule", *required] if self._whole else []
        if not self._whole:  # the rule may be inherited, so any rule's parameter may stand here
            keys = (each.name for rule in rules.values() for each in parameters(rule))
            table["propertyNames"] = {"enum": sorted({*table["properties"], *keys})}
        table["allOf"] = [
            {
                "if": {
                    "properties": {"rule": {"const": name}},
                    "required": ["rule"],
                    "type": "object",
                },
                "then": self._table(rule, tuple(table["properties"])),
            }
            for name, rule in rules.items()
        ]
        return table


def _noted(note: object) -> Document:
    match note:
        case str():
            return {"description": note}
        case Between():
            return {"minimum": note.low} | ({} if note.high is None else {"maximum": note.high})
        case OneOf():
            return {"enum": list(note.choices)}
        case Like():
            # In Python, $ also matches before a last line break.
            return {"pattern": note.pattern + r"(?!\n)", MEANING: note.meaning}
        case NameIn():
            return {NAME_IN: note.section}
        case NotEmpty():
            return {"minItems": 1}
    raise TypeError(note)
