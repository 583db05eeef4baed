"""The Python API's methods for judgements."""

from collections.abc import Iterable

from ledger.api.arguments import Day, File, Id, as_day_or_none, as_filter
from ledger.services.context import Context
from ledger.services.judgements import deciding, proposing, queueing, views
from ledger.services.judgements.kinds import Asked, Number
from ledger.services.judgements.views import JudgementView


class Judgements:
    _context: Context

    def propose(
        self,
        kind: str,
        value: Number,
        reason: str,
        *,
        valuation: Id | None = None,
        instrument: str | None = None,
        portfolio: str | None = None,
        methodology: str | None = None,
        first: Day | None = None,
        last: Day | None = None,
        spread: Number | None = None,
        level: int | None = None,
        attachments: Iterable[File] = (),
    ) -> JudgementView:
        """Propose a price, rate, analogue, coupon, method, adjustment, regime or impairment."""
        asked = Asked(kind=kind, value=value, reason=reason, spread=spread, level=level)
        scope = proposing.Scope(
            instrument=instrument,
            portfolio=portfolio,
            methodology=methodology,
            first=as_day_or_none(first),
            last=as_day_or_none(last),
        )
        return proposing.propose(
            self._context, asked, scope, valuation=valuation, attachments=attachments
        )

    def confirm(
        self,
        *valuation_ids: Id,
        reason: str,
        date: Day | None = None,
        instrument: str | None = None,
        portfolio: str | None = None,
        methodology: str | None = None,
        last: Day | None = None,
        attachments: Iterable[File] = (),
    ) -> list[JudgementView]:
        """Propose to confirm some valuations, or all those of a date that await it."""
        where = as_filter(date, portfolio, instrument, methodology)
        return proposing.confirm(
            self._context,
            reason,
            valuation_ids,
            where,
            last=as_day_or_none(last),
            attachments=attachments,
        )

    def approve(self, *judgement_ids: Id, note: str | None = None) -> list[JudgementView]:
        """Approve other users' proposals: all of them, or none."""
        return deciding.approve(self._context, judgement_ids, note)

    def reject(self, *judgement_ids: Id, reason: str) -> list[JudgementView]:
        return deciding.reject(self._context, judgement_ids, reason)

    def withdraw(self, judgement_id: Id, reason: str, first: Day | None = None) -> JudgementView:
        """End an approved judgement from a date, or take back your own proposal."""
        return deciding.withdraw(self._context, judgement_id, reason, as_day_or_none(first))

    def judgement_queue(
        self,
        *,
        date: Day | None = None,
        instrument: str | None = None,
        portfolio: str | None = None,
        methodology: str | None = None,
    ) -> list[queueing.Waiting]:
        """What awaits a judgement or its approval, largest value first."""
        where = as_filter(date, portfolio, instrument, methodology)
        return queueing.queue(self._context, where)

    def judgements(
        self,
        *,
        status: str | None = None,
        instrument: str | None = None,
        date: Day | None = None,
        portfolio: str | None = None,
    ) -> list[JudgementView]:
        """Every judgement ever proposed, or those in force on a date."""
        on = as_day_or_none(date)
        return views.history(
            self._context, status=status, instrument=instrument, on=on, portfolio=portfolio
        )

    def judgement(self, judgement_id: Id) -> JudgementView:
        return views.show(self._context, judgement_id)
