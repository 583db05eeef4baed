"""Earlier records as evidence for later ones."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NoReturn, Protocol

from calc.knowledge.merging import Known

ByPosition = Mapping[tuple[str, str], list[Known]]
"""By portfolio and security. A row's one source is its record's id, with no file or row."""


class Recorded(Protocol):
    """The latest versions under a methodology's name, for the dates of a span."""

    def rows(self, kind: str, methodology: str, first: date, last: date) -> ByPosition:
        """`valued`: every valuation. `valued/first`, `valued/last`: of those that gave a value,
        the earliest or the latest. `failure`: what the latest monitoring found.
        """

    def disposed(self, methodology: str, first: date, last: date) -> Sequence[date]:
        """The days of which some record is gone, in order."""

    def refuse(self, day: date) -> NoReturn:
        """Stop a calculation that might have read one."""


class NothingRecorded:
    def rows(self, kind: str, methodology: str, first: date, last: date) -> ByPosition:
        return {}

    def disposed(self, methodology: str, first: date, last: date) -> Sequence[date]:
        return ()

    def refuse(self, day: date) -> NoReturn:
        raise LookupError(day)


def missed(kind: str, found: Sequence[Known], disposed: Sequence[date]) -> Sequence[date]:
    """Of the days disposed of, those that might have changed one position's answer."""
    if kind == "failure" or not found:
        return disposed
    days = {date.fromisoformat(known.row["date"]) for known in found}
    since = max(days) if kind == "valued/last" else date.min
    until = min(days) if kind == "valued/first" else date.max
    return [day for day in disposed if since <= day <= until and day not in days]
