"""The Python API's methods for retention, legal holds and disposal."""

from typing import TypedDict, Unpack

from ledger.api.arguments import Day, Id, as_day_or_none
from ledger.services.context import Context
from ledger.services.retention import disposing, holds, terms
from ledger.services.retention.scopes import Scope


class Within(TypedDict, total=False):
    """Which records. What is left out does not narrow them."""

    first: Day | None
    last: Day | None
    methodology: str | None
    portfolio: str | None
    instrument: str | None


class Retention:
    _context: Context

    def retention(self, **within: Unpack[Within]) -> terms.Retention:
        """What is kept until when."""
        return terms.report(self._context, _scope(**within))

    def place_hold(self, reason: str, **within: Unpack[Within]) -> holds.Hold:
        return holds.place(self._context, _scope(**within), reason)

    def release_hold(self, hold_id: Id, reason: str) -> holds.Hold:
        return holds.release(self._context, hold_id, reason)

    def holds(self) -> list[holds.Hold]:
        return holds.list_holds(self._context)

    def propose_disposal(
        self,
        reason: str,
        *,
        only_due: bool = False,
        imports: bool = False,
        **within: Unpack[Within],
    ) -> disposing.Disposal:
        """Refused if any record in scope must be kept, unless `only_due` leaves those out."""
        scope = _scope(**within)
        return disposing.propose(self._context, scope, reason, only_due=only_due, imports=imports)

    def approve_disposal(self, disposal_id: Id, note: str | None = None) -> disposing.Disposal:
        """Carry out another person's proposal. It cannot be undone."""
        return disposing.approve(self._context, disposal_id, note)

    def reject_disposal(self, disposal_id: Id, reason: str) -> disposing.Disposal:
        return disposing.reject(self._context, disposal_id, reason)

    def disposals(self) -> list[disposing.Disposal]:
        return disposing.list_disposals(self._context)


def _scope(
    first: Day | None = None,
    last: Day | None = None,
    methodology: str | None = None,
    portfolio: str | None = None,
    instrument: str | None = None,
) -> Scope:
    return Scope(
        first=as_day_or_none(first),
        last=as_day_or_none(last),
        methodology=methodology,
        portfolio=portfolio,
        instrument=instrument,
    )
