"""Replaying a batch at a time, in a worker or in the writer's own process."""

from collections.abc import Sequence
from typing import NamedTuple

import orjson

from ledger.proof.repeating import Evidence, ReplayDifference, replay_one
from ledger.workers.conversation import Ask

Batch = Sequence[tuple[int, bytes | None]]
"""Entries' numbers with their payloads. A damaged entry has none."""


class Blocks(NamedTuple):
    """A request for their bodies."""

    digests: Sequence[str]


class Next(NamedTuple):
    """A request for a batch, with what the last one showed."""

    found: Sequence[ReplayDifference]


def replay(ask: Ask) -> None:
    evidence = Evidence(lambda digests: ask(Blocks(wanted)) if (wanted := [*digests]) else {})
    found: Sequence[ReplayDifference] = ()
    while True:
        found = replay_batch(ask(Next(found)), evidence)


def replay_batch(batch: Batch, evidence: Evidence) -> list[ReplayDifference]:
    payloads = {seq: orjson.loads(body) if body else None for seq, body in batch}
    evidence.fetch_for([*filter(None, payloads.values())])
    return [each for seq in payloads for each in replay_one(seq, payloads[seq], evidence)]
