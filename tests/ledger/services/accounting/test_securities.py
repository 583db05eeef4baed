"""What is booked for bonds and shares. A debit is positive, so income is negative."""

import pytest

from tests.ledger.services.accounting.bank import dollar, net, table

AC = "amortised_cost"


def test_the_example_of_the_docs(bank):
    """The discount is 0.50 a bond a day. 31 January is day 21, and 11 March day 60."""
    bank.deal("1,2025-01-10,NOTE,buy,100,90,FVOCI", "2,2025-03-11,NOTE,sell,40,95,FVOCI")
    bank.mark("2025-01-31", "NOTE", 92)
    assert net(bank.lines("2025-01-31")) == {
        "settlements": -90_000,
        "securities": 91_050,
        "discount_income": -1050,
        "revaluation": 950,
        "oci": -950,
    }
    lines = bank.lines("2025-03-31")
    assert net(lines, event="recycling") == {"oci": 380, "disposal_result": -380}
    assert net(lines)["disposal_result"] == -40 * (950 - 930)
    assert net(lines)["securities"] == 60 * (900 + 80 * 0.5)


def test_a_premium_and_coupons_up_to_maturity(bank):
    """Bought on day 20 with 10 accrued, and a premium of 18 for 180 days. 31 March is day 80."""
    bank.deal(f"1,2025-01-30,BOND,buy,10,101.8,{AC}")
    assert net(bank.lines("2025-03-31")) == {
        "settlements": -10 * (1018 + 10),
        "securities": 10 * (1018 - 6),
        "discount_income": 10 * 6,
        "accrued_interest": 10 * 40,
        "interest_income": -10 * 30,
    }
    lines = bank.lines()
    assert net(lines, event="payment", date="2025-04-20")["payments_due"] == 500
    assert net(lines) == {
        "settlements": -10_280,
        "payments_due": 11_000,
        "interest_income": -900,
        "discount_income": 180,
    }


def test_the_coupon_of_a_deals_day_is_the_sellers(bank):
    bank.deal(
        "1,2025-01-10,BOND,buy,10,100",
        "2,2025-04-20,BOND,sell,10,100",
        "3,2025-04-20,BOND,buy,3,100",
    )
    assert net(bank.lines(), date="2025-04-20")["payments_due"] == 10 * 50


def test_a_deals_own_accrued_interest_is_what_is_paid(bank):
    """The schedule gives 10 on 30 January, and 10.50 the next day."""
    bank.deal(f"1,2025-01-30,BOND,buy,10,100,{AC},,,10.2")
    booked = net(bank.lines("2025-01-31"))
    assert (booked["settlements"], booked["interest_income"]) == (-10_102, -3)


def test_each_repayment_takes_its_share_of_the_discount_by_its_own_date(bank):
    """Of 100, 40 runs over 100 days and 60 over 200. 31 March is day 80, and 30 April day 110."""
    bank.deal(f"1,2025-01-10,SINKER,buy,1,90,{AC}", "2,2025-05-10,SINKER,sell,1,99")
    assert net(bank.lines("2025-03-31"))["discount_income"] == -(32 + 24)
    assert net(bank.lines("2025-04-30"))["securities"] == 600 - (60 - 33)
    # On day 120 the price is of the face that is left, and 6 of the coupon of 30 has accrued.
    assert net(bank.lines(), event="sale") == {
        "settlements": 594 + 6,
        "securities": -(600 - 24),
        "accrued_interest": -6,
        "disposal_result": -18,
    }


def test_a_discount_runs_to_the_nearest_offer(bank):
    bank.load(table("instrument,date,offer_price", "NOTE,2025-04-20,100"))
    bank.deal(f"1,2025-01-10,NOTE,buy,10,90,{AC}", "2,2025-04-20,NOTE,redeem,4,100")
    assert net(bank.lines("2025-03-31"))["discount_income"] == -10 * 80
    lines = bank.lines("2025-05-31")
    assert net(lines, event="redemption") == {"settlements": 4000, "securities": -4000}
    assert net(lines)["securities"] == 6000


def test_a_bond_with_no_term_keeps_its_discount(bank):
    bank.load(
        table("instrument,kind,currency,face,coupon_type", "PERP,bond,RUB,1000,fixed"),
        table(
            "instrument,start,date,coupon",
            "PERP,2025-01-10,2025-04-20,50",
            "PERP,2025-04-20,2025-07-29,50",
        ),
    )
    bank.deal(f"1,2025-01-10,PERP,buy,1,90,{AC}")
    booked = net(bank.lines("2025-04-30"))
    assert (booked["securities"], booked["interest_income"]) == (900, -55)


@pytest.mark.parametrize(
    ("category", "revalued", "result"),
    [
        ("FVTPL", {"revaluation": 95, "revaluation_result": -95}, 9500 - 9300 - 95),
        ("FVOCI", {"revaluation": 95, "oci": -95}, 9500 - 9300),
        (AC, {}, 9500 - 9300),
    ],
)
def test_the_category_says_where_a_revaluation_goes(bank, category, revalued, result):
    """Worth 9,200 against 9,105 on 31 January, and sold for 9,500 against 9,300."""
    bank.deal(f"1,2025-01-10,NOTE,buy,10,90,{category}", "2,2025-03-11,NOTE,sell,10,95")
    bank.mark("2025-01-31", "NOTE", 92)
    lines = bank.lines()
    assert net(lines, event="revaluation") == revalued
    assert net(lines)["disposal_result"] == -result
    assert "oci" not in net(lines)


def test_lots_together_stand_at_the_fair_value_and_leave_at_their_own_cost(bank):
    bank.deal(
        "1,2025-01-10,SHARE,buy,1,100",
        "2,2025-01-13,SHARE,buy,2,130",
        "3,2025-01-20,SHARE,sell,2,150",
    )
    bank.mark("2025-01-31", "SHARE", 120)
    lines = bank.lines()
    assert [net(lines, lot=lot)["disposal_result"] for lot in "12"] == [-50, -20]
    assert (net(lines)["securities"], net(lines)["revaluation"]) == (130, -10)


def test_a_revaluation_is_reversed_at_maturity(bank):
    bank.deal("1,2025-01-10,NOTE,buy,10,90,FVOCI", "2,2025-07-29,NOTE,redeem,10,100")
    bank.mark("2025-01-31", "NOTE", 92)
    done = bank.journal()
    assert net(done.lines) == {
        "settlements": -9000,
        "payments_due": 10_000,
        "discount_income": -1000,
    }
    assert [remark.code for remark in done.remarks] == ["MONTH_END_NOT_VALUED"]


@pytest.mark.parametrize(
    ("methodology", "category", "expected"),
    [
        ("baltinvest", "FVTPL", {"fees": 7 + 3, "disposal_result": -100}),
        ("baltinvest", AC, {"fees": 7 + 3, "disposal_result": -100}),  # a share never is
        ("baltinvest", "FVOCI", {"retained_earnings": -90}),
        ("primorye", "FVTPL", {"disposal_result": -90}),
    ],
)
def test_fees_are_an_expense_or_part_of_the_cost(bank, methodology, category, expected):
    bank.methodology = methodology
    bank.deal(f"1,2025-01-10,SHARE,buy,10,100,{category},,7", "2,2025-02-10,SHARE,sell,10,110,,,3")
    lines = bank.lines()
    assert net(lines, event="purchase")["securities"] == (1000 if "fees" in expected else 1007)
    assert net(lines) == {"settlements": 90} | expected


def test_the_result_of_a_share_at_fvoci_never_reaches_profit(bank):
    bank.deal("1,2025-01-10,SHARE,buy,10,100,FVOCI", "2,2025-02-10,SHARE,sell,10,130")
    bank.mark("2025-01-31", "SHARE", 120)
    lines = bank.lines()
    assert net(lines, event="recycling") == {"oci": 200, "retained_earnings": -200}
    assert net(lines) == {"settlements": 300, "retained_earnings": -300}


def test_a_methodology_may_recycle_a_shares_result_to_profit(bank, write):
    own = 'name = "house"\nversion = 1\nextends = "primorye@1"\n[accounting]\nrecycle_equity = true'
    bank.ledger.add_methodology(write(own, "house.toml"))
    bank.methodology = "house"
    bank.deal("1,2025-01-10,SHARE,buy,10,100,FVOCI", "2,2025-02-10,SHARE,sell,10,130")
    bank.mark("2025-01-31", "SHARE", 120)
    assert net(bank.lines()) == {"settlements": 300, "disposal_result": -300}


def test_a_short_position_is_a_liability_that_pays_the_coupon(bank):
    """Sold at par on day 0, worth 102 on day 21, and bought back at 98 on day 120."""
    bank.load(table("portfolio,allows_short", "P,yes"))
    bank.deal("1,2025-01-10,BOND,sell,10,100,FVOCI", "2,2025-05-10,BOND,buy,10,98")
    bank.mark("2025-01-31", "BOND", 102)
    assert net(bank.lines("2025-01-31"), category="FVTPL") == {
        "settlements": 10_000,
        "short_positions": -10_000,
        "accrued_interest": -105,
        "interest_income": 105,
        "revaluation": -200,
        "revaluation_result": 200,
    }
    assert net(bank.lines()) == {
        "settlements": 10_000 - 9800 - 100,
        "payments_due": -500,
        "interest_income": 600,
        "revaluation_result": 200,
        "disposal_result": -400,
    }


def test_a_debt_follows_the_exchange_rate_through_profit(bank):
    """$9,000 at 100 is $9,105 at 90 on 31 January, and is then worth $9,200."""
    bank.load(dollar({"2025-01-10": 100, "2025-01-31": 90}))
    bank.deal("1,2025-01-10,EURONOTE,buy,10,90,FVOCI")
    bank.mark("2025-01-31", "EURONOTE", 92)
    assert net(bank.lines("2025-01-31")) == {
        "settlements": -900_000,
        "securities": 9105 * 90,
        "discount_income": -105 * 90,
        "fx_result": 9000 * 10,
        "revaluation": 95 * 90,
        "oci": -95 * 90,
    }


def test_a_share_stays_at_the_rate_of_its_purchase(bank):
    bank.load(dollar({"2025-01-10": 100, "2025-01-31": 90}))
    bank.deal("1,2025-01-10,ADR,buy,10,50")
    bank.mark("2025-01-31", "ADR", 60)
    assert net(bank.lines()) == {
        "settlements": -50_000,
        "securities": 50_000,
        "revaluation": 10 * 60 * 90 - 50_000,
        "revaluation_result": -4000,
    }


def classified(*rows):
    return table("instrument,date,quality", *(f"BOND,{row}" for row in rows))


def test_uncertain_income_is_held_back_until_the_upgrade(bank):
    """The lot earns 5 a day. It is of quality 4 from day 20 to day 60; 28 February is day 49."""
    bank.load(classified("2025-01-30,4", "2025-03-11,3"))
    bank.deal(f"1,2025-01-10,BOND,buy,10,100,{AC}")
    booked = net(bank.lines("2025-02-28"))
    assert (booked["interest_income"], booked["suspended_interest"]) == (-5 * 20, -5 * 29)
    lines = bank.lines("2025-03-31")
    assert net(lines, event="release") == {"suspended_interest": 200, "interest_income": -200}
    assert net(lines)["interest_income"] == -5 * 80
    bank.methodology = "baltinvest"
    assert net(bank.lines("2025-02-28"))["interest_income"] == -5 * 49


def test_a_sale_releases_its_part_of_what_is_held_back(bank):
    bank.load(classified("2024-12-01,5"))
    bank.deal(f"1,2025-01-10,BOND,buy,10,100,{AC}", "2,2025-01-30,BOND,sell,4,100")
    booked = net(bank.lines("2025-01-30"))
    assert (booked["interest_income"], booked["suspended_interest"]) == (-4 * 10, -6 * 10)
