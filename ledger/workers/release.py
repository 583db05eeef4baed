"""Which code calculates. Workers, reused valuations and resumed replays must all have the same."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import calc


@cache
def release() -> str:
    """The version, and a digest of the code that a worker runs: checkouts can share a number."""
    here, code = Path(__file__).parent, hashlib.sha256()
    for folder in (Path(calc.__file__).parent, here.with_name("proof"), here):
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            code.update(path.read_text("utf-8").encode())
    return f"{version('fairledger')} ({code.hexdigest()[:12]})"
