"""Runs, and following the jobs that do them."""

import datetime as dt
from typing import Annotated

from graphql_api.describing import argument
from graphql_api.jobs import tasks
from graphql_api.request import Reading
from graphql_api.roots import arguments as a
from graphql_api.roots.declaring import Call, JobPayload, mutation, query
from graphql_api.types.jobs import Job
from ledger.services import catching_up, queries


@query(Job | None, as_of=False)
def job(reading: Reading, id: a.Id) -> object:
    """One of your jobs. Null if the server does not have it, or no longer does."""
    return reading.request.jobs.find(reading.context, id)


@query(list[Job], as_of=False)
def jobs(reading: Reading) -> object:
    """Your jobs, the newest first. An admin sees everyone's."""
    return reading.request.jobs.visible(reading.context)


@mutation(JobPayload)
def cancel_job(call: Call, id: a.Id) -> object:
    """Stop one of your jobs. Dates that it has already recorded stay."""
    return call.jobs.cancel(call.context, id)


@mutation(JobPayload)
def value(
    call: Call,
    date: a.Date,
    methodology: a.OrPinned = None,
    portfolio: a.OnlyPortfolio = None,
    to: Annotated[dt.date | None, argument("Value each day that is due, up to this.")] = None,
    strict: Annotated[bool, argument("Value nothing on incomplete history.")] = False,
    recalculate: Annotated[bool, argument("Even those of which no input has changed.")] = False,
) -> object:
    """Value every position held, and record what is new. Each date commits whole. Takes valuer or
    admin.
    """
    options = {"methodology": methodology, "portfolio": portfolio, "to": to, "strict": strict}
    return call.start("value", tasks.value, on=date, recalculate=recalculate, **options)


@mutation(JobPayload)
def monitor(
    call: Call, date: a.Date, methodology: a.OrPinned = None, portfolio: a.OnlyPortfolio = None
) -> object:
    """Check a date's valuations and record the findings, valuing it first if need be. Takes valuer
    or admin.
    """
    return call.start("value", tasks.monitor, on=date, methodology=methodology, portfolio=portfolio)


@mutation(JobPayload)
def catch_up(
    call: Call,
    methodology: a.OrPinned = None,
    first: Annotated[dt.date | None, argument("No day before this.", "from")] = None,
    last: Annotated[dt.date | None, argument("Default: yesterday.", "to")] = None,
    recheck_days: Annotated[
        int, argument("How many of the last days to value again, as data comes late.")
    ] = catching_up.RECHECK_DAYS,
) -> object:
    """Value and monitor all that is due. Takes valuer or admin."""
    span = {"first": first, "last": last, "recheck_days": recheck_days}
    return call.start("value", tasks.catch_up, methodology=methodology, **span)


@mutation(JobPayload)
def calibrate(
    call: Call,
    date: Annotated[dt.date | None, argument("Default: the last day of trading.")] = None,
    methodology: Annotated[str | None, argument("Default: the one that calibrates.")] = None,
) -> object:
    """Propose liquidity coefficients, and draft the next version. Takes valuer or admin."""
    return call.start("value", tasks.calibrate, on=date, methodology=methodology)


@mutation(JobPayload)
def restate(call: Call, date: a.Date, methodology: a.OrItsOwn = None) -> object:
    """Value a date again with what is known now, and show what differs. Nothing is recorded."""
    return call.start("read", tasks.restate, on=date, methodology=methodology)


@mutation(JobPayload)
def replay_all(
    call: Call,
    date: a.OnlyDate = None,
    to: Annotated[dt.date | None, argument("With `date`: and each date up to this.")] = None,
) -> object:
    """Replay every version of every record. Nothing is recorded."""
    return call.start("read", tasks.replay, on=date, to=to)


@mutation(JobPayload)
def verify(
    call: Call,
    checkpoint: a.Note = None,
    keys: Annotated[list[str] | None, argument("Public keys that you hold.")] = None,
) -> object:
    """Check every table against the log, and the log against a checkpoint."""
    held = a.content_of(None if keys is None else "\n".join(keys))
    return call.start("read", tasks.verify, checkpoint=a.content_of(checkpoint), keys=held)


@mutation(JobPayload)
def export_bundle(
    call: Call,
    first: a.From,
    last: a.To,
    methodology: a.OnlyMethodology = None,
    portfolio: a.OnlyPortfolio = None,
    instrument: a.OnlyInstrument = None,
    checkpoint: a.Note = None,
    source_files: Annotated[bool, argument("Whether to put the source files in.")] = True,
) -> object:
    """Write a span's valuations with all that they cite, for `fairledger verify`."""
    where = queries.Filter(methodology=methodology, portfolio=portfolio, instrument=instrument)
    options = {"checkpoint": a.content_of(checkpoint), "files": source_files}
    return call.start("read", tasks.bundle, first=first, last=last, where=where, **options)
