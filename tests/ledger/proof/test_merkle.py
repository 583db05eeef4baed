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
