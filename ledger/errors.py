"""Errors that a user can act on."""

from collections.abc import Sequence

from attrs import frozen


@frozen(kw_only=True)
class Problem:
    """Something wrong with a file, or worth knowing about it."""

    file: str | None = None
    section: str | None = None
    row: int | None = None
    column: str | None = None
    cause: str
    remedy: str

    def __str__(self) -> str:
        row = self.row and f"row {self.row}"
        column = self.column and f"column {self.column}"
        place = ", ".join(part for part in (self.file, self.section, row, column) if part)
        return f"{place}{': ' if place else ''}{self.cause} {self.remedy}"


class LedgerError(Exception):
    """A request was refused, and nothing of it was written."""

    def __init__(self, code: str, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.problems = tuple(problems)


def damaged(what: str) -> LedgerError:
    message = f"The ledger is damaged: {what} is missing or altered. Restore it from a backup."
    return LedgerError("DAMAGED", message)
