"""What differs between two records of a position, and which inputs account for it."""

from collections.abc import Iterable, Sequence
from typing import Any

from attrs import frozen

from calc.blocks import Block
from calc.canonical import Document
from calc.numbers import money
from calc.replay import differences

_ROW_NAMES = ("date", "venue", "board", "source", "agency", "series", "event")


@frozen
class Change:
    field: str
    before: Any
    after: Any


@frozen(kw_only=True)
class InputChange:
    kind: str
    subject: str
    period: str
    change: str  # added, removed or changed
    changes: Sequence[Change]


@frozen
class Revision:
    """How a version differs from the one that it supersedes."""

    changes: Sequence[Change]
    inputs: Sequence[InputChange]


def record_changes(before: Document, after: Document) -> list[Change]:
    """Either record may be empty, for a position that is held on one side only."""
    if not before or not after:
        return [Change("held", bool(before), bool(after))]
    return [Change(*each) for each in differences(_outline(before), _outline(after))]


def _outline(record: Document) -> Document:
    result, methodology = record["result"], record["methodology"]
    return {
        **record["position"],
        **result,
        **{name: money(result[name]) for name in ("base_value", "fair_value") if name in result},
        "methodology": f"{methodology['name']}@{methodology['version']}",
        "reason": result.get("reason", {}).get("code"),
        "adjustments": {each["name"]: money(each["amount"]) for each in record["adjustments"]},
        "warnings": ", ".join(each["code"] for each in record["warnings"]) or None,
    }


def input_changes(before: Iterable[Block], after: Iterable[Block]) -> list[InputChange]:
    then, now = ({block.question: block for block in side} for side in (before, after))
    found = []
    for question in sorted(then.keys() | now.keys()):
        old, new = then.get(question), now.get(question)
        if old and new and old.digest == new.digest:
            continue
        rows = differences(_named_rows(old), _named_rows(new)) if old and new else ()
        found.append(
            InputChange(
                **question._asdict(),
                change="changed" if old and new else "added" if new else "removed",
                changes=[Change(*each) for each in rows],
            )
        )
    return found


def _named_rows(block: Block) -> Document:
    """Each cell under a name such as `2024-02-15 TQBR wap`."""
    cells: Document = {}
    for row in block.rows:
        name = [row[part] for part in _ROW_NAMES if part in row]
        cells |= {" ".join([*name, f]): text for f, text in row.items() if f not in _ROW_NAMES}
    return cells
