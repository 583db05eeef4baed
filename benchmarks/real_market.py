"""The whole exchange with 400 days of history: each command from start to exit, beside the peer."""

import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.timing import FAIRLEDGER, report, seconds
from calc.methodologies.loader import built_in_sources

SHARED = Path(__file__).resolve().parents[2] / "shared"
MARKET = SHARED / "data/market-2024-02-15"
ROUNDS = 3
PEER = "Peer: a bare QuantLib script"


def main() -> None:
    if not MARKET.is_dir():
        sys.exit("The benchmark needs ../shared, which is absent.")
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        history = Path(scratch, "history")
        seconds([sys.executable, SHARED / "tools/make_history.py", history, "--days", "400"])
        imported, db = Path(scratch, "imported.db"), Path(scratch, "valued.db")
        ours: list[str | Path] = [FAIRLEDGER, "--db"]
        for _ in range(ROUNDS):
            peer = [sys.executable, "-m", "benchmarks.quantlib_peer", str(MARKET), str(history)]
            times[PEER].append(seconds([*peer]))
            imported.unlink(missing_ok=True)
            times["`import`"].append(seconds([*ours, imported, "import", MARKET, history]))
            for name in built_in_sources():
                shutil.copy(imported, db)  # so that each stores all its own inputs
                value = ["value", "--date", "2024-02-15", "--methodology", name]
                times[f"`value`, {name}"].append(seconds([*ours, db, *value]))
                times[f"`replay --all`, {name}"].append(seconds([*ours, db, "replay", "--all"]))
                times[f"`monitor`, {name}"].append(seconds([*ours, db, "monitor", *value[1:]]))

    report(times, PEER)


if __name__ == "__main__":
    main()
