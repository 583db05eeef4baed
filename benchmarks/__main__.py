"""`make bench`: one table, with each peer run beside us. Progress goes to standard error."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks import (
    appends,
    graphql_pages,
    market,
    readers,
    replays,
    runs,
    startup,
    storage,
    table,
    verification,
    yields,
)
from benchmarks.ledgers import Ledgers

SECTIONS: dict[str, Callable[[Ledgers], Iterator[table.Row]]] = {
    "yields": yields.rows,
    "runs": runs.rows,
    "correction": runs.correction_rows,
    "monitor": runs.monitoring_rows,
    "storage": storage.rows,
    "appends": appends.rows,
    "replay": replays.rows,
    "verify": verification.rows,
    "pages": graphql_pages.rows,
    "readers": readers.rows,
    "help": startup.rows,
}


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"Of {', '.join(SECTIONS)}. Default: all.")
    add("--scale", type=float, default=1, help="Of the 10,000 and the 100,000 positions.")
    add("--dates", type=int, default=10, help="That the larger book is valued on. Default: 10.")
    add("--history", type=int, default=400, metavar="DAYS", help="Default: 400.")
    add("--rounds", type=int, default=3, help="Of the short runs and the appends. Default: 3.")
    add(
        "--methodology",
        default="interprogress@1",
        choices=runs.METHODOLOGIES,
        help="Where only one is run. Default: interprogress@1.",
    )
    add("--work", type=Path, metavar="FOLDER", help="Keep the ledgers here, and use them again.")
    given = parser.parse_args()
    if unknown := [name for name in given.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    if given.scale < 0.01 or given.rounds < 1 or not 2 <= given.dates <= given.history // 3:
        parser.error("give a scale from 0.01, a round, 2 dates, and 3 days of history a date")
    return given


def measure(ledgers: Ledgers, sections: list[str]) -> tuple[list[table.Row], list[str]]:
    """The rows, and the sections that failed. One that fails does not cost the others' figures."""
    rows, failed, started = [], [], time.monotonic()
    for name in sections:
        print(f"{time.monotonic() - started:4.0f} s  {name}", file=sys.stderr)
        try:
            for row in SECTIONS[name](ledgers):
                rows.append(row)
                print(f"        {table.line(row.cells())}", file=sys.stderr)
        except (Exception, SystemExit) as error:
            print(f"{type(error).__name__}: {error}", file=sys.stderr)
            failed.append(name)
    print(f"{time.monotonic() - started:4.0f} s  in all\n", file=sys.stderr)
    return rows, failed


def main() -> None:
    given = options()
    market.require()
    with tempfile.TemporaryDirectory(prefix="fairledger-bench-") as scratch:
        (folder := given.work or Path(scratch)).mkdir(parents=True, exist_ok=True)
        ledgers = Ledgers(
            folder,
            small=round(10_000 * given.scale),
            large=round(100_000 * given.scale),
            dates=given.dates,
            history_days=given.history,
            methodology=given.methodology,
            rounds=given.rounds,
        )
        rows, failed = measure(ledgers, given.sections or list(SECTIONS))
    peers = ", ".join(f"{name} {version(name)}" for name in ("QuantLib", "eventsourcing"))
    print(f"{table.hardware()}, {peers}.\n", *table.markdown(rows), sep="\n")
    if failed:
        sys.exit(f"These sections failed, and their rows are missing: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
