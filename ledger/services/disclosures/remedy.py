"""The commands that value again what a report found out of date."""

import datetime as dt
import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from calc.methodologies.methodology import Methodology
from ledger.services.disclosures.span import Span


class Made(NamedTuple):
    """How a portfolio was valued on a date."""

    used: Methodology
    due: Methodology  # another, if a later pin says so
    as_of: int


def commands(span: Span, runs: Mapping[dt.date, Mapping[str, Made]]) -> list[str]:
    """`value --to` passes over a day that the methodology does not name, so each has its own."""
    stale = {(g.date, g.portfolio) for g in span.gaps if g.kind == "outdated" and g.portfolio}
    due = defaultdict[dt.date, dict[str, Methodology]](dict)
    for day, own in runs.items():
        due[day] = {portfolio: made.due for portfolio, made in own.items()}
    for day, portfolio in stale:
        if chosen := span.methodology(portfolio, day):
            due[day].setdefault(portfolio, chosen)

    def manner(day: dt.date) -> tuple[list[str], dt.date | None]:
        named = all(span.calendar.is_valued(day, each) for each in due[day].values())
        return [*_options(span, day, due[day])], None if named else day

    found, dates = [], {day for day, _ in stale}
    for (options, _), alike in groupby(sorted(due) if stale else (), manner):
        if days := [day for day in alike if day in dates]:
            when = f"--date {days[0]}" + f" --to {days[-1]}" * (len(days) > 1)
            found += [f"fairledger value {when}{each}" for each in options]
    return found


def _options(span: Span, day: dt.date, due: Mapping[str, Methodology]) -> Iterator[str]:
    """With its version, since a bare name would move the date to the latest."""
    only = f" --portfolio {shlex.quote(name)}" if (name := span.asked.portfolio) else ""
    if all(span.pinned(portfolio, day) for portfolio in due):
        yield only
    elif span.asked.methodology and len(used := {each.id for each in due.values()}) == 1:
        yield f" --methodology {used.pop()}{only}"
    else:
        for portfolio, own in sorted(due.items()):
            yield f" --methodology {own.id} --portfolio {shlex.quote(portfolio)}"
