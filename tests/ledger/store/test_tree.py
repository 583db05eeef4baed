import random
from contextlib import closing

import pytest

from ledger.proof import merkle
from ledger.store import log, tree
from ledger.store.database import Database
from tests.ledger.proof.test_merkle import tree_hash


@pytest.mark.both_stores
def test_the_stored_tree_is_the_rfcs_whatever_the_sizes_of_the_appends(db):
    chance = random.Random(1)
    with closing(Database(db)) as database, database.writing() as connection:
        for count in (1, 14, 1, 1, 47, 0, 70, 130, 3):
            log.append(connection, "review", "test", [{}] * count)
        leaves = [row.hash for page in log.pages(connection) for row in page]
        for size in (1, 15, 16, 17, 64, 133, 256, 267):
            root, seq = tree.head(connection, size).root, chance.randint(1, size)
            assert root == tree_hash(leaves[:size])
            proof = tree.inclusion_proofs(connection, [seq], size)[seq]
            assert merkle.includes(size, root, seq - 1, leaves[seq - 1], proof)
            proof = tree.consistency_proof(connection, seq, size)
            assert merkle.extends(size, root, seq, tree_hash(leaves[:seq]), proof)
