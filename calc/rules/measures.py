"""Six measures of a bond's market, each over a window of trading days."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise

from calc.facts.instruments import MOEX
from calc.facts.trading import NEGOTIATED
from calc.numbers import HUNDRED, ZERO, rounded
from calc.rules.averages import carried_prices
from calc.rules.case import Case
from calc.rules.windows import last_trading_days

MEASURES = (
    "price_deviation",
    "volume_to_issue",
    "volume_to_holding",
    "volume_trend",
    "closing_spread",
    "main_board_share",
)
UNBOUNDED = Decimal("Infinity")  # a rise from nothing


class _Running:
    """Running totals, so that each day's window costs one subtraction. None is no data."""

    def __init__(self, values: Iterable[Decimal | None]) -> None:
        listed = list(values)
        self._sums = [*accumulate([value or ZERO for value in listed], initial=ZERO)]
        self._counts = [*accumulate([value is not None for value in listed], initial=0)]

    def over(self, start: int, end: int) -> tuple[Decimal, int]:
        start, end = max(start, 0), max(end, 0)
        return self._sums[end] - self._sums[start], self._counts[end] - self._counts[start]

    def mean(self, start: int, end: int) -> Decimal | None:
        total, count = self.over(start, end)
        return total / count if count else None


class Series:
    """A bond's days, far enough back for two windows to end on each day of a review."""

    def __init__(
        self, case: Case, review: Sequence[date], window: int, sources: Sequence[str]
    ) -> None:
        inputs, security = case.inputs, case.security
        days = last_trading_days(inputs, security, review[0], 2 * window + 1)
        listed = {day.date: day for day in inputs.trading(security, case.on, days[0])}
        days += sorted({*review[1:], *(day for day in listed if day > review[0])})
        self._days, self._window, self._issue_size = days, window, security.issue_size

        results = [listed.get(day) for day in days]
        self._volume = _Running([r.volume if r and r.volume_known else None for r in results])
        deals = {
            day.date: day.volume for day in inputs.trading(security, case.on, days[0], NEGOTIATED)
        }
        self._negotiated = _Running([deals.get(day) for day in days])

        # Only the later window needs prices and spreads.
        self._skipped = skipped = max(bisect_right(days, review[0]) - window - 1, 0)
        market, prices, _ = carried_prices(case, days[skipped:], sources)
        changes = [(b / a - 1) * HUNDRED if a and b else None for a, b in pairwise([None, *prices])]
        self._change = _Running(changes)
        self._squared = _Running([change and change * change for change in changes])
        books = {day.date: day.book for day in listed.values() if day.book}
        if market != MOEX:
            quotes = [q for q in inputs.quotes(security, case.on, days[0]) if q.source in sources]
            quotes.sort(key=lambda quote: -sources.index(quote.source))
            books = {
                quote.date: (quote.bid, quote.ask) for quote in quotes if quote.bid and quote.ask
            }
        self._spread = _Running([_spread(books.get(day)) for day in days[skipped:]])

    def measures(self, on: date, held: Decimal) -> list[Decimal | None]:
        """In the order of `MEASURES`, over the days that there are. None where there is no data."""
        end = bisect_right(self._days, on)
        start = end - self._window
        volume, before = (
            self._volume.mean(start, end),
            self._volume.mean(start - self._window, start),
        )
        main, deals = self._volume.over(start, end)[0], self._negotiated.over(start, end)[0]
        later = start - self._skipped, end - self._skipped
        figures = (
            self._deviation(*later),
            _ratio(volume, self._issue_size, HUNDRED),
            _ratio(volume, held, HUNDRED),
            UNBOUNDED if volume and before == 0 else _ratio(volume, before),
            self._spread.mean(*later),
            _ratio(None if volume is None else main, main + deals, HUNDRED),
        )
        return [rounded(each, 8) if each and each.is_finite() else each for each in figures]

    def _deviation(self, start: int, end: int) -> Decimal | None:
        (total, count), (squares, _) = self._change.over(start, end), self._squared.over(start, end)
        if count < 2:
            return None
        return (max(squares - total * total / count, ZERO) / (count - 1)).sqrt()


def _spread(book: tuple[Decimal, Decimal] | None) -> Decimal | None:
    return (book[1] - book[0]) / book[0] if book and all(book) else None


def _ratio(part: Decimal | None, whole: Decimal | None, unit: Decimal | int = 1) -> Decimal | None:
    return part * unit / whole if part is not None and whole else None
