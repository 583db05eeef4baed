"""The writer's side: starting workers, answering them, and replacing those that die."""

import pickle
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Protocol, Self, TypeVar

from ledger.errors import LedgerError
from ledger.workers.cluster import Cluster, other_release
from ledger.workers.conversation import Job, Said
from ledger.workers.local import Lost, Process, cores

T_co = TypeVar("T_co", covariant=True)

MOST_WORKERS = 256
_MOST_UNASKED = 8  # past this, the one writer is what a job waits for
_MOST_DEATHS = 5  # in one lane of one job; then it is the work that kills them, not chance


class Worker(Protocol):
    name: str

    def tell(self, message: bytes) -> bytes: ...

    def close(self) -> None: ...


class Desk(Protocol[T_co]):
    """Divides a job into lanes, one for each worker, and deals with their requests."""

    def opening(self, lane: int) -> Job:
        """What is left to do in a lane. It is asked again if the lane's worker dies."""

    def receive(self, lane: int, request: Any) -> Sequence[T_co]:
        """The results that came with it."""

    def reply(self, lane: int) -> object | None:
        """None while the lane has to wait for another, and when it has finished."""


class Crew:
    """The workers of one command. They are started when a job first needs them."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and not (type(workers) is int and 1 <= workers <= MOST_WORKERS):
            raise LedgerError("BAD_ARGUMENT", f"Give from 1 to {MOST_WORKERS} workers.")
        self._wanted = workers
        self._cluster = None if scheduler is None else Cluster(scheduler)
        self._workers: dict[int, Worker] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss()
        if self._cluster:
            self._cluster.close()

    def lanes(self, pieces: int, *, paying: int, busy_writer: bool = False) -> int:
        """How many workers are to share some pieces of work; 0 leaves it to this process.

        Left to choose, it starts one for each `paying` pieces, and no more than there are cores.
        A busy writer keeps one of those for itself.
        """
        if self._cluster:
            return min(pieces, self._wanted or self._cluster.size)
        worthwhile = min(pieces // paying, cores() - busy_writer, _MOST_UNASKED)
        lanes = min(pieces, self._wanted or worthwhile)
        return lanes if lanes > 1 else 0

    def run(self, desk: Desk[T_co], lanes: int) -> Generator[T_co]:
        """The results as they come, until no lane has anything more to do."""
        running: dict[Future[bytes], int] = {}
        waiting, deaths = list[int](), Counter[int]()
        with ThreadPoolExecutor(lanes) as threads:

            def send(lane: int, message: object) -> None:
                if lane not in self._workers:
                    self._workers[lane] = self._cluster.hire() if self._cluster else Process()
                packed = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
                running[threads.submit(self._workers[lane].tell, packed)] = lane

            try:
                for lane in range(lanes):
                    send(lane, desk.opening(lane))
                while running:
                    future = min(wait(running, None, FIRST_COMPLETED).done, key=[*running].index)
                    lane = running.pop(future)
                    try:
                        results = desk.receive(lane, self._request(lane, future))
                        waiting.append(lane)
                    except Lost:
                        results = ()
                        deaths[lane] += 1
                        self._bury(lane, deaths[lane])
                        send(lane, desk.opening(lane))
                    for lane in [*waiting]:
                        if (reply := desk.reply(lane)) is not None:
                            waiting.remove(lane)
                            send(lane, reply)
                    yield from results
            except BaseException:
                self.dismiss()  # which frees the threads that wait for them
                raise

    def dismiss(self) -> None:
        """End the workers. The next job starts others."""
        while self._workers:
            self._workers.popitem()[1].close()

    def _request(self, lane: int, future: Future[bytes]) -> Any:
        outcome, content = Said(*pickle.loads(future.result()))
        if outcome == "forgot":
            raise Lost
        if outcome == "other release":
            raise other_release(self._workers[lane].name, f"Fairledger {content}")
        if outcome == "failed":
            raise RuntimeError(f"the worker {self._workers[lane].name} said: {content}")
        return content

    def _bury(self, lane: int, deaths: int) -> None:
        self._workers.pop(lane).close()
        if deaths >= _MOST_DEATHS:
            message = (
                f"{deaths} workers died one after another on the same work. They may lack memory, "
                "or be unable to start. Run it again with --workers 1 and no scheduler; what was "
                "recorded is kept."
            )
            raise LedgerError("CLUSTER_FAILED", message)
