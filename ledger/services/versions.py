"""A valuation's other versions, and what each changed."""

from collections.abc import Sequence

from attrs import frozen

from calc.blocks import Block
from calc.methodologies.methodology import Language
from ledger.errors import damaged
from ledger.services import queries
from ledger.services.context import Context
from ledger.services.record_changes import Change, InputChange, input_changes, record_changes
from ledger.services.valuation_views import Valuation
from ledger.store import browsing, log
from ledger.store.contents import BLOCKS


@frozen
class Revision:
    """How a version differs from the one that it supersedes."""

    changes: Sequence[Change]
    inputs: Sequence[InputChange]


def versions(
    context: Context, identifiers: Sequence[str], language: Language = "en"
) -> list[list[Valuation]]:
    """For each valuation, its whole chain, oldest first."""
    context.require("read")
    with context.database.reading() as connection:
        chains = browsing.chains_of(connection, queries.existing(connection, identifiers))
        numbers = sorted({seq for chain in chains.values() for seq in chain})
        shown = dict(zip(numbers, queries.views(connection, numbers, language), strict=True))
    return [[shown[seq] for seq in chains[int(each)]] for each in identifiers]


def revisions(context: Context, identifiers: Sequence[str]) -> list[Revision | None]:
    """None for a first version."""
    context.require("read")
    with context.database.reading() as connection:
        entries = log.read(connection, queries.existing(connection, identifiers))
        before = {n: old for n, each in entries.items() if (old := each.payload["supersedes"])}
        entries |= log.read(connection, before.values())
        records = {seq: entries[seq].payload["record"] for seq in (*before, *before.values())}
        differing = {
            digest
            for new, old in before.items()
            for digest in {*records[new]["inputs"]} ^ {*records[old]["inputs"]}
        }
        blocks = {d: Block.parse(body) for d, body in BLOCKS.get(connection, differing).items()}
    if lost := differing - blocks.keys():
        raise damaged(f"block {min(lost)}")

    def revision(seq: int) -> Revision:
        pair = records[before[seq]], records[seq]
        cited = ([blocks[d] for d in record["inputs"] if d in blocks] for record in pair)
        return Revision(record_changes(*pair), input_changes(*cited))

    return [revision(seq) if seq in before else None for seq in map(int, identifiers)]
