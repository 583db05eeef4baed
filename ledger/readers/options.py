"""What a user may say of their own tables, where the tables do not say it."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import asdict, field, frozen

DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("dmy", "mdy")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@frozen(kw_only=True)
class Options:
    """Kept with each file of an import, so that the file can be read the same way again."""

    date: str | None = None
    portfolio: str | None = None
    source: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    table: str | None = None
    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(factory=dict)  # a header, and its column; "" to ignore it
    values: Mapping[str, Mapping[str, str]] = field(factory=dict)  # by column: a word, and ours

    @property
    def supplied(self) -> dict[str, str]:
        """Cells for the columns that a table lacks."""
        given = {"date": self.date, "portfolio": self.portfolio, "source": self.source}
        return {column: cell for column, cell in given.items() if cell}

    def given(self) -> dict[str, Any]:
        """As JSON that `Options(**given)` takes."""
        return {name: value for name, value in asdict(self).items() if value}


NO_OPTIONS = Options()
