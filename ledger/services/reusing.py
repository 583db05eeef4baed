"""Which of a date's valuations still stand, so that only the others are calculated again.

A calculation is pure. If each question that it asked has the answer that it had, so has the record.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection

from calc.blocks import OF_ENTRIES, Question
from calc.canonical import Document
from calc.facts import kinds
from calc.facts.kinds import QUOTE, TRADING
from calc.facts.rows import Row
from calc.knowledge.answers import Knowledge
from calc.methodologies.methodology import Methodology
from ledger.errors import damaged
from ledger.services.calculating import knowledge_on
from ledger.services.runs import Kept, brief_of
from ledger.services.sealing import LEARNED
from ledger.store import indexing, log
from ledger.store.chains import subject_of
from ledger.store.citations import trails_in
from ledger.store.contents import BLOCKS
from ledger.store.database import batches, looking_back
from ledger.workers.release import release

Touched = Mapping[str, Set[str]]
"""By kind of fact, every subject, as it was filed, of which something may have changed."""

# For a kind of question, the kinds of fact about its own subject that answer it.
_ANSWERED_FROM = {
    **{
        k.name: (k,)
        for k in (TRADING, QUOTE, kinds.SCHEDULE, kinds.RATING, kinds.EVENT, kinds.FINANCIALS)
    },
    "security": (kinds.TERMS, kinds.LISTING, TRADING),
}
_NAMING = {k.name for k in (kinds.TERMS, kinds.LISTING, kinds.ISSUER, kinds.CONTRACT, kinds.LOAN)}


class Standing(NamedTuple):
    position: Row
    kept: Kept


def standing(
    connection: Connection,
    knowledge: Knowledge,
    methodology: Methodology,
    portfolios: Collection[str] | None,
    *,
    strict: bool,
) -> dict[tuple[str, str], Standing]:
    """By portfolio and instrument. Each stands if its position is still the same."""
    chains = indexing.INDEX.chains(connection, knowledge.on, methodology.name, portfolios)
    numbers = sorted(link.seq for link in chains.values() if not link.voided_seq)
    found, review = {}, Review(connection, knowledge)
    for batch in batches(numbers, 1000):
        rows = log.stored(connection, batch)
        read = [(row, row.entry(body)) for row in rows if row.is_chained and (body := row.body)]
        alike = {}
        for row, entry in read:
            record, envelope = entry.payload["record"], entry.payload["envelope"]
            made = record["methodology"]["digest"], envelope["strict"], envelope["release"]
            if made != (methodology.digest, strict, release()):
                continue
            link = chains.get(subject_of(record))
            if link is None or link.seq != row.seq or record["date"] != str(knowledge.on):
                raise damaged(f"the index of valuation {row.seq}")
            alike[row.seq] = row
        for entry, stands in review.of([entry for row, entry in read if row.seq in alike]):
            if stands:
                record = entry.payload["record"]
                kept = Kept(subject_of(record), alike[entry.seq], brief_of(record))
                found[kept.subject] = Standing(record["position"], kept)
    return found


class Review:
    """Holds valuations of one date against what is now known."""

    def __init__(
        self, connection: Connection, knowledge: Knowledge, touched: Touched | None = None
    ) -> None:
        """`touched` spares it from looking up what is known to be as it was."""
        self._connection, self._knowledge, self._touched = connection, knowledge, touched
        self._since: dict[int, _Since] = {}

    def of(self, entries: Sequence[log.Entry]) -> Iterator[tuple[log.Entry, bool]]:
        """Each, with whether all that it asked has the answer that it had."""
        envelopes = [entry.payload["envelope"] for entry in entries]
        shared = _Shared(self._connection, envelopes)
        for entry, envelope in zip(entries, envelopes, strict=True):
            if (as_of := envelope["as_of"]) not in self._since:
                self._since[as_of] = _Since(self._connection, self._knowledge, as_of, self._touched)
            yield entry, self._since[as_of].leaves(envelope, shared)


class _Shared:
    """The trails that some envelopes name by digest. Each is read when it is needed."""

    def __init__(self, connection: Connection, envelopes: Sequence[Document]) -> None:
        self._connection = connection
        self._wanted = {digest for each in envelopes for digest in trails_in(each)}
        self._lists: dict[str, Document] = {}

    def get(self, digest: str, known: Collection[str]) -> Document | None:
        """Along with it come the others of its depth, but for those that are `known`."""
        if digest not in self._lists:
            wanted = [digest, *(each for each in self._wanted if each not in known)]
            read = {
                d: orjson.loads(body) for d, body in BLOCKS.get(self._connection, wanted).items()
            }
            self._lists |= read
            self._wanted = {
                d for each in read.values() for d in trails_in(each)
            } - self._lists.keys()
        return self._lists.get(digest)


class _Since:
    """What has changed for a date since an entry."""

    def __init__(
        self, connection: Connection, now: Knowledge, as_of: int, touched: Touched | None
    ) -> None:
        self._now, self._touched = now, touched
        self._renamed = touched is None or not _NAMING.isdisjoint(touched)
        with looking_back(connection, as_of):
            self._then = knowledge_on(connection, now.on)
        self._learned = bool(log.first_after(connection, as_of, LEARNED))
        # What was known then can no longer be told.
        self._lost = bool(log.first_after(connection, as_of, ["disposal_approval", "rebuild"]))
        self._answers: dict[Question, bool] = {}
        self._lists: dict[str, bool] = {}

    def leaves(self, envelope: Document, shared: _Shared) -> bool:
        if self._lost or not self._same_months:
            return False
        if envelope["pools"] and not self._same_securities:
            return False
        return self._holds(envelope, shared)

    def _holds(self, trail: Document, shared: _Shared) -> bool:
        if not all(map(self._same, self._questions(trail["asked"]))):
            return False
        for digest in trails_in(trail):
            if digest not in self._lists:
                listed = shared.get(digest, self._lists)
                self._lists[digest] = listed is not None and self._holds(listed, shared)
            if not self._lists[digest]:
                return False
        return True

    def _questions(self, asked: Iterable[Any]) -> Iterator[Question]:
        for kind, subject, *periods in (each for each in asked if type(each) is not str):
            if self._learned or kind in OF_ENTRIES:
                yield from (Question(kind, subject, period) for period in periods)

    def _same(self, question: Question) -> bool:
        if question not in self._answers:
            same = self._untouched(question) or self._now.answers_as(self._then, question)
            self._answers[question] = same
        return self._answers[question]

    def _untouched(self, question: Question) -> bool:
        kind, subject, _ = question
        if (touched := self._touched) is None or kind not in _ANSWERED_FROM:
            return False
        names = self._now.names
        if kind == "security":
            if self._renamed and (kinds.ISSUER.name in touched or not self._same_security(subject)):
                return False
            subject = names.security(subject)
        spellings = names.of(subject)
        if self._renamed and spellings != self._then.names.of(subject):
            return False
        own = (touched.get(each.name, ()) for each in _ANSWERED_FROM[kind])
        return not any(name in subjects for subjects in own for name in spellings)

    def _same_security(self, name: str) -> bool:
        """Whether a name leads where it did, and not to a contract or a loan."""
        now, then = both = self._now.names, self._then.names
        agreed = any(name in each.contracts or name in each.loans for each in both)
        return not agreed and now.security(name) == then.security(name)

    @cached_property
    def _same_months(self) -> bool:
        """A month of which the ledger held nothing was not asked about, though it might be now."""
        now, then = self._now.months, self._then.months
        return not self._learned or all(now(k.name) == then(k.name) for k in (TRADING, QUOTE))

    @cached_property
    def _same_securities(self) -> bool:
        if not self._learned or not self._renamed:
            return True
        return self._now.names.securities == self._then.names.securities
