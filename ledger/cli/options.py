"""What all commands share: the ledger to open, and the form of the output."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property, wraps
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ledger.cli import terminal

if TYPE_CHECKING:
    from ledger.api import Ledger

T = TypeVar("T")
Command = Callable[..., int | None]
DIFFERENCE_FOUND = 1
_SPOOLED_PAST = 20_000_000  # bytes

db_option = click.option(
    "--db", metavar="PATH_OR_URL", help="The ledger. Default: $FAIRLEDGER_DB, then fairledger.db."
)
format_option = click.option(
    "--format", "form", type=click.Choice(["text", "json"]), help="Default: text."
)
language_option = click.option(
    "--lang", "language", type=click.Choice(["en", "ru"]), default="en", help="Default: en."
)
reason_option = click.option("--reason", required=True, help="Why. It is recorded.")
as_of_option = click.option(
    "--as-of", type=click.IntRange(0), metavar="SEQ", help="As at this entry of the log."
)


class Day(click.ParamType[date]):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return date.fromisoformat(str(value))
        except ValueError:
            self.fail(f"{value!r} is not a date such as 2024-02-15.", param, ctx)


class Invocation:
    def __init__(self, db: str | None, form: str | None) -> None:
        self.db = db
        self.form = form
        self.json = form == "json"
        self.create = True  # whether a ledger that is not there is made

    @cached_property
    def ledger(self) -> "Ledger":
        from ledger.api import Ledger

        token = os.environ.get("FAIRLEDGER_TOKEN") or None
        ledger = Ledger(self.db, token=token, progress=terminal.progress, create=self.create)
        return click.get_current_context().with_resource(ledger)

    def print(self, result: T, as_text: Callable[[T], Iterable[str]]) -> None:
        if self.json:
            from ledger.services.json_form import to_json

            sys.stdout.flush()
            sys.stdout.buffer.write(to_json(result))
        else:
            terminal.say(*as_text(result))
        sys.stdout.flush()

    def print_array(self, items: Iterable[object]) -> None:
        """As JSON. It waits in a file, so that it takes no memory and no error can cut it short."""
        from ledger.services.json_form import array_to_json

        with SpooledTemporaryFile(_SPOOLED_PAST) as spool:
            for part in array_to_json(items):
                spool.write(part)
            spool.seek(0)
            sys.stdout.flush()
            shutil.copyfileobj(spool, sys.stdout.buffer)
        sys.stdout.flush()


def crew_options(command: Command) -> Command:
    workers = click.option(
        "--workers",
        type=click.IntRange(1),
        metavar="N",
        help="Processes that calculate. Default: as many as pay.",
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Calculate on a Dask cluster.")
    return workers(scheduler(command))


def shared_options(command: Command) -> Command:
    """`--db` and `--format` are taken before the command or after it."""
    return format_option(invoked(command))


def invoked(command: Command) -> Command:
    """For a command that declares a `--format` of its own."""

    @db_option
    @wraps(command)
    def wrapper(db: str | None, form: str | None, **options: Any) -> int | None:
        outer = click.get_current_context().find_root().params
        invocation = Invocation(outer["db"] if db is None else db, form or outer["form"])
        return command(invocation, **options)

    return wrapper
