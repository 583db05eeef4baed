"""Figures that are imported as they stand, and flagged: jumps, and what cannot be so."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import pairwise

from calc.facts import kinds
from calc.facts.kinds import Kind
from calc.facts.rows import Row
from calc.facts.trading import is_main_board
from calc.knowledge.merging import merge
from calc.knowledge.names import Names
from calc.knowledge.statements import Statements
from ledger.errors import Problem
from ledger.readers.consistency import Stated

# The fields that give a kind's price, and the factor between two in a row that is a jump.
_PRICES = {
    kinds.TRADING: (("wap", "close"), 1.5),
    kinds.QUOTE: (("price", "bid"), 1.5),
    kinds.INDEX: (("close",), 1.5),
    kinds.SPOT: (("price",), 1.5),
    kinds.FX: (("rate",), 1.25),
    kinds.DOLLAR_RATE: (("rate",), 1.25),
}
_OF_THE_PAST = {*_PRICES, kinds.RATE, kinds.GCURVE, kinds.POSITION, kinds.RATING, kinds.DEAL}
_AHEAD = timedelta(14)  # an official rate is set before the holidays for the days after them
_RATES = (-10, 200)
_LONG_AGO, _LONG_JUMP = timedelta(31), 3
# The exchange's weighted average may take in other boards' trades, and so lie outside this one's.
_ORDERED = (("low", "high", 1), ("bid", "ask", 1), ("low", "wap", 1.25), ("wap", "high", 1.25))
_LISTED = 20
_CHECK = "It is imported as it stands. Check it against its source."

Point = tuple[str, float, str, Stated | None]  # a day, its price, as spelt, and who says it


class Plausibility:
    """Give it the facts of a kind in the order of their periods."""

    def __init__(self, known: Statements, names: Names, today: date) -> None:
        self._known, self._names, self._horizon = known, names, str(today + _AHEAD)
        self._latest: dict[tuple[object, ...], Point] = {}
        self._found: dict[str, list[Problem]] = defaultdict(list)
        self._counts: dict[str, int] = defaultdict(int)

    def check(self, stated: Iterable[Stated]) -> None:
        priced: dict[tuple[Kind, str], list[Stated]] = defaultdict(list)
        for each in stated:
            kind, name, period, row, _ = each[1]
            if kind in _OF_THE_PAST and (day := row.get("date", period)) > self._horizon:
                self._flag("dates in the future", each, "date", f"{day} is in the future.")
            elif wrong := _impossible(kind, row):
                self._flag("impossible values", each, *wrong)
            if kind in _PRICES:
                priced[kind, name].append(each)
        by_subject: dict[tuple[Kind, str], list[Stated]] = defaultdict(list)
        for (kind, name), facts in priced.items():
            by_subject[kind, self._names.subject(kind, kind.subject(name))] += facts
        for (kind, subject), facts in by_subject.items():
            if subject not in self._names.contracts:  # an option's price may well double
                self._jumps(kind, subject, facts)

    def warnings(self) -> Iterator[Problem]:
        for what, found in self._found.items():
            yield from found
            if more := self._counts[what] - len(found):
                yield Problem(cause=f"There are {more:,} more {what}.", remedy="Check them too.")

    def _flag(self, what: str, stated: Stated, column: str, cause: str) -> None:
        self._counts[what] += 1
        if len(self._found[what]) < _LISTED:
            self._found[what].append(stated[0].at(stated[1].number, column, cause, _CHECK))

    def _jumps(self, kind: Kind, subject: str, facts: list[Stated]) -> None:
        fields, factor = _PRICES[kind]
        series: dict[tuple[object, ...], dict[str, Point]] = defaultdict(dict)
        rows = [(row, None) for row in self._in_ledger(kind, subject, facts)]
        for row, stated in (*rows, *((each[1].row, each) for each in facts)):
            price = row.get(fields[0]) or row.get(fields[-1])
            counts = row.get("trades") != "0" and "settlement_price" not in row
            if price and counts and is_main_board(row.get("board")):
                # One row may name its board and another not, so only the currency parts them.
                unit = row.get("currency", "RUB") if "face_currency" not in row else "RUB"
                whose = kind.name, subject, row.get("venue"), row.get("source"), unit
                series[whose][row["date"]] = row["date"], float(price), price, stated
        for key, days in series.items():
            if key in self._latest:
                days.setdefault(self._latest[key][0], self._latest[key])
            points = sorted(days.values(), key=lambda point: point[0])
            for before, after in pairwise(points):
                low, high = sorted((abs(before[1]), abs(after[1])))
                if high <= low * factor:
                    continue
                recent = date.fromisoformat(after[0]) - date.fromisoformat(before[0]) <= _LONG_AGO
                if (recent or high > low * _LONG_JUMP) and (stated := after[3] or before[3]):
                    cause = (
                        f"The price of {stated[1].name} jumps from {before[2]} on {before[0]} to "
                        f"{after[2]} on {after[0]}."
                    )
                    self._flag("jumps in price", stated, fields[0], cause)
            self._latest[key] = (*points[-1][:3], None)

    def _in_ledger(self, kind: Kind, subject: str, facts: list[Stated]) -> Iterator[Row]:
        """What is known of the periods that the facts are in, and of the one before."""
        filed = self._known.periods(kind)
        periods = {fact.period for _, fact in facts} if filed else set()
        periods |= {max((p for p in filed if p < each), default=each) for each in periods}
        for period in periods.intersection(filed):
            spellings = self._names.of(subject) if kind.about == "security" else (subject,)
            said = [each for name in spellings for each in self._known.about(kind, period, name)]
            yield from (fact.row for fact in merge(kind, sorted(said, key=lambda each: each[0])))


def _impossible(kind: Kind, row: Row) -> tuple[str, str] | None:
    """A column, and why its figure cannot be."""
    if kind is kinds.RATE and not _RATES[0] <= float(row["rate"]) <= _RATES[1]:
        return "rate", f"A rate of {row['rate']}% a year is hardly possible."
    if kind not in (kinds.TRADING, kinds.QUOTE):
        return None
    for lower, upper, slack in _ORDERED:
        if lower in row and upper in row:
            # A board with no trades may repeat another's price, and an auction's book may cross.
            applies = row.get("trades") != "0" if lower != "bid" else "snapshot" not in row
            if applies and float(row[lower]) > float(row[upper]) * slack > 0:
                return lower, f"The {lower}, {row[lower]}, is above the {upper}, {row[upper]}."
    if row.get("trades") == "0" and row.get("volume", "0") != "0":
        return "volume", f"There is a volume of {row['volume']} and no trade."
    for price in ("wap", "close", "price", "ask") if "settlement_price" not in row else ():
        if row.get(price) == "0" and row.get("trades") != "0":
            return price, "The price is zero."
    return None
