"""Valuing in a worker, which is sent each block only when a rule asks for it.

Many instruments are valued at once, each in a greenlet that stops at the first block it lacks. So
one request carries the questions of all, and a run takes tens of exchanges rather than thousands.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, Literal, NamedTuple

from greenlet import getcurrent, greenlet

from calc.blocks import Block, Calculate, CalculateFor, Question
from calc.canonical import Document
from calc.facts.positions import Position
from calc.facts.rows import Row, from_rows
from calc.methodologies.building import from_body
from calc.numbers import in_model_context
from calc.valuation import Valuer
from ledger.workers.conversation import Ask

Want = tuple[Literal["block", "months", "calculation", "pool"], Question]
Numbered = Sequence[tuple[int, Row]]
"""One instrument's positions, each with its place in the run."""

_AT_ONCE = 300


class Worked(NamedTuple):
    """A calculation. It names other blocks by their questions, as `Valued` does."""

    question: Question
    rows: list[Row]
    cites: Sequence[Question]
    pools: Sequence[Question]
    absent: Sequence[Question]


class Valued(NamedTuple):
    place: int
    record: Document
    digest: str
    cites: Sequence[Question]
    pools: Sequence[Question]
    absent: Sequence[Question]


class Request(NamedTuple):
    worked: list[Worked]  # each after those that it cites
    valued: list[Valued]
    wants: list[Want]
    busy: bool  # whether it has instruments that it has not begun


class Reply(NamedTuple):
    answers: Mapping[Want, Any]
    members: Mapping[Question, Sequence[str]]  # of a pool: the securities to work out for it


def value(ask: Ask, on: date, methodology: bytes, strict: bool, held: Sequence[Numbered]) -> None:
    lane, chosen, left = _Lane(), from_body(methodology), deque(held)

    def value_all(positions: Numbered) -> None:
        valuer = Valuer(on, chosen, lane, strict=strict)
        for place, row in positions:
            done = valuer.value(*from_rows([row], Position))
            cites, pools = _questions(done.inputs), _questions(done.pools)
            lane.valued.append(Valued(place, done.record, done.digest, cites, pools, done.absent))

    while True:
        for _ in range(min(len(left), _AT_ONCE)):
            lane.start(partial(value_all, left.popleft()))
        lane.take(ask(lane.request(busy=bool(left))))


def _questions(blocks: Sequence[Block]) -> list[Question]:
    return [block.question for block in blocks]


class _Lane:
    """Evidence that is fetched from the writer."""

    def __init__(self) -> None:
        self.valued: list[Valued] = []
        self._worked: list[Worked] = []
        self._known: dict[Want, Any] = {}
        self._waiting: dict[Want, list[greenlet]] = defaultdict(list)
        self._begun: set[Want] = set()  # calculations that a greenlet here is working on
        self._ready: deque[greenlet] = deque()
        self._members: dict[Question, CalculateFor] = {}
        self._hub = getcurrent()

    def start(self, work: Callable[[], object]) -> None:
        # A new greenlet has the default decimal context, whatever its parent's is.
        self._ready.append(greenlet(in_model_context(work), self._hub))

    def request(self, *, busy: bool) -> Request:
        """Run all that can run."""
        while self._ready:
            self._ready.popleft().switch()
        wants = [want for want in self._waiting if want not in self._begun]
        request = Request(self._worked, self.valued, wants, busy)
        self._worked, self.valued = [], []
        return request

    def take(self, reply: Reply) -> None:
        for want, answer in reply.answers.items():
            self._learn(want, answer)
        for pool, names in reply.members.items():
            for name in names:
                self.start(partial(self._members[pool], name, self))

    def block(self, question: Question) -> Block | None:
        return self._parsed(("block", question))

    def months(self, kind: str) -> Sequence[str]:
        months: Sequence[str] = self._await(("months", Question(kind, "", "")))
        return months

    def pool(self, question: Question, method: str, member: CalculateFor) -> Block:
        self._members.setdefault(question, member)
        return self._pool(question)

    def calculation(self, question: Question, method: str, calculate: Calculate) -> Block:
        want: Want = ("calculation", question)
        found = self._await(want)
        if isinstance(found, Block):
            return found
        del self._known[want]  # so that others wait for this greenlet
        self._begun.add(want)
        try:
            found = self._parsed_calculation(*found) if found else self._work(question, calculate)
        finally:  # after an error, each that waited meets it for itself
            self._begun.remove(want)
            self._learn(want, found)
        return found

    def _work(self, question: Question, calculate: Calculate) -> Block:
        block = calculate(self)
        cites, pools = _questions(block.cites), _questions(block.pools)
        self._worked.append(Worked(question, block.rows, cites, pools, block.absent))
        return block

    def _parsed_calculation(self, body: bytes, pools: Sequence[Question]) -> Block:
        block = Block.parse(body)
        block.pools = tuple(map(self._pool, pools))
        return block

    def _pool(self, question: Question) -> Block:
        pool = self._parsed(("pool", question))
        assert pool is not None
        return pool

    def _parsed(self, want: Want) -> Block | None:
        found: Block | bytes | None = self._await(want)
        if isinstance(found, bytes):
            found = self._known[want] = Block.parse(found)
        return found

    def _await(self, want: Want) -> Any:
        while want not in self._known:
            self._waiting[want].append(getcurrent())
            self._hub.switch()
        return self._known[want]

    def _learn(self, want: Want, answer: object) -> None:
        self._known[want] = answer
        self._ready += self._waiting.pop(want, ())
