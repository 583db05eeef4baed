"""The Merkle tree over the log. Its leaves are the entries' hashes."""

from collections.abc import Iterable, Mapping, Sequence

from sqlalchemy import Column, Connection, insert, select

from calc.canonical import Document
from ledger.errors import damaged
from ledger.proof import merkle
from ledger.proof.merkle import Frontier, Span
from ledger.proof.notes import TreeHead
from ledger.store import tables
from ledger.store.database import batches

NODE = tables.table(tables.TreeNode)
_ENTRY = tables.table(tables.Entry)
_NARROWEST = 16  # a narrower node is hashed again from its leaves, which saves 7 rows in 8


def origin_of(first_hash: bytes) -> str:
    """A log's name. A copy has the same, and no other log does."""
    return f"fairledger/{first_hash.hex()[:32]}"


def head(connection: Connection, size: int) -> TreeHead:
    found = _hashes(connection, [(0, 1), (0, size)])
    return TreeHead(origin_of(found[0, 1]), size, found[0, size])


def inclusion_proofs(
    connection: Connection, numbers: Iterable[int], size: int
) -> dict[int, list[bytes]]:
    paths = {seq: merkle.inclusion_path(seq - 1, size) for seq in numbers}
    found = _hashes(connection, {span for path in paths.values() for span in path})
    return {seq: [found[span] for span in path] for seq, path in paths.items()}


def consistency_proof(connection: Connection, earlier: int, size: int) -> list[bytes]:
    path = merkle.consistency_path(earlier, size)
    found = _hashes(connection, path)
    return [found[span] for span in path]


def grow(connection: Connection, before: int, new: Sequence[bytes]) -> None:
    """Store the nodes that new entries, given by their hashes, have completed."""
    start = before - before % _NARROWEST
    if before + len(new) >= start + _NARROWEST:
        subtrees = merkle.full_subtrees((0, start))
        found = _hashes(connection, subtrees)
        frontier = Frontier(start, [found[span] for span in subtrees])
        leaves = _fetched(connection, _ENTRY.c.seq, range(start + 1, before + 1))
        rows = rows_added(frontier, [*(leaves[seq] for seq in sorted(leaves)), *new])
        connection.execute(insert(NODE), rows)


def rows_added(frontier: Frontier, leaves: Iterable[bytes]) -> list[Document]:
    """Grow a tree, and return the rows of the nodes that this completes."""
    nodes = frontier.extend(leaves, _NARROWEST)
    return [{"split": (start + end) // 2, "hash": hashed} for (start, end), hashed in nodes]


def _hashes(connection: Connection, spans: Iterable[Span]) -> dict[Span, bytes]:
    """In two queries, which read a number of rows that grows as the logarithm of the log's size."""
    parts = {span: merkle.full_subtrees(span) for span in spans}
    full = {part for each in parts.values() for part in each}
    wide = {(start + end) // 2: (start, end) for start, end in full if end - start >= _NARROWEST}
    narrow = full - set(wide.values())
    under = {seq for start, end in narrow for seq in range(start + 1, end + 1)}
    leaves = _fetched(connection, _ENTRY.c.seq, sorted(under))
    found = {wide[n]: each for n, each in _fetched(connection, NODE.c.split, list(wide)).items()}
    for start, end in narrow:
        frontier = Frontier()
        for seq in range(start + 1, end + 1):
            frontier.push(leaves[seq])
        found[start, end] = frontier.root
    return {span: merkle.joined([found[part] for part in each]) for span, each in parts.items()}


def _fetched(connection: Connection, key: Column[int], keys: Sequence[int]) -> Mapping[int, bytes]:
    found: dict[int, bytes] = {}
    for batch in batches(keys):
        rows = connection.execute(select(key, key.table.c.hash).where(key.in_(batch)))
        found |= {number: hashed for number, hashed in rows if isinstance(hashed, bytes)}
    if lost := set(keys) - found.keys():
        raise damaged(f"{key.table.name} {min(lost)}")
    return found
