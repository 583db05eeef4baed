"""Which lots deals and positions come to."""

from datetime import date

import pytest

from tests.ledger.services.accounting.bank import deals, positions, table

AC = "amortised_cost"


def test_a_sale_takes_the_oldest_lots_whatever_the_order_of_the_rows(bank):
    bank.deal(
        "1,2025-03-01,SHARE,sell,15,130",
        "2,2025-02-01,SHARE,buy,20,120",
        "3,2025-01-10,SHARE,buy,10,100",
    )
    assert bank.lots("2025-01-09") == []
    assert bank.lots("2025-02-28") == [("3", "FVTPL", 10), ("2", "FVTPL", 20)]
    (left,) = bank.ledger.lots("2025-03-01").lots
    assert (left.lot, left.acquired_on, left.quantity) == ("2", date(2025, 2, 1), 15)
    assert left.price == 120


def test_without_times_purchases_come_first_and_9_comes_before_10(bank):
    bank.deal(
        "A1,2025-01-10,SHARE,sell,1,100",
        "A10,2025-01-10,SHARE,buy,5,100",
        "A9,2025-01-10,SHARE,buy,5,100",
    )
    assert bank.lots() == [("A9", "FVTPL", 4), ("A10", "FVTPL", 5)]


def test_times_order_a_day(bank):
    bank.deal(
        "1,2025-01-10,SHARE,buy,5,100,,,,,10:00",
        "2,2025-01-10,SHARE,buy,5,100,,,,,9:30",
        "3,2025-01-10,SHARE,sell,6,100,,,,,11:00",
    )
    assert bank.lots() == [("1", "FVTPL", 4)]


def test_a_sale_with_no_time_follows_a_purchase_that_has_one(bank):
    bank.deal("1,2025-01-10,SHARE,sell,2,100", "2,2025-01-10,SHARE,buy,5,100,,,,,15:00")
    assert bank.lots() == [("2", "FVTPL", 3)]


@pytest.mark.parametrize(
    ("named", "left"),
    [
        ("", [("2", "FVOCI", 5), ("1", AC, 10)]),
        ("FVOCI", [("3", "FVTPL", 5), ("1", AC, 10)]),
        (AC, [("3", "FVTPL", 5), ("2", "FVOCI", 10)]),
    ],
)
def test_a_sale_takes_its_own_category_and_then_the_others(bank, named, left):
    bank.deal(
        f"1,2025-01-10,NOTE,buy,10,90,{AC}",
        "2,2025-01-11,NOTE,buy,10,90,FVOCI",
        "3,2025-01-12,NOTE,buy,10,90",
        f"4,2025-01-13,NOTE,sell,15,90,{named}",
    )
    assert bank.lots() == left


def test_a_transferred_lot_keeps_its_date_and_goes_behind_those_already_there(bank):
    bank.deal(
        "1,2025-01-10,NOTE,buy,10,90",
        "2,2025-01-11,NOTE,buy,10,91,FVOCI",
        "3,2025-01-12,NOTE,transfer,4,,FVTPL,FVOCI",
    )
    assert bank.lots() == [("1", "FVTPL", 6), ("2", "FVOCI", 10), ("1>3", "FVOCI", 4)]
    moved = bank.ledger.lots("2025-01-12").lots[-1]
    assert (moved.acquired_on, moved.price) == (date(2025, 1, 10), 90)


def test_portfolios_keep_their_own_lots_and_numbers(bank):
    bank.deal("1,2025-01-10,SHARE,buy,10,100")
    bank.load(deals("1,2025-01-11,SHARE,buy,7,100", "2,2025-01-12,SHARE,sell,3", portfolio="Q"))
    assert bank.lots() == [("1", "FVTPL", 10), ("1", "FVTPL", 4)]
    assert [lot.quantity for lot in bank.ledger.lots("2025-02-01", portfolio="Q").lots] == [4]


def test_a_later_import_corrects_a_deal_and_zero_cancels_it(bank):
    bank.deal("1,2025-01-10,SHARE,buy,10,100", "2,2025-01-20,SHARE,sell,4,110")
    bank.deal("1,2025-01-10,SHARE,buy,12")
    (lot,) = bank.ledger.lots("2025-02-01").lots
    assert (lot.quantity, lot.price) == (8, 100)
    cancelled = bank.deal("2,2025-01-20,SHARE,sell,0")
    assert bank.lots() == [("1", "FVTPL", 12)]
    bank.ledger.retract(cancelled.id, "It did take place.")
    assert bank.lots() == [("1", "FVTPL", 8)]


@pytest.mark.parametrize(("price", "mean"), [(140, 130), (0, 25)])
def test_a_position_is_valued_at_the_mean_cost_of_the_lots_left(bank, price, mean):
    """5 at 100 and 15 at the other price. With no trading, Primorye values a share at cost."""
    bank.deal(
        "1,2025-01-10,SHARE,buy,10,100",
        f"2,2025-01-13,SHARE,buy,15,{price}",
        "3,2025-01-14,SHARE,sell,5,120",
    )
    (valuation,) = bank.ledger.value("2025-01-15", "primorye").valuations
    assert (valuation.quantity, valuation.fair_value) == (20, 20 * mean)


def test_deals_move_on_the_latest_positions(bank):
    bank.load(positions("2025-01-10,SHARE,10,100,2024-06-01"))
    report = bank.deal("1,2025-01-13,SHARE,buy,5,110", "2,2025-01-14,SHARE,sell,8,120")
    assert list(report.warnings) == []
    assert bank.lots() == [("positions 2025-01-10", "FVTPL", 2), ("1", "FVTPL", 5)]
    assert bank.ledger.lots("2025-01-14").lots[0].acquired_on == date(2024, 6, 1)
    assert bank.mark("2025-01-15", "SHARE", 120).fair_value == 7 * 120


def test_positions_are_as_at_the_end_of_their_day(bank):
    report = bank.load(deals("1,2025-01-10,SHARE,buy,10,100"), positions("2025-01-10,SHARE,10"))
    assert list(report.warnings) == []
    assert bank.lots() == [("1", "FVTPL", 10)]


@pytest.mark.parametrize(
    ("counted", "left"),
    [
        (7, [("1", "FVTPL", 7)]),
        (0, []),
        (12, [("1", "FVTPL", 10), ("positions 2025-01-31", "FVTPL", 2)]),
    ],
)
def test_where_the_two_disagree_the_positions_count_and_it_is_reported(bank, counted, left):
    bank.deal("1,2025-01-10,SHARE,buy,10,100")
    (warning,) = bank.load(positions(f"2025-01-31,SHARE,{counted}")).warnings
    said = f"On 2025-01-31 P holds {counted} of SHARE by its positions, and 10 by its deals."
    assert warning.cause == said
    assert list(bank.ledger.lots("2025-01-30").disagreements) == []
    assert bank.lots() == left
    for found in bank.ledger.lots("2025-01-31"), bank.journal():
        assert [(d.by_deals, d.by_positions) for d in found.disagreements] == [(10, counted)]


def test_the_missing_deal_ends_a_disagreement(bank):
    bank.load(deals("1,2025-01-10,SHARE,buy,10,100"), positions("2025-01-31,SHARE,7"))
    assert list(bank.deal("2,2025-01-20,SHARE,sell,3,100").warnings) == []
    assert list(bank.ledger.lots("2025-01-31").disagreements) == []
    assert bank.lots() == [("1", "FVTPL", 7)]


@pytest.mark.parametrize(
    "earlier",
    [
        positions(f"2025-01-10,NOTE,10,90,,{AC}"),
        positions("2025-01-10,NOTE,10,90"),
        deals(f"1,2025-01-10,NOTE,buy,10,90,{AC}"),
    ],
    ids=["another category", "no category", "a deal"],
)
def test_positions_that_name_another_category_transfer_the_lots(bank, earlier):
    bank.load(earlier, positions("2025-01-31,NOTE,10,,,FVOCI"))
    assert [lot[1:] for lot in bank.lots()] == [("FVOCI", 10)]


def test_one_category_of_a_position_does_not_merge_lots_that_deals_keep_apart(bank):
    bank.deal("1,2025-01-10,NOTE,buy,10,90", "2,2025-01-10,NOTE,buy,5,90,FVOCI")
    bank.load(positions("2025-01-31,NOTE,15,,,FVOCI"))
    assert bank.lots() == [("1", "FVTPL", 10), ("2", "FVOCI", 5)]


def test_a_code_and_an_isin_share_their_lots(bank):
    bank.load(table("instrument,isin", "SHARE,RU0009029540"))
    bank.deal("1,2025-01-10,SHARE,buy,10,100", "2,2025-01-11,RU0009029540,sell,4,100")
    assert bank.lots() == [("1", "FVTPL", 6)]


def test_a_matured_bond_is_held_until_it_is_redeemed(bank):
    bank.deal("1,2025-01-10,NOTE,buy,10,90", "2,2025-08-05,NOTE,redeem,10")
    assert bank.lots("2025-08-04") == [("1", "FVTPL", 10)]
    assert bank.lots("2025-08-05") == []


def test_the_command_lists_lots_and_disagreements(bank, cli):
    bank.load(deals("D-1,2025-01-10,SHARE,buy,10,100"), positions("2025-01-31,SHARE,7"))
    assert cli("lots", "--date", "2025-01-01").out == "No lot is open.\n"
    printed = cli("lots", "--date", "2025-01-31")
    assert printed.status == 0
    assert "P SHARE D-1 FVTPL 2025-01-10 7 100" in " ".join(printed.out.split())
    assert "holds 7 of SHARE by its positions, and 10 by its deals" in printed.out
    assert (
        cli("lots", "--date", "2025-01-31", "--format", "json").json["lots"][0]["quantity"] == "7"
    )
