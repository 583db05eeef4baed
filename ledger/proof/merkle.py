"""The Merkle tree of RFC 6962. Proofs are checked as RFC 9162, 2.1.3.2 and 2.1.4.2, lays down."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

Span = tuple[int, int]
"""The leaves under a node, counted from 0: the first, and the one after the last."""

EMPTY_ROOT = sha256().digest()


def leaf_hash(content: bytes) -> bytes:
    return sha256(b"\x00" + content).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def full_subtrees(span: Span) -> list[Span]:
    """The subtrees, each a power of two wide, that make up a node, from the left."""
    (start, end), found = span, []
    while start < end:
        width = 1 << ((end - start).bit_length() - 1)
        found.append((start, start + width))
        start += width
    return found


def joined(subtrees: Sequence[bytes]) -> bytes:
    """A node's hash from those of its full subtrees."""
    root = subtrees[-1] if subtrees else EMPTY_ROOT
    for left in reversed(subtrees[:-1]):
        root = node_hash(left, root)
    return root


class Frontier:
    """A growing tree, of which only the hashes of the full subtrees are kept."""

    def __init__(self, size: int = 0, subtrees: Iterable[bytes] = ()) -> None:
        self.size = size
        self._subtrees = list(subtrees)

    def push(self, leaf: bytes) -> list[tuple[Span, bytes]]:
        """Add a leaf's hash, and return the nodes that it completes."""
        return self.extend([leaf], 2)

    def extend(self, leaves: Iterable[bytes], narrowest: int) -> list[tuple[Span, bytes]]:
        """Add many, and return those of the completed nodes that are wide enough."""
        size, subtrees, completed = self.size, self._subtrees, []
        for node in leaves:
            size += 1
            width = 2
            while size % width == 0:
                node = node_hash(subtrees.pop(), node)
                if width >= narrowest:
                    completed.append(((size - width, size), node))
                width *= 2
            subtrees.append(node)
        self.size = size
        return completed

    @property
    def root(self) -> bytes:
        return joined(self._subtrees)


def _split(start: int, end: int) -> int:
    return start + (1 << ((end - start - 1).bit_length() - 1))


def inclusion_path(index: int, size: int) -> list[Span]:
    """The nodes whose hashes prove a leaf, from the bottom up."""
    start, end, path = 0, size, []
    while end - start > 1:
        middle = _split(start, end)
        path.append((middle, end) if index < middle else (start, middle))
        start, end = (start, middle) if index < middle else (middle, end)
    return path[::-1]


def consistency_path(earlier: int, size: int) -> list[Span]:
    """The nodes whose hashes prove that a tree begins with a smaller one."""
    start, end, path = 0, size, []
    while 0 < earlier < end:
        middle = _split(start, end)
        path.append((middle, end) if earlier <= middle else (start, middle))
        start, end = (start, middle) if earlier <= middle else (middle, end)
    if start:
        path.append((start, end))
    return path[::-1]


def includes(size: int, root: bytes, index: int, leaf: bytes, proof: Sequence[bytes]) -> bool:
    return 0 <= index < size and _climb(index, size - 1, leaf, proof)[1] == root


def extends(
    size: int, root: bytes, earlier: int, earlier_root: bytes, proof: Sequence[bytes]
) -> bool:
    if not 0 < earlier < size:
        expected = root if earlier else EMPTY_ROOT
        return earlier in (0, size) and not proof and earlier_root == expected
    if earlier.bit_count() == 1:
        proof = [earlier_root, *proof]
    node, last = earlier - 1, size - 1
    while node & 1:
        node, last = node >> 1, last >> 1
    return bool(proof) and _climb(node, last, proof[0], proof[1:]) == (earlier_root, root)


def _climb(
    node: int, last: int, start: bytes, proof: Sequence[bytes]
) -> tuple[bytes, bytes] | tuple[None, None]:
    """The roots of the tree that ends with a node and of the whole tree, if the proof fits."""
    if any(len(each) != len(EMPTY_ROOT) for each in (start, *proof)):
        return None, None
    up_to = whole = start
    for sibling in proof:
        if not last:
            return None, None
        if node & 1 or node == last:
            up_to, whole = node_hash(sibling, up_to), node_hash(sibling, whole)
            while node and not node & 1:
                node, last = node >> 1, last >> 1
        else:
            whole = node_hash(whole, sibling)
        node, last = node >> 1, last >> 1
    return (None, None) if last else (up_to, whole)
