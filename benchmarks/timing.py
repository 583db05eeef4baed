"""Timing commands and calls, and printing the result beside a peer's."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from benchmarks.table import hardware

FAIRLEDGER = Path(sys.executable).with_name("fairledger")
# As on a user's machine, modules are compiled once and not at every start.
ENVIRONMENT = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
Command = Sequence[str | Path]


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def output(command: Command) -> str:
    """A command that fails ends the benchmark, since its time would mean nothing."""
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT)
    if done.returncode:
        sys.exit(
            f"Failed: {' '.join(map(str, command))}\n{done.stdout[-2000:]}{done.stderr[-2000:]}"
        )
    return done.stdout


def seconds(command: Command) -> float:
    return timed(lambda: output(command))


def with_output(command: Command) -> tuple[float, str]:
    started = time.perf_counter()
    printed = output(command)
    return time.perf_counter() - started, printed


def report(times: Mapping[str, Sequence[float]], peer: str) -> None:
    print(f"\n{hardware()}\n")
    print(f"| Measure | Median of {len(times[peer])}, s | Range, s | Times the peer |")
    print("|---|---|---|---|")
    for name, taken in sorted(times.items()):
        median = statistics.median(taken)
        ratio = median / statistics.median(times[peer])
        print(f"| {name} | {median:.2f} | {min(taken):.2f}–{max(taken):.2f} | {ratio:.1f} |")
