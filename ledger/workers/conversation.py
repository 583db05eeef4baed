"""A worker's side: a job that runs until it needs something, and goes on when that is sent."""

import gc
import pickle
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from greenlet import getcurrent, greenlet

from ledger.workers.garbage import collect_seldom
from ledger.workers.release import release

Ask = Callable[[Any], Any]
"""Sends a request to the writer, and returns its reply."""


class Job(NamedTuple):
    """`work` is called with an `Ask` and the arguments, and does not return."""

    work: Callable[..., None]
    arguments: Sequence[object] = ()


class Said(NamedTuple):
    outcome: Literal["asks", "failed", "forgot", "other release"]
    content: Any = None


class Conversation:
    """It is to be called from one thread only."""

    def __init__(self) -> None:
        self._job: greenlet | None = None

    def hear(self, sender: str, message: bytes) -> bytes:
        """A `Job` starts afresh. Anything else is the reply to what was last asked."""
        return pickle.dumps(tuple(self._hear(sender, message)), pickle.HIGHEST_PROTOCOL)

    def _hear(self, sender: str, message: bytes) -> Said:
        if sender != release():
            return Said("other release", release())
        try:
            content = pickle.loads(message)
            if isinstance(content, Job):
                self._job = greenlet(content.work)
                return Said("asks", self._job.switch(getcurrent().switch, *content.arguments))
            return Said("asks", self._job.switch(content)) if self._job else Said("forgot")
        except Exception:
            return Said("failed", traceback.format_exc())


def serve() -> None:
    """Converse over standard input and output, until the other end closes or dies."""
    collect_seldom()
    conversation, out = Conversation(), sys.stdout.buffer
    with suppress(EOFError):
        while True:
            pickle.dump(conversation.hear(*pickle.load(sys.stdin.buffer)), out)
            out.flush()
    gc.freeze()
