"""A replay must match both the record and the digest that was sealed over it."""

from copy import deepcopy
from hashlib import sha256

import pytest
import rfc8785

from calc.methodologies.loader import built_in
from ledger.proof.repeating import Evidence, replay_one
from tests.markets import Market, every_block

METHODOLOGY = built_in("interprogress@1")


@pytest.fixture
def sealed():
    """A valuation's payload, and the stored content that it cites."""
    done = Market().share("SHARE").active("SHARE", 100).value("SHARE").calculated
    stored = {each.digest: each.body for each in (*every_block(done.inputs), METHODOLOGY)}
    record = deepcopy(done.record)
    return {"record": record, "digest": done.digest, "envelope": {"pools": []}}, stored


def replayed(payload, stored):
    evidence = Evidence(lambda digests: {each: stored[each] for each in digests if each in stored})
    evidence.fetch_for([payload])
    return replay_one(1, payload, evidence)


def test_a_sound_record_under_another_digest_differs(sealed):
    payload, stored = sealed
    assert replayed(payload, stored) == []
    (difference,) = replayed(payload | {"digest": "0" * 64}, stored)
    assert str(difference) == f"digest: recorded {'0' * 64}, replayed {payload['digest']}"


def test_a_changed_record_under_the_true_digest_differs(sealed):
    payload, stored = sealed
    payload["record"]["result"]["level"] = 3
    digest, level = replayed(payload, stored)
    assert digest.replayed == sha256(rfc8785.dumps(payload["record"])).hexdigest()
    assert (level.recorded, level.replayed) == (3, 1)


def test_whatever_is_missing_is_named(sealed):
    payload, stored = sealed
    for lost in (METHODOLOGY.digest, payload["record"]["inputs"][0]):
        (difference,) = replayed(payload, {k: v for k, v in stored.items() if k != lost})
        assert str(difference).startswith("evidence: The ledger is damaged")
        assert lost in str(difference)
