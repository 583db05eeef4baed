import base64
import stat
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ledger import Ledger, LedgerError
from ledger.proof import merkle
from ledger.proof.keyring import Keyring
from ledger.proof.notes import Note, PublicKey
from ledger.store import log, rebuilding
from ledger.store.database import Database
from tests.ledger.proof.test_merkle import tree_hash
from tests.stores import unguarded

pytestmark = pytest.mark.both_stores


def problems(ledger, **held):
    return " ".join(map(str, ledger.verify(**held).findings))


def cut(db, sql, last, *users):
    """An administrator drops the log's tail, writes another, and leaves all else consistent."""
    with unguarded(sql):
        for table in ("entry", "payload"):
            sql.execute(f"DELETE FROM {table} WHERE seq > {last}")
    with closing(Database(db)) as database, database.writing() as connection:
        rebuilding.rebuild(connection)
        added = [
            {"name": name, "role": "admin", "token_digest": name, "expires": None} for name in users
        ]
        log.append(connection, "user", "system", added)
        rebuilding.rebuild(connection)


def test_a_checkpoint_is_a_signed_note_of_the_rfcs_root(ledger, valued, sql, tmp_path):
    """Read as C2SP's signed-note and tlog-checkpoint say, with none of the product's code."""
    signed = ledger.checkpoint(tmp_path / "note")
    origin, size, root, blank, line, end = (tmp_path / "note").read_text("utf-8").split("\n")
    leaves = [each for (each,) in sql.execute("SELECT hash FROM entry ORDER BY seq")]
    assert (size, base64.b64decode(root), blank, end) == (
        str(len(leaves)),
        tree_hash(leaves),
        "",
        "",
    )
    name, key_id, material = signed.key.split("+", 2)
    dash, signer, signature = line.split(" ")
    material, signature = base64.b64decode(material), base64.b64decode(signature)
    assert (dash, signer, name, material[0]) == ("\u2014", origin, origin, 1)
    assert (
        signature[:4]
        == bytes.fromhex(key_id)
        == sha256(f"{name}\n".encode() + material).digest()[:4]
    )
    text = f"{origin}\n{size}\n{root}\n".encode()
    Ed25519PublicKey.from_public_bytes(material[1:]).verify(signature[4:], text)


def test_the_example_in_the_specification_verifies():
    key = PublicKey.parse("example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k")
    signature = "Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM="  # noqa: E501
    note = f"This is an example message.\n\n— example.com/foo {signature}\n"
    assert Note.parse(note.encode()).signer([key]) == key
    assert Note.parse(note.replace("an ex", "no ex").encode()).signer([key]) is None


def test_the_key_is_made_once_and_kept_outside_the_database(ledger, valued, head, tmp_path):
    before, first, second = head(), ledger.checkpoint(), ledger.checkpoint()
    assert (first.key_is_new, second.key_is_new, head()) == (True, False, before + 1)
    assert first.note == second.note
    secret = Path(first.key_file)
    assert (secret.parent, stat.S_IMODE(secret.stat().st_mode)) == (tmp_path / "keys", 0o600)
    with pytest.raises(LedgerError, match="private key"):
        ledger.checkpoint(secret)
    secret.unlink()
    with pytest.raises(LedgerError, match="FAIRLEDGER_KEYS"):
        ledger.checkpoint()
    assert ledger.rotate_key("Lost.").key == ledger.checkpoint().key != first.key


def test_only_an_admin_makes_or_rotates_a_key(ledger, signed_in):
    auditor = signed_in("audit", "auditor")
    for attempt in (auditor.checkpoint, lambda: auditor.rotate_key("Mine.")):
        with pytest.raises(LedgerError, match="admin"):
            attempt()
    assert ledger.checkpoint().note == auditor.checkpoint().note


def test_rotation_keeps_old_checkpoints_good_and_ends_the_old_key(ledger, valued, tmp_path):
    old, new, both, first, forged = (tmp_path / name for name in "abcde")
    retired = PublicKey.parse(ledger.checkpoint(old).key)
    ledger.keys(first)
    ledger.rotate_key("Yearly.")
    ledger.checkpoint(new)
    assert [each.current for each in ledger.keys(both)] == [False, True]
    for note in (old, new):
        assert (
            problems(ledger, checkpoint=note) == problems(ledger, checkpoint=note, key=both) == ""
        )
    assert "no valid signature" in problems(ledger, checkpoint=new, key=first)
    text = Note.parse(new.read_bytes()).text
    forged.write_text(str(Note.sign(text, retired.name, Keyring().secret(retired.raw))), "utf-8")
    assert "not the one in force" in problems(ledger, checkpoint=forged, key=both)


@pytest.mark.parametrize(
    ("users", "found"),
    [((), "cut short"), (("x", "y"), "rewritten"), (("x", "y", "z"), "rewritten")],
)
def test_only_a_checkpoint_finds_a_log_that_was_cut_or_rewritten(
    ledger, valued, db, sql, tmp_path, users, found
):
    last = ledger.checkpoint().size
    for name in ("a", "b"):
        ledger.add_user(name, "auditor")
    ledger.checkpoint(note := tmp_path / "note")
    cut(db, sql, last, *users)
    assert problems(ledger) == ""
    assert found in problems(ledger, checkpoint=note)
    with pytest.raises(LedgerError, match="no longer begins"):
        ledger.checkpoint()
    ledger.rotate_key("Restored from a backup.")
    assert ledger.checkpoint().size == last + len(users) + 1


def test_cutting_the_key_out_of_the_log_does_not_get_a_new_one_made(ledger, valued, db, sql):
    cut(db, sql, ledger.checkpoint().size - 1)
    with pytest.raises(LedgerError, match="no longer begins"):
        ledger.checkpoint()


def test_a_log_made_anew_with_its_own_key_fails_against_the_auditors(ledger, valued, tmp_path):
    ledger.checkpoint(note := tmp_path / "note")
    ledger.keys(key := tmp_path / "key")
    with Ledger(tmp_path / "forged.db") as forged:
        forged.checkpoint(own := tmp_path / "own")
        assert problems(forged, checkpoint=own) == ""
        assert "rewritten whole" in problems(forged, checkpoint=note)
        assert "no valid signature" in problems(forged, checkpoint=own, key=key)
        assert "none of the keys" in problems(forged, key=key)


def test_no_change_to_a_byte_of_a_checkpoint_passes(ledger, write):
    note = ledger.checkpoint().note.encode()
    key = PublicKey.parse(ledger.keys()[0].key)
    for n in range(len(note)):
        altered = note[:n] + bytes([note[n] ^ 1]) + note[n + 1 :]
        try:
            signer = Note.parse(altered).signer([key])
        except ValueError:
            signer = None
        assert signer is None, n
    witnessed = note + f"— witness {base64.b64encode(bytes(76)).decode()}\n".encode()
    assert problems(ledger, checkpoint=write(witnessed)) == ""


def test_verify_says_whose_keys_it_used(cli, valued, write):
    key = cli("checkpoint", "--out", "note", "--format", "json").json["key"]
    cli("key", "list", "--out", "key")
    unaided, aided = (
        cli("verify", "--checkpoint", "note", *more) for more in ([], ["--key", "key"])
    )
    assert (unaided.status, aided.status) == (0, 0)
    assert "keys recorded in the log were used" in unaided.out
    assert key in unaided.out
    assert "recorded in the log" not in aided.out
    assert cli("checkpoint").out == Path("note").read_text("utf-8")
    for option, path in (("--checkpoint", "key"), ("--key", "note"), ("--key", "absent")):
        refused = cli("verify", option, path)
        assert (refused.status, refused.err.startswith(f"Error: {path} ")) == (2, True)


def test_a_proof_leads_from_an_entry_and_an_old_checkpoint_to_the_new(ledger, valued, tmp_path):
    old = ledger.checkpoint(tmp_path / "note")
    ledger.add_user("later", "auditor")
    proof = ledger.proof(valued["BOND"], since=tmp_path / "note")
    _, size, root = proof.checkpoint.split("\n")[:3]
    tree, leaf = (int(size), base64.b64decode(root)), sha256(b"\0" + proof.header.encode()).digest()
    path, between = (
        [*map(base64.b64decode, each)] for each in (proof.inclusion, proof.consistency)
    )
    assert merkle.includes(*tree, int(valued["BOND"]) - 1, leaf, path)
    assert merkle.extends(*tree, old.size, base64.b64decode(old.root), between)
    with pytest.raises(LedgerError, match="no entry"):
        ledger.proof(999)
