"""Where a working paper's evidence is read from: a ledger, or a bundle."""

from collections.abc import Collection, Mapping
from typing import Protocol

from attrs import frozen
from sqlalchemy import Connection

from ledger.errors import damaged
from ledger.store import disposed, log
from ledger.store.contents import BLOCKS


class Archive(Protocol):
    """What it gives has been checked against its hash."""

    def blocks(self, digests: Collection[str]) -> Mapping[str, bytes]:
        """All of them, or a refusal."""

    def entries(self, numbers: Collection[int]) -> Mapping[int, log.Entry]:
        """All of them, or a refusal."""

    def kept(self, numbers: Collection[int]) -> Mapping[int, log.Entry]:
        """Those of some valuations that it still holds with their inputs."""


@frozen
class Stored:
    """A ledger's own."""

    connection: Connection

    def blocks(self, digests: Collection[str]) -> Mapping[str, bytes]:
        bodies = BLOCKS.get(self.connection, digests)
        if lost := set(digests) - bodies.keys():
            raise damaged(f"block {min(lost)}")
        return bodies

    def entries(self, numbers: Collection[int]) -> Mapping[int, log.Entry]:
        return log.read(self.connection, numbers)

    def kept(self, numbers: Collection[int]) -> Mapping[int, log.Entry]:
        return self.entries(set(numbers) - disposed.among(self.connection, numbers).keys())
