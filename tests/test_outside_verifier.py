"""docs/bundle-format.md is enough: a verifier written from it agrees with Fairledger."""

import json
import zipfile
from base64 import b64decode, b64encode

import pytest
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from ledger import Ledger, verify_bundle
from tests import outside_verifier as outside
from tests.ledger.services.evidence.test_bundles import members_of, repacked
from tests.outside_verifier import RejectedError, canonical, lines, sha

DAY = "2025-06-30"


class Bank:
    """The demo ledger with a rotated key, and what it hands to an auditor."""

    def __init__(self, folder):
        self.folder, self.db = folder, folder / "demo.db"
        with Ledger(self.db) as ledger:
            ledger.demo()
            ledger.checkpoint(folder / "earlier")
            ledger.keys(folder / "retired")
            ledger.rotate_key("It is old")
            ledger.keys(folder / "held")
            ledger.export_bundle(folder / "day.zip", DAY, DAY, checkpoint=folder / "earlier")
            ledger.export_bundle(folder / "bare.zip", DAY, DAY, "baltinvest", source_files=False)
            ledger.export_bundle(
                folder / "one.zip", DAY, DAY, "garant-invest", instrument="SYN-FARMS-26"
            )
            self.latest = {int(valuation.id) for valuation in ledger.valuations(date=DAY)}
        self.earlier = (folder / "earlier").read_bytes()
        self.keys = (folder / "held").read_bytes()
        self.retired = (folder / "retired").read_bytes()
        self.current = self.keys.removeprefix(self.retired)

    def members(self, name):
        return members_of(self.folder / name)

    def sign(self, text, public_key):
        (((name, key_id), public),) = outside.read_keys(public_key).items()
        pems = (self.folder / "keys").glob("*.pem")
        privates = (load_pem_private_key(path.read_bytes(), None) for path in pems)
        key = next(key for key in privates if key.public_key().public_bytes_raw() == public)
        return b"%s\n\xe2\x80\x94 %s %s\n" % (text, name, b64encode(key_id + key.sign(text)))

    def seal(self, members, public_key=None, **changes):
        """Signs altered members as the key's holder could, so that they get past step 1."""
        digests = {name: sha(members[name]).hex() for name in outside.MEMBERS}
        manifest = canonical(json.loads(members["manifest.json"]) | {"members": digests} | changes)
        text = f"fairledger bundle\n{sha(manifest).hex()}\n".encode()
        signature = self.sign(text, public_key or self.current)
        return members | {"manifest.json": manifest, "signature": signature}


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bank")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FAIRLEDGER_KEYS", str(folder / "keys"))
        return Bank(folder)


def replace(members, name, old, new):
    return members | {name: members[name].replace(old, new, 1)}


def without_entry(members, kind):
    rows = lines(members["entries.jsonl"])
    at = next(at for at in range(0, len(rows), 3) if json.loads(rows[at + 1])["kind"] == kind)
    return members | {"entries.jsonl": b"\n".join([*rows[:at], *rows[at + 3 :], b""])}


def a_file(members):
    return next(name for name in members if name.startswith("files/"))


def test_a_whole_day_is_accepted_across_a_rotation(bank):
    chosen = outside.verify_bundle(bank.folder / "day.zip", bank.keys, bank.earlier)
    superseded = {payload["supersedes"] for payload in chosen.values()} - {None}
    assert superseded
    assert chosen.keys() - superseded == bank.latest


def test_a_bundle_without_files_is_accepted(bank):
    assert not any(name.startswith("files/") for name in bank.members("bare.zip"))
    chosen = outside.verify_bundle(bank.folder / "bare.zip", bank.current)
    assert {p["record"]["methodology"]["name"] for p in chosen.values()} == {"baltinvest"}


def test_both_accept_a_bundle_that_was_only_sealed_again(bank, tmp_path):
    path = repacked(tmp_path / "one.zip", bank.seal(bank.members("one.zip")), zipfile.ZIP_STORED)
    assert outside.verify_bundle(path, bank.keys)
    assert verify_bundle(path, key=bank.folder / "held").ok


def changed_block(members):
    return replace(members, "blocks.jsonl", b'"21.5"', b'"12.5"')


def changed_payload(members):
    return replace(members, "entries.jsonl", b'"quantity":"900"', b'"quantity":"901"')


def changed_header(members):
    return replace(members, "entries.jsonl", b"synthetic-approver", b"someone-else")


ALTERATIONS = {
    "blocks.jsonl was changed": lambda _, m: changed_block(m),
    "entries.jsonl was changed": lambda _, m: changed_payload(m),
    "manifest.json was changed": lambda _, m: replace(m, "manifest.json", b"2025", b"2024"),
    "signature is false": lambda _, m: replace(m, "signature", b"bundle\n", b"bundle\n0"),
    "files/.* was changed": lambda _, m: m | {a_file(m): b"other"},
    "cited file is missing": lambda _, m: {k: v for k, v in m.items() if k != a_file(m)},
    "file is not cited": lambda _, m: m | {f"files/{sha(b'other').hex()}": b"other"},
    "block .* is missing": lambda bank, m: bank.seal(changed_block(m)),
    "payload .* was changed": lambda bank, m: bank.seal(changed_payload(m)),
    "does not lead to the root": lambda bank, m: bank.seal(changed_header(m)),
    "entry .* is missing": lambda bank, m: bank.seal(without_entry(m, "proposal")),
    "count of valuations": lambda bank, m: bank.seal(without_entry(m, "valuation")),
    "key in force did not sign": lambda bank, m: bank.seal(m, bank.retired),
}


@pytest.mark.parametrize("finding", ALTERATIONS)
def test_both_reject_an_altered_bundle(bank, tmp_path, finding):
    altered = ALTERATIONS[finding](bank, bank.members("one.zip"))
    path = repacked(tmp_path / "one.zip", altered, zipfile.ZIP_STORED)
    with pytest.raises(RejectedError, match=finding):
        outside.verify_bundle(path, bank.keys)
    assert not verify_bundle(path, key=bank.folder / "held").ok


def test_the_wrong_key_is_rejected(bank):
    with pytest.raises(RejectedError, match="no key that is held"):
        outside.verify_bundle(bank.folder / "one.zip", bank.retired)


def test_an_earlier_checkpoint_must_be_of_this_history_and_by_its_key(bank):
    origin, size, root = bank.earlier.split(b"\n")[:3]
    for signed_root, key, finding in [
        (b64encode(sha(b64decode(root))), bank.retired, "does not extend"),
        (root, bank.current, "key in force did not sign"),
    ]:
        earlier = bank.sign(b"\n".join([origin, size, signed_root, b""]), key)
        with pytest.raises(RejectedError, match=finding):
            outside.verify_bundle(bank.folder / "day.zip", bank.keys, earlier)
    with pytest.raises(RejectedError, match="no proof of consistency"):
        outside.verify_bundle(bank.folder / "one.zip", bank.keys, bank.earlier)


def test_single_proofs(bank, cli, monkeypatch):
    monkeypatch.setenv("FAIRLEDGER_KEYS", str(bank.folder / "keys"))
    monkeypatch.setenv("FAIRLEDGER_DB", str(bank.db))
    since = cli("proof", "--since", bank.folder / "earlier", "--format", "json").json
    assert outside.verify_proof(since, bank.keys, bank.earlier) is None
    with pytest.raises(RejectedError, match="does not extend"):
        outside.verify_proof(
            since | {"consistency": since["consistency"][::-1]}, bank.keys, bank.earlier
        )

    proof = cli("proof", 1, "--format", "json").json
    assert outside.verify_proof(proof, bank.keys)["previous"] == "0" * 64
    origin = "fairledger/" + sha(b"\0", proof["header"].encode()).hex()[:32]
    assert proof["checkpoint"].startswith(origin + "\n")
    with pytest.raises(RejectedError, match="does not lead to the root"):
        outside.verify_proof(
            proof | {"header": proof["header"].replace("import", "void")}, bank.keys
        )
