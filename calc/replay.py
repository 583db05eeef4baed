"""Replay: the same calculation again, from the record's own inputs and nothing else."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from calc.blocks import Block, Calculate, CalculateFor, Evidence, Question
from calc.calibrating import calibrate
from calc.canonical import Document
from calc.facts.positions import Position
from calc.facts.recorded import Monitored
from calc.facts.rows import from_rows
from calc.journal import journal
from calc.methodologies.methodology import Methodology
from calc.monitoring import monitor_bank, monitor_position
from calc.records import CALIBRATION, JOURNAL, VALUATION, Calculated
from calc.valuation import Valuer

Load = Callable[[str], Block]
"""Finds a block by its digest."""

_VALUERS_KEPT = 100


class NotCited(LookupError):
    """The calculation calls for a pool or an analogue that the record left out."""


class Difference(NamedTuple):
    field: str
    before: Any
    after: Any


class Replayer:
    """Replays records. A calculation that several of them cite is repeated only once."""

    def __init__(self, load: Load) -> None:
        self.load = load
        self.repeated: dict[str, Block] = {}
        self._valuers: dict[tuple[object, ...], Valuer] = {}

    def evidence(self, record: Document, pools: Sequence[str] = ()) -> Evidence:
        return _Cited(self, record["inputs"], pools)

    def replay(
        self,
        record: Document,
        methodology: Methodology,
        pools: Sequence[str] = (),
        *,
        strict: bool = False,
    ) -> Calculated:
        kind, on, held = record["kind"], date.fromisoformat(record["date"]), record.get("position")
        if kind == VALUATION:
            alike = on, methodology.digest, strict, tuple(record["inputs"]), tuple(pools)
            if alike not in self._valuers:
                if len(self._valuers) > _VALUERS_KEPT:
                    self._valuers.clear()
                cited = self.evidence(record, pools)
                self._valuers[alike] = Valuer(on, methodology, cited, strict=strict)
            return self._valuers[alike].value(*from_rows([record["position"]], Position))
        evidence = self.evidence(record, pools)
        if held is None:
            return (calibrate if kind == CALIBRATION else monitor_bank)(on, methodology, evidence)
        if kind == JOURNAL:
            first = date.fromisoformat(record["from"])
            return journal(held["portfolio"], held["instrument"], first, on, methodology, evidence)
        (position,) = from_rows([held], Position)
        (valued,) = from_rows([record["valuation"]], Monitored)
        return monitor_position(position, valued, on, methodology, evidence)


class _Cited:
    """Evidence that holds only what one record, or one calculation, cited."""

    def __init__(self, replayer: Replayer, digests: Sequence[str], pools: Sequence[str]) -> None:
        self._replayer = replayer
        self._pools = pools
        self._blocks = {block.question: block for block in map(replayer.load, (*digests, *pools))}

    def block(self, question: Question) -> Block | None:
        return self._blocks.get(question)

    def months(self, kind: str) -> Sequence[str]:
        return sorted({each.period for each in self._blocks if each.kind == kind}, reverse=True)

    def calculation(self, question: Question, method: str, calculate: Calculate) -> Block:
        cited = self._required(question)
        repeated = self._replayer.repeated
        if cited.digest not in repeated:
            own = _Cited(self._replayer, cited.inputs or (), self._pools)
            repeated[cited.digest] = calculate(own)
        return repeated[cited.digest]

    def pool(self, question: Question, method: str, member: CalculateFor) -> Block:
        return self._required(question)

    def _required(self, question: Question) -> Block:
        if question not in self._blocks:
            raise NotCited(" ".join(question))
        return self._blocks[question]


def differences(before: Any, after: Any, field: str = "") -> Iterator[Difference]:
    """Each place where two documents part, as a path such as `result.fair_value`."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key in sorted(before.keys() | after.keys()):
            yield from differences(before.get(key), after.get(key), f"{field}.{key}".lstrip("."))
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, (old, new) in enumerate(zip(before, after, strict=True)):
            yield from differences(old, new, f"{field}[{index}]")
    elif before != after:
        yield Difference(field, before, after)
