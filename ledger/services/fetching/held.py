"""What the ledger already holds of the public data, and when it learned it."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta, timezone
from functools import cached_property

from sqlalchemy import Connection

from calc.blocks import Question, Source
from calc.facts import kinds
from calc.facts.instruments import Security
from calc.facts.kinds import Kind, fold
from calc.facts.rows import Row, parse_date
from calc.knowledge.statements import Nearest, Statement
from ledger.services.calculating import knowledge_on
from ledger.store import facts, log

MOSCOW = timezone(timedelta(hours=3))
_OF_SERVICES = ("moex_", "cbr_")  # how their formats start


def today() -> date:
    return datetime.now(MOSCOW).date()


class Held:
    """With `refresh`, nothing counts as held that came from one of the services."""

    def __init__(self, connection: Connection, first: date, last: date, *, refresh: bool) -> None:
        self.first, self.last, self._refresh = first, last, refresh
        self.knowledge = knowledge_on(connection, last)
        self.statements = facts.StoredFacts(connection, log.head(connection))
        standing = [seq for seq, retracted in facts.imports(connection).items() if not retracted]
        self._imports = log.read(connection, standing)
        self._learned = {
            seq: datetime.fromisoformat(entry.time).astimezone(MOSCOW).date()
            for seq, entry in self._imports.items()
        }

    def security(self, name: str) -> Security | None:
        block = self.knowledge.block(Question("security", fold(name), ""))
        return block.facts(Security)[0] if block else None

    def spellings(self, name: str) -> set[str]:
        names = self.knowledge.names
        return {fold(name), *names.of(names.security(fold(name)))}

    def rows(self, kind: Kind, subjects: Iterable[str], first: date = date.min) -> list[Statement]:
        """From the period of `first` up to that of the last day."""
        since, until = kind.period(str(first)), kind.period(str(self.last))
        periods = [each for each in self.statements.periods(kind) if since <= each <= until]
        about = self.statements.about
        return [
            each for name in subjects for period in periods for each in about(kind, period, name)
        ]

    def days(
        self, kind: Kind, subjects: Iterable[str], first: date, fits: Callable[[Row], bool] = bool
    ) -> set[date]:
        """What the exchange said of a day before it was over does not count."""
        found = set()
        for source, row in self.rows(kind, subjects, first):
            day, form = parse_date(row["date"]), self._file(source)["format"]
            stale = self._refresh and form.startswith(_OF_SERVICES)
            early = form.startswith("moex_") and self._learned[source[0]] <= day
            if not stale and not early and fits(row):
                found.add(day)
        return found

    def market_days(self, start_of_name: str) -> set[date]:
        """No fact shows that a day's market is whole. The name of the request for it does."""
        found = set()
        for seq, entry in () if self._refresh else self._imports.items():
            for file in entry.payload["files"]:
                asked = file["name"].partition(start_of_name)[2][:10]
                if asked and file["facts"] and asked < str(self._learned[seq]):
                    found.add(asked)
        return {day for day in map(_day_or_none, found) if day}

    def is_listed_lately(self, name: str) -> bool:
        """By a snapshot of the last day or of a later one."""
        days = [self._listings[each][0] for each in self.spellings(name) if each in self._listings]
        return not self._refresh and max(days, default="") >= str(self.last)

    def is_listed_by_hand(self, name: str) -> bool:
        """By a snapshot that was imported from a file."""
        stated = (
            self._listings[each][1] for each in self.spellings(name) if each in self._listings
        )
        return any("/iss/" not in self._file(s)["name"] for each in stated for s, _ in each)

    def lacks_schedule(self, name: str, since: date) -> bool:
        """The bank's own is never replaced. The exchange's is, if it was taken before `since`."""
        sources = [source for source, _ in self.rows(kinds.SCHEDULE, self.spellings(name))]
        if not sources:
            return True
        own = self._file(max(sources))["format"] != "moex_schedule"
        return not own and (self._refresh or self._learned[max(sources)[0]] < since)

    def own_kinds(self) -> set[str]:
        """The kinds of fact in files that are no answers of the services."""
        files = (file for entry in self._imports.values() for file in entry.payload["files"])
        own = (file for file in files if not file["format"].startswith(_OF_SERVICES))
        return {kind for file in own for kind in file["facts"]}

    def own_file(self, source: Source) -> str | None:
        """Its name, unless it is an answer of a service."""
        file = self._file(source)
        return None if file["format"].startswith(_OF_SERVICES) else file["name"]

    @cached_property
    def _listings(self) -> Nearest:
        return self.statements.nearest(kinds.LISTING, date.max)

    def _file(self, source: Source) -> Mapping[str, str]:
        file: Mapping[str, str] = self._imports[source[0]].payload["files"][source[1]]
        return file


def _day_or_none(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None
