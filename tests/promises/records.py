"""The records that the tests of the rules make, frozen with their blocks.

The frozen ledger reaches each rule. These stand on both sides of its thresholds, and stay as they
are when the tests are rewritten.
"""

import inspect
import json
import lzma
from functools import cache

import pytest

from calc import calibrating, journal, monitoring, records, valuation
from calc.blocks import Block
from calc.methodologies.building import from_body
from calc.replay import Replayer
from tests.examples import ROOT
from tests.markets import every_block

FILE = "records.json.xz"
TESTS = (
    *("test_cases.py", "calc", "ledger/services/monitoring", "ledger/services/accounting"),
    "ledger/services/methodologies/test_calibrating.py",
)


class _Collector:
    def __init__(self):
        self.bodies, self.records = {}, {}

    def pytest_collection_modifyitems(self, items):
        """Not real data, nor a calculator that a test has changed, nor generated examples."""
        items[:] = [
            item
            for item in items
            if "data" not in item.fixturenames
            and "monkeypatch" not in inspect.signature(item.function).parameters
            and not hasattr(item.function, "hypothesis")
        ]

    def completed(self, kind, case, methodology, content):
        done = records.completed(kind, case, methodology, content)
        for each in (methodology, *every_block([*done.inputs, *done.pools])):
            self.bodies[each.digest] = each.body.decode()
        reason = done.record.get("result", {}).get("reason", {})
        strict = reason.get("code") == "INCOMPLETE_HISTORY"
        self.records[done.digest] = [done.record, [pool.digest for pool in done.pools], strict]
        return done


def collect(path):
    collector = _Collector()
    with pytest.MonkeyPatch.context() as patch:
        for engine in (valuation, monitoring, journal, calibrating):
            patch.setattr(engine, "completed", collector.completed)
        tests = [str(ROOT / "tests" / each) for each in TESTS]
        assert pytest.main(["--quiet", "--store=sqlite", *tests], [collector]) == 0
    frozen = {"bodies": collector.bodies, "records": collector.records}
    path.write_bytes(lzma.compress(json.dumps(frozen, ensure_ascii=False).encode(), preset=9))


def replayed(path):
    """Each record's digest, then and now."""
    frozen = json.loads(lzma.decompress(path.read_bytes()))
    block = cache(lambda digest: Block.parse(frozen["bodies"][digest].encode()))
    methodology = cache(lambda digest: from_body(frozen["bodies"][digest].encode()))
    for digest, (record, pools, strict) in frozen["records"].items():
        used = methodology(record["methodology"]["digest"])
        yield digest, Replayer(block).replay(record, used, pools, strict=strict).digest
