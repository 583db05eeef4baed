"""Facts as rows of text: the form in which they are stored, merged and hashed."""

import datetime as dt
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

import attrs
import cattrs

from calc.messages import spelled

Row = dict[str, str]
F = TypeVar("F")

YES, NO = "yes", "no"

_converter = cattrs.Converter(detailed_validation=False, forbid_extra_keys=True)
parse_date: Callable[[str], dt.date] = lru_cache(maxsize=8192)(dt.date.fromisoformat)
for _type, _parse in ((Decimal, Decimal), (dt.date, parse_date), (str, str), (int, int)):
    # A row leaves out what is unknown, so an optional field that is present is never null.
    def _hook(text: str, _: Any, parse: Any = _parse) -> Any:
        return parse(text)

    _converter.register_structure_hook(_type, _hook)
    _converter.register_structure_hook(_type | None, _hook)
_converter.register_structure_hook(bool, lambda text, _: text == YES)


def from_rows(rows: Iterable[Row], fact_type: type[F]) -> tuple[F, ...]:
    structure = _converter.get_structure_hook(fact_type)
    return tuple([structure(row, fact_type) for row in rows])


def to_row(fact: Any) -> Row:
    """Spell a fact, leaving out each field that has its default."""
    row: dict[str, Any] = {}
    for field in attrs.fields(type(fact)):
        value = getattr(fact, field.name)
        if value is not None and value != field.default:
            row[field.name] = (YES if value else NO) if isinstance(value, bool) else spelled(value)
    return row
