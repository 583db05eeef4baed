"""Facts as rows of text: the form in which they are stored, merged and hashed."""

import datetime as dt
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any, TypeVar, get_args

import attrs

from calc.messages import spelled

Row = dict[str, str]
F = TypeVar("F")

YES, NO = "yes", "no"

parse_date: Callable[[str], dt.date] = lru_cache(maxsize=8192)(dt.date.fromisoformat)


@cache
def _parsers(fact_type: type) -> dict[str, Callable[[str], Any]]:
    """A row leaves out what is unknown, so an optional field that is present is never null."""
    types: Any = {f.name: (*get_args(f.type), f.type)[0] for f in attrs.fields(fact_type)}
    return {name: _parser(kind) for name, kind in types.items()}


def _parser(kind: Any) -> Any:
    if hasattr(kind, "fromisoformat"):  # a library that freezes time swaps the class of dates
        return parse_date
    return YES.__eq__ if kind is bool else kind


def from_rows(rows: Iterable[Row], fact_type: type[F]) -> tuple[F, ...]:
    parse = _parsers(fact_type)  # type: ignore[arg-type]
    return tuple([fact_type(**{k: parse[k](text) for k, text in row.items()}) for row in rows])


def to_row(fact: Any) -> Row:
    """Spell a fact, leaving out each field that has its default."""
    row: dict[str, Any] = {}
    for field in attrs.fields(type(fact)):
        value = getattr(fact, field.name)
        if value is not None and value != field.default:
            row[field.name] = (YES if value else NO) if isinstance(value, bool) else spelled(value)
    return row
