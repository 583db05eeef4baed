"""Sharing a date's positions among workers, and answering them from what the ledger knows."""

from collections import defaultdict
from collections.abc import Generator, Sequence
from typing import Any
from zlib import crc32

from calc.blocks import Block, Question
from calc.facts.kinds import fold
from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Methodology
from calc.numbers import in_model_context
from calc.records import Calculated
from ledger.workers import valuing_job
from ledger.workers.conversation import Job
from ledger.workers.crew import Crew
from ledger.workers.valuing_job import Numbered, Reply, Request, Want, Worked


def value(
    crew: Crew,
    lanes: int,
    knowledge: Knowledge,
    methodology: Methodology,
    held: Sequence[Numbered],
    *,
    strict: bool,
) -> Generator[tuple[int, Calculated]]:
    """Each record with its place, as it comes."""
    return crew.run(_Desk(lanes, knowledge, methodology, held, strict), lanes)


class _Desk:
    """A security keeps to one lane, both as a holding and as a member of a pool."""

    def __init__(
        self,
        lanes: int,
        knowledge: Knowledge,
        methodology: Methodology,
        held: Sequence[Numbered],
        strict: bool,
    ) -> None:
        self._lanes, self._knowledge, self._strict = lanes, knowledge, strict
        self._methodology, self._method = methodology, methodology.digest
        self._held = defaultdict(list)
        for positions in held:
            security = knowledge.names.security(fold(positions[0][1]["instrument"]))
            self._held[self._lane_of(security)].append(positions)
        self._done: set[int] = set()
        self._blocks: dict[Question, Block] = {}  # all that was sent or received
        self._asked: dict[int, tuple[list[Want], bool]] = {}
        # For each pool, the members still to come, and the lane that is working on each.
        self._members: dict[Question, dict[str, int | None]] = {}

    def opening(self, lane: int) -> Job:
        for members in self._members.values():
            members.update({name: None for name, taken in members.items() if taken == lane})
        left = ([p for p in positions if p[0] not in self._done] for positions in self._held[lane])
        how = self._knowledge.on, self._methodology.body, self._strict
        return Job(valuing_job.value, (*how, [*filter(None, left)]))

    def receive(self, lane: int, request: Request) -> list[tuple[int, Calculated]]:
        for worked in request.worked:
            self._file(worked)
        arrived = []
        for place, record, digest, cites, pools, absent in request.valued:
            blocks = self._named(cites), self._named(pools)
            arrived.append((place, Calculated(record, digest, *blocks, absent)))
            self._done.add(place)
        self._asked[lane] = request.wants, request.busy
        return arrived

    def reply(self, lane: int) -> Reply | None:
        wants, busy = self._asked[lane]
        pools = [q for what, q in wants if what == "pool" and not self._gathered(q)]
        answers = {w: self._answer(w) for w in wants if w[0] != "pool" or w[1] not in pools}
        members = {pool: names for pool in pools if (names := self._claim(pool, lane))}
        if not (answers or members or busy):  # so it may as well do those of lanes that never ask
            members = {p: names for p in pools if (names := self._claim(p, lane, any_lane=True))}
        return Reply(answers, members) if answers or members or busy else None

    @in_model_context
    def _answer(self, want: Want) -> Any:
        what, question = want
        if what == "months":
            return self._knowledge.months(question.kind)
        if what == "block":
            block = self._knowledge.block(question)
        else:
            block = self._knowledge.calculated(question, self._method)
        if block is None:
            return None
        self._blocks[question] = block
        if what == "calculation":
            return block.body, [pool.question for pool in block.pools]
        return block.body

    def _file(self, worked: Worked) -> None:
        def rebuilt(_: object) -> Block:
            cites = self._named(worked.cites)
            block = Block.of_calculation(worked.question, worked.rows, self._method, cites)
            block.pools, block.absent = self._named(worked.pools), worked.absent
            return block

        kind, security, day = question = worked.question
        self._blocks[question] = self._knowledge.calculation(question, self._method, rebuilt)
        self._members.get(Question("pool", kind, day), {}).pop(security, None)

    def _gathered(self, pool: Question) -> bool:
        if self._knowledge.calculated(pool, self._method):
            return True

        def member(name: str, _: object = None) -> Any:
            question = Question(pool.subject, name, pool.period)
            return self._knowledge.calculated(question, self._method)

        if pool not in self._members:
            self._members[pool] = {
                n: None for n in self._knowledge.names.securities if not member(n)
            }
        if self._members[pool]:
            return False
        self._knowledge.pool(pool, self._method, member)
        return True

    def _claim(self, pool: Question, lane: int, *, any_lane: bool = False) -> list[str]:
        members = self._members[pool]
        free = (name for name, taken in members.items() if taken is None)
        names = [name for name in free if any_lane or self._lane_of(name) == lane]
        members.update(dict.fromkeys(names, lane))
        return names

    def _named(self, questions: Sequence[Question]) -> list[Block]:
        return [self._blocks[question] for question in questions]

    def _lane_of(self, security: str) -> int:
        return crc32(security.encode()) % self._lanes
