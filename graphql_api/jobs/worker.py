"""A job's process. It reads its order from the server's pipe, and reports through another."""

import gc
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import TypeVar

from attrs import evolve

from graphql_api.jobs.orders import Failure, Order, Progress
from graphql_api.jobs.tasks import Task
from graphql_api.refusals import for_callers
from ledger.services import users
from ledger.workers.garbage import collect_seldom

T = TypeVar("T")
_PACE_SECONDS = 0.2


def main() -> None:
    collect_seldom()
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    order: Order = pickle.load(sys.stdin.buffer)

    def report(message: object) -> None:
        try:
            pickle.dump(message, pipe)
            pipe.flush()
        except BrokenPipeError:
            os._exit(1)  # the server is gone, and with it whoever waited

    report(outcome_of(order, report))
    gc.freeze()


def outcome_of(order: Order, report: Callable[[object], None]) -> object:
    try:
        return _carried_out(order, report)
    except Exception as error:
        shown = for_callers(error)
        return Failure.of(shown, None if shown is error else traceback.format_exc())


def _carried_out(order: Order, report: Callable[[object], None]) -> object:
    def progress(items: Sequence[T], label: str, /) -> Iterator[T]:
        due = 0.0
        for done, item in enumerate(items):
            if time.monotonic() >= due:
                report(Progress(label, done, len(items)))
                due = time.monotonic() + _PACE_SECONDS
            yield item
        report(Progress(label, len(items), len(items)))

    context = users.open_context(order.database, progress=progress, create=False)
    with closing(context.database):
        acting = evolve(context, actor=order.actor)
        return order.work(Task(acting, order.language, order.folder, order.request))


if __name__ == "__main__":
    main()
