"""Handing batches of records to workers, and the blocks that those cite."""

from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence

from ledger.proof.repeating import ReplayDifference
from ledger.workers import replaying_job
from ledger.workers.conversation import Job
from ledger.workers.crew import Crew
from ledger.workers.replaying_job import Batch, Blocks, Next

Done = tuple[int, Sequence[ReplayDifference]]
"""How many records a batch had, and what they showed."""


def replay(
    crew: Crew,
    lanes: int,
    batches: Sequence[Sequence[int]],
    payloads: Callable[[Sequence[int]], Batch],
    bodies: Callable[[Sequence[str]], Mapping[str, bytes]],
) -> Generator[Done]:
    """Batches that stand side by side should cite the same blocks."""
    return crew.run(_Desk(lanes, batches, payloads, bodies), lanes)


class _Desk:
    """Each lane has a stretch of the batches. One that ends early takes from the slowest."""

    def __init__(
        self,
        lanes: int,
        batches: Sequence[Sequence[int]],
        payloads: Callable[[Sequence[int]], Batch],
        bodies: Callable[[Sequence[str]], Mapping[str, bytes]],
    ) -> None:
        self._payloads, self._bodies = payloads, bodies
        ends = [len(batches) * lane // lanes for lane in range(lanes + 1)]
        self._left = [deque(batches[ends[lane] : ends[lane + 1]]) for lane in range(lanes)]
        self._in_hand: dict[int, Sequence[int]] = {}
        self._asked: dict[int, Blocks | Next] = {}

    def opening(self, lane: int) -> Job:
        if lane in self._in_hand:
            self._left[lane].appendleft(self._in_hand.pop(lane))
        return Job(replaying_job.replay)

    def receive(self, lane: int, request: Blocks | Next) -> list[Done]:
        self._asked[lane] = request
        if isinstance(request, Next) and lane in self._in_hand:
            return [(len(self._in_hand.pop(lane)), request.found)]
        return []

    def reply(self, lane: int) -> object | None:
        if isinstance(request := self._asked[lane], Blocks):
            return self._bodies(request.digests)
        own, longest = self._left[lane], max(self._left, key=len)
        if not longest:
            return None
        self._in_hand[lane] = own.popleft() if own else longest.pop()
        return self._payloads(self._in_hand[lane])
