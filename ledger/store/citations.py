"""What entries and blocks cite: other blocks, source files, and earlier entries."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection

from calc.canonical import Document
from calc.records import RECORD_KINDS
from ledger.errors import damaged
from ledger.store.contents import BLOCKS
from ledger.store.database import batches
from ledger.store.log import Entry
from ledger.store.scratch import Shelf

_CITING = (b'{"inputs":', b'{"asked":')  # how a calculation and its trail begin


class Cited(NamedTuple):
    blocks: Sequence[str] = ()
    files: Sequence[str] = ()


NOTHING = Cited()


class Contents:
    """The content that entries cite. They are to be given in the log's order."""

    def __init__(self) -> None:
        self._imports: set[int] = set()  # one that was disposed of is never given

    def cited_by(self, entry: Entry) -> Cited:
        payload = entry.payload
        if entry.kind in RECORD_KINDS:
            record, envelope = payload["record"], payload["envelope"]
            lists = trails_in(envelope)
            method = record["methodology"]["digest"]
            return Cited([*record["inputs"], *lists, *envelope["pools"], method])
        if entry.kind == "import":
            self._imports.add(entry.seq)
            return Cited(payload["statements"], [each["digest"] for each in payload["files"]])
        if entry.kind == "retraction":
            kept = [each for each in payload["repeats"] if each["import"] in self._imports]
            return Cited([digest for each in kept for digest in each["statements"]])
        if entry.kind == "methodology":
            return Cited([payload["digest"]], [payload["source"]])
        if entry.kind == "proposal":
            return Cited(files=[each["digest"] for each in payload["attachments"]])
        if entry.kind == "export":
            return Cited(files=payload["parts"])
        return NOTHING


def cited_by_block(body: bytes) -> list[str]:
    if not body.startswith(_CITING):
        return []
    block = orjson.loads(body)
    return trails_in(block) if "asked" in block else list(block["inputs"])


def trails_in(trail: Document) -> list[str]:
    """Of an envelope, or of a trail: the digests of those of its calculations and pools."""
    return [each for each in (*trail["asked"], *trail["sources"]) if type(each) is str]


def reach(connection: Connection, digests: Iterable[str], seen: Shelf) -> Iterator[bytes]:
    """The blocks named and all that they cite, but for those that were seen before."""
    wanted = set(digests)
    while wanted := wanted - seen.get(wanted).keys():
        seen.add(wanted)
        layer, wanted = sorted(wanted), set()
        for batch in batches(layer, 500):
            for body in _all_of(batch, BLOCKS.get(connection, batch)).values():
                wanted.update(cited_by_block(body))
                yield body


def _all_of(digests: Iterable[str], bodies: Mapping[str, bytes]) -> Mapping[str, bytes]:
    if lost := set(digests) - bodies.keys():
        raise damaged(f"block {min(lost)}")
    return bodies


class Origin(NamedTuple):
    """A file of an import, or with no file a judgement or an earlier record."""

    seq: int
    file: int | None


class Sources:
    """Follows records' lists of sources, and remembers those that calculations share."""

    def __init__(self, bodies: Callable[[Iterable[str]], Mapping[str, bytes]]) -> None:
        self._bodies = bodies
        self._lists: dict[str, Any] = {}
        self._known: dict[str, set[Origin]] = {}

    def origins(self, payloads: Sequence[Document]) -> list[set[Origin]]:
        """For each record, where its position and inputs came from."""
        envelopes = [payload["envelope"] for payload in payloads]
        layer = [envelope["sources"] for envelope in envelopes]
        while wanted := {
            n for each in layer for n in each if type(n) is str and n not in self._lists
        }:
            bodies = _all_of(wanted, self._bodies(wanted))
            self._lists |= {digest: orjson.loads(bodies[digest])["sources"] for digest in wanted}
            layer = [self._lists[digest] for digest in wanted]
        return [
            self._gather([each["position"], *each["sources"]])
            | ({Origin(each["valuation"], None)} if "valuation" in each else set())
            for each in envelopes
        ]

    def _gather(self, sources: Iterable[Any]) -> set[Origin]:
        found = set()
        for each in sources:
            if type(each) is not str:
                found |= {Origin(seq, file if row else None) for seq, file, row in each}
                continue
            if each not in self._known:
                self._known[each], self._lists[each] = self._gather(self._lists[each]), ()
            found |= self._known[each]
        return found
