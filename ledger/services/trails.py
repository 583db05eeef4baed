"""What an envelope says of a record's evidence: where it came from, and what was asked."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter

from calc.blocks import Block, Question, Source, questions_behind
from calc.canonical import Document, canonical_text_json, digest_of
from calc.records import Calculated


class Trails:
    """Gathers the blocks that new records cite, directly or through a calculation."""

    def __init__(self) -> None:
        self.bodies: dict[str, bytes] = {}
        self._lists: dict[str, str] = {}

    def add(self, calculated: Calculated) -> Document:
        """Keep a record's blocks, and return what its envelope says of them."""
        self._keep([*calculated.inputs, *calculated.pools])
        trail = self._trail(calculated.inputs, calculated.absent)
        pools = sorted(calculated.pools, key=lambda pool: pool.digest)
        trail["asked"] += map(self._searched, pools)
        return trail | {"pools": [pool.digest for pool in pools]}

    def _keep(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if block.digest not in self.bodies:
                self.bodies[block.digest] = block.body
                self._keep(block.cites)

    def _trail(self, inputs: Sequence[Block], absent: Sequence[Question]) -> Document:
        asked = sorted([*absent, *(block.question for block in inputs if block.inputs is None)])
        return {"asked": _grouped(asked), "sources": [self._sources(block) for block in inputs]}

    def _sources(self, block: Block) -> Sequence[Source] | str:
        """A fact's rows are listed in place. A calculation's are shared, as a block."""
        if block.inputs is None:
            return block.sources
        if block.digest not in self._lists:
            self._share(block, self._trail(block.cites, block.absent))
        return self._lists[block.digest]

    def _searched(self, pool: Block) -> str:
        if pool.digest not in self._lists:
            self._share(pool, {"asked": _grouped(questions_behind([pool])), "sources": []})
        return self._lists[pool.digest]

    def _share(self, block: Block, trail: Document) -> None:
        body = canonical_text_json(trail)
        self._lists[block.digest] = digest_of(body)
        self.bodies[self._lists[block.digest]] = body


def _grouped(questions: Iterable[Question]) -> list[list[str]]:
    """A kind and a subject, followed by the periods."""
    groups = groupby(questions, itemgetter(0, 1))
    return [[*about, *(question.period for question in group)] for about, group in groups]
