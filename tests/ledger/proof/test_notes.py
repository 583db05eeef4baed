"""Notes, keys and checkpoints that C2SP's signed-note and tlog-checkpoint rule in or out."""

from base64 import b64encode
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from ledger.errors import LedgerError
from ledger.proof.held import read_checkpoint, read_keys
from ledger.proof.notes import Malformed, Note, PublicKey, TreeHead

OURS, THEIRS = (Ed25519PrivateKey.from_private_bytes(bytes([n]) * 32) for n in (1, 2))
RAW = OURS.public_key().public_bytes_raw()
KEY = PublicKey("bank", RAW)
OTHER = PublicKey("witness", THEIRS.public_key().public_bytes_raw())
ROOT = b64encode(bytes(32)).decode()
TEXT = f"bank\n7\n{ROOT}\n"
MB = 1024 * 1024


def key_id(name, raw):
    return sha256(name.encode() + b"\n\x01" + raw).digest()[:4]


def key_line(raw=RAW, algorithm=b"\x01", id_of="bank"):
    return f"bank+{key_id(id_of, raw).hex()}+{b64encode(algorithm + raw).decode()}"


def line(name="bank", secret=OURS, text=TEXT):
    signature = key_id(name, secret.public_key().public_bytes_raw()) + secret.sign(text.encode())
    return f"— {name} {b64encode(signature).decode()}\n"


def note(*lines, text=TEXT):
    return Note.parse(f"{text}\n{''.join(lines)}".encode())


def test_a_note_and_a_key_are_written_as_specified():
    assert str(Note.sign(TEXT, "bank", OURS)) == f"{TEXT}\n{line()}"
    assert (str(KEY), PublicKey.parse(key_line())) == (key_line(), KEY)


def test_a_signature_by_an_unknown_key_is_passed_over():
    assert note(line("witness", THEIRS, "Something else.\n"), line()).signer([KEY]) == KEY
    assert note(line("bank", THEIRS), line()).signer([KEY]) == KEY
    assert note(line("bank", THEIRS)).signer([KEY]) is None
    assert note(line()).signer([]) is None


@pytest.mark.parametrize("false", [line(text="bank\n"), line("witness", THEIRS, "bank\n")])
def test_one_false_signature_by_a_known_key_spoils_the_note(false):
    assert note(line(), false).signer([KEY, OTHER]) is None
    assert note(false, line()).signer([KEY, OTHER]) is None


def test_a_signature_under_another_name_is_not_the_keys():
    assert note(line().replace("— bank ", "— other ")).signer([KEY]) is None


def test_the_text_ends_at_the_last_blank_line():
    text = "One.\n\nTwo.\n"
    assert note(line(text=text), text=text).signer([KEY]) == KEY


def test_a_hundred_signatures_are_read_and_no_more():
    assert len(note(line() * 100).signatures) == 100
    with pytest.raises(Malformed):
        note(line() * 101)


UNSOUND = {
    "no signature": f"{TEXT}\n",
    "no text": line(),
    "no blank line": TEXT + line(),
    "no last line feed": f"{TEXT}\n{line()}{line()[:-1]}",
    "text after the signatures": f"{TEXT}\n{line()}more",
    "a line that is no signature": f"{TEXT}\n{line()}more\n",
    "a control character": f"\t{TEXT}\n{line()}",
    "base64 with spare bits set": f"{TEXT}\n— bank AAAAAAB=\n",
}


@pytest.mark.parametrize("content", UNSOUND.values(), ids=UNSOUND)
def test_what_is_no_note_is_refused(content):
    with pytest.raises(Malformed):
        Note.parse(content.encode())


@pytest.mark.parametrize(
    "text",
    [key_line(algorithm=b"\x02"), key_line(RAW[:31]), key_line(id_of="other"), "bank"],
    ids=["another algorithm", "too short", "another name's id", "a name alone"],
)
def test_what_is_no_key_is_refused(text):
    with pytest.raises(Malformed):
        PublicKey.parse(text)


def test_a_checkpoint_may_have_extension_lines():
    assert TreeHead.parse(f"{TEXT}more\n") == TreeHead("bank", 7, bytes(32))


@pytest.mark.parametrize(
    "text",
    [
        f"bank\n07\n{ROOT}\n",
        f"bank\n-7\n{ROOT}\n",
        f"\n7\n{ROOT}\n",
        "bank\n7\nAAAA\n",
        "bank\n7\n",
    ],
    ids=["a leading zero", "a negative size", "no origin", "a short root", "no root"],
)
def test_what_is_no_checkpoint_is_refused(text):
    with pytest.raises(Malformed):
        TreeHead.parse(text)


def test_an_auditors_files_are_read_from_a_path_or_as_content(write):
    signed = f"{TEXT}\n{line()}".encode()
    assert read_checkpoint(signed) == read_checkpoint(write(signed))
    assert read_checkpoint(signed).head == TreeHead("bank", 7, bytes(32))
    assert read_keys(f"\ufeff{KEY}\r\n{OTHER}\r\n".encode()) == [KEY, OTHER]


def test_a_file_of_keys_is_never_read_in_part():
    assert read_keys(key_line().encode().ljust(MB)) == [KEY]
    with pytest.raises(LedgerError, match="too large"):
        read_keys(key_line().encode().ljust(MB + 1))


@pytest.mark.parametrize(
    ("content", "cause"), [(b" \n", "it is empty"), (b"BEGIN PRIVATE KEY", "a private key")]
)
def test_a_file_with_no_public_key_is_refused(write, content, cause):
    with pytest.raises(LedgerError, match=rf"held\.txt is not .*{cause}"):
        read_keys(write(content, "held.txt"))
    with pytest.raises(LedgerError, match=f"That text is not .*{cause}"):
        read_keys(content)
