"""The projections as the log implies them, for checking the stored ones or making them again."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import orjson
from attrs import define, field
from sqlalchemy import Table
from sqlmodel import SQLModel

from calc.canonical import Document, canonical_text_json
from calc.records import RECORD_KINDS, VALUATION
from ledger.proof.merkle import Frontier
from ledger.store import indexing, judgements, records, tables, tree, users
from ledger.store.contents import dictionary_rows
from ledger.store.guards import EVIDENCE
from ledger.store.log import Entry

PROJECTIONS = [each for each in SQLModel.metadata.sorted_tables if each.name not in EVIDENCE]
CHAINED = indexing.VALUATION, records.RECORD
ENDS = SUPERSEDED, VOIDED = "superseded_seq", "voided_seq"
FACT, DISPOSED = tables.table(tables.Fact), tables.table(tables.Disposed)
_SMALL = (
    *(tables.Import, tables.Methodology, tables.Pin, tables.Judgement),
    *(tables.User, tables.Credential, tables.Request),
)
_NOT_PROJECTED = (
    *("review", "key", "hold", "release", "rebuild", "export"),
    *("disposal_proposal", "disposal_approval", "disposal_rejection"),
)


class End(NamedTuple):
    """A record, and the entry that superseded or voided it."""

    seq: int
    column: str
    by: int


class Filing(NamedTuple):
    """A block of statements, in the place of an import."""

    digest: str
    seq: int
    learned_seq: int

    def rows(self, body: bytes) -> Iterator[Document]:
        """Their bodies are not yet compressed."""
        block = orjson.loads(body)
        filed = {"kind": block["statements"], "period": block["period"]}
        filed |= {"seq": self.seq, "learned_seq": self.learned_seq}
        for subject, rows in block["subjects"]:
            yield filed | {"subject": subject, "body": canonical_text_json(rows)}


@define
class Derived:
    rows: dict[Table, list[Document]] = field(factory=lambda: defaultdict(list))
    ends: list[End] = field(factory=list)
    filings: list[Filing] = field(factory=list)


class Derivation:
    """Takes the log in order. The large tables are handed over as it goes, the small at the end."""

    def __init__(self) -> None:
        self.tree = Frontier()
        self._new = Derived()
        self._small: dict[type[SQLModel], dict[int, Document]] = {each: {} for each in _SMALL}
        self._names: dict[Table, set[tuple[str, str]]] = {each: set() for each in indexing.NAMES}
        self._named: set[bytes] = set()

    def drain(self) -> Derived:
        new, self._new = self._new, Derived()
        return new

    def rest(self) -> dict[Table, list[Document]]:
        small = {tables.table(model): list(rows.values()) for model, rows in self._small.items()}
        small[tables.table(tables.Dictionary)] = dictionary_rows()
        return small | {table: indexing.name_rows(names) for table, names in self._names.items()}

    def take_hashes(self, leaves: Iterable[bytes]) -> None:
        self._new.rows[tree.NODE] += tree.rows_added(self.tree, leaves)

    def take(self, entry: Entry) -> None:
        """An entry that Fairledger could not have written raises one of `MALFORMED`."""
        if entry.kind in RECORD_KINDS:
            self._record(entry.seq, entry.kind, entry.payload)
        elif entry.kind not in _NOT_PROJECTED:
            getattr(self, f"_on_{entry.kind}")(entry.seq, entry.payload)

    def _record(self, seq: int, kind: str, payload: Document) -> None:
        if kind == VALUATION:
            self._new.rows[indexing.VALUATION].append(indexing.row_of(seq, payload))
            self._name(payload["record"])
        else:
            self._new.rows[records.RECORD].append(records.row_of(seq, payload))
        if payload["supersedes"]:
            self._new.ends.append(End(int(payload["supersedes"]), SUPERSEDED, seq))

    def _name(self, record: Document) -> None:
        """Once for each security, however often it is valued."""
        named = canonical_text_json([record["security"], record["position"]["instrument"]])
        if named not in self._named:
            for table, names_of in indexing.NAMES.items():
                self._names[table].update(names_of(record))
            self._named.add(named)

    def _on_void(self, seq: int, payload: Document) -> None:
        self._new.ends.append(End(int(payload["record"]), VOIDED, seq))

    def _on_import(self, seq: int, payload: Document) -> None:
        self._add(tables.Import, seq, retracted_seq=None)
        self._new.filings += (Filing(digest, seq, seq) for digest in payload["statements"])

    def _on_retraction(self, seq: int, payload: Document) -> None:
        imports = self._small[tables.Import]  # which lacks those that were disposed of
        imports.get(payload["import"], {})["retracted_seq"] = seq
        for each in payload["repeats"]:
            if each["import"] in imports:
                self._new.filings += (Filing(n, each["import"], seq) for n in each["statements"])

    def _on_methodology(self, seq: int, payload: Document) -> None:
        self._add(tables.Methodology, seq, **{n: payload[n] for n in ("name", "version", "digest")})

    def _on_user(self, seq: int, payload: Document) -> None:
        self._add(tables.User, seq, name=payload["name"], role=payload["role"])
        self._on_credential(seq, payload)

    def _on_credential(self, seq: int, payload: Document) -> None:
        self._add(tables.Credential, seq, **users.row_of(payload))

    def _on_revocation(self, seq: int, payload: Document) -> None:
        for each in payload["credentials"]:
            self._small[tables.Credential][each]["revoked_seq"] = seq

    def _on_request(self, seq: int, payload: Document) -> None:
        self._add(tables.Request, seq, key_digest=payload["key_digest"])

    def _on_pin(self, seq: int, payload: Document) -> None:
        pinned = {"methodology": payload["name"], "methodology_version": payload["version"]}
        self._add(tables.Pin, seq, portfolio=payload["portfolio"], first=_day(payload), **pinned)

    def _on_proposal(self, seq: int, payload: Document) -> None:
        span = {"first": _day(payload), "last": _day(payload, "to")}
        state = dict.fromkeys(("decided_seq", "withdrawn_seq", "withdrawn_from"))
        named = {"security": payload["security"], "status": judgements.PROPOSED}
        self._add(tables.Judgement, seq, **named, **span, **state)

    def _on_approval(self, seq: int, payload: Document) -> None:
        self._judgement(payload).update(status=judgements.APPROVED, decided_seq=seq)

    def _on_rejection(self, seq: int, payload: Document) -> None:
        self._judgement(payload).update(status=judgements.REJECTED, decided_seq=seq)

    def _on_withdrawal(self, seq: int, payload: Document) -> None:
        row = self._judgement(payload)
        row.update(withdrawn_seq=seq, withdrawn_from=_day(payload))
        if row["status"] == judgements.PROPOSED:
            row["status"] = judgements.WITHDRAWN

    def _on_disposal(self, seq: int, payload: Document) -> None:
        of = {"date": _day(payload, "date"), "methodology": payload["methodology"]}
        rows = [of | {"seq": int(each), "disposal_seq": seq} for each in payload["entries"]]
        self._new.rows[DISPOSED] += rows

    def _add(self, model: type[SQLModel], seq: int, **row: Any) -> None:
        self._small[model][seq] = {"seq": seq, **row}

    def _judgement(self, payload: Document) -> Document:
        return self._small[tables.Judgement][payload["judgement"]]


MALFORMED = (AttributeError, LookupError, TypeError, ValueError)


def _day(payload: Document, key: str = "from") -> dt.date | None:
    return None if payload[key] is None else dt.date.fromisoformat(payload[key])
