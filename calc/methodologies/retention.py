"""The end of a period of retention."""

from datetime import date

USUAL_YEARS = 5  # for an import in a ledger that has used no methodology


def kept_until(since: date, years: int) -> date:
    """The last day of keeping. From 29 February it is 1 March, so that no period comes short."""
    try:
        return since.replace(year=since.year + years)
    except ValueError:
        return date(since.year + years, 3, 1)
