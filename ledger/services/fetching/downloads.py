"""Answers on their way from one service into the ledger. Only whole ones get there."""

import os
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path

from calc.canonical import digest_of
from calc.facts.rows import parse_date
from ledger.errors import LedgerError, Problem
from ledger.fetching import pages
from ledger.fetching.addresses import Request
from ledger.fetching.cache import Cache, Note
from ledger.fetching.series import DAY, Series, Span
from ledger.fetching.transport import Failure, Service
from ledger.paths import expanded
from ledger.readers.files import SourceFile
from ledger.readers.tables import Fact
from ledger.services.context import Context
from ledger.services.fetching import overrides
from ledger.services.fetching.held import today
from ledger.services.imports import importing
from ledger.store import log
from ledger.store.sqlite import SQLite

_BYTES_IN_AN_IMPORT = 48 * 2**20
_UNLEARNING = ("retraction", "disposal_approval")


def open_cache(context: Context) -> Cache:
    """Beside a ledger that is a file. Its notes go once the ledger may lack their facts."""
    backend, folder = context.database.backend, os.environ.get("FAIRLEDGER_CACHE")
    if isinstance(backend, SQLite) and not folder:
        cache = Cache(Path(f"{backend.place}.fetch"))
    else:
        usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "fairledger"
        name = f"{digest_of(backend.place.encode())[:16]}.fetch"
        cache = Cache(expanded(folder or usual) / name)
    if anchor := cache.anchor():
        seq, time = anchor
        with context.database.reading() as connection:
            times = [entry.time for entry in log.stored(connection, [seq])] or [""]
            if times != [time] or log.first_after(connection, seq, _UNLEARNING):
                cache.forget_notes()
    return cache


class Downloads:
    def __init__(self, context: Context, service: Service, cache: Cache, *, refresh: bool) -> None:
        self.context, self.service, self._cache = context, service, cache
        self.today = today()
        self.imports: list[importing.ImportReport] = []
        self.warnings: list[Problem] = []
        self.unreadable: list[Problem] = []
        self._notes = cache.notes(service.place, self.today)
        self._was_served = bool(self._notes)
        if refresh:
            self._notes.clear()
        self._new_notes: list[Note] = []
        self._files: list[SourceFile] = []
        self._places: set[overrides.Place] = set()  # of the daily figures in those files
        self._bytes = 0
        self._taken: list[str] = []
        self._not_served: list[str] = []

    def is_noted(self, series: str, day: date) -> bool:
        return any(note.first <= day <= note.last for note in self._notes.get(series, ()))

    def note(self, note: Note | None) -> None:
        if note:
            self._notes.setdefault(note.series, []).append(note)
            self._new_notes.append(note)

    def warn(self, cause: str, remedy: str) -> None:
        if (warning := Problem(cause=cause, remedy=remedy)) not in self.warnings:
            self.warnings.append(warning)

    def take(
        self, request: Request, fits: Callable[[Sequence[Fact]], bool] = lambda _: True
    ) -> Sequence[Fact] | None:
        """What an answer says. It is imported if it `fits`. None where it is not served."""
        try:
            answer = pages.download(self.service, self._cache, request)
        except Failure as failure:
            raise self._failed(request, failure) from None
        if answer is None:
            self._not_served.append(request.name)
            return None
        self._was_served = True
        self._taken += [file.name for file in answer.files]
        if answer.problems:
            self.unreadable += answer.problems
            return ()
        if fits(answer.facts):
            if self._bytes > _BYTES_IN_AN_IMPORT:
                self._import()
            self._files += answer.files
            self._places |= overrides.places(answer.facts)
            self._bytes += sum(len(file.content) for file in answer.files)
        return answer.facts

    def lacking(self, series: Series) -> list[Span]:
        return series.lacking(self._notes.get(series.name, ()))

    def fill(self, label: str, many: Iterable[Series], *, quiet: bool = False) -> set[str]:
        """Download what each series lacks. Returns the names of those that are not served."""
        todo = [(series, span) for series in many for span in reversed(self.lacking(series))]
        asked: dict[str, list[tuple[Span, set[date] | None]]] = {}
        got: dict[str, set[date]] = {}
        for series, span in self.context.progress(todo, label):
            so_far = got.setdefault(series.name, set())
            if series.by_day and span[0] in so_far:
                asked.setdefault(series.name, []).append((span, {span[0]}))
                continue
            faults = len(self.unreadable)
            days = self._days(series, span)
            so_far |= days or set()
            if len(self.unreadable) == faults:
                asked.setdefault(series.name, []).append((span, days))
        for series in {series.name: series for series, _ in todo}.values():
            earliest = min([*series.held, *got[series.name]], default=None)
            self._settle(series, asked.get(series.name, []), earliest, quiet=quiet)
        return {name for name, spans in asked.items() if all(days is None for _, days in spans)}

    def commit(self) -> None:
        """Import what has come, and only then note that it need not be asked for again."""
        if not self._was_served:
            return
        self._import()
        self._cache.drop(self._taken)
        with self.context.database.reading() as connection:
            seq = log.head(connection)
            time = next((entry.time for entry in log.stored(connection, [seq])), "")
        # An unreadable answer has no facts, and must not be remembered for having none.
        notes = [n for n in self._new_notes if not self.unreadable or n.first != date.min]
        self._cache.add_notes(self.service.place, notes, (seq, time))
        self._new_notes, self._taken = [], []

    def finish(self) -> None:
        if self._not_served and not self._was_served:
            message = (
                f"{self.service.place} serves none of the addresses asked for, such as "
                f"{self._not_served[0]}. Nothing was imported. Check the address of the service."
            )
            raise LedgerError("FETCH_FAILED", message)
        if self.unreadable:
            message = (
                f"Some answers have cells that cannot be read, and were left out. {self.kept}. "
                "Download those by hand, correct them and import them."
            )
            raise LedgerError("FETCH_FAILED", message, self.unreadable)

    @property
    def kept(self) -> str:
        ids = [report.id for report in self.imports if report.id]
        listed = f"import{'s' * (len(ids) > 1)} {', '.join(ids)}"
        return f"Other answers are recorded as {listed}" if ids else "Nothing was imported"

    def _days(self, series: Series, span: Span) -> set[date] | None:
        for request in series.requests(*span):
            if (facts := self.take(request)) is not None:
                return {parse_date(fact.row["date"]) for fact in facts if series.has(fact)}
        return None

    def _settle(
        self,
        series: Series,
        asked: Sequence[tuple[Span, set[date] | None]],
        earliest: date | None,
        *,
        quiet: bool,
    ) -> None:
        empty = []
        for span, days in asked:
            if days is None and (series.may_end or series.sparse or series.by_day):
                self.note(Note(series.name, *span, until=self.today))
            elif days is not None:
                self.note(series.settled(span, days, earliest, self.today))
            over = span[0], min(span[1], self.today - DAY)
            if not any(span[0] <= day <= span[1] for day in days or ()) and series.is_odd(over):
                empty.append(over)
        if empty and not quiet:
            first, last = min(empty)[0], max(empty)[1]
            when = f"on {first}" if first == last else f"from {first} to {last}"
            when = f"for some days {when}" if len(empty) > 1 and earliest else when
            remedy = "They stay missing in the ledger. Import them from another source if needed."
            served = any(days is not None for _, days in asked)
            why = "" if served else ": it does not serve the address"
            self.warn(f"The service gave no rows of {series.name} {when}{why}.", remedy)

    def _import(self) -> None:
        files, self._files, self._bytes = self._files, [], 0
        places, self._places = self._places, set()
        if not files:
            return
        try:
            # Each answer's pages were counted as they came, which an import can only guess at.
            report = importing.import_files(self.context, files, allow_partial=True)
        except LedgerError as error:
            if error.code != "BAD_INPUT":
                raise
            self._cache.drop(file.name for file in files)
            message = f"The answers contradict each other or the ledger. {self.kept}."
            raise LedgerError("FETCH_FAILED", message, error.problems) from None
        self.imports.append(report)
        empty = {file.name for file in report.files if not file.facts}
        self.warnings += [warning for warning in report.warnings if warning.file not in empty]
        if report.id and places:
            with self.context.database.reading() as connection:
                self.warnings += overrides.warnings(connection, int(report.id), places, self.today)

    def _failed(self, request: Request, failure: Failure) -> LedgerError:
        problem = Problem(
            file=self.service.place + request.name,
            cause=str(failure),
            remedy="Check the address, the network and any proxy, or try later.",
        )
        message = (
            f"The download stopped. {self.kept}. Pages not yet imported are kept for a day in "
            f"{self._cache.path}: run the same command again to go on from there."
        )
        return LedgerError("FETCH_FAILED", message, [problem])
