"""What verifying a bundle and reading it share: its manifest, its scope and its proven entries."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple, Self

import orjson
from attrs import frozen

from calc.canonical import Document
from ledger.errors import LedgerError
from ledger.proof import bundle, merkle
from ledger.proof.bundle import Reader, Unfit
from ledger.proof.notes import Malformed, Note, PublicKey, TreeHead, decoded
from ledger.store.checks.tally import Tally
from ledger.store.derived import MALFORMED
from ledger.store.log import Entry

MOST_IN_MEMORY = 96 << 20  # bytes that one valuation may read
TOO_MUCH = "one valuation in it cites more than can be held in memory"


@frozen(kw_only=True)
class BundleScope:
    """What was asked for, where none means all; then what its valuations are of."""

    first: dt.date
    last: dt.date
    methodology: str | None
    portfolio: str | None
    instrument: str | None
    methodologies: Sequence[str]
    portfolios: Sequence[str]

    @classmethod
    def of(cls, manifest: Document, held: Iterable[tuple[str, str]]) -> Self:
        """`held` has what `held_under` gives for each valuation."""
        asked, pairs = manifest["scope"], set(held)
        narrowed = ("methodology", "portfolio", "instrument")
        return cls(
            first=dt.date.fromisoformat(asked["from"]),
            last=dt.date.fromisoformat(asked["to"]),
            **{name: None if asked[name] is None else str(asked[name]) for name in narrowed},
            methodologies=sorted({methodology for methodology, _ in pairs}),
            portfolios=sorted({portfolio for _, portfolio in pairs}),
        )


def held_under(entry: Entry) -> tuple[str, str]:
    """A valuation's methodology and portfolio."""
    record = entry.payload["record"]
    used = record["methodology"]
    return f"{used['name']}@{used['version']}", str(record["position"]["portfolio"])


class Proven(NamedTuple):
    """An entry with a payload that is the one logged. Both are none if it has no such payload."""

    seq: int
    entry: Entry | None = None
    body: bytes | None = None
    chosen: bool = False
    disposed: bool = False


@contextmanager
def refusing_unsound(path: str | Path) -> Iterator[None]:
    """A bundle comes from outside, so what cannot be parsed in it is bad input, and no fault."""
    try:
        yield
    except (Unfit, Malformed) as error:
        cause = str(error)
    except (*MALFORMED, ArithmeticError, RecursionError):
        cause = "its content is not laid out as one"
    else:
        return
    raise LedgerError("BAD_BUNDLE", f"{path} is not a sound bundle: {cause}. Ask for it again.")


def read_manifest(reader: Reader) -> tuple[bytes, Document]:
    text = reader.whole(bundle.MANIFEST)
    if (manifest := orjson.loads(text))["format"] != bundle.FORMAT:
        message = "A newer release wrote this bundle, or it was altered. Upgrade Fairledger."
        raise LedgerError("BAD_BUNDLE", message)
    return text, manifest


def authenticate(
    reader: Reader, text: bytes, manifest: Document, keys: Sequence[PublicKey], tally: Tally
) -> Note | None:
    """The signature, if it vouches for the manifest and the manifest for the members."""
    signature = Note.parse(reader.whole(bundle.SIGNATURE))
    if not signature.signer(keys):
        tally.add(bundle.SIGNATURE, None, "It is not a valid signature by any of the keys.")
    elif signature.text != bundle.signed_text(text):
        tally.add(bundle.MANIFEST, None, "It is not the one that was signed.")
    else:
        for name in (bundle.CHECKPOINT, bundle.ENTRIES, bundle.BLOCKS):
            if reader.digest(name) != manifest["members"][name]:
                tally.add(name, None, "It does not match its digest in the manifest.")
    return None if tally.counts else signature


def proven_entries(reader: Reader, head: TreeHead, tally: Tally) -> Iterator[Proven]:
    lines, last = reader.lines(bundle.ENTRIES), 0
    for place, header, body in zip_longest(lines, lines, lines, fillvalue=b""):
        placed, stated = orjson.loads(place), orjson.loads(header)
        seq, proof = stated["seq"], [decoded(each) for each in placed["proof"]]
        if seq != placed["seq"] or seq <= last:
            raise Unfit("its entries are out of order")
        last = seq
        if not merkle.includes(head.size, head.root, seq - 1, merkle.leaf_hash(header), proof):
            tally.add("entry", seq, "Its proof does not lead to the signed root.")
            yield Proven(seq)
        elif body == b"null" and not placed["chosen"]:
            yield Proven(seq, disposed=True)
        elif sha256(body).hexdigest() != stated["payload"]:
            tally.add("payload", seq, "It does not match the digest in its entry.")
            yield Proven(seq)
        else:
            entry = Entry(seq, stated["kind"], stated["time"], stated["actor"], orjson.loads(body))
            yield Proven(seq, entry, body, placed["chosen"])
