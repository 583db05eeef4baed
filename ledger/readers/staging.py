"""Trading results between their reading and their filing. They are nearly all of a large import."""

from collections import defaultdict
from collections.abc import Sequence

import orjson
import zstandard

from calc.facts.kinds import TRADING
from ledger.readers.consistency import Stated
from ledger.readers.tables import Fact, Reading

_UNPACKED = 20_000


class Staging:
    """Keeps them packed, and gives them back a month at a time, so that memory stays level."""

    def __init__(self) -> None:
        self._packed: dict[str, list[bytes]] = defaultdict(list)
        self._waiting: list[tuple[int, Fact]] = []

    def add(self, file: int, fact: Fact) -> None:
        self._waiting.append((file, fact))
        if len(self._waiting) >= _UNPACKED:
            self._pack()

    @property
    def periods(self) -> list[str]:
        self._pack()
        return sorted(self._packed)

    def of(self, period: str, readings: Sequence[Reading]) -> list[Stated]:
        """In the order of the files and of their rows."""
        return [
            (readings[file], Fact(TRADING, name, period, row, number))
            for packed in self._packed[period]
            for file, name, row, number in orjson.loads(zstandard.decompress(packed))
        ]

    def _pack(self) -> None:
        by_period = defaultdict(list)
        for file, (_, name, period, row, number) in self._waiting:
            by_period[period].append((file, name, row, number))
        for period, facts in by_period.items():
            # A copy frees the room that the compressor had set aside for the worst case.
            self._packed[period].append(
                bytes(memoryview(zstandard.compress(orjson.dumps(facts), 1)))
            )
        self._waiting = []
