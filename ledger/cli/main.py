"""The entry point, and how failures become an exit status."""

import gc
import io
import json
import os
import sys
from collections.abc import Sequence

import attrs
import click

from ledger.cli.commands import fairledger
from ledger.cli.terminal import complain
from ledger.errors import LedgerError
from ledger.workers.garbage import collect_seldom

BAD_INPUT, FAULT, INTERRUPTED, PIPE_CLOSED = 2, 70, 130, 141


def main() -> None:
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    status = run(sys.argv[1:])
    gc.freeze()  # the ledger is closed, and to free a run's objects one by one takes seconds
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    try:
        return int(fairledger.main(arguments, "fairledger", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        _as_json(arguments, LedgerError("BAD_USAGE", error.format_message()))
        return BAD_INPUT
    except LedgerError as error:
        complain(*map(str, error.problems), f"Error: {error.message}")
        _as_json(arguments, error)
        return BAD_INPUT
    except SystemExit:  # click's answer to a closed pipe is 1, which here means a difference
        return PIPE_CLOSED
    except click.Abort:
        complain("Interrupted. What was not reported as recorded is either whole or absent.")
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("FAIRLEDGER_DEBUG"):
            raise
        message = (
            f"Fairledger failed: {type(error).__name__}: {error}. Nothing was left half-written. "
            "Set FAIRLEDGER_DEBUG=1 for details to report."
        )
        complain(message)
        _as_json(arguments, LedgerError("INTERNAL", message))
        return FAULT


def _as_json(arguments: Sequence[str], error: LedgerError) -> None:
    """A program that asked for JSON gets its error as JSON, even if the usage was wrong."""
    if " --format json " in f" {' '.join(arguments)} ".replace("--format=", "--format "):
        problems = [attrs.asdict(problem) for problem in error.problems]
        document = {"code": error.code, "message": error.message, "problems": problems}
        print(json.dumps({"error": document}, indent=2))
