"""Timing commands and calls, and printing the result beside a peer's."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

FAIRLEDGER = Path(sys.executable).with_name("fairledger")


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def seconds(command: Sequence[str | Path]) -> float:
    # As on a user's machine, modules are compiled once and not at every start.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    return timed(lambda: subprocess.run(command, check=True, capture_output=True, env=environment))


def peak_megabytes(command: Sequence[str | Path]) -> float:
    """Through a small process, since a child starts with its parent's peak."""
    probe = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", probe, *command]))
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def report(times: Mapping[str, Sequence[float]], peer: str) -> None:
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print(f"| Measure | Median of {len(times[peer])}, s | Range, s | Times the peer |")
    print("|---|---|---|---|")
    for name, taken in sorted(times.items()):
        median = statistics.median(taken)
        ratio = median / statistics.median(times[peer])
        print(f"| {name} | {median:.2f} | {min(taken):.2f}–{max(taken):.2f} | {ratio:.1f} |")
