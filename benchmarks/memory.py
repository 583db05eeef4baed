"""The peak memory of a command together with its workers."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from benchmarks.timing import Command, output

_EVERY_SECONDS = 0.1


@contextmanager
def sampled() -> Iterator[list[float]]:
    """Megabytes resident in all that this process starts. A shared page counts in each sharer."""
    samples, ended = list[float](), threading.Event()

    def watch() -> None:
        while not ended.wait(_EVERY_SECONDS):
            with suppress(psutil.NoSuchProcess):
                started = psutil.Process().children(recursive=True)
                samples.append(sum(each.memory_info().rss for each in started) / 1e6)

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield samples
    finally:
        ended.set()
        watcher.join()


def peak_megabytes(command: Command) -> float:
    with sampled() as samples:
        output(command)
    return max(samples)
