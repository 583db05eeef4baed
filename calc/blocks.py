"""Input blocks: content-addressed answers to the questions that a valuation asks."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import orjson
from attrs import define, field

from calc.canonical import canonical_text_json, digest_of
from calc.facts.rows import Row, from_rows

T = TypeVar("T")

Source = tuple[int, int, int]
"""Where a fact came from: the import's sequence number, the file's place in it, and the row."""

ISSUER_PREFIX = "issuer:"
OF_ENTRIES = ("judgement", "valued", "valued/first", "valued/last", "failure")
"""The kinds of block whose rows come from entries of the log. Each row's source is its entry."""
MONTHLY = "monthly/"  # begins the kind of a calculation that reads only earlier months


class Question(NamedTuple):
    """Such as ("trading", "RU0009029540", "2024-02"), or ("fx", "USD", "2024-02-15")."""

    kind: str
    subject: str
    period: str


@define(eq=False)
class Block:
    """Rows that answer one question. A calculation's block also lists its own inputs."""

    question: Question
    body: bytes
    digest: str
    inputs: Sequence[str] | None  # None for a block of facts
    _rows: list[Row] | None
    sources: Sequence[Source] = ()
    cites: Sequence["Block"] = ()
    pools: Sequence["Block"] = ()  # that a calculation searched; they are outside its digest
    absent: Sequence[Question] = ()  # what a calculation asked in vain; likewise
    _derived: dict[object, Any] = field(factory=dict)

    @classmethod
    def of_facts(cls, question: Question, rows: list[Row], sources: Sequence[Source]) -> Self:
        body = canonical_text_json({**question._asdict(), "rows": rows})
        return cls(question, body, digest_of(body), None, rows, sources=sources)

    @classmethod
    def of_calculation(
        cls, question: Question, rows: list[Row], methodology: str, cites: Iterable["Block"]
    ) -> Self:
        cited = sorted(cites, key=lambda block: block.question)
        inputs = [block.digest for block in cited]
        content = {**question._asdict(), "rows": rows, "methodology": methodology, "inputs": inputs}
        body = canonical_text_json(content)
        return cls(question, body, digest_of(body), inputs, rows, cites=cited)

    @classmethod
    def parse(cls, body: bytes) -> Self:
        content = orjson.loads(body)
        question = Question(content["kind"], content["subject"], content["period"])
        return cls(question, body, digest_of(body), content.get("inputs"), content["rows"])

    @property
    def rows(self) -> list[Row]:
        rows: list[Row] = orjson.loads(self.body)["rows"] if self._rows is None else self._rows
        return rows

    def facts(self, fact_type: type[T]) -> tuple[T, ...]:
        if fact_type not in self._derived:
            self._keep(fact_type, from_rows(self.rows, fact_type))
        facts: tuple[T, ...] = self._derived[fact_type]
        return facts

    def derived(self, derive: Callable[[list[Row]], T]) -> T:
        """Something that follows from the rows alone, worked out once for all who cite them."""
        if derive not in self._derived:
            self._keep(derive, derive(self.rows))
        value: T = self._derived[derive]
        return value

    def _keep(self, name: object, value: object) -> None:
        self._derived[name] = value
        self._rows = None  # they are most of a run's memory, and the body can give them again


def questions_behind(blocks: Iterable[Block]) -> list[Question]:
    """All that was asked of the facts for some blocks, with or without an answer."""
    asked: set[Question] = set()
    seen: set[Block] = set()
    waiting = list(blocks)
    while waiting:
        block = waiting.pop()
        if block.inputs is None:
            asked.add(block.question)
        elif block not in seen:
            seen.add(block)
            asked.update(block.absent)
            waiting += (*block.cites, *block.pools)
    return sorted(asked)


Calculate = Callable[["Evidence"], Block]
CalculateFor = Callable[[str, "Evidence"], Block]


class Evidence(Protocol):
    """Where blocks come from: what is known now, or what a record cited."""

    def block(self, question: Question) -> Block | None:
        """The facts that answer the question, if there are any."""

    def months(self, kind: str) -> Sequence[str]:
        """The months that may hold blocks of a kind, latest first."""

    def calculation(self, question: Question, method: str, calculate: Calculate) -> Block:
        """Work that many records share, done once. `method` is the methodology's digest."""

    def pool(self, question: Question, method: str, member: CalculateFor) -> Block:
        """The results of one calculation over every known security."""
