"""What a valuation adds to the ledger's file, with its indexes and the blocks that it cites."""

from collections.abc import Iterator
from itertools import pairwise

from benchmarks.ledgers import Ledgers
from benchmarks.runs import METHODOLOGIES
from benchmarks.table import Row, at_most


def rows(ledgers: Ledgers) -> Iterator[Row]:
    books = [(ledgers.small, name) for name in METHODOLOGIES]
    for positions, name in (*books, (ledgers.large, ledgers.methodology)):
        stages = ledgers.imported(positions), *(ledgers.valued(positions, name, n) for n in (1, 2))
        sizes = pairwise(path.stat().st_size for path in stages)
        for day, (before, after) in zip(("first", "next"), sizes, strict=True):
            label = f"Storage a valuation, {positions:,} positions, `{name}`, {day} day"
            yield Row(label, (after - before) / positions, "B", targets=(at_most(2000),))
