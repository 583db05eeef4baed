"""The days on which a methodology has something due."""

import datetime as dt
from collections.abc import Iterator

from sqlalchemy import Connection

from calc.facts.calendar import days_between, months_later
from calc.inputs import Inputs
from calc.methodologies.methodology import Methodology
from ledger.services.calculating import knowledge_on


class Days:
    """Those of a span. It needs its connection for as long as it is asked."""

    def __init__(self, connection: Connection, first: dt.date, last: dt.date) -> None:
        self._connection = connection
        self._span = days_between(first, last)
        month_end = months_later(last.replace(day=1), 1) - dt.timedelta(1)
        self.working = set(knowledge_on(connection, month_end).working_days(first, month_end))
        self._months_last = {day.replace(day=1): day for day in sorted(self.working)}

    def __iter__(self) -> Iterator[dt.date]:
        return iter(self._span)

    def is_valued(self, day: dt.date, methodology: Methodology) -> bool:
        calendar = methodology.calendar
        if calendar.values(day, working=day in self.working):
            return True
        if day.day != 1 or not calendar.month_starts:
            return False
        inputs = Inputs(knowledge_on(self._connection, day), methodology.digest)
        held = (inputs.security(position.instrument) for position in inputs.positions())
        return any(each and each.kind in calendar.month_starts for each in held)

    def is_monitored(self, day: dt.date, methodology: Methodology) -> bool:
        daily = methodology.calendar.monitoring == "daily"
        due = day in self.working if daily else day == self._months_last.get(day.replace(day=1))
        return due and bool(methodology.monitors)
