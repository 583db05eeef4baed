"""Earlier records as evidence for later ones."""

from collections.abc import Mapping
from datetime import date
from typing import Protocol

from calc.knowledge.merging import Known

ByPosition = Mapping[tuple[str, str], list[Known]]
"""By portfolio and security. A row's one source is its record's id, with no file or row."""


class Recorded(Protocol):
    """The latest versions under a methodology's name, for the dates of a span."""

    def rows(self, kind: str, methodology: str, first: date, last: date) -> ByPosition:
        """`valued`: every valuation. `valued/first`, `valued/last`: of those that gave a value,
        the earliest or the latest. `failure`: what the latest monitoring found.
        """


class NothingRecorded:
    def rows(self, kind: str, methodology: str, first: date, last: date) -> ByPosition:
        return {}
