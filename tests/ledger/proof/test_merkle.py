import base64
import json
from hashlib import sha256

import pytest

from ledger.proof import merkle


def tree_hash(leaves):
    """MTH, as RFC 6962 defines it in 2.1, over hashes of leaves."""
    if len(leaves) == 1:
        return leaves[0]
    k = max(2**n for n in range(len(leaves)) if 2**n < len(leaves))
    return sha256(b"\1" + tree_hash(leaves[:k]) + tree_hash(leaves[k:])).digest()


def holds(vector):
    def hashed(name):
        return base64.b64decode(vector[name])

    proof = [base64.b64decode(each) for each in vector["proof"] or ()]
    if "leafIdx" in vector:
        tree = vector["treeSize"], hashed("root")
        return merkle.includes(*tree, vector["leafIdx"], hashed("leafHash"), proof)
    return merkle.extends(vector["size2"], hashed("root2"), vector["size1"], hashed("root1"), proof)


def flipped(text):
    raw = base64.b64decode(text)
    return base64.b64encode(bytes([raw[0] ^ 1]) + raw[1:]).decode()


def alterations(vector):
    proof, some = vector["proof"] or [], base64.b64encode(bytes(32)).decode()
    for name in vector.keys() & {"root", "leafHash", "root1", "root2"}:
        yield from ({name: flipped(vector[name])}, {name: ""})
    for name in vector.keys() & {"leafIdx", "size1"}:
        yield from ({name: vector[name] + 1}, {name: vector[name] - 1})
    for name in vector.keys() & {"treeSize", "size2"}:
        yield from ({name: vector[name] * 2}, {name: vector[name] // 2}, {name: 0})
    yield from ({"proof": [*proof, some]}, {"proof": [some, *proof]})
    for n, node in enumerate(proof):
        yield {"proof": [*proof[:n], flipped(node), *proof[n + 1 :]]}
        yield {"proof": proof[:n] + proof[n + 1 :]}


@pytest.mark.parametrize("kind", ["inclusion", "consistency"])
@pytest.mark.parametrize("number", range(5))
def test_the_published_vectors_pass_and_altered_ones_fail(data, kind, number):
    vector = json.loads((data / f"answers/rfc6962/{kind}-{number}.json").read_text())
    assert holds(vector) is not vector["wantErr"]
    assert [change for change in alterations(vector) if holds(vector | change)] == []


def test_the_paths_are_those_of_the_rfcs_example():
    # 2.1.3: seven leaves. a to f and j are leaves; g, h, i and l cover two or three; k, four.
    b, c, d, f, j = (1, 2), (2, 3), (3, 4), (5, 6), (6, 7)
    g, h, i, k, el = (0, 2), (2, 4), (4, 6), (0, 4), (4, 7)
    paths = [merkle.inclusion_path(n, 7) for n in (0, 3, 4, 6)]
    assert paths == [[b, h, el], [c, g, el], [f, j, k], [i, k]]
    paths = [merkle.consistency_path(n, 7) for n in (3, 4, 6)]
    assert paths == [[c, d, g, el], [el], [i, j, k]]


def test_every_proof_in_every_small_tree_holds():
    leaves, frontier, roots = (
        [sha256(bytes([n])).digest() for n in range(35)],
        merkle.Frontier(),
        {},
    )
    for size, leaf in enumerate(leaves, 1):
        frontier.push(leaf)
        root = roots[size] = tree_hash(leaves[:size])
        assert frontier.root == root
        for n in range(size):
            proof = [tree_hash(leaves[a:b]) for a, b in merkle.inclusion_path(n, size)]
            assert merkle.includes(size, root, n, leaves[n], proof)
            proof = [tree_hash(leaves[a:b]) for a, b in merkle.consistency_path(n + 1, size)]
            assert merkle.extends(size, root, n + 1, roots[n + 1], proof)


LEAVES = [sha256(bytes([n])).digest() for n in range(8)]
ONE, TWO, FOUR = (tree_hash(LEAVES[:size]) for size in (1, 2, 4))
EMPTY = sha256(b"").digest()  # RFC 6962, 2.1


def test_a_tree_extends_the_empty_one_and_itself_with_no_proof():
    assert merkle.Frontier().root == EMPTY
    assert merkle.consistency_path(0, 4) == merkle.consistency_path(4, 4) == []
    assert merkle.extends(4, FOUR, 0, EMPTY, [])
    assert merkle.extends(4, FOUR, 4, FOUR, [])
    assert not merkle.extends(4, FOUR, 0, FOUR, [])
    assert not merkle.extends(4, FOUR, 4, TWO, [])
    assert not merkle.extends(4, FOUR, 4, FOUR, [TWO])


def test_a_tree_does_not_extend_a_larger_one_or_a_smaller_one_on_its_word():
    assert not merkle.extends(4, FOUR, 5, FOUR, [])
    assert not merkle.extends(4, FOUR, -1, FOUR, [])
    assert not merkle.extends(4, FOUR, 2, FOUR, [])
    assert not merkle.extends(4, FOUR, 3, FOUR, [])


def test_a_place_outside_the_tree_is_not_proved():
    # RFC 9162, 2.1.3.2, step 1
    assert merkle.includes(1, ONE, 0, ONE, [])
    assert not merkle.includes(1, ONE, 1, ONE, [])
    assert not merkle.includes(1, ONE, -1, ONE, [])


def test_a_path_must_be_as_long_as_the_size_calls_for():
    # Steps 4a and 5. Each of these paths does hash to the root.
    assert not merkle.includes(1, TWO, 0, LEAVES[1], [LEAVES[0]])
    assert not merkle.includes(4, FOUR, 0, TWO, [tree_hash(LEAVES[2:4])])


def test_bytes_cannot_be_moved_from_one_hash_to_its_sibling():
    left, right = LEAVES[:2]
    above = tree_hash(LEAVES[2:4])
    assert merkle.includes(4, FOUR, 0, left, [right, above])
    assert not merkle.includes(4, FOUR, 0, left[:-1], [left[-1:] + right, above])


def test_a_frontier_taken_up_again_gives_the_nodes_that_it_completes():
    def nodes(*spans):
        return [((a, b), tree_hash(LEAVES[a:b])) for a, b in spans]

    assert merkle.full_subtrees((0, 7)) == [(0, 4), (4, 6), (6, 7)]
    frontier = merkle.Frontier(3, [TWO, LEAVES[2]])
    assert frontier.push(LEAVES[3]) == nodes((2, 4), (0, 4))
    assert frontier.extend(LEAVES[4:], 4) == nodes((4, 8), (0, 8))
