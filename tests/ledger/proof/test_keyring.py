import stat

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey

from ledger.errors import LedgerError
from ledger.proof.keyring import Keyring
from ledger.proof.notes import TreeHead


def test_the_folder_is_in_the_users_settings_unless_one_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    assert Keyring().folder == tmp_path / "keys"
    monkeypatch.delenv("FAIRLEDGER_KEYS")
    assert Keyring().folder == tmp_path / "settings/fairledger/keys"
    monkeypatch.delenv("XDG_CONFIG_HOME")
    keyring = Keyring()
    public = keyring.make()
    assert keyring.folder == tmp_path / ".config/fairledger/keys"
    assert stat.S_IMODE(keyring.folder.stat().st_mode) == 0o700
    assert [each.name for each in keyring.folder.iterdir()] == [f"{public[:16].hex()}.pem"]


def test_a_file_that_holds_another_key_is_not_signed_with():
    keyring = Keyring()
    first, second = keyring.make(), keyring.make()
    keyring.path_of(second).replace(keyring.path_of(first))
    assert keyring.secret(second) is None
    with pytest.raises(LedgerError, match="is damaged"):
        keyring.secret(first)


def test_a_key_of_another_algorithm_is_not_signed_with():
    keyring, secret = Keyring(), X25519PrivateKey.generate()
    public, form = secret.public_key().public_bytes_raw(), serialization.PrivateFormat.PKCS8
    keyring.folder.mkdir()
    keyring.path_of(public).write_bytes(
        secret.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption())
    )
    with pytest.raises(LedgerError, match="is damaged"):
        keyring.secret(public)


def test_what_was_last_signed_is_kept_for_each_origin_and_place():
    head = TreeHead("bank", 7, bytes(32))
    Keyring().remember(head, "here")
    assert Keyring().last_signed("bank", "here") == head
    assert Keyring().last_signed("bank", "there") is None
    assert Keyring().last_signed("other", "here") is None
