"""The end of a period of retention."""

from datetime import date


def kept_until(since: date, years: int) -> date:
    """The last day of keeping. From 29 February it is 1 March, so that no period comes short."""
    try:
        return since.replace(year=since.year + years)
    except ValueError:
        return date(since.year + years, 3, 1)
