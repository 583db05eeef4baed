"""Replaying a record from stored bytes alone, wherever they come from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from attrs import frozen

from calc.blocks import Block
from calc.canonical import Document, canonical_json, digest_of
from calc.methodologies.building import from_body
from calc.methodologies.methodology import Methodology, MethodologyError
from calc.replay import NotCited, Replayer, differences
from ledger.errors import LedgerError, damaged

_BLOCKS_IN_MEMORY = 40_000
_built = lru_cache(maxsize=64)(from_body)


@frozen
class ReplayDifference:
    id: str
    field: str
    recorded: Any
    replayed: Any

    def __str__(self) -> str:
        recorded = "" if self.recorded is None else f"recorded {self.recorded}, replayed "
        return f"{self.field}: {recorded}{self.replayed}"


def built(digest: str, body: bytes | None) -> Methodology:
    if body is None:
        raise damaged(f"the methodology with digest {digest}")
    try:
        return _built(body)
    except MethodologyError as error:
        message = f"This release cannot run the stored methodology: {error}. Upgrade Fairledger."
        raise LedgerError("BAD_METHODOLOGY", message) from error


def replay_one(seq: int, payload: Document | None, evidence: "Evidence") -> list[ReplayDifference]:
    """Damage is a finding about this record, and does not stop the replay of others."""
    try:
        if payload is None:
            raise damaged(f"entry {seq}")
        record, envelope = payload["record"], payload["envelope"]
        methodology = evidence.methodology(record["methodology"]["digest"])
        again = evidence.replayer.replay(
            record, methodology, envelope["pools"], strict=envelope.get("strict", False)
        )
    except LedgerError as error:
        return [ReplayDifference(str(seq), "evidence", None, error.message)]
    except NotCited as error:
        return [ReplayDifference(str(seq), "inputs", None, f"The record does not cite: {error}.")]
    except KeyError as error:
        return [ReplayDifference(str(seq), "record", None, f"It lacks the key {error}.")]
    sealed = payload["digest"]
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

    def fetch_for(self, payloads: Sequence[Document]) -> None:
        if len(self._blocks) > _BLOCKS_IN_MEMORY:
            self._blocks.clear()
            self.replayer = Replayer(self._block)
        self._fetch({pool for each in payloads for pool in each["envelope"]["pools"]})
        wanted = {digest for each in payloads for digest in each["record"]["inputs"]}
        while wanted:
            new = self._fetch(wanted)
            wanted = {digest for block in new for digest in block.inputs or ()}

    def methodology(self, digest: str) -> Methodology:
        if digest not in self._methodologies:
            body = self._bodies([digest]).get(digest)
            self._methodologies[digest] = built(digest, body)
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
