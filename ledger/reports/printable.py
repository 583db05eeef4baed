"""A report as one HTML file that needs nothing else, with its charts."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, partial
from typing import BinaryIO

import jinja2

from ledger.reports.layout import RECORDS, Bar, Cell, Column, Report, Words

_WIDTH = 420


@cache
def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("ledger.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def write_html(report: Report, file: BinaryIO) -> None:
    template = templates().get_template("report.html")
    tools = {"shown": partial(_shown, report.words), "placed": _placed, "RECORDS": RECORDS}
    look = {"look": lambda row: type(row).__name__.lower()}
    file.writelines(map(str.encode, template.generate(report=report, **tools, **look)))


def _shown(words: Words, cell: Cell, column: Column | None = None) -> str:
    if isinstance(cell, dt.date):
        return words.day(cell)
    if isinstance(cell, Decimal | int) and not (column and column.kind == "id"):
        return words.number(Decimal(cell)).replace("-", "−")
    return "" if cell is None else str(cell)


def _placed(bars: Sequence[Bar]) -> Iterator[tuple[Bar, int, int]]:
    """Each with its left edge and its width."""
    edges = [Decimal(0), *(edge for bar in bars for edge in (bar.start, bar.start + bar.amount))]
    low, unit = min(edges), _WIDTH / (max(edges) - min(edges) or Decimal(1))
    for bar in bars:
        left = min(bar.start, bar.start + bar.amount) - low
        yield bar, round(left * unit), max(round(abs(bar.amount) * unit), 1)
