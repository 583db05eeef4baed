"""Putting a date's valuations to the methodology's checks."""

import datetime as dt
from collections.abc import Mapping, Sequence

from attrs import frozen
from sqlalchemy import Connection

from calc.facts.positions import Position
from calc.facts.rows import from_rows
from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Language, Methodology
from calc.monitoring import as_monitored, monitor_bank, monitor_position
from calc.records import MONITORING
from ledger.services import findings, methodologies, valuing
from ledger.services.calculating import Result, check_portfolio, knowledge_on
from ledger.services.context import Context, check_dates
from ledger.services.methodologies import pinning
from ledger.services.runs import Run
from ledger.services.sealing import LEARNED, Batch, Overtaken, seal
from ledger.store import indexing, log, records


@frozen(kw_only=True)
class Monitoring:
    """One date's findings, whether this run recorded them or an earlier one did."""

    date: dt.date
    methodologies: Sequence[str]
    findings: Sequence[findings.Finding]
    new: Sequence[str]  # the ids of the records that this run made
    valued: Run | None  # where the date had to be valued first


def monitor(
    context: Context,
    on: dt.date,
    methodology: str | None = None,
    *,
    portfolio: str | None = None,
    language: Language = "en",
    only: Sequence[str] | None = None,
    valued: Run | None = None,
) -> Monitoring:
    """A date that is not valued, or was valued before the ledger learned more, is valued first.

    `only` keeps to some of the pinned methodologies. `valued` is a run that has just been made.
    """
    context.require("value")
    check_dates(on)
    while True:
        with context.database.reading() as connection:
            as_of, knowledge = log.head(connection), knowledge_on(connection, on)
            check_portfolio(portfolio, knowledge.portfolios())
            chosen = None if methodology is None else methodologies.find(connection, methodology)
            plan = pinning.plan_for(connection, knowledge, chosen, portfolio, only)
            current = [_valuations(connection, knowledge, *each) for each in plan]
            fresh = all(
                _are_fresh(connection, knowledge, *each, entries, valued)
                for each, entries in zip(plan, current, strict=True)
            )
            batches = [
                _batch(context, knowledge, *each, entries, whole_bank=portfolio is None)
                for each, entries in zip(plan, current if fresh else (), strict=fresh)
            ]
        if not fresh:
            valued = valuing.run(context, on, chosen, portfolio, only=only)
            continue
        try:
            sealed = seal(context, on, batches, as_of=as_of, index=records.Index(MONITORING))
        except Overtaken:
            continue
        new = {entry.seq: entry for each in sealed for entry in each.recorded}
        numbers = [seq for each in sealed for seq in each.current]
        with context.database.reading() as connection:
            entries = new | log.read(connection, set(numbers) - new.keys())
            found = findings.of_entries(connection, map(entries.__getitem__, numbers), language)
        return Monitoring(
            date=on,
            methodologies=[batch.methodology.id for batch in batches],
            findings=found,
            new=list(map(str, new)),
            valued=valued,
        )


def _valuations(
    connection: Connection, knowledge: Knowledge, methodology: Methodology, pins: pinning.Pins
) -> dict[tuple[str, str], log.Entry]:
    chains = indexing.INDEX.chains(connection, knowledge.on, methodology.name, pins)
    entries = log.read(connection, [link.seq for link in chains.values() if not link.voided_seq])
    return {held: entries[link.seq] for held, link in sorted(chains.items()) if not link.voided_seq}


def _are_fresh(
    connection: Connection,
    knowledge: Knowledge,
    methodology: Methodology,
    pins: pinning.Pins,
    entries: Mapping[tuple[str, str], log.Entry],
    valued: Run | None,
) -> bool:
    """A run goes over a whole portfolio, so its latest record tells when that was last done."""
    held = {
        (name, known.row["instrument"])
        for name, positions in knowledge.holdings().items()
        if pins is None or name in pins
        for known in positions
    }
    used = {entry.payload["record"]["methodology"]["digest"] for entry in entries.values()}
    if held != entries.keys() or used - {methodology.digest}:
        return False
    seen = dict.fromkeys((name for name, _ in held), valued.as_of if valued else 0)
    for (name, _), entry in entries.items():
        seen[name] = max(seen[name], entry.payload["envelope"]["as_of"])
    oldest = min(seen.values(), default=log.head(connection))
    monitored = records.last_monitoring_before(connection, methodology.name, knowledge.on)
    return monitored <= oldest and not log.first_after(connection, oldest, LEARNED)


def _batch(
    context: Context,
    knowledge: Knowledge,
    methodology: Methodology,
    pins: pinning.Pins,
    entries: Mapping[tuple[str, str], log.Entry],
    *,
    whole_bank: bool,
) -> Batch:
    on, results = knowledge.on, []
    for entry in context.progress([*entries.values()], f"Monitoring {on} under {methodology.id}"):
        payload = entry.payload
        (position,) = from_rows([payload["record"]["position"]], Position)
        valued = as_monitored(payload["record"], payload["digest"], methodology)
        done = monitor_position(position, valued, on, methodology, knowledge)
        results.append(Result(done, payload["envelope"]["position"], {"valuation": entry.seq}))
    if whole_bank:
        # A portfolio that has been sold out has no valuations, but its sales are still checked.
        if any(pins is None or name in pins for name in knowledge.holdings()):
            results.append(Result(monitor_bank(on, methodology, knowledge)))
        pins = pins and {**pins, "": None}
    return Batch(
        methodology, pins, [each for each in results if each.calculated.record["findings"]]
    )
