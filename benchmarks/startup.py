"""How soon the command answers, beside an interpreter that does nothing."""

import sys
from collections.abc import Iterator
from statistics import median

from benchmarks.ledgers import Ledgers
from benchmarks.table import Row, at_most
from benchmarks.timing import FAIRLEDGER, seconds


def rows(_: Ledgers) -> Iterator[Row]:
    turns = [
        (seconds([FAIRLEDGER, "--help"]), seconds([sys.executable, "-c", ""])) for _ in range(9)
    ]
    ours, bare = map(median, zip(*turns, strict=True))
    yield Row("`fairledger --help`; the peer is an empty Python", ours, "s", bare, (at_most(0.3),))
