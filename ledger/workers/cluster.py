"""Workers on a Dask cluster. Each is an actor, so that it keeps the blocks that it was sent."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import count
from typing import Any

from ledger.errors import LedgerError
from ledger.workers.conversation import Conversation
from ledger.workers.local import Lost
from ledger.workers.release import release

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 30  # how long a cluster may be without one
_WATCH_SECONDS = 1


def other_release(worker: str, theirs: object) -> LedgerError:
    message = (
        f"The worker {worker} runs {theirs}, and this command runs Fairledger {release()}. "
        "Install the same release on every worker, and restart them."
    )
    return LedgerError("OTHER_RELEASE", message)


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            message = "A scheduler needs Dask: pip install 'fairledger[cluster]'."
            raise LedgerError("BAD_ARGUMENT", message) from None
        self._address, self._turns = address, count()
        connect: Any = Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            message = f"The scheduler {address} cannot be reached: {error}. Check its address."
            raise LedgerError("CLUSTER_FAILED", message) from error
        try:
            self.size = len(self._workers())
            for worker, theirs in sorted(self._client.run(release, on_error="return").items()):
                if theirs != release():
                    known = isinstance(theirs, str)
                    raise other_release(worker, f"Fairledger {theirs}" if known else "another")
        except BaseException:
            self.close()
            raise

    def hire(self) -> "Actor":
        workers = self._workers()
        return Actor(self._client, workers[next(self._turns) % len(workers)])

    def close(self) -> None:
        with suppress(OSError, TimeoutError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _workers(self) -> list[str]:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            if workers := sorted(self._client.nthreads()):
                return workers
        except Exception:  # Dask has no one class for a scheduler that has gone
            pass
        message = f"The cluster at {self._address} has no worker. Start one, and run this again."
        raise LedgerError("CLUSTER_FAILED", message)


class Actor:
    def __init__(self, client: Any, worker: str) -> None:
        self.name, self._client, self._closed = worker, client, False
        self._started = client.submit(Conversation, actor=True, workers=[worker], pure=False)
        self._actor: Any = None

    def tell(self, message: bytes) -> bytes:
        try:
            self._actor = self._actor or self._handle()
            said: bytes = self._await(self._actor.hear(release(), message).result)
        except (Exception, CancelledError) as error:  # a job's own failure is in what it says
            raise Lost from error
        return said

    def close(self) -> None:
        self._closed, self._actor = True, None
        self._started.release()

    def _handle(self) -> Any:
        """The future's own result would belong to the caller's default client, or to none."""
        import distributed

        if error := self._await(self._started.exception):
            raise error
        handle: Any = distributed.Actor
        with self._client.as_current():
            return handle(Conversation, self.name, self._started.key)

    def _await(self, outcome: Callable[[float], Any]) -> Any:
        """Dask would wait for ever on a worker that has left."""
        while not self._closed:
            with suppress(TimeoutError):
                return outcome(_WATCH_SECONDS)
            if self.name not in self._client.nthreads():
                break
        raise Lost
