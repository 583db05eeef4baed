"""What a fetch was asked for, and the ledger as it stands at each of its stages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta

from attrs import frozen

from calc.methodologies.methodology import Methodology
from ledger.fetching.reach import Reach, reach_of
from ledger.services.context import Context
from ledger.services.fetching.held import Held
from ledger.services.fetching.wanted import Wanted, wanted_by
from ledger.store import judgements

_RATE_AGE = timedelta(15)  # the oldest rate or index that is still in force


@frozen(kw_only=True)
class Order:
    context: Context
    first: date
    last: date
    methodologies: Sequence[Methodology]
    by_pins: bool  # whether each portfolio takes only its own
    portfolio: str | None
    market: bool | None  # None leaves it to the valuations
    refresh: bool

    @property
    def reach(self) -> Reach:
        return reach_of(self.methodologies, self.first)

    def rates_from(self, wanted: Wanted) -> date:
        reach = self.reach
        return min(reach.held, reach.followed, wanted.fixings_from) - _RATE_AGE

    @contextmanager
    def looking(self) -> Iterator[tuple[Held, Wanted]]:
        """A stage is planned in one short transaction, and downloaded outside it."""
        with self.context.database.reading() as connection:
            held = Held(connection, self.first, self.last, refresh=self.refresh)
            judged = judgements.in_force(connection, self.first, self.last).values()
            decisions = [each.judgement.decision for each in judged]
            analogues = [each.value for each in decisions if each.kind == "analogue"]
            yield held, wanted_by(held, self.portfolio, analogues)
