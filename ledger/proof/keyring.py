"""The signer's folder, outside the database: private keys, and what was last signed."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from ledger.errors import LedgerError
from ledger.paths import expanded
from ledger.proof.notes import TreeHead


class Keyring:
    def __init__(self) -> None:
        settings = Path(os.environ.get("XDG_CONFIG_HOME") or "~/.config")
        folder = os.environ.get("FAIRLEDGER_KEYS") or settings / "fairledger" / "keys"
        self.folder = expanded(folder)

    def make(self) -> bytes:
        """A new key, safely on disk. Returns its public half."""
        secret = Ed25519PrivateKey.generate()
        public = secret.public_key().public_bytes_raw()
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
        self._write(self.path_of(public), secret.private_bytes(*form, serialization.NoEncryption()))
        return public

    def path_of(self, public: bytes) -> Path:
        return self.folder / f"{public.hex()[:32]}.pem"

    def secret(self, public: bytes) -> Ed25519PrivateKey | None:
        path = self.path_of(public)
        with self._explained(path):
            if not path.exists():
                return None
            secret = serialization.load_pem_private_key(path.read_bytes(), None)
            if isinstance(secret, Ed25519PrivateKey) and (
                secret.public_key().public_bytes_raw() == public
            ):
                return secret
            raise ValueError

    def last_signed(self, origin: str, place: str) -> TreeHead | None:
        path = self._memo(origin, place)
        with self._explained(path):
            return TreeHead.parse(path.read_text("ascii")) if path.exists() else None

    def remember(self, head: TreeHead, place: str) -> None:
        self._write(self._memo(head.origin, place), str(head).encode())

    def _memo(self, origin: str, place: str) -> Path:
        """A copy of a ledger has its origin, but another place and a history of its own."""
        return self.folder / f"{sha256(os.fsencode(f'{origin} {place}')).hexdigest()[:32]}.signed"

    def _write(self, path: Path, content: bytes) -> None:
        with self._explained(path):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            descriptor, partial = tempfile.mkstemp(".partial", dir=self.folder)  # the owner's alone
            try:
                with os.fdopen(descriptor, "wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(descriptor)
                Path(partial).replace(path)
            finally:
                Path(partial).unlink(missing_ok=True)
            if os.name == "posix":  # the log is about to name the key, so its file must last
                folder = os.open(self.folder, os.O_RDONLY)
                os.fsync(folder)
                os.close(folder)

    @contextmanager
    def _explained(self, path: Path) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"{path} cannot be used: {error.strerror}. Check FAIRLEDGER_KEYS."
            raise LedgerError("KEY_UNUSABLE", message) from None
        except (ValueError, TypeError, UnsupportedAlgorithm):
            message = f"{path} is damaged. Restore it, or run `fairledger key rotate`."
            raise LedgerError("KEY_UNUSABLE", message) from None
