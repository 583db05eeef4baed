"""The ledgers that the sections share. Each is made once, by the product's own commands."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from benchmarks import market
from benchmarks.timing import FAIRLEDGER, Command, output, with_output


class Run(NamedTuple):
    seconds: float
    recorded: int


def ours(db: str | Path, *arguments: str | Path) -> Command:
    return [FAIRLEDGER, "--db", db, *arguments]


def value(db: str | Path, day: date, methodology: str, *options: str) -> Run:
    asked = "--date", str(day), "--methodology", methodology
    taken, printed = with_output(ours(db, "value", *asked, *options))
    counts = re.findall(r"\(([\d,]+) recorded", printed)
    return Run(taken, int(counts[0].replace(",", "")))


@frozen(slots=False)
class Ledgers:
    """What a folder already holds is used again. No timing is kept there."""

    folder: Path
    small: int  # positions
    large: int
    dates: int  # that the large book is valued on
    history_days: int
    methodology: str  # wherever only one is run
    rounds: int

    @cached_property
    def history(self) -> Path:
        if not (path := self.folder / f"history-{self.history_days}").exists():
            market.write_history(unfinished := self.folder / "unfinished", self.history_days)
            unfinished.rename(path)
        return path

    @cached_property
    def days(self) -> list[date]:
        """The last trading days, so that each has prices of its own."""
        return market.trading_days(self.history)[-self.dates :]

    def positions(self, count: int) -> Path:
        market.write_positions(path := self.folder / f"positions-{count}.csv", count)
        return path

    def imported(self, positions: int) -> Path:
        if not (bare := self._path("market")).exists():
            with self._making(bare, None) as db:
                output(ours(db, "import", *market.files(), self.history))
        if not (path := self._path(f"imported-{positions}")).exists():
            with self._making(path, bare) as db:
                output(ours(db, "import", self.positions(positions)))
        return path

    def valued(self, positions: int, methodology: str, dates: int = 1) -> Path:
        if not (path := self._valued(positions, methodology, dates)).exists():
            self.run(positions, methodology, dates)
        return path

    def run(self, positions: int, methodology: str, dates: int = 1) -> Run:
        """Makes a valued ledger anew, and returns the run of its last date."""
        done = min(dates - 1, 2)  # only the ledgers of one date and of two are worth their space
        start = self.valued(positions, methodology, done) if done else self.imported(positions)
        with self._making(self._valued(positions, methodology, dates), start) as db:
            for day in self.days[done:dates]:
                if (run := value(db, day, methodology)).recorded != positions:
                    sys.exit(f"{day}: {run.recorded} of {positions} valuations were recorded.")
        return run

    @contextmanager
    def copy_of(self, source: Path | None) -> Iterator[Path]:
        """With no source, the place for a new ledger."""
        db = self.folder / "scratch.db"
        self._clear()
        try:
            yield shutil.copyfile(source, db) if source else db
        finally:
            self._clear()

    @contextmanager
    def _making(self, path: Path, source: Path | None) -> Iterator[Path]:
        with self.copy_of(source) as db:
            yield db
            if db.with_suffix(".db-wal").exists():
                sys.exit("The command left its write-ahead log, so the file is not the ledger.")
            db.replace(path)

    def _clear(self) -> None:
        for path in self.folder.glob("scratch.db*"):
            path.unlink()

    def _valued(self, positions: int, methodology: str, dates: int) -> Path:
        return self._path(f"{methodology}-{positions}-{self.days[0]}-{dates}")

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}-history-{self.history_days}.db"
