"""Results as JSON, in which every exact number is a string."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any

import attrs
import orjson

from ledger.services.papers import WorkingPaper


def to_json(result: object) -> bytes:
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_PASSTHROUGH_DATETIME
    return orjson.dumps(result, default=_plain, option=options)


def array_to_json(items: Iterable[object]) -> Iterator[bytes]:
    """What `to_json` gives for a list, a little at a time."""
    before, left = b"[", iter(items)
    while some := [*islice(left, 500)]:
        yield before + to_json(some)[1:-3]
        before = b","
    yield b"[]\n" if before == b"[" else b"\n]\n"


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Sequence):
        return [*value]
    fields = attrs.asdict(value, recurse=False)
    if isinstance(value, WorkingPaper):
        return _plain(fields.pop("valuation")) | fields
    return fields
