"""What the bank says of itself. A setting is a dated fact, so records cite it like any other."""

import csv
import datetime as dt
import io

from attrs import frozen

from calc.facts import kinds
from calc.knowledge.merging import merge
from ledger.errors import LedgerError
from ledger.readers.files import SourceFile
from ledger.services.context import Context, check_dates
from ledger.services.imports import importing
from ledger.store import log
from ledger.store.facts import StoredFacts


@frozen(kw_only=True)
class Setting:
    name: str
    value: str
    agency: str
    first: dt.date
    import_id: str  # `retract` takes it
    recorded_at: str
    recorded_by: str


def set_own_rating(context: Context, agency: str, rating: str, first: dt.date) -> list[Setting]:
    """Returns the settings as they then stand."""
    check_dates(first)
    table = io.StringIO()
    csv.writer(table).writerows([("date", "agency", "own_rating"), (first, agency, rating)])
    content = table.getvalue().encode(errors="replace")
    try:
        importing.import_files(context, [SourceFile("own-rating.csv", content)])
    except LedgerError as error:
        if not error.problems:
            raise
        causes = " ".join(f"{each.cause} {each.remedy}" for each in error.problems)
        raise LedgerError("BAD_ARGUMENT", causes) from None
    return list_settings(context)


def list_settings(context: Context) -> list[Setting]:
    """In order of date."""
    context.require("read")
    with context.database.reading() as connection:
        stated = StoredFacts(connection, log.head(connection)).about(kinds.OWN_RATING, "", "")
        known = [(row, sources[-1][0]) for row, sources in merge(kinds.OWN_RATING, stated)]
        entries = log.read(connection, {seq for _, seq in known})
    return [
        Setting(
            name="own_rating",
            value=row["rating"],
            agency=row["agency"],
            first=dt.date.fromisoformat(row["date"]),
            import_id=str(seq),
            recorded_at=entries[seq].time,
            recorded_by=entries[seq].actor,
        )
        for row, seq in known
    ]
