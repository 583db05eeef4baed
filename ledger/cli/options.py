"""What all commands share: the ledger to open, and the form of the output."""

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import date
from functools import cached_property, wraps
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ledger.cli import terminal

if TYPE_CHECKING:
    from ledger.api import Ledger
    from ledger.services.context import Context

T = TypeVar("T")
Command = Callable[..., int | None]
DIFFERENCE_FOUND = 1
_SPOOLED_PAST = 20_000_000  # bytes
_DAY_FIRST = re.compile(r"([0-9]{1,2})\.([0-9]{1,2})\.([0-9]{4})")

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
    "--as-of", type=click.IntRange(0), metavar="ENTRY", help="As the ledger stood at this entry."
)


class Day(click.ParamType[date]):
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            if dotted := _DAY_FIRST.fullmatch(str(value)):
                return date(*map(int, reversed(dotted.groups())))
            return date.fromisoformat(str(value))
        except ValueError:
            self.fail(f"{value!r} is not a date such as 2024-02-15 or 15.02.2024.", param, ctx)


class Invocation:
    def __init__(self, db: str | None, form: str | None) -> None:
        self.db = db
        self.form = form
        self.json = form == "json"
        self.create = True  # whether a ledger that is not there is made
        self.announce = True  # and whether that is said

    @cached_property
    def ledger(self) -> "Ledger":
        from ledger.api import Ledger

        token = os.environ.get("FAIRLEDGER_TOKEN") or None
        with announcing_creation(self.db) if self.announce else nullcontext():
            ledger = Ledger(self.db, token=token, progress=terminal.progress, create=self.create)
        return click.get_current_context().with_resource(ledger)

    @property
    def context(self) -> "Context":
        """For advice that only the commands give, and that `Ledger` has no method for."""
        return self.ledger._context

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


@contextmanager
def announcing_creation(db: str | None) -> Iterator[None]:
    """A slip in a path makes an empty ledger, whose answers would pass for the real one's."""
    from ledger.services.users import file_of

    file = file_of(db)
    there = os.path.exists  # unlike `Path.exists`, it leaves a bad path for the store to refuse
    absent = file is not None and not there(file)
    try:
        yield
    finally:
        if file and absent and there(file):
            terminal.complain(f"Created a new ledger: {file}")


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
