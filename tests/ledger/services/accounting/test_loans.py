"""Loans at amortised cost, against an effective rate that scipy finds."""

from datetime import date

import pytest
from scipy.optimize import brentq

from tests.ledger.services.accounting.bank import deals, net, positions, table

LENT, YEAR_END = date(2025, 1, 10), date(2025, 12, 31)
FLOWS = {date(2026, 1, 10): (120_000, 400_000), date(2027, 1, 10): (72_000, 600_000)}
BOUGHT = f"1,{LENT},LOAN,buy,1,950000,amortised_cost,,10000"
COST = 960_000
ACCRUED = 120_000 * 355 / 365  # by the year's end


def worth(day, rate):
    ahead = {due: sum(paid) for due, paid in FLOWS.items() if due > day}
    return sum(paid / (1 + rate) ** ((due - day).days / 365) for due, paid in ahead.items())


RATE = brentq(lambda rate: worth(LENT, rate) - COST, 0, 1, xtol=1e-14)  # 15.1%


def to_a_kopeck(amount):
    return pytest.approx(amount, abs=0.011)


def carried(lines):
    booked = net(lines)
    return float(sum(booked.get(name, 0) for name in ("loans", "accrued_interest", "revaluation")))


@pytest.fixture
def lender(bank):
    bank.methodology = "baltinvest"
    rows = [f"LOAN,{due},{interest},{principal}" for due, (interest, principal) in FLOWS.items()]
    bank.load(
        table("instrument,borrower,currency,start", f"LOAN,FIRM,RUB,{LENT}"),
        table("instrument,date,coupon,principal", *rows),
    )
    return bank


def assessed(day, rate):
    return table("date,instrument,market_rate,stage", f"{day},LOAN,{rate},1")


@pytest.mark.parametrize("day", [date(2025, 1, 31), YEAR_END, date(2026, 1, 10), date(2026, 6, 30)])
def test_a_loan_stands_at_its_flows_at_the_effective_rate(lender, day):
    lender.deal(BOUGHT)
    assert carried(lender.lines(day)) == to_a_kopeck(worth(day, RATE))


def test_by_its_end_it_has_earned_its_interest_and_its_discount(lender):
    lender.deal(BOUGHT)
    assert net(lender.lines("2027-01-31")) == {
        "settlements": -COST,
        "payments_due": 1_192_000,
        "interest_income": -192_000,
        "discount_income": -40_000,
    }


@pytest.mark.parametrize(
    ("methodology", "day", "market", "is_linear"),
    [
        ("baltinvest", LENT, round(RATE * 100 + 9.99, 3), True),
        ("baltinvest", LENT, round(RATE * 100 + 10.01, 3), False),
        ("baltinvest", LENT, round(RATE * 100 - 10.01, 3), False),
        ("baltinvest", "2025-01-11", 15, False),
        ("primorye", LENT, 15, False),
    ],
)
def test_a_straight_line_serves_near_the_market_rate(lender, methodology, day, market, is_linear):
    lender.methodology = methodology
    lender.load(assessed(day, market), deals(BOUGHT))
    linear = COST + 16_000 * 355 / 365 + 24_000 * 355 / 730 + ACCRUED
    expected = linear if is_linear else worth(YEAR_END, RATE)
    assert carried(lender.lines()) == to_a_kopeck(expected)


def test_a_market_rate_of_zero_is_a_rate(lender):
    lender.load(assessed("2025-01-01", 15), assessed(LENT, 0), deals(BOUGHT))
    assert carried(lender.lines()) == to_a_kopeck(worth(YEAR_END, RATE))


@pytest.mark.parametrize(("bought", "is_linear"), [(10, False), (11, True)])
def test_a_straight_line_serves_with_under_a_year_to_run(lender, bought, is_linear):
    lender.deal(f"1,2026-01-{bought},LOAN,buy,1,500000,amortised_cost")
    term, left = 375 - bought, 194  # days to the last payment, from then and from 30 June
    paid = 500_000 + 72_000 * (365 - term) / 365
    linear = 600_000 - 100_000 * left / term + 72_000 * (365 - left) / 365
    expected = linear if is_linear else 672_000 * (paid / 672_000) ** (left / term)
    assert carried(lender.lines("2026-06-30")) == to_a_kopeck(expected)


def test_a_share_of_a_loan_is_sold_against_its_amortised_cost(lender):
    lender.deal(BOUGHT, f"2,{YEAR_END},LOAN,sell,0.25,1000000")
    result = net(lender.lines())["disposal_result"]
    assert float(-result) == to_a_kopeck((1_000_000 + ACCRUED - worth(YEAR_END, RATE)) / 4)


def test_a_loan_at_fair_value_stands_at_its_valuation(lender):
    lender.load(assessed(YEAR_END, 20), deals(f"1,{LENT},LOAN,buy,1,{COST},FVOCI"))
    lender.ledger.value(YEAR_END, "baltinvest")
    lines = lender.lines()
    assert carried(lines) == to_a_kopeck(worth(YEAR_END, 0.2))
    assert float(net(lines)["oci"]) == to_a_kopeck(worth(YEAR_END, RATE) - worth(YEAR_END, 0.2))


def test_a_loan_that_only_positions_show_comes_in_at_its_principal(lender):
    lender.load(positions(f"{LENT},LOAN,1,,,amortised_cost"))
    assert net(lender.lines(), event="opening") == {"loans": 1_000_000, "unexplained": -1_000_000}


@pytest.mark.parametrize(
    "held",
    [positions(f"{LENT},LOAN,1000000"), deals(f"1,{LENT},LOAN,buy,1000000,950000")],
    ids=["positions", "deals"],
)
def test_a_principal_given_as_the_quantity_is_not_booked(lender, held):
    lender.load(held)
    done = lender.journal()
    assert [(each.code, each.booked) for each in done.remarks] == [("NOT_A_SHARE_OF_LOAN", False)]
    assert list(done.lines) == []
