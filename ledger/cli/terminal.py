"""Writing to a terminal: plain text, tables and progress."""

import re
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TypeVar

T = TypeVar("T")
INDENT = "    "

# What a terminal would obey, or what would reorder a line. Users' text is to stay text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(*lines: str) -> None:
    print("\n".join(_UNPRINTABLE.sub("?", line) for line in lines))


def complain(*lines: str) -> None:
    print("\n".join(_UNPRINTABLE.sub("?", line) for line in lines), file=sys.stderr)


def figure(value: object, thousands: str = ",") -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}".replace(",", thousands)
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}".replace(",", thousands)
    return "—" if value is None else str(value)


def wrapped(text: str, first: str = INDENT) -> list[str]:
    """A paragraph whose later lines are indented. Codes and dates are not split at hyphens."""
    return textwrap.wrap(
        text, 100, initial_indent=first, subsequent_indent=INDENT, break_on_hyphens=False
    )


def table(
    rows: Iterable[Sequence[object]], align: str, indent: str = "", thousands: str = ","
) -> list[str]:
    """`align` has a < or a > for each column."""
    cells = [[figure(value, thousands) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        indent
        + "  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, align, widths, strict=True)).rstrip()
        for row in cells
    ]


def progress(items: Sequence[T], label: str, /) -> Iterable[T]:
    """A bar on standard error once the work has taken a moment. A log file gets few updates."""
    from tqdm import tqdm

    live = sys.stderr.isatty()
    pace = 0.1 if live else 5
    return tqdm(items, label, unit="", delay=0.5, mininterval=pace, leave=not live, ascii=not live)
