"""The one table, and the machine that it was measured on."""

import os
import platform
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil


class Target(NamedTuple):
    bound: float
    is_floor: bool = False
    of_ratio: bool = False


def at_most(bound: float, *, of_ratio: bool = False) -> Target:
    return Target(bound, False, of_ratio)


def at_least(bound: float, *, of_ratio: bool = False) -> Target:
    return Target(bound, True, of_ratio)


class Row(NamedTuple):
    measure: str
    ours: float
    unit: str
    peer: float | None = None
    targets: tuple[Target, ...] = ()

    def cells(self) -> list[str]:
        ratio = self.ours / self.peer if self.peer else None
        wanted, verdicts = [], []
        for bound, is_floor, of_ratio in self.targets:
            figure = ratio if of_ratio else self.ours
            assert figure is not None, "a target for the ratio needs a peer"
            unit = "×" if of_ratio else f" {self.unit}"
            wanted.append(f"{'≥' if is_floor else '≤'} {bound:,g}{unit}")
            met = figure >= bound if is_floor else figure <= bound
            verdicts.append("met" if met else "**missed**")
        return [
            self.measure,
            f"{_figure(self.ours)} {self.unit}",
            "" if self.peer is None else f"{_figure(self.peer)} {self.unit}",
            "" if ratio is None else f"{_figure(ratio)}×",
            "; ".join(wanted),
            "; ".join(verdicts),
        ]


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 or isinstance(number, int) else f"{number:#.3g}"


def line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def markdown(rows: Iterable[Row]) -> Iterator[str]:
    yield line(["Measure", "Ours", "Peer", "Ours ÷ peer", "Target", "Result"])
    yield "|---|--:|--:|--:|---|---|"
    yield from (line(row.cells()) for row in rows)


def hardware() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    models = (each.partition(":")[2].strip() for each in lines if each.startswith("model name"))
    return (
        f"{os.cpu_count()} cores of {next(models, platform.machine())}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    )
