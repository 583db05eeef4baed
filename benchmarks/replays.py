"""Replay, from the command's start to its exit."""

import json
import sys
from collections.abc import Iterator

from benchmarks.ledgers import Ledgers, ours
from benchmarks.runs import METHODOLOGIES
from benchmarks.table import Row, at_least
from benchmarks.timing import with_output


def rows(ledgers: Ledgers) -> Iterator[Row]:
    books = [(ledgers.small, name) for name in METHODOLOGIES]
    for positions, name in (*books, (ledgers.large, ledgers.methodology)):
        command = ours(ledgers.valued(positions, name), "replay", "--all", "--format", "json")
        taken, printed = with_output(command)
        if (matched := json.loads(printed)["matched"]) < positions:
            sys.exit(f"Only {matched} of {positions} records were replayed and matched.")
        label = f"`replay --all`, {matched:,} records, `{name}`"
        yield Row(label, matched / taken, "/s", targets=(at_least(2000),))
