"""Synthetic deals made into lots, at three sizes, beside a bare script that does only FIFO."""

import csv
import random
import tempfile
from collections import defaultdict, deque
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

from benchmarks.timing import FAIRLEDGER, report, seconds, timed

SIZES = (25_000, 50_000, 100_000)
ROUNDS = 3
INSTRUMENTS = 200
PEER = f"{SIZES[-1]:,} deals: a bare script"


def write_deals(path: Path, count: int) -> None:
    draw, held = random.Random(count), defaultdict[str, int](int)
    lines = ["deal,date,portfolio,instrument,side,quantity,price"]
    for number in range(count):
        day = date(2024, 1, 1) + timedelta(number * 365 // count)
        name, quantity = f"SYN-{draw.randrange(INSTRUMENTS)}", draw.randint(1, 500)
        side = "sell" if held[name] >= quantity and draw.random() < 0.45 else "buy"
        held[name] += quantity if side == "buy" else -quantity
        lines.append(f"{number},{day},SYNTHETIC,{name},{side},{quantity},{draw.randint(90, 110)}")
    path.write_text("\n".join(lines), "utf-8")


def peer(path: Path) -> None:
    lots: dict[str, deque[list[Decimal]]] = defaultdict(deque)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            queue, quantity = lots[row["instrument"]], Decimal(row["quantity"])
            if row["side"] == "buy":
                queue.append([quantity, Decimal(row["price"])])
            while row["side"] == "sell" and quantity:
                taken = min(quantity, queue[0][0])
                queue[0][0] -= taken
                quantity -= taken
                if not queue[0][0]:
                    queue.popleft()


def main() -> None:
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        for size in SIZES:
            write_deals(deals := Path(scratch, "deals.csv"), size)
            for turn in range(ROUNDS):
                ours: list[str | Path] = [FAIRLEDGER, "--db", Path(scratch, f"{size}-{turn}.db")]
                label = f"{size:>7,} deals"
                times[f"{label}: `import`"].append(seconds([*ours, "import", deals]))
                times[f"{label}: `lots`"].append(seconds([*ours, "lots", "--date", "2024-12-31"]))
                if size == SIZES[-1]:
                    times[PEER].append(timed(partial(peer, deals)))
    report(times, PEER)


if __name__ == "__main__":
    main()
