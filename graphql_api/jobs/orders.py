"""What passes between the server and a job's process."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from calc.methodologies.methodology import Language
from graphql_api.jobs.tasks import Result, Task
from ledger.errors import LedgerError, Problem
from ledger.services.context import Actor
from ledger.services.retrying import Request

Work = Callable[[Task], Result]


class Order(NamedTuple):
    database: str
    actor: Actor
    language: Language
    folder: Path
    request: Request | None
    work: Work


class Progress(NamedTuple):
    stage: str
    done: int
    total: int


class Failure(NamedTuple):
    code: str
    message: str
    problems: Sequence[Problem] = ()
    cause: str | None = None  # for the server's log alone

    @classmethod
    def of(cls, error: LedgerError, cause: str | None = None) -> "Failure":
        return cls(error.code, error.message, error.problems, cause)
