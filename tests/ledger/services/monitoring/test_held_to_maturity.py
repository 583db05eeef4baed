"""Primorye, 5: sales out of the bonds held to maturity, against the limit of 20%."""

from decimal import Decimal

import pytest

from tests.ledger.services.monitoring.checks import compared, figure, findings_of, verdict
from tests.markets import Market

KEY = None, "held_to_maturity"
THOUSAND, MILLION = 1000, 1_000_000


def deal(market, on, side, quantity, code="BOND", **more):
    row = {"portfolio": "P", "instrument": code, "price": 95, "category": "amortised_cost"} | more
    number = len(market.tables["deals"]) + 1
    return market.add("deals", deal=number, date=on, side=side, quantity=quantity, **row)


def hundred_held(**terms):
    return deal(Market().zero("BOND", 730, **terms), "2023-06-01", "buy", 100)


def test_the_documents_example_gives_seven_and_a_half_percent():
    """100 million at first; 4 sold, 10 redeemed, 20 bought, 5 sold: (4 + 5) ÷ (100 + 20)."""
    market = Market().zero("BOND", 730).zero("DUE", -14)  # each has a face of 1,000
    deal(market, "2023-06-01", "buy", 90 * THOUSAND)
    deal(market, "2023-06-01", "buy", 10 * THOUSAND, "DUE")
    deal(market, "2024-01-15", "sell", 4 * THOUSAND)
    deal(market, "2024-02-01", "redeem", 10 * THOUSAND, "DUE", price=100)
    deal(market, "2024-02-05", "buy", 20 * THOUSAND)
    deal(market, "2024-02-12", "sell", 5 * THOUSAND)

    finding = findings_of(market, "primorye")[KEY]

    assert compared(finding) == ("passed", Decimal("7.5"), "<", 20)
    sums = [figure(finding, name) for name in ("opening", "bought", "sold")]
    assert sums == [100 * MILLION, 20 * MILLION, 9 * MILLION]
    assert (finding.clause, finding.portfolio) == ("5", None)


@pytest.mark.parametrize(
    ("on", "side", "quantity", "more", "outcome", "share"),
    [
        ("2024-02-01", "sell", 19, {}, "passed", 19),
        ("2024-02-01", "sell", 20, {}, "failed", 20),  # "20% and more" is material
        ("2024-02-01", "sell", 100, {}, "failed", 100),  # though nothing is left to value
        ("2024-02-01", "transfer", 20, {"to_category": "FVOCI"}, "failed", 20),
        ("2024-02-01", "sell", 50, {"extraordinary": "yes"}, "passed", 0),
        ("2023-12-29", "sell", 50, {}, "passed", 0),  # last year's
        ("2024-02-16", "sell", 50, {}, "passed", 0),  # tomorrow's
    ],
)
def test_what_counts_of_a_hundred_held(on, side, quantity, more, outcome, share):
    market = deal(hundred_held(), on, side, quantity, **more)
    assert compared(findings_of(market, "primorye")[KEY]) == (outcome, share, "<", 20)


@pytest.mark.parametrize(("maturity", "share"), [("2024-05-01", 50), ("2024-04-30", 0)])
def test_a_sale_less_than_three_months_before_maturity_is_exempt(maturity, share):
    market = deal(hundred_held(maturity=maturity), "2024-02-01", "sell", 50)
    assert findings_of(market, "primorye")[KEY].figure == share


def test_a_portfolio_formed_in_the_year_counts_and_another_category_does_not():
    market = deal(Market().zero("BOND", 730), "2024-01-10", "buy", 100)
    deal(market, "2024-01-10", "buy", 900, category="FVTPL")
    deal(market, "2024-02-01", "sell", 500, category="FVTPL")
    deal(market, "2024-02-01", "sell", 10)
    assert findings_of(market, "primorye")[KEY].figure == 10  # 10 ÷ (0 + 100)


def test_a_foreign_bond_counts_in_roubles_of_each_day_and_needs_the_rates():
    market = deal(hundred_held(currency="USD"), "2024-02-01", "sell", 18)
    market.add("fx", date="2024-02-01", currency="USD", rate=100)
    assert verdict(findings_of(market, "primorye")[KEY]) == "NO_FX_RATE"

    market.add("fx", date="2023-12-30", currency="USD", rate=80)
    assert findings_of(market, "primorye")[KEY].figure == Decimal("22.5")  # 1,800 ÷ 8,000


def test_a_bank_with_nothing_held_to_maturity_has_no_finding():
    assert KEY not in findings_of(Market().zero("BOND", 730).hold("BOND"), "primorye")
