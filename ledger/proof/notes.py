"""Signed notes and checkpoints, as C2SP's signed-note and tlog-checkpoint define them."""

import base64
import re
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Self

from attrs import frozen
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

_ED25519 = b"\x01"
_MOST_SIGNATURES = 100
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f]")
_SIGNATURE = re.compile(r"— ([^\s+]+) (\S+)")
_KEY = re.compile(r"([^\s+]+)\+([0-9a-f]{8})\+(\S+)")
_CHECKPOINT = re.compile(r"([^\n]+)\n(0|[1-9][0-9]{0,18})\n([^\n]+)\n(?:[^\n]+\n)*")


class Malformed(ValueError):
    """Its text completes the sentence "It is not a checkpoint: ..."."""


def encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


def decoded(text: str) -> bytes:
    """Only the one spelling that `encoded` gives, so that no character can change unnoticed."""
    try:
        if encoded(content := base64.b64decode(text, validate=True)) == text:
            return content
    except ValueError:
        pass
    raise Malformed("its base64 is damaged")


@frozen
class PublicKey:
    name: str
    raw: bytes

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + _ED25519 + self.raw).digest()[:4]

    def __str__(self) -> str:
        return f"{self.name}+{self.id.hex()}+{encoded(_ED25519 + self.raw)}"

    @classmethod
    def parse(cls, line: str) -> Self:
        if not (match := _KEY.fullmatch(line)):
            raise Malformed("a line is not NAME+ID+KEY")
        material = decoded(match[3])
        key = cls(match[1], material[1:])
        if material[:1] != _ED25519 or len(key.raw) != 32 or key.id.hex() != match[2]:
            raise Malformed("a key is not Ed25519, or does not fit its id")
        return key

    def signed(self, text: str, signature: bytes) -> bool:
        try:
            Ed25519PublicKey.from_public_bytes(self.raw).verify(signature, text.encode())
        except InvalidSignature:
            return False
        return True


@frozen
class Note:
    text: str
    signatures: Sequence[tuple[str, bytes]]  # a key's name; its id, and then the signature

    @classmethod
    def sign(cls, text: str, name: str, secret: Ed25519PrivateKey) -> Self:
        key = PublicKey(name, secret.public_key().public_bytes_raw())
        return cls(text, [(name, key.id + secret.sign(text.encode()))])

    @classmethod
    def parse(cls, content: bytes) -> Self:
        try:
            whole = content.decode()
        except UnicodeDecodeError:
            raise Malformed("it is not text in UTF-8") from None
        if _CONTROL.search(whole):
            raise Malformed("it holds a control character, such as a Windows line end")
        text, blank, rest = whole.rpartition("\n\n")
        *lines, tail = rest.split("\n")
        matches = [match for line in lines if (match := _SIGNATURE.fullmatch(line))]
        if not blank or tail or not 0 < len(matches) == len(lines) <= _MOST_SIGNATURES:
            raise Malformed("it does not end with a blank line and its signatures")
        return cls(text + "\n", [(match[1], decoded(match[2])) for match in matches])

    def __str__(self) -> str:
        lines = (f"— {name} {encoded(signature)}\n" for name, signature in self.signatures)
        return f"{self.text}\n{''.join(lines)}"

    def signer(self, keys: Iterable[PublicKey]) -> PublicKey | None:
        """Signatures by other keys are passed over. A false one by a known key spoils the note."""
        claims = [
            (key, signature[4:])
            for key in keys
            for name, signature in self.signatures
            if (name, signature[:4]) == (key.name, key.id)
        ]
        sound = claims and all(key.signed(self.text, signature) for key, signature in claims)
        return claims[0][0] if sound else None


@frozen
class TreeHead:
    """What a checkpoint says."""

    origin: str
    size: int
    root: bytes

    def __str__(self) -> str:
        return f"{self.origin}\n{self.size}\n{encoded(self.root)}\n"

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _CHECKPOINT.fullmatch(text)
        if not match or len(root := decoded(match[3])) != 32:
            raise Malformed("its lines are not an origin, a size and a root hash")
        return cls(match[1], int(match[2]), root)
