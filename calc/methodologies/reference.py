"""The reference of every rule and parameter, as Markdown, made from the code."""

import textwrap
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, get_args

import attrs

from calc.canonical import Document
from calc.methodologies import schema
from calc.methodologies.methodology import Methodology
from calc.rules.catalogue import SECTIONS

_WORDS = {"boolean": "true or false", "integer": "whole number", "string": "text"}


def markdown() -> str:
    blocks = [
        "# Rule reference",
        "`fairledger methodology rules` prints this page, which is made from the code. "
        "[Your own methodology](own-methodology.md) shows how the parts fit together. A key in "
        "**bold** is required.",
        "## The file",
        _table(Methodology),
        "The file also names its `wording`, which is `standard@1`. One that extends another may "
        "list what to `remove` from it.",
    ]
    tables = dict.fromkeys(_tables_in(Methodology))
    for section, (part, rules) in SECTIONS.items():
        del tables[part]
        blocks += [f"## {section.capitalize()}", f"{schema.summary(part)} Each names a **rule**."]
        blocks.append(_table(part, optional=("title", "text")))
        for name, rule in rules.items():
            blocks += [f"### `{name}`", schema.summary(rule), _table(rule)]
            if figures := dict.fromkeys(rule.figures.split()):
                blocks.append(f"Figures for its text: {', '.join(f'`{f}`' for f in figures)}.")
            tables |= dict.fromkeys(_tables_in(rule))
    blocks.append("## Tables")
    for table in sorted(tables, key=lambda each: each.__name__):
        blocks += [f"### {table.__name__}", schema.summary(table), _table(table)]
    return "\n\n".join(_wrapped(block) for block in blocks if block) + "\n"


def _wrapped(block: str) -> str:
    return block if block.startswith("|") else textwrap.fill(block, 100, break_on_hyphens=False)


def _tables_in(annotation: Any) -> Iterator[type]:
    inner = get_args(annotation)
    if isinstance(annotation, type) and attrs.has(annotation):
        inner = tuple(each.type for each in schema.parameters(annotation))
    for each in inner:
        if isinstance(each, type) and attrs.has(each):
            yield each
        yield from _tables_in(each)


def _table(of: type, optional: tuple[str, ...] = ()) -> str:
    rows = []
    for each in schema.parameters(of):
        key = f"**{each.name}**" if each.required and each.name not in optional else each.name
        default = ""
        if isinstance(each.default, bool | int | Decimal | str):
            shown = str(each.default).lower() if isinstance(each.default, bool) else each.default
            default = f" Default: `{shown}`."
        rows.append(
            f"| {key} | {_takes(schema.of_value(each.type))} | {each.description}{default} |"
        )
    return "\n".join(["| Key | Takes | Meaning |", "|---|---|---|", *rows]) if rows else ""


def _takes(value: Document | Mapping[str, Any]) -> str:
    if "$ref" in value:
        name = value["$ref"].rpartition("/")[2]
        anchor = f"{name}s" if f"{name.lower()}s" in SECTIONS else name
        return f"[{name}](#{anchor.lower()})"
    if "enum" in value:
        choices = [f"`{each}`" for each in value["enum"]]
        return ", ".join(choices) if len(choices) < 10 else f"{choices[0]} to {choices[-1]}"
    if "items" in value:
        return f"list of {_takes(value['items'])}"
    if "propertyNames" in value:
        return f"{_takes(value['additionalProperties'])}, by {_takes(value['propertyNames'])}"
    if schema.NAME_IN in value:
        return f"name in `{value[schema.NAME_IN]}`"
    if "pattern" in value:
        return "code" if "A-Z" in value["pattern"] else "name"
    word = value.get("format") or _WORDS.get(value["type"], value["type"])
    if "maximum" in value:
        return f"{word}, {value['minimum']} to {value['maximum']:,}"
    return f"{word}, {value['minimum']} or more" if "minimum" in value else str(word)
