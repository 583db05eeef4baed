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
    assert remarks(done) == [("SHARE", "UNEXPLAINED_MOVEMENT", True)]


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
    assert remarks(done) == [("SHARE", "VALUATION_OUTDATED", True)]
    assert net(done.lines)["revaluation"] == 15 * 20
