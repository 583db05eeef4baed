import hashlib
import json
import subprocess
import sys

import pytest
import rfc8785
import zstandard
from freezegun import freeze_time

from ledger import Ledger
from tests.stores import administrator

pytestmark = pytest.mark.both_stores


def assert_chained(sql):
    """The hashes as docs/records.md defines them, with none of the product's code."""
    (held,) = sql.execute("SELECT content FROM dictionary WHERE id = 32769").fetchone()
    dictionary = zstandard.ZstdCompressionDict(held)
    decompress, previous = zstandard.ZstdDecompressor(dictionary).decompress, bytes(32)
    rows = sql.execute("SELECT * FROM entry JOIN payload USING (seq) ORDER BY seq").fetchall()
    for expected, (seq, kind, time, actor, digest, stored, packed) in enumerate(rows, 1):
        body = decompress(packed)
        payload = json.loads(body)
        assert (seq, body, digest) == (
            expected,
            rfc8785.dumps(payload),
            hashlib.sha256(body).digest(),
        )
        if kind == "valuation":
            assert payload["digest"] == hashlib.sha256(rfc8785.dumps(payload["record"])).hexdigest()
        header = {"seq": seq, "kind": kind, "time": time, "actor": actor}
        header |= {"payload": digest.hex(), "previous": previous.hex()}
        previous = hashlib.sha256(b"\0" + rfc8785.dumps(header)).digest()
        assert stored == previous
    return len(rows)


def test_every_entry_has_the_documented_hash(ledger, sql):
    ledger.demo()
    ledger.add_user("Служба аудита 🗂", "auditor")
    ledger.retract(1, "a test")
    # 2 imports, 3 users, 2 proposals, an approval and 4 methodologies; and those two
    assert assert_chained(sql) == 12 + ledger.replay().replayed + 2


def test_an_entry_is_timed_in_utc(ledger, write):
    with freeze_time("2031-05-06 07:08:09"):
        ledger.import_files(write("date,currency,rate\n2024-02-15,USD,90"))
    assert ledger.imports()[0].recorded_at == "2031-05-06T07:08:09.000000Z"


@pytest.mark.fault("agent-bom#4753")
def test_six_processes_create_and_append_to_one_gapless_log(db):
    script = (
        "import sys; from ledger import Ledger; print(flush=True); input()\n"
        "ledger = Ledger(sys.argv[1])\n"
        "for n in range(20): ledger.add_user(f'{sys.argv[2]}-{n}', 'auditor')"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    writers = [subprocess.Popen([sys.executable, "-c", script, db, n], **pipes) for n in "abcdef"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:  # all are loaded, and start at once
        writer.stdin.write(b"\n")
    assert [(w.communicate(), w.returncode)[1] for w in writers] == [0] * 6
    with administrator(db) as sql, Ledger(db) as ledger:
        assert assert_chained(sql) == 120
        assert ledger.verify().findings == []
