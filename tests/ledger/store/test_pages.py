"""Filtered pages: that they are right, and that their cost does not grow with the ledger."""

from contextlib import closing
from decimal import Decimal

import pytest
from sqlalchemy import insert

from ledger.store import browsing, indexing, valuations
from ledger.store.database import Database
from ledger.store.recorded import StoredRecords
from ledger.store.valuations import Filter
from tests.markets import day

PAGE, SECURITIES, PORTFOLIOS, DAYS = 5, 100, 10, 8
FILTERS = {
    "nothing": Filter(),
    "date": Filter(date=day(6)),
    "dates": Filter(first=day(5), last=day(6)),
    "a date with no valuation": Filter(date=day(99)),
    "portfolio": Filter(portfolio="P9"),
    "an unknown portfolio": Filter(portfolio="none"),
    "level": Filter(level=2),
    "instrument": Filter(instrument="S7"),
    "date and portfolio": Filter(date=day(6), portfolio="P9"),
    "date and instrument": Filter(date=day(6), instrument="S7"),
    "portfolio and instrument": Filter(portfolio="P9", instrument="S7"),
    "date and methodology": Filter(date=day(6), methodology="m"),
}


def row(seq, offset, portfolio, number):
    """One in ten is not valued, half are liabilities, and amounts repeat."""
    amount = str(Decimal((-1) ** number * (seq * 7919 % 2003)) / 100)
    result = {"level": number % 3 + 1, "fair_value": amount} if number % 10 else {}
    record = {
        "date": str(day(offset)),
        "methodology": {"name": "m", "version": 1},
        "position": {"portfolio": f"P{portfolio}", "instrument": f"S{number}", "quantity": "1"},
        "security": {},
        "result": {"status": "valued" if result else "not_valued"} | result,
        "adjustments": [],
        "warnings": [],
    }
    return indexing.row_of(seq, {"record": record, "version": 1, "digest": "00"})


def fill(database, offsets):
    held = [(d, p, n) for d in offsets for p in range(PORTFOLIOS) for n in range(SECURITIES)]
    rows = [row(seq, *each) for seq, each in enumerate(held, 1)]
    names = {(each["security"],) * 2 for each in rows}
    with database.writing() as connection:
        connection.execute(insert(indexing.VALUATION), rows)
        connection.execute(insert(next(iter(indexing.NAMES))), indexing.name_rows(names))
    return rows


def matches(each, where):
    return (
        where.date in (None, each["date"])
        and (where.first or day(0)) <= each["date"] <= (where.last or day(DAYS))
        and all(getattr(where, n) in (None, each[n]) for n in ("portfolio", "instrument", "level"))
    )


def by_date_and_size(each):
    amount = each["fair_value"]
    return day(0) - each["date"], amount is None, -abs(Decimal(amount or 0)), each["seq"]


@pytest.mark.both_stores
def test_pages_hold_what_matches_though_dates_were_valued_out_of_order(db):
    with closing(Database(db)) as database:
        rows = fill(database, [6, 2, 5, 7])
        with database.reading() as connection:
            for as_of in (len(rows), 2500):
                for name, where in FILTERS.items():
                    due = [each for each in rows[:as_of] if matches(each, where)]
                    later = [each["seq"] for each in due if each["seq"] > 950]
                    largest = [each["seq"] for each in sorted(due, key=by_date_and_size)]
                    assert (
                        valuations.current(connection, where, as_of, 950),
                        browsing.in_order(connection, where, as_of, "latest", 0, None),
                        valuations.count(connection, where, as_of),
                    ) == (later, largest, len(due)), name


@pytest.fixture(scope="module")
def steps(tmp_path_factory):
    """Counts the instructions that SQLite carries out, which no clock disturbs."""
    with closing(Database(tmp_path_factory.mktemp("pages") / "pages.db")) as database:
        head = len(fill(database, range(DAYS)))

        def counted(ask):
            taken = []
            with database.reading() as connection:
                sqlite = connection.connection.driver_connection
                sqlite.set_progress_handler(lambda: taken.append(1), 1)
                ask(connection, head)
                sqlite.set_progress_handler(None, 1)
            return len(taken)

        yield counted


@pytest.mark.parametrize("name", FILTERS)
def test_a_page_costs_less_than_to_count_half_of_one_date(steps, name):
    where = FILTERS[name]
    allowed = steps(lambda c, head: valuations.count(c, Filter(date=day(0)), head)) / 2
    assert steps(lambda c, head: valuations.current(c, where, head, 0, PAGE)) < allowed
    assert steps(lambda c, head: browsing.in_order(c, where, head, "latest", 0, PAGE)) < allowed


def test_each_positions_first_valuation_is_found_without_reading_its_whole_portfolio(steps):
    def read(kind):
        return steps(lambda c, head: StoredRecords(c, head).rows(kind, "m", day(0), day(DAYS)))

    assert read("valued/first") < 15 * read("valued")
