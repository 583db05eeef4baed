"""The inputs: the exchange's real securities, a generated history, and generated positions."""

import csv
import random
import sys
from collections.abc import Iterator
from datetime import date
from itertools import count, islice
from pathlib import Path

from benchmarks.timing import seconds

SHARED = Path(__file__).resolve().parents[2] / "shared"
MARKET = SHARED / "data/market-2024-02-15"
REAL_DAY = date(2024, 2, 15)
SHARE = "SBER"  # held at any scale, so that it can be corrected and searched for
_HOLDINGS = MARKET / "positions.synthetic.csv"


def require() -> None:
    if not MARKET.is_dir():
        sys.exit("The benchmark needs ../shared, which is absent.")


def files() -> list[Path]:
    """All of the real market's, and no positions."""
    return sorted(path for path in MARKET.iterdir() if path != _HOLDINGS)


def write_history(folder: Path, days: int) -> None:
    seconds([sys.executable, SHARED / "tools/make_history.py", folder, "--days", str(days)])


def trading_days(history: Path) -> list[date]:
    generated = {date.fromisoformat(path.stem[-10:]) for path in history.iterdir()}
    return [*sorted(generated), REAL_DAY]


def write_positions(path: Path, positions: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["date", "portfolio", "instrument", "quantity"])
        table.writerows(islice(_positions(), positions))


def _positions() -> Iterator[tuple[str, str, str, int]]:
    """Portfolio after portfolio holds every security, each in a quantity of its own."""
    with _HOLDINGS.open(encoding="utf-8") as file:
        held = list(csv.DictReader(file))
    draw = random.Random(0)
    for number in count(1):
        for row in sorted(draw.sample(held, len(held)), key=lambda r: r["instrument"] != SHARE):
            quantity = max(1, round(int(row["quantity"]) * draw.uniform(0.1, 2)))
            yield row["date"], f"SYNTHETIC-{number:02}", row["instrument"], quantity
