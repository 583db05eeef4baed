"""One whole answer: every page of it, checked against its cursor and read."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from ledger.errors import Problem
from ledger.fetching.addresses import Request
from ledger.fetching.cache import Cache
from ledger.fetching.transport import Failure, Service, Setback
from ledger.readers import iss, recognition
from ledger.readers.files import SourceFile
from ledger.readers.tables import Fact, Reading, Table, Unreadable

_MAX_PAGES = 2_000
_RESTARTS = 2
_SHORTEST_PAGE = 20  # of a schedule, where the exchange does not heed the limit asked for

Rows = Sequence[Sequence[object]]


@frozen
class Answer:
    files: Sequence[SourceFile]
    facts: Sequence[Fact]
    problems: Sequence[Problem]  # cells that cannot be read, in pages that are otherwise sound


class _Page(NamedTuple):
    reading: Reading
    rows: Mapping[str, Rows]  # by table
    totals: Mapping[str, int]  # for each table that has a cursor


class _Changed(Failure):
    """The pages are not of one answer."""


def download(service: Service, cache: Cache, request: Request) -> Answer | None:
    """None where the service has no such address."""
    for restarts_left in reversed(range(_RESTARTS + 1)):
        pages: list[_Page] = []
        try:
            _follow(service, cache, request, pages)
            break
        except _Changed:
            cache.drop(page.reading.file.name for page in pages)
            if not restarts_left:
                raise
    readings = [page.reading for page in pages]
    facts = [fact for reading in readings for fact in reading.facts]
    problems = [problem for reading in readings for problem in reading.problems]
    return Answer([each.file for each in readings], facts, problems) if pages else None


def _follow(service: Service, cache: Cache, request: Request, pages: list[_Page]) -> None:
    start = 0
    seen: set[tuple[str, str]] = set()
    while len(pages) < _MAX_PAGES:
        page = _page(service, cache, request, start)
        if page is None:
            if pages:
                raise _Changed(f"The page from row {start + 1} on is not served.")
            return
        if pages and not page.totals and page.rows == pages[-1].rows:
            cache.drop([page.reading.file.name])  # it heeds no start, and so gave all at once
            return
        pages.append(page)
        if not request.paged:
            return
        if page.totals != pages[0].totals:
            raise _Changed("Its total of rows changed from one page to the next.")
        rows = {(name, repr(row)) for name in page.totals for row in page.rows[name]}
        if not seen.isdisjoint(rows):
            raise _Changed("A row came on two pages, so another must have been left out.")
        seen |= rows
        start += max(map(len, page.rows.values()))
        if _is_last(page, start, is_first=len(pages) == 1):
            for name, total in page.totals.items():
                if (got := sum(len(each.rows[name]) for each in pages)) != total:
                    raise _Changed(f"Its pages hold {got} rows of {name}, and it promises {total}.")
            return
    raise Failure(f"It has more than {_MAX_PAGES:,} pages.")


def _is_last(page: _Page, reached: int, *, is_first: bool) -> bool:
    longest = max(map(len, page.rows.values()))
    if any(reached < total for total in page.totals.values()):
        return not longest
    # Of a table with no cursor, only an empty page shows the end. A short schedule shows its own.
    loose = [len(rows) for name, rows in page.rows.items() if name not in page.totals]
    if page.reading.format != "moex_schedule" or not is_first or not any(loose):
        return not any(loose)
    coupons = [fact.row["date"] for fact in page.reading.facts if "start" in fact.row]
    repaid = [fact.row["date"] for fact in page.reading.facts if "principal" in fact.row]
    runs_out = bool(coupons and repaid) and max(coupons) < max(repaid)
    return max(loose) < _SHORTEST_PAGE and not runs_out


def _page(service: Service, cache: Cache, request: Request, start: int) -> _Page | None:
    asked = request.from_row(start)
    name = service.place + asked.name

    def take(content: bytes) -> _Page | None:
        file = SourceFile(name, content)
        return _of_exchange(file, request, start) if request.tables else _of_bank(file, request)

    if (kept := cache.page(name)) is not None:
        return take(kept)
    page = service.ask(asked, take)
    if page:
        cache.keep(name, page.reading.file.content)
    return page


def _of_bank(file: SourceFile, request: Request) -> _Page | None:
    reading = recognition.read(file)
    if reading.problems and not reading.format:
        raise Setback(reading.problems[0].cause)
    return _Page(reading, {}, {}) if reading.format == request.format else None


def _of_exchange(file: SourceFile, request: Request, start: int) -> _Page | None:
    reading = recognition.read(file)
    try:
        tables = iss.from_json(json.loads(file.content, parse_float=str), Reading(file))
    except (ValueError, RecursionError, Unreadable):
        raise Setback(
            reading.problems[0].cause if reading.problems else "It is not JSON."
        ) from None
    rows = {
        name: [row for _, row in tables[name].rows] for name in request.tables if name in tables
    }
    if not rows:
        if request.format == "moex_history":
            raise Setback("The answer has no table of history.")
        return None
    totals = {}
    for name in rows if request.paged else ():
        if cursor := _cursor(tables.get(f"{name}.cursor", iss.NO_TABLE)):
            index, totals[name] = cursor
            if start < totals[name] and (index != start or not rows[name]):
                raise Setback(f"The page lacks row {start + 1} of the {totals[name]} in {name}.")
    return _Page(reading, rows, totals)


def _cursor(table: Table) -> tuple[int, int] | None:
    for _, cells in table.rows:
        row = dict(zip(map(str.upper, table.columns), map(str, cells), strict=False))
        try:
            return int(row["INDEX"]), int(row["TOTAL"])
        except (KeyError, ValueError):
            raise Setback("The answer's cursor cannot be read.") from None
    return None
