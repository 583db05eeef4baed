"""What every record has, whatever its kind."""

from collections.abc import Sequence

from attrs import frozen

from calc.blocks import Block, Question
from calc.canonical import Document, canonical_text_json, digest_of
from calc.facts.instruments import Security
from calc.messages import spelled_figures
from calc.methodologies.methodology import Methodology
from calc.rules.case import Case

RECORD_FORMAT = 1
VALUATION, MONITORING, CALIBRATION, JOURNAL = RECORD_KINDS = (
    "valuation",
    "monitoring",
    "calibration",
    "journal",
)


@frozen
class Calculated:
    """A record, with the blocks that it cites and the pools that were searched for it."""

    record: Document
    digest: str
    inputs: Sequence[Block]
    pools: Sequence[Block]
    absent: Sequence[Question] = ()  # what was asked in vain

    def changed(self, content: Document, absent: Sequence[Question]) -> "Calculated":
        """Another record from the same inputs."""
        record = self.record | content
        digest = digest_of(canonical_text_json(record))
        return Calculated(record, digest, self.inputs, self.pools, absent)


def completed(kind: str, case: Case, methodology: Methodology, content: Document) -> Calculated:
    cited = [block for _, block in sorted(case.inputs.cited.items())]
    record = {
        "format": RECORD_FORMAT,
        "kind": kind,
        "engine": methodology.engine,
        "date": str(case.on),
        "methodology": {
            "name": methodology.name,
            "version": methodology.version,
            "digest": methodology.digest,
        },
        "inputs": [block.digest for block in cited],
        **content,
    }
    digest = digest_of(canonical_text_json(record))
    return Calculated(
        record, digest, cited, [*case.inputs.pools.values()], sorted(case.inputs.absent)
    )


def named(security: Security | None) -> Document:
    fields = ("isin", "code", "name", "kind")
    return spelled_figures({field: getattr(security, field, None) for field in fields})
