"""Movements with no price, and positions that cannot be booked."""

import pytest

from tests.ledger.services.accounting.bank import deals, dollar, net, positions, table


def remarks(done):
    return [(each.instrument, each.code, each.booked) for each in done.remarks]


@pytest.mark.parametrize(("price", "unit"), [(90, 900 + 100 * 0.4), (0, 1000 * 0.4)])
def test_a_position_comes_in_at_its_cost_amortised_from_its_purchase(bank, price, unit):
    """By 31 March, 80 of the 200 days have passed."""
    bank.load(positions(f"2025-03-31,NOTE,10,{price},2025-01-10,amortised_cost"))
    assert net(bank.lines("2025-03-31")) == {"securities": 10 * unit, "unexplained": -10 * unit}


def test_a_lot_with_no_cost_waits_for_its_first_valuation(bank):
    bank.load(positions("2025-01-10,SHARE,10"))
    done = bank.journal()
    assert list(done.lines) == []
    assert ("SHARE", "NOT_RECOGNISED", True) in remarks(done)
    for day, price in ("2025-01-31", 100), ("2025-02-28", 110), ("2025-03-31", 125):
        bank.mark(day, "SHARE", price)
    assert net(bank.lines(), event="opening") == {"securities": 1000, "unexplained": -1000}
    march = bank.lines("2025-03-31", "2025-03-01")
    assert net(march) == {"revaluation": 150, "revaluation_result": -150}


@pytest.mark.parametrize(
    "movement",
    [positions("2025-02-10,SHARE,6"), deals("2,2025-02-10,SHARE,sell,4")],
    ids=["positions", "deal"],
)
def test_a_lot_leaves_with_no_price_at_what_it_is_carried_at(bank, movement):
    bank.load(deals("1,2025-01-10,SHARE,buy,10,100"), movement)
    bank.mark("2025-01-31", "SHARE", 120)
    done = bank.journal()
    removal = {"securities": -400, "revaluation": -80, "unexplained": 480}
    assert net(done.lines, date="2025-02-10") == removal
    assert remarks(done) == [
        ("SHARE", "UNEXPLAINED_MOVEMENT", True),
        ("SHARE", "MONTH_END_NOT_VALUED", True),
    ]


def test_the_fees_of_a_deal_with_no_price_are_shared_by_its_lots(bank):
    bank.deal(
        "1,2025-01-10,SHARE,buy,10,100",
        "2,2025-01-10,SHARE,buy,20,100",
        "3,2025-02-10,SHARE,sell,30,,,,10",
    )
    lines = bank.lines()
    assert [str(net(lines, lot=lot)["fees"]) for lot in "12"] == ["3.33", "6.67"]


def test_an_option_is_booked_at_its_premium_and_a_forward_at_nothing(bank):
    contracts = table(
        "instrument,type,underlying,currency,strike,expiry,option_type",
        "CALL,option,SHARE,RUB,100,2025-06-30,call",
        "FWD,forward,SHARE,RUB,100,2025-06-30",
    )
    bank.load(contracts, deals("1,2025-01-10,CALL,sell,10,7,FVOCI", "2,2025-01-10,FWD,buy,10,100"))
    lines = bank.lines("2025-01-31")
    assert net(lines) == net(lines, category="FVTPL") == {"derivatives": -70, "settlements": 70}


def test_a_missing_exchange_rate_stops_that_position_only(bank):
    bank.load(dollar({"2025-01-10": 100}))
    bank.deal("1,2025-01-10,EURONOTE,buy,1,90,AC", "2,2025-01-10,NOTE,buy,1,90,AC")
    done = bank.journal("2025-01-31")
    assert remarks(done) == [("EURONOTE", "NO_FX_RATE_ON", False)]
    assert "USD" in done.remarks[0].message
    assert "2025-01-31" in done.remarks[0].message
    assert {line.instrument for line in done.lines} == {"NOTE"}
    bank.load(dollar({"2025-01-31": 100}))
    assert net(bank.lines("2025-01-31"), instrument="EURONOTE")["securities"] == 91_050


def test_a_coupon_that_is_not_set_is_never_guessed(bank):
    rows = "BOND,2025-01-10,2025-04-20,50", "BOND,2025-04-20,2025-04-25", "BOND,,2025-07-29,9,1000"
    bank.load(table("instrument,start,date,coupon,principal", *rows))
    bank.deal("1,2025-01-10,BOND,buy,1,100,AC")
    assert net(bank.lines("2025-04-20"))["payments_due"] == 50
    done = bank.journal("2025-04-30")
    assert remarks(done) == [("BOND", "COUPON_NOT_SET", False)]
    assert "2025-04-25" in done.remarks[0].message
    assert list(done.lines) == []


def test_an_unknown_instrument_is_not_booked(bank):
    bank.deal("1,2025-01-10,WHAT,buy,1,100")
    assert remarks(bank.journal()) == [("WHAT", "UNKNOWN_INSTRUMENT", False)]


def test_a_span_with_no_valuation_says_so(bank):
    bank.deal("1,2025-01-10,SHARE,buy,10,100")
    bank.mark("2025-01-31", "SHARE", 120)
    assert remarks(bank.journal("2025-01-31")) == []
    assert remarks(bank.journal("2025-02-28", "2025-02-01")) == [("SHARE", "NOT_REVALUED", True)]


def test_a_valuation_of_another_quantity_gives_its_price_and_a_warning(bank):
    bank.deal("1,2025-01-10,SHARE,buy,10,100")
    bank.mark("2025-01-31", "SHARE", 120)
    bank.deal("1,2025-01-10,SHARE,buy,15")
    done = bank.journal()
    assert remarks(done) == [
        ("SHARE", "VALUATION_OUTDATED", True),
        ("SHARE", "MONTH_END_NOT_VALUED", True),
    ]
    assert net(done.lines)["revaluation"] == 15 * 20


def test_a_month_end_with_no_value_is_reported(bank):
    """30 May 2025 was the month's last working day."""
    bank.deal("1,2025-03-10,SHARE,buy,10,100")
    for day in ("2025-04-29", "2025-05-30"):
        bank.mark(day, "SHARE", 110)
    (remark,) = bank.journal("2025-05-31").remarks
    assert remark.code == "MONTH_END_NOT_VALUED"
    assert "2, the first ending on 2025-03-31" in remark.message


@pytest.mark.parametrize(
    ("deal", "doubted"),
    [
        ("08-20,NOTE,sell,10,10", True),
        ("07-29,NOTE,redeem,10,40", True),
        ("07-29,NOTE,redeem,10,100", False),
    ],
)
def test_a_price_after_maturity_is_not_dropped_in_silence(bank, deal, doubted):
    bank.deal("1,2025-01-10,NOTE,buy,10,90,amortised_cost", f"2,2025-{deal}")
    assert remarks(bank.journal()) == [("NOTE", "DEAL_AFTER_MATURITY", True)] * doubted


def test_a_sale_that_reaches_into_another_category_is_reported(bank):
    bought = "1,2025-01-10,NOTE,buy,10,90,FVTPL", "2,2025-01-10,NOTE,buy,100,90,amortised_cost"
    bank.deal(*bought, "3,2025-01-20,NOTE,sell,60,91,FVTPL")
    assert remarks(bank.journal()) == [("NOTE", "OTHER_CATEGORY", True)]


def test_a_revaluation_at_an_impaired_value_is_reported(bank):
    bank.deal("1,2025-01-10,NOTE,buy,10,90")
    bank.load("date,subject,event\n2025-01-20,NOTE,default")
    bank.mark("2025-01-31", "NOTE", 30)
    done = bank.journal("2025-01-31")
    assert remarks(done) == [("NOTE", "IMPAIRED_REVALUATION", True)]
    (recorded,) = bank.ledger.record(done.remarks[0].id).record["warnings"]
    assert recorded == {"code": "IMPAIRED_REVALUATION", "figures": {"date": "2025-01-31"}}


def test_a_change_of_pin_does_not_book_the_gain_again(bank):
    """Ten shares bought at 100 stand at 150 under both methodologies: a gain of 500, once."""
    bank.deal("1,2025-01-10,SHARE,buy,10,100")
    bank.load("date,instrument,trades,wap\n2025-01-31,SHARE,12,150\n2025-02-28,SHARE,12,150")
    other = bank.folder / "other.toml"
    other.write_text('name = "other"\nversion = 1\nextends = "primorye@1"')
    ledger = bank.ledger
    ledger.add_methodology(other)
    ledger.pin("P", "primorye@1", "2025-01-01")
    ledger.pin("P", "other@1", "2025-02-01")
    for day in ("2025-01-31", "2025-02-28"):
        ledger.value(day)
    spans = ("2025-01-01", "2025-01-31"), ("2025-02-01", "2025-02-28"), ("2025-01-01", "2025-02-28")
    gains = [net(ledger.journal(*span).lines).get("revaluation", 0) for span in spans]
    assert gains == [500, 0, 500]
    assert ledger.replay().matches
