"""A year of the whole market, and ten: `import` from start to exit, beside a bare loader.

`python -m benchmarks.importing [YEARS]`. The peer parses the same files and inserts their rows
into SQLite, with no check and no copy of the files.
"""

import csv
import datetime as dt
import json
import re
import sqlite3
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from benchmarks import market
from benchmarks.memory import peak_megabytes
from benchmarks.timing import FAIRLEDGER, timed

_PLAIN = {
    "TRADEDATE": "date",
    "SECID": "instrument",
    "BOARDID": "board",
    "NUMTRADES": "trades",
    "VOLUME": "volume",
    "VALUE": "value",
    "WAPRICE": "wap",
    "CLOSE": "close",
    "MARKETPRICE3": "market_price",
}


def records(folder: Path) -> Iterator[list[str | None]]:
    for path in sorted(folder.rglob("*.json")):
        table = json.loads(path.read_bytes(), parse_float=str, parse_int=str)["history"]
        places = [table["columns"].index(name) for name in _PLAIN]
        yield from ([row[place] for place in places] for row in table["data"])


def peer(folder: Path, db: Path) -> None:
    with sqlite3.connect(db) as connection:
        connection.execute(f"create table trading ({', '.join(_PLAIN)})")
        connection.execute("create index by_security on trading (SECID, TRADEDATE)")
        marks = ", ".join("?" * len(_PLAIN))
        connection.executemany(f"insert into trading values ({marks})", records(folder))


def earlier_years(year: Path, folder: Path, years: int) -> None:
    """The same trading, moved back by 53 weeks at a time."""
    for back in range(years):
        (folder / str(back)).mkdir(parents=True)
        for index, path in enumerate(sorted(year.rglob("*.json"))):
            text = path.read_text()
            day = re.findall(r"\d{4}-\d\d-\d\d", text[:2000])[0]
            moved = dt.date.fromisoformat(day) - dt.timedelta(weeks=53 * back)
            (folder / str(back) / f"{index}.json").write_text(text.replace(day, str(moved)))


def main() -> None:
    market.require()
    years = int(sys.argv[1]) if sys.argv[1:] else 10
    print("| Import | Rows | Seconds | Peak, MB | Peer, s | Ratio |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        year, many, table = (Path(scratch, name) for name in ("year", "many", "year.csv"))
        market.write_history(year, 366)
        earlier_years(year, many, years)
        with table.open("w", newline="") as file:
            csv.writer(file).writerows(chain([list(_PLAIN.values())], records(year)))
        rows = sum(1 for _ in records(year))
        cases = [
            ("A year, as the exchange's JSON", year, year, 1),
            ("A year, as one CSV file", table, year, 1),
            (f"{years} years, as JSON", many, many, years),
        ]
        for index, (label, given, as_json, times) in enumerate(cases):
            db = Path(scratch, f"{index}.db")
            bare = timed(partial(peer, as_json, db.with_suffix(".peer")))
            started = time.perf_counter()
            peak = peak_megabytes([FAIRLEDGER, "--db", db, "import", given])
            taken = time.perf_counter() - started
            figures = f"{taken:.1f} | {peak:,.0f} | {bare:.1f} | {taken / bare:.1f}"
            print(f"| {label} | {rows * times:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
