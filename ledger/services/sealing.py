"""Sealing a date's records into the log: new versions, their envelopes, and voids."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Protocol

from attrs import field, frozen
from sqlalchemy import Connection

from calc.canonical import Document
from calc.methodologies.methodology import Methodology
from calc.records import CALIBRATION, MONITORING, VALUATION, Calculated
from ledger.errors import LedgerError
from ledger.services.calculating import Result
from ledger.services.context import Context
from ledger.services.methodologies import record_on_first_use
from ledger.services.trails import Trails
from ledger.store import disposed, indexing, judgements, log
from ledger.store.chains import Link, subject_of
from ledger.store.contents import BLOCKS
from ledger.workers.release import release

LEARNED = ("import", "retraction", "approval", "withdrawal", "pin")
"""The kinds of entry after which any date may come out otherwise."""


class Index(Protocol):
    @property
    def kind(self) -> str: ...

    def chains(
        self, connection: Connection, on: date, name: str, portfolios: Collection[str] | None
    ) -> dict[tuple[str, str], Link]: ...

    def project(self, connection: Connection, sealed: Mapping[int, Document]) -> None: ...

    def mark_voided(self, connection: Connection, voids: Mapping[int, int]) -> None: ...


class Overtaken(Exception):
    """While this run calculated, another recorded the same date from newer facts."""


@frozen
class Batch:
    """The records of one methodology, for some portfolios or for all."""

    methodology: Methodology
    pins: Mapping[str, int | None] | None  # the portfolios, each with the pin that chose it
    results: Sequence[Result]
    standing: Mapping[tuple[str, str], int] = field(factory=dict)  # not calculated again


@frozen
class Sealed:
    current: Sequence[int]  # each result's record, in the order given
    recorded: Sequence[log.Entry]
    voided: int


def seal(
    context: Context,
    on: date,
    batches: Sequence[Batch],
    *,
    as_of: int,
    index: Index = indexing.INDEX,
    **envelope: object,
) -> list[Sealed]:
    """All of them, or none."""
    with context.database.writing() as connection:
        read = {VALUATION: (MONITORING,), CALIBRATION: ()}.get(index.kind, (VALUATION, "void"))
        learned = log.first_after(connection, as_of, (*LEARNED, *read))
        chains = [index.chains(connection, on, b.methodology.name, b.pins) for b in batches]
        links = (link for chain in chains for link in chain.values())
        if learned and any((link.voided_seq or link.seq) > learned for link in links):
            raise Overtaken
        for batch, chain in zip(batches, chains, strict=True):
            for subject, seq in batch.standing.items():
                link = chain.pop(subject, None)
                if link is None or link.seq != seq or link.voided_seq:
                    raise Overtaken
        _refuse_to_start_again(on, batches, chains, disposed.days(connection, on, on))
        envelope |= {"as_of": as_of, "release": release()}
        return [
            _seal(connection, context.actor.name, index, batch, chain, envelope)
            for batch, chain in zip(batches, chains, strict=True)
        ]


def _refuse_to_start_again(
    on: date,
    batches: Sequence[Batch],
    chains: Sequence[Collection[tuple[str, str]]],
    gone: Collection[tuple[date, str]],
) -> None:
    """A second version 1 would pass for the record that was made at the time."""
    for batch, chain in zip(batches, chains, strict=True):
        subjects = (subject_of(each.calculated.record) for each in batch.results)
        if (on, batch.methodology.name) in gone and any(each not in chain for each in subjects):
            message = (
                f"Records of {on} under {batch.methodology.name} were disposed of, and are not "
                "made again. `fairledger compare` calculates a date without recording it."
            )
            raise LedgerError("DISPOSED", message)


def _seal(
    connection: Connection,
    actor: str,
    index: Index,
    batch: Batch,
    chains: dict[tuple[str, str], Link],
    envelope: Document,
) -> Sealed:
    cited = Trails()
    relied_on = [_judgements(each.calculated) for each in batch.results]
    signed = judgements.signatures(connection, {number for ids in relied_on for number in ids})
    named = _judgements_named(connection, batch, chains)
    payloads: list[Document] = []
    unchanged: list[int | None] = []
    for (calculated, sources, more), ids in zip(batch.results, relied_on, strict=True):
        subject = subject_of(calculated.record)
        latest = chains.pop(subject, None)
        same = latest and latest.digest == calculated.digest and not latest.voided_seq
        # One decision made again by other people has the same digest, but not the same signatures.
        if latest and same and named.get(latest.seq, []) == ids:
            unchanged.append(latest.seq)
            continue
        unchanged.append(None)
        own = {
            "position": sources,
            "pin": batch.pins and batch.pins[subject[0]],
            "judgements": [signed[number] for number in ids],
            **(more or {}),
        }
        payloads.append(
            {
                "record": calculated.record,
                "digest": calculated.digest,
                "version": latest.version + 1 if latest else 1,
                "supersedes": latest.seq if latest else None,
                "envelope": envelope | own | cited.add(calculated),
            }
        )

    if payloads:
        record_on_first_use(connection, actor, batch.methodology)
        BLOCKS.put(connection, cited.bodies)
    recorded = log.append(connection, index.kind, actor, payloads)
    index.project(connection, {entry.seq: entry.payload for entry in recorded})

    gone = sorted(link.seq for link in chains.values() if not link.voided_seq)
    voids = [{"record": seq, "as_of": envelope["as_of"]} for seq in gone]
    voided = log.append(connection, "void", actor, voids)
    index.mark_voided(connection, {entry.payload["record"]: entry.seq for entry in voided})
    new = iter(recorded)
    return Sealed([seq or next(new).seq for seq in unchanged], recorded, len(voided))


def _judgements_named(
    connection: Connection, batch: Batch, chains: Mapping[tuple[str, str], Link]
) -> dict[int, list[int]]:
    """For each latest version whose subject now relies on judgements, the ids that it names."""
    records = (each.calculated.record for each in batch.results)
    links = (chains.get(subject_of(record)) for record in records if record.get("judgements"))
    entries = log.read(connection, [link.seq for link in links if link])
    return {
        seq: [each["id"] for each in entry.payload["envelope"]["judgements"]]
        for seq, entry in entries.items()
    }


def _judgements(calculated: Calculated) -> list[int]:
    """The ids of those that a record relied on, in its order."""
    if not calculated.record.get("judgements"):
        return []
    ids = {
        frozenset(row.items()): source[0]
        for block in calculated.inputs
        if block.question.kind == "judgement"
        for row, source in zip(block.rows, block.sources, strict=True)
    }
    return [ids[frozenset(decision.items())] for decision in calculated.record["judgements"]]
