"""The Python API. `Ledger` values, monitors and books; other subjects have a module each."""

from collections.abc import Iterator
from pathlib import Path
from typing import Self

from calc.methodologies.methodology import Language
from ledger.api.access import Access
from ledger.api.arguments import (
    Day,
    File,
    Id,
    as_day,
    as_day_or_none,
    as_filter,
    as_language,
    as_place,
)
from ledger.api.evidence import Evidence
from ledger.api.fetching import Fetching
from ledger.api.imports import Imports
from ledger.api.judgements import Judgements
from ledger.api.methodologies import Methodologies
from ledger.api.reports import Reports
from ledger.api.retention import Retention
from ledger.errors import LedgerError
from ledger.services import (
    booking,
    catching_up,
    demo,
    findings,
    lots,
    monitoring,
    papers,
    queries,
    restating,
    settings,
    users,
    valuing,
)
from ledger.services.context import Progress, no_progress
from ledger.services.evidence import replaying
from ledger.services.findings import Finding
from ledger.services.runs import Run
from ledger.services.valuation_views import Valuation


class Ledger(Access, Evidence, Fetching, Imports, Judgements, Methodologies, Reports, Retention):
    """A ledger, created and migrated when first opened. Refusals raise `LedgerError`.

    `db` is a file or a PostgreSQL URL. It defaults to `FAIRLEDGER_DB`, then to `fairledger.db`.
    `token` names the actor, who is otherwise the system user. With `create=False`, a file that is
    not there is refused.
    """

    def __init__(
        self,
        db: File | None = None,
        *,
        token: str | None = None,
        progress: Progress = no_progress,
        create: bool = True,
    ) -> None:
        self._context = users.open_context(db, token, progress, create=create)

    @property
    def location(self) -> str:
        """Its path, or its URL without the password."""
        return self._context.database.location

    def close(self) -> None:
        self._context.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def value(
        self,
        date: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        strict: bool = False,
        recalculate: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Run:
        """Value every position held on a date, by default under the pins. Record what is new.

        A valuation of which no input has changed is left to stand, unless `recalculate` is given.
        `workers` is a number of processes, and `scheduler` the address of a Dask cluster.
        """
        (run,) = self.value_span(
            date,
            date,
            methodology,
            portfolio=portfolio,
            strict=strict,
            recalculate=recalculate,
            workers=workers,
            scheduler=scheduler,
        )
        return run

    def value_span(
        self,
        first: Day,
        last: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        strict: bool = False,
        recalculate: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Iterator[Run]:
        """Value each day that the methodology names. Each is committed as it is reached."""
        on, to = as_day(first), as_day(last)
        return valuing.value(
            self._context,
            on,
            methodology,
            to=to,
            portfolio=portfolio,
            strict=strict,
            recalculate=recalculate,
            workers=workers,
            scheduler=scheduler,
        )

    def valuations(
        self,
        *,
        date: Day | None = None,
        portfolio: str | None = None,
        instrument: str | None = None,
        methodology: str | None = None,
        level: int | None = None,
        status: str | None = None,
        as_of: Id | None = None,
        language: Language = "en",
    ) -> list[Valuation]:
        """The latest versions, now or as of a sequence number."""
        where = queries.Filter(
            date=as_day_or_none(date),
            portfolio=portfolio,
            instrument=instrument,
            methodology=methodology,
            level=level,
            status=status,
        )
        page = queries.list_valuations(
            self._context, where, as_of=as_place(as_of), language=as_language(language)
        )
        return list(page.valuations)

    def show(self, valuation_id: Id, language: Language = "en") -> papers.WorkingPaper:
        """One valuation with its trace, inputs and source rows."""
        return papers.working_papers(self._context, [valuation_id], as_language(language))[0]

    def record(
        self, record_id: Id, language: Language = "en"
    ) -> papers.WorkingPaper | papers.RecordPaper:
        """The same for a record of any kind."""
        return papers.paper(self._context, record_id, as_language(language))

    def monitor(
        self,
        date: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        language: Language = "en",
    ) -> monitoring.Monitoring:
        """Check a date's valuations and record the findings, valuing it first if need be."""
        return monitoring.monitor(
            self._context,
            as_day(date),
            methodology,
            portfolio=portfolio,
            language=as_language(language),
        )

    def findings(
        self,
        *,
        date: Day | None = None,
        portfolio: str | None = None,
        instrument: str | None = None,
        methodology: str | None = None,
        outcome: str | None = None,
        as_of: Id | None = None,
        language: Language = "en",
    ) -> list[Finding]:
        """What monitoring has recorded."""
        where = as_filter(date, portfolio, instrument, methodology)
        return findings.list_findings(
            self._context,
            where,
            outcome=outcome,
            as_of=as_place(as_of),
            language=as_language(language),
        )

    def catch_up(
        self,
        methodology: str | None = None,
        *,
        first: Day | None = None,
        last: Day | None = None,
        recheck_days: int = catching_up.RECHECK_DAYS,
        language: Language = "en",
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> catching_up.CaughtUp:
        """Value and monitor all that is due, by default up to yesterday and under the pins."""
        return catching_up.catch_up(
            self._context,
            methodology,
            first=as_day_or_none(first),
            last=as_day_or_none(last),
            recheck_days=recheck_days,
            workers=workers,
            scheduler=scheduler,
            language=as_language(language),
        )

    def lots(self, date: Day, *, portfolio: str | None = None) -> lots.Lots:
        """The open lots, and where deals and positions disagree."""
        return lots.list_lots(self._context, as_day(date), portfolio)

    def journal(
        self,
        first: Day,
        last: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        out: File | None = None,
        language: Language = "en",
    ) -> booking.Journal:
        """Record the journal of a span, and write it to a .csv or .json file if one is given."""
        path = None if out is None else booking.check_destination(out)
        span = as_day(first), as_day(last)
        done = booking.book(
            self._context, *span, methodology, portfolio=portfolio, language=as_language(language)
        )
        if path:
            booking.write(done, path)
        return done

    def replay(
        self,
        *valuation_ids: Id,
        date: Day | None = None,
        last: Day | None = None,
        resume: File | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> replaying.ReplayReport:
        """Replay the records named, or all versions of a date's or a span's, or else every record.

        `resume` is a file that keeps the place until the replay ends.
        """
        if valuation_ids and date is not None:
            raise LedgerError("BAD_ARGUMENT", "Give ids or a date, not both.")
        return replaying.replay(
            self._context,
            valuation_ids or None,
            as_day_or_none(date),
            to=as_day_or_none(last),
            resume=None if resume is None else Path(resume),
            workers=workers,
            scheduler=scheduler,
        )

    def restate(
        self,
        valuation_id: Id | None = None,
        *,
        date: Day | None = None,
        last: Day | None = None,
        portfolio: str | None = None,
        methodology: str | None = None,
    ) -> restating.RestateReport:
        """Value again with what is known now, and show what changed. Nothing is recorded.

        `methodology` keeps to its own valuations on a date that has some. On any other, the
        valuations of other methodologies are valued under it.
        """
        return restating.restate(
            self._context,
            valuation_id,
            on=as_day_or_none(date),
            to=as_day_or_none(last),
            portfolio=portfolio,
            methodology=methodology,
        )

    def set_own_rating(self, agency: str, rating: str, first: Day) -> list[settings.Setting]:
        """Record the bank's own rating, which DVA takes, from a date."""
        return settings.set_own_rating(self._context, agency, rating, as_day(first))

    def settings(self) -> list[settings.Setting]:
        return settings.list_settings(self._context)

    def demo(self) -> demo.DemoReport:
        """Fill an empty ledger with a synthetic market, value it, and replay it."""
        return demo.run_demo(self._context)
