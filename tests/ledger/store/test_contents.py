import hashlib
import re
from pathlib import Path

import pytest
import zstandard

from ledger import LedgerError
from ledger.store import contents
from ledger.store.contents import DICTIONARY, pack, unpack

BLOCK = b'{"kind":"trading","period":"2025-06","rows":[{"board":"TQCB","currency":"RUB"}]}'
AS_FIRST_STORED = bytes.fromhex("28b52ffd22018050850000187d5d7d037c00a29022d9f0fc90c055")


def test_the_dictionary_is_the_documented_one():
    page = (Path(__file__).parents[3] / "docs/stores.md").read_text("utf-8")
    (documented,) = re.findall("[0-9a-f]{64}", page)
    assert hashlib.sha256(DICTIONARY.read_bytes()).hexdigest() == documented


def test_a_frame_of_the_first_release_is_read():
    assert unpack(AS_FIRST_STORED) == BLOCK


def test_a_frame_names_its_dictionary():
    assert zstandard.get_frame_parameters(pack(BLOCK)).dict_id == 32769


def test_a_frame_with_no_dictionary_is_read():
    assert unpack(zstandard.compress(BLOCK * 9)) == BLOCK * 9


def test_a_frame_that_names_another_dictionary_is_damaged():
    assert unpack(AS_FIRST_STORED.replace(b"\x01\x80", b"\x02\x80", 1)) == b""


def test_a_source_file_is_read_without_the_dictionary(ledger, write, sql):
    ledger.import_files(path := write("date,currency,rate\n2024-02-15,USD,90"))
    ((packed,),) = sql.execute("SELECT body FROM source_file").fetchall()
    assert zstandard.decompress(packed) == Path(path).read_bytes()


@pytest.mark.parametrize("content", [None, b"another"])
def test_a_missing_or_altered_dictionary_is_refused(content, tmp_path, monkeypatch):
    if content:
        (tmp_path / "other").write_bytes(content)
    monkeypatch.setattr(contents, "DICTIONARY", tmp_path / "other")
    with pytest.raises(LedgerError, match="Install Fairledger again"):
        contents._dictionary.__wrapped__()
