"""A valuation's other versions, and what each changed."""

from collections.abc import Collection, Sequence

from calc.blocks import Block
from calc.canonical import Document
from calc.methodologies.methodology import Language
from ledger.services import queries
from ledger.services.archive import Archive, Stored
from ledger.services.context import Context
from ledger.services.record_changes import Revision, input_changes, record_changes
from ledger.services.valuation_views import Valuation
from ledger.store import browsing, log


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
    """None for a first version, and where the one before was disposed of."""
    context.require("read")
    with context.database.reading() as connection:
        entries = log.read(connection, queries.existing(connection, identifiers))
        found = revisions_of(Stored(connection), entries.values())
    return [found[seq][1] if seq in found else None for seq in map(int, identifiers)]


def revisions_of(
    archive: Archive, entries: Collection[log.Entry]
) -> dict[int, tuple[log.Entry, Revision]]:
    """For each valuation whose previous version is held: that version, and what changed."""
    held = archive.kept({old for each in entries if (old := each.payload["supersedes"])})
    before = {e.seq: held[old] for e in entries if (old := e.payload["supersedes"]) in held}
    pairs = {
        each.seq: (before[each.seq].payload["record"], each.payload["record"])
        for each in entries
        if each.seq in before
    }
    differing = {d for old, new in pairs.values() for d in {*old["inputs"]} ^ {*new["inputs"]}}
    blocks = {digest: Block.parse(body) for digest, body in archive.blocks(differing).items()}

    def revision(pair: tuple[Document, Document]) -> Revision:
        cited = ([blocks[d] for d in record["inputs"] if d in blocks] for record in pair)
        return Revision(record_changes(*pair), input_changes(*cited))

    return {seq: (before[seq], revision(pair)) for seq, pair in pairs.items()}
