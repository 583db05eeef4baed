"""A small made-up market, as files. No name or figure in it is real.

Each position is there to reach one step of the methodologies.
"""

import csv
import io

from calc.numbers import in_model_context
from ledger.synthetic import contracts, deals, securities
from ledger.synthetic.securities import (
    DAY,
    JUDGED,
    JUDGED_RATE,
    JUDGED_REASON,
    JUDGED_UNDER,
    MONITORED_UNDER,
    Table,
)

__all__ = [
    "DAY",
    "JUDGED",
    "JUDGED_RATE",
    "JUDGED_REASON",
    "JUDGED_UNDER",
    "MONITORED_UNDER",
    "correction",
    "deals",
    "files",
]


@in_model_context
def files() -> dict[str, bytes]:
    """The same bytes every time, by file name."""
    tables = securities.tables() | contracts.tables() | deals.tables()
    return {f"synthetic-{name}.csv": _csv(table) for name, table in tables.items()}


def correction() -> bytes:
    return _csv(securities.CORRECTION)


def _csv(table: Table) -> bytes:
    header, rows = table
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue().encode()
