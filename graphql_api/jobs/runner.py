"""The server's jobs: queueing them, following their processes, and forgetting old ones."""

import pickle
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
import traceback
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from attrs import evolve, frozen

from calc.methodologies.methodology import Language
from graphql_api.jobs.orders import Failure, Order, Progress, Work
from graphql_api.jobs.tasks import Result
from graphql_api.observing import Metrics, log
from graphql_api.refusals import INTERNAL
from ledger.errors import LedgerError
from ledger.services.context import Context
from ledger.services.retrying import Request

QUEUED, RUNNING, DONE, FAILED, CANCELLED = "queued", "running", "done", "failed", "cancelled"
AT_ONCE, UNFINISHED_OF_A_USER, KEPT_OF_A_USER = 2, 5, 20
GRACE_SECONDS = 30
_KEPT_FOR = timedelta(days=1)
# -P keeps the working folder, where users' files may lie, off the import path.
_WORKER = (sys.executable, "-P", "-m", "graphql_api.jobs.worker")
_STOPPED = "What it had recorded stays, and nothing is half-written."


@frozen(kw_only=True)
class Job:
    id: str
    kind: str
    status: str = QUEUED
    requested_by: str
    requested_at: str
    finished_at: str | None = None
    progress: Progress | None = None
    error: Failure | None = None
    result: Result | None = None
    request: Request | None
    folder: Path


class Jobs:
    def __init__(self, database: str, metrics: Metrics) -> None:
        self._database, self._metrics = database, metrics
        self._lock = threading.RLock()
        self._jobs: dict[str, Job] = {}
        self._futures: dict[str, Future[None]] = {}
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._stopping: set[str] = set()
        self._threads = ThreadPoolExecutor(AT_ONCE, "job")
        metrics.unfinished.set_function(lambda: len(self._futures))

    def start(
        self, context: Context, kind: str, work: Work, language: Language, request: Request | None
    ) -> tuple[Job, bool]:
        """With whether it is an earlier job, started under the same key."""
        with self._lock:
            own = self._tidied(context.actor.name)
            for job in (each for each in own if each.status not in (FAILED, CANCELLED)):
                if request and job.request and job.request.key_digest == request.key_digest:
                    request.check_against(job.request)
                    return job, True
            if sum(not job.finished_at for job in own) >= UNFINISHED_OF_A_USER:
                message = f"You have {UNFINISHED_OF_A_USER} unfinished jobs. Wait, or cancel one."
                raise LedgerError("BUSY", message)
            job = Job(
                id=secrets.token_hex(16),
                kind=kind,
                requested_by=context.actor.name,
                requested_at=_time(),
                request=request,
                folder=Path(tempfile.mkdtemp(prefix="fairledger-job-")),
            )
            order = Order(self._database, context.actor, language, job.folder, request, work)
            self._jobs[job.id] = job
            self._futures[job.id] = self._threads.submit(self._run, job.id, order)
        return job, False

    def visible(self, context: Context) -> list[Job]:
        """A user's own, or all of them for an admin. The newest is first."""
        context.require("read")
        everyone = "manage users" in context.actor.permissions
        with self._lock:
            self._tidied(context.actor.name)
            listed = reversed(self._jobs.values())
            return [job for job in listed if everyone or job.requested_by == context.actor.name]

    def find(self, context: Context, identifier: str) -> Job | None:
        return next((job for job in self.visible(context) if job.id == identifier), None)

    def cancel(self, context: Context, identifier: str) -> Job:
        if not self.find(context, identifier):
            raise LedgerError("NOT_FOUND", "You have no such job.")
        wait(self._stop(identifier), GRACE_SECONDS)
        return self._jobs[identifier]

    def close(self) -> None:
        """Queued jobs are dropped. Running ones get some time, and are then stopped."""
        with self._lock:
            for job in [each for each in self._jobs.values() if each.status == QUEUED]:
                self._stop(job.id)
            running = dict(self._futures)
        wait(running.values(), GRACE_SECONDS)
        for identifier in running:
            self._stop(identifier)
        self._threads.shutdown()
        for job in self._jobs.values():
            shutil.rmtree(job.folder, ignore_errors=True)

    def _stop(self, identifier: str) -> list[Future[None]]:
        """What is left to wait for."""
        with self._lock:
            if not (future := self._futures.get(identifier)):
                return []
            self._stopping.add(identifier)
            if future.cancel():
                self._finish(identifier, None)
                return []
            if process := self._processes.get(identifier):
                process.kill()
            return [future]

    def _run(self, identifier: str, order: Order) -> None:
        outcome: Result | Failure | None = None
        try:
            outcome = self._followed(identifier, order)
        except Exception:
            cause = traceback.format_exc()
            outcome = Failure(INTERNAL, "The job could not run. The log has the cause.", (), cause)
        finally:
            self._finish(identifier, outcome)

    def _followed(self, identifier: str, order: Order) -> Result | Failure | None:
        with self._lock:
            if identifier in self._stopping:
                return None
            # In a session of its own, Ctrl-C at the server's terminal does not reach it.
            process = self._processes[identifier] = subprocess.Popen(
                _WORKER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
            self._jobs[identifier] = evolve(self._jobs[identifier], status=RUNNING)
        assert process.stdin
        assert process.stdout
        with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError), process:
            pickle.dump(order, process.stdin)
            process.stdin.close()
            while isinstance(message := pickle.load(process.stdout), Progress):
                with self._lock:
                    self._jobs[identifier] = evolve(self._jobs[identifier], progress=message)
            outcome: Result | Failure = message
            return outcome
        return None

    def _finish(self, identifier: str, outcome: Result | Failure | None) -> None:
        with self._lock:
            job = evolve(self._jobs[identifier], finished_at=_time())
            if isinstance(outcome, Result):
                job = evolve(job, status=DONE, result=outcome)
            elif outcome is None and identifier in self._stopping:
                job = evolve(job, status=CANCELLED)
            else:
                died = Failure(INTERNAL, f"The job's process ended early. {_STOPPED}")
                job = evolve(job, status=FAILED, error=outcome or died)
            self._metrics.jobs.labels(job.kind, job.status).inc()
            self._jobs[identifier] = job
            self._processes.pop(identifier, None)
            self._stopping.discard(identifier)
            del self._futures[identifier]
        failure = {"code": job.error.code, "exception": job.error.cause} if job.error else {}
        log.info(
            "job", job=job.id, kind=job.kind, user=job.requested_by, status=job.status, **failure
        )

    def _tidied(self, user: str) -> list[Job]:
        """Forget what is old, with its files, and give the user's remaining jobs."""
        ended = [job for job in self._jobs.values() if job.finished_at]
        surplus = [job for job in ended if job.requested_by == user][:-KEPT_OF_A_USER]
        oldest = _time(-_KEPT_FOR)
        for job in (*surplus, *(each for each in ended if (each.finished_at or "") < oldest)):
            shutil.rmtree(job.folder, ignore_errors=True)
            self._jobs.pop(job.id, None)
        return [job for job in self._jobs.values() if job.requested_by == user]


def _time(from_now: timedelta = timedelta()) -> str:
    return f"{datetime.now(UTC) + from_now:%Y-%m-%dT%H:%M:%S.%fZ}"
