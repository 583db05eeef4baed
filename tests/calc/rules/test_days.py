"""Which days are valued, reviewed, and taken as closed."""

from datetime import date

import pytest

from calc.facts.trading import Trading
from calc.rules.observations import last_session
from calc.rules.policies import Calendar
from tests.markets import D, day


@pytest.mark.parametrize(
    ("month_ends", "on", "working", "valued"),
    [
        (False, date(2024, 3, 29), True, True),
        (False, date(2024, 3, 31), False, False),
        (True, date(2024, 3, 30), False, False),
        (True, date(2024, 3, 31), False, True),
    ],
)
def test_a_day_off_is_valued_only_at_a_months_end(month_ends, on, working, valued):
    assert Calendar(month_ends=month_ends).values(on, working=working) is valued


@pytest.mark.parametrize(
    ("policy", "last", "due"),
    [
        ({}, D, None),
        ({"review_months": 12}, D, date(2025, 2, 15)),
        ({"review_in_month": 12}, date(2024, 11, 30), date(2024, 12, 1)),
        ({"review_in_month": 12}, date(2024, 12, 1), date(2025, 12, 1)),
        ({"review_months": 12, "review_in_month": 12}, D, date(2024, 12, 1)),
    ],
)
def test_the_next_review(policy, last, due):
    assert Calendar(**policy).review_after(last) == due


@pytest.mark.parametrize(
    ("days", "snapshots", "closed"),
    [
        (3, [], 0),
        (3, ["12:00"], -1),
        (2, ["12:00"], -1),
        (3, ["12:00", None], 0),
        (1, ["12:00"], 0),
    ],
)
def test_a_day_known_only_from_snapshots_has_not_closed(days, snapshots, closed):
    rows = [Trading(date=D, trades=1, snapshot=each) for each in snapshots]
    rows.append(Trading(date=day(-1), trades=1))
    assert last_session([day(-2), day(-1), D][-days:], rows) == day(closed)
