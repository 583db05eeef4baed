"""What an auditor holds apart from the ledger: public keys, and a checkpoint."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Self, TypeVar

from attrs import frozen

from ledger.errors import LedgerError
from ledger.paths import expanded
from ledger.proof.notes import Malformed, Note, PublicKey, TreeHead

T = TypeVar("T")
Held = str | Path | bytes  # a file, or its content
_LARGEST = 1 << 20


@frozen
class SignedHead:
    note: Note
    head: TreeHead

    @classmethod
    def parse(cls, content: bytes) -> Self:
        note = Note.parse(content)
        return cls(note, TreeHead.parse(note.text))


def read_checkpoint(path: Held) -> SignedHead:
    return _read(path, SignedHead.parse, "a checkpoint", "checkpoint")


def read_keys(path: Held) -> list[PublicKey]:
    return _read(path, _keys, "a file of public keys", "key list")


def _keys(content: bytes) -> list[PublicKey]:
    if b"PRIVATE" in content:
        raise Malformed("it holds a private key, which must not leave the bank")
    if not (lines := content.decode("utf-8-sig", "replace").split()):
        raise Malformed("it is empty")
    return [PublicKey.parse(line) for line in lines]


def _read(path: Held, parse: Callable[[bytes], T], what: str, command: str) -> T:
    name = "That text" if isinstance(path, bytes) else path
    try:
        with BytesIO(path) if isinstance(path, bytes) else expanded(path).open("rb") as file:
            content = file.read(_LARGEST + 1)
        if len(content) > _LARGEST:
            raise Malformed("it is too large")
        return parse(content)
    except Malformed as error:
        message = f"{name} is not {what}: {error}. `fairledger {command} --out FILE` writes one."
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        message = f"{name} cannot be read: {cause}. Check the path."
    raise LedgerError("BAD_ARGUMENT", message)
