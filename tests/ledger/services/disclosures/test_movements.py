"""The Level 3 roll-forward where a holding ends, turns, moves or defaults within a week."""

from datetime import date, timedelta

import pytest

from ledger import Ledger
from tests.ledger.services.accounting.bank import Bank, deals, dollar, table
from tests.ledger.services.disclosures.quarter import cells, counted, judge, sheets

DAYS = MON, TUE, WED, THU, FRI = [str(date(2025, 7, 7) + timedelta(n)) for n in range(5)]
TERMS = table(
    "instrument,kind,currency,face,coupon_type,maturity",
    *(
        "SHARE,share,RUB",
        "ZERO,bond,RUB,1000,zero,2028-04-02",
        "COUPON,bond,RUB,1000,fixed,2025-10-17",
    ),
    "DOLLAR,bond,USD,1000,zero,2028-04-02",
)
# 1 accrues each day. On Wednesday 100 of coupon and 400 of principal fall due.
FLOWS = table(
    "instrument,start,date,coupon,principal",
    f"COUPON,2025-03-31,{WED},100,400",
    f"COUPON,{WED},2025-10-17,100,600",
)


@pytest.fixture
def week(tmp_path):
    """Each day has a level and a price, or none."""
    with Ledger(tmp_path / "week.db") as ledger:

        def lived(name, marks, *dealt, more=(), **options):
            Bank(ledger, tmp_path).load(
                TERMS, FLOWS, deals(*dealt), "portfolio,allows_short\nP,yes", *more
            )
            judge(
                ledger, [(name, m[0], {day: m[1]}) for day, m in zip(DAYS, marks, strict=True) if m]
            )
            for day in filter(lambda day: ledger.lots(day).lots, DAYS):
                ledger.value(day, "interprogress")
            ledger.export_ifrs13(out := tmp_path / "a.json", MON, FRI, "interprogress", **options)
            return sheets(out)

        yield lived


def moved(report):
    """Each class's lines that are not nil."""
    return {
        f"{row['side']} {row['category']}": {
            n: float(row[n]) for n in list(row)[4:] if float(row[n])
        }
        for row in report["level_3_movements"]
        if row["ref"]
    }


def at_3(*prices):
    return [price and (3, price) for price in prices]


def test_going_short_at_one_price_makes_no_gain(week):
    report = week(
        "SHARE", at_3(*[10] * 5), f"1,{MON},SHARE,buy,100,10", f"2,{WED},SHARE,sell,300,10"
    )
    assert moved(report) == {
        "assets FVTPL": {"opening": 1000, "sales": -1000},
        "liabilities FVTPL": {"sales": -2000, "closing": -2000},
    }


@pytest.mark.parametrize("policy", ["event", "start", "end"])
def test_what_is_sold_out_and_bought_again_is_no_transfer(week, policy):
    dealt = f"1,{MON},SHARE,buy,100,10", f"2,{TUE},SHARE,sell,100,10", f"3,{FRI},SHARE,buy,500,20"
    report = week("SHARE", [(2, 10), None, None, None, (3, 21)], *dealt, transfers=policy)
    assert report["transfers"] == []
    assert moved(report) == {
        "assets FVTPL": {"purchases": 10_000, "profit": 500, "closing": 10_500, "unrealised": 500}
    }


def test_a_transfer_at_the_start_counts_though_all_is_then_sold(week):
    dealt = f"1,{MON},SHARE,buy,100,10", f"2,{THU},SHARE,sell,100,4"
    report = week("SHARE", [(2, 10), (3, 5), (3, 5), None, None], *dealt, transfers="start")
    assert moved(report) == {"assets FVTPL": {"transfers_in": 1000, "profit": -600, "sales": -400}}


def test_a_move_out_of_amortised_cost_counts_on_its_day(week):
    dealt = (
        f"1,{MON},ZERO,buy,10,90,amortised_cost",
        f"2,{WED},ZERO,transfer,10,,amortised_cost,FVTPL",
    )
    # Of the 800 gained after Wednesday, two days' discount of 0.10 a bond is interest.
    assert moved(week("ZERO", at_3(90, 90, 91, 95, 99), *dealt)) == {
        "assets FVTPL": {"reclassified": 9100, "profit": 800, "closing": 9900, "unrealised": 798}
    }


def test_each_category_opens_and_closes_as_in_the_table_of_levels(week):
    dealt = f"1,{MON},ZERO,buy,10,90,FVOCI", f"2,{WED},ZERO,transfer,10,,FVOCI,FVTPL"
    found = moved(week("ZERO", at_3(90, 90, 91, 95, 99), *dealt))
    assert (found["assets FVOCI"]["opening"], found["assets FVOCI"]["reclassified"]) == (
        9000,
        -9100,
    )
    assert (found["assets FVTPL"]["reclassified"], found["assets FVTPL"]["closing"]) == (9100, 9900)


@pytest.mark.parametrize("in_default", [False, True])
def test_a_payment_is_a_settlement_unless_the_issuer_is_in_default(week, in_default):
    events = ["date,subject,event\n2025-06-02,COUPON,default"] * in_default
    report = week("COUPON", at_3(*[20] * 5), f"1,{MON},COUPON,buy,10,20", more=events, strict=True)
    found = moved(report)["assets FVTPL"]
    # From 10 × (200 + 98) to 10 × (120 + 2).
    assert (found["opening"], found["closing"]) == (2980, 1220)
    assert (found.get("settlements"), found["profit"]) == (
        (None, -1760) if in_default else (-5000, 3240)
    )
    assert counted(report) == ({"unpaid": 1} if in_default else {})


def test_a_position_with_no_value_inside_the_period_is_counted(week):
    report = week("SHARE", [None] * 5, f"1,{TUE},SHARE,buy,100,10", f"2,{FRI},SHARE,sell,100,15")
    assert counted(report)["not_valued_within"] == 1
    assert f"{TUE} SHARE Dates with no value, from this one: 3." in cells(
        report["open_items"], "date", "instrument", "detail"
    )


def test_a_round_trip_between_runs_is_counted_and_not_refused(week):
    dealt = f"1,{MON},ZERO,buy,1,90", f"2,{WED},SHARE,buy,100,10", f"3,{WED},SHARE,sell,100,15"
    assert counted(week("ZERO", at_3(*[90] * 5), *dealt, strict=True)) == {"between_runs": 1}


def test_lots_of_two_categories_at_the_opening_are_flagged(week):
    dealt = (
        f"1,{MON},ZERO,buy,10,90,amortised_cost",
        f"2,{MON},ZERO,buy,1,90",
        f"3,{WED},ZERO,sell,1,90",
    )
    assert counted(week("ZERO", at_3(*[90] * 5), *dealt)) == {"mixed": 1}


def test_what_the_journal_cannot_book_is_estimated_and_flagged(week):
    # There is no rate for the day of the first purchase. 5 more come at Wednesday's value.
    dealt = "1,2025-01-10,DOLLAR,buy,10,90", f"2,{WED},DOLLAR,buy,5,89"
    report = week(
        "DOLLAR", at_3(90, 90, 91, 91, 92), *dealt, more=[dollar(dict.fromkeys(DAYS, 80))]
    )
    assert counted(report) == {"not_booked": 1}
    assert moved(report)["assets FVTPL"] == {
        "opening": 720_000,
        "purchases": 5 * 910 * 80,
        "closing": 15 * 920 * 80,
        **dict.fromkeys(("profit", "unrealised"), (10 * 20 + 5 * 10) * 80),
    }
