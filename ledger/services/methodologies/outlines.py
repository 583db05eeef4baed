"""A methodology laid out for reading, and the differences between two."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import orjson
from attrs import frozen

from calc.canonical import Document
from calc.methodologies import schema
from calc.methodologies.methodology import Language, Methodology
from calc.rules.catalogue import SECTIONS
from calc.rules.policies import Accounting, Calendar
from calc.rules.procedure import Conventions
from ledger.services import methodologies
from ledger.services.context import Context
from ledger.services.methodologies import MethodologyInfo

_WORDING = ("title", "text", "ruling")


@frozen(kw_only=True)
class Part:
    section: str
    name: str
    rule: str
    clause: str
    title: str
    ruling: str | None
    settings: Mapping[str, Any]  # its conditions, level and parameters, as the file gives them


@frozen(kw_only=True)
class Outline:
    methodology: MethodologyInfo
    order: Mapping[str, Sequence[str]]
    always: Mapping[str, Sequence[str]]
    conventions: Mapping[str, Any]  # for contracts and loans, as the file gives them
    calendar: Mapping[str, Any]
    accounting: Mapping[str, Any]
    parts: Sequence[Part]
    toml: str


@frozen
class Difference:
    path: str
    change: str  # added, removed or changed
    before: Any
    after: Any
    wording: bool  # true where only a text differs, which moves no value


@frozen
class Diff:
    before: str
    after: str
    differences: Sequence[Difference]


def outline(context: Context, reference: str, language: Language = "en") -> Outline:
    context.require("read")
    with context.database.reading() as connection:
        methodology = methodologies.find(connection, reference)
        toml = methodologies.source(connection, methodology)
    document = orjson.loads(methodology.body)
    parts = [
        Part(
            section=section,
            name=name,
            rule=table["rule"],
            clause=table["clause"],
            title=table["title"][language],
            ruling=table.get("ruling", {}).get(language),
            settings={k: v for k, v in table.items() if k not in ("rule", "clause", *_WORDING)},
        )
        for section in SECTIONS
        for name, table in _in_order_of_use(document, section)
    ]
    return Outline(
        methodology=methodologies.info(methodology, language),
        order=methodology.order,
        always=attrs.asdict(methodology.always),
        conventions=document.get("conventions", {}),
        calendar=document.get("calendar", {}),
        accounting=document.get("accounting", {}),
        parts=parts,
        toml=toml,
    )


def _in_order_of_use(document: Document, section: str) -> list[tuple[str, Document]]:
    orders = sorted(document["order"].values(), key=len, reverse=True)
    used = [name for steps in orders for name in steps] if section == "steps" else []
    return [(name, document[section][name]) for name in dict.fromkeys([*used, *document[section]])]


def diff(context: Context, before: str, after: str) -> Diff:
    context.require("read")
    with context.database.reading() as connection:
        old, new = (methodologies.find(connection, each) for each in (before, after))
    return Diff(old.id, new.id, list(_differences(_content(old), _content(new), ())))


def _content(methodology: Methodology) -> Document:
    """With each default written out, so that to state one is no change, and to leave one is."""
    document = orjson.loads(methodology.body)
    for section, (part, rules) in SECTIONS.items():
        for table in document[section].values():
            for key, default in (
                schema.defaults(part) | schema.defaults(rules[table["rule"]])
            ).items():
                table.setdefault(key, default)
    document["always"] = {"adjustments": [], "checks": []} | document.get("always", {})
    unsaid: Document = schema.defaults(Conventions) | {"series": {}}
    document["conventions"] = unsaid | document.get("conventions", {})
    for name, policy in (("calendar", Calendar), ("accounting", Accounting)):
        document[name] = schema.defaults(policy) | document.get(name, {})
    return {
        key: value for key, value in document.items() if key not in ("name", "version", "extends")
    }


def _differences(before: Any, after: Any, path: tuple[str, ...]) -> Iterator[Difference]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in sorted(before.keys() | after.keys()):
            yield from _differences(before.get(key), after.get(key), (*path, key))
    elif _are_tables(before) and _are_tables(after) and len(before) == len(after):
        for number, (old, new) in enumerate(zip(before, after, strict=True), 1):
            yield from _differences(old, new, (*path[:-1], f"{path[-1]}[{number}]"))
    else:
        change = "added" if before is None else "removed" if after is None else "changed"
        worded = path[0] in ("messages", "terms") or any(key in _WORDING for key in path[2:3])
        yield Difference(".".join(path), change, _settings(before), _settings(after), worded)


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _settings(value: Any) -> Any:
    """A whole part, without its texts and its empty lists."""
    if isinstance(value, dict) and "rule" in value:
        return {k: v for k, v in value.items() if k not in _WORDING and v not in ([], {})}
    return value
