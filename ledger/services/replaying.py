"""Replaying records from their own inputs, and comparing the digests."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from attrs import frozen

from calc.blocks import Block
from calc.canonical import canonical_json, digest_of
from calc.methodologies.methodology import Methodology
from calc.records import RECORD_KINDS
from calc.replay import NotCited, Replayer, differences
from ledger.errors import LedgerError
from ledger.services import queries
from ledger.services.context import Context
from ledger.store import disposed, log, methodologies, records, valuations
from ledger.store.contents import BLOCKS, damaged

_BATCH = 500
_BLOCKS_IN_MEMORY = 40_000


@frozen
class ReplayDifference:
    id: str
    field: str
    recorded: Any
    replayed: Any

    def __str__(self) -> str:
        recorded = "" if self.recorded is None else f"recorded {self.recorded}, replayed "
        return f"{self.field}: {recorded}{self.replayed}"


@frozen(kw_only=True)
class ReplayReport:
    replayed: int
    matched: int
    differences: Sequence[ReplayDifference]
    disposed: int = 0  # records that are past their retention and gone, and so were not replayed

    @property
    def matches(self) -> bool:
        return self.matched == self.replayed


def replay(
    context: Context, identifiers: Iterable[str | int] | None = None, on: date | None = None
) -> ReplayReport:
    """Replay the records named, or every version of a date's, or else all that the log holds."""
    context.require("read")
    found: list[ReplayDifference] = []
    with context.database.reading() as connection:
        if identifiers is not None:
            numbers, gone = queries.existing(connection, identifiers, any_record=True), 0
        elif on is None:
            logged = log.numbers_of(connection, *RECORD_KINDS)
            ended = disposed.among(connection, logged)
            numbers, gone = [seq for seq in logged if seq not in ended], len(ended)
        else:
            numbers = valuations.every_version(connection, on)
            numbers += records.every_version(connection, on)
            if not (gone := disposed.records(connection, on, on)) and not numbers:
                raise LedgerError("NOT_FOUND", f"No valuation is recorded for {on}.")
        evidence = Evidence(partial(BLOCKS.get, connection))
        entries: dict[int, log.Entry] = {}
        for index, seq in enumerate(context.progress(numbers, "Replaying")):
            if index % _BATCH == 0:
                entries = log.intact(connection, numbers[index : index + _BATCH])
                evidence.fetch_for(entries.values())
            found += replay_one(seq, entries.get(seq), evidence)
    matched = len(numbers) - len({difference.id for difference in found})
    return ReplayReport(replayed=len(numbers), matched=matched, differences=found, disposed=gone)


def replay_one(seq: int, entry: log.Entry | None, evidence: "Evidence") -> list[ReplayDifference]:
    """Damage is a finding about this record, and does not stop the replay of others."""
    try:
        if entry is None:
            raise damaged(f"entry {seq}")
        record, envelope = entry.payload["record"], entry.payload["envelope"]
        methodology = evidence.methodology(record["methodology"]["digest"])
        again = evidence.replayer.replay(
            record, methodology, envelope["pools"], strict=envelope.get("strict", False)
        )
    except LedgerError as error:
        return [ReplayDifference(str(seq), "evidence", None, error.message)]
    except NotCited as error:
        return [ReplayDifference(str(seq), "inputs", None, f"The record does not cite: {error}.")]
    sealed = entry.payload["digest"]
    if again.digest == sealed and again.record == record:
        return []
    changes = [ReplayDifference(str(seq), *each) for each in differences(record, again.record)]
    digest = again.digest if again.digest != sealed else digest_of(canonical_json(record))
    return [ReplayDifference(str(seq), "digest", sealed, digest), *changes]


class Evidence:
    """Stored blocks and methodologies: all that a replay may read."""

    def __init__(self, bodies: Callable[[Iterable[str]], Mapping[str, bytes]]) -> None:
        self._bodies = bodies
        self._blocks: dict[str, Block] = {}
        self._methodologies: dict[str, Methodology] = {}
        self.replayer = Replayer(self._block)

    def fetch_for(self, entries: Iterable[log.Entry]) -> None:
        if len(self._blocks) > _BLOCKS_IN_MEMORY:
            self._blocks.clear()
            self.replayer = Replayer(self._block)
        payloads = [entry.payload for entry in entries]
        self._fetch({pool for each in payloads for pool in each["envelope"]["pools"]})
        wanted = {digest for each in payloads for digest in each["record"]["inputs"]}
        while wanted:
            new = self._fetch(wanted)
            wanted = {digest for block in new for digest in block.inputs or ()}

    def methodology(self, digest: str) -> Methodology:
        if digest not in self._methodologies:
            body = self._bodies([digest]).get(digest)
            self._methodologies[digest] = methodologies.built(digest, body)
        return self._methodologies[digest]

    def _fetch(self, digests: set[str]) -> list[Block]:
        bodies = self._bodies(digests - self._blocks.keys())
        new = {digest: Block.parse(body) for digest, body in bodies.items()}
        self._blocks |= new
        return list(new.values())

    def _block(self, digest: str) -> Block:
        if digest not in self._blocks:
            raise damaged(f"block {digest}")
        return self._blocks[digest]
