"""The collector's pace in a process that calculates: a command, a worker or a server's job."""

import gc


def collect_seldom() -> None:
    """A run makes millions of objects and hardly a cycle, and the default rescans them all."""
    gc.set_threshold(4_000_000, 3, 10)
