"""Transfers between categories, by IFRS 9, 5.6.

Ten notes cost 9,000. On day 100 they stand at 9,500, and are worth 9,600. They move on day 101,
and mature on day 200.
"""

import pytest

from tests.ledger.services.accounting.bank import net, table

AC = "amortised_cost"
MOVED = "2025-04-21"


def transferred(bank, source, target, quantity=10):
    bank.deal(
        f"1,2025-01-10,NOTE,buy,10,90,{source}",
        f"2,{MOVED},NOTE,transfer,{quantity},,{source},{target}",
    )
    bank.mark("2025-04-20", "NOTE", 96)


@pytest.mark.parametrize(
    ("source", "target", "balances"),
    [
        ("FVTPL", AC, {"securities": 9605, "revaluation_result": -100}),
        ("FVTPL", "FVOCI", {"securities": 9605, "revaluation_result": -100}),
        ("FVOCI", AC, {"securities": 9505}),
        ("FVOCI", "FVTPL", {"securities": 9505, "revaluation": 100, "revaluation_result": -100}),
        (AC, "FVTPL", {"securities": 9505}),
        (AC, "FVOCI", {"securities": 9505}),
    ],
)
def test_the_balances_after_a_transfer(bank, source, target, balances):
    transferred(bank, source, target)
    lines = bank.lines(MOVED)
    assert net(lines) == {"settlements": -9000, "discount_income": -505} | balances
    assert net(lines, category=target)["securities"] == balances["securities"]
    assert not net(lines, category=source).keys() & {"securities", "revaluation", "oci"}


def test_out_of_fvtpl_the_discount_left_runs_from_the_value(bank):
    """395 is left for 99 days, of which 9 pass by the end of April."""
    transferred(bank, "FVTPL", AC)
    april = net(bank.lines("2025-04-30", "2025-04-22"))
    assert float(april["discount_income"]) == -round(395 * 9 / 99, 2)
    assert net(bank.lines("2025-12-31", "2025-04-22"))["discount_income"] == -395


def test_part_of_a_lot_takes_its_part_of_the_revaluation(bank):
    transferred(bank, "FVOCI", AC, 4)
    lines = bank.lines(MOVED)
    assert net(lines, category=AC) == {"securities": 4 * 950.5}
    assert net(lines)["oci"] == -60


@pytest.mark.parametrize(("target", "account"), [("FVTPL", "revaluation_result"), ("FVOCI", "oci")])
def test_out_of_amortised_cost_the_days_valuation_brings_it_to_fair_value(bank, target, account):
    transferred(bank, AC, target)
    bank.mark(MOVED, "NOTE", 97)
    assert net(bank.lines(), event="revaluation", date=MOVED)[account] == -(9700 - 9505)


def test_the_fees_of_a_transfer_are_an_expense(bank):
    bank.deal(
        "1,2025-01-10,NOTE,buy,10,90",
        "2,2025-01-11,NOTE,buy,10,90",
        f"3,{MOVED},NOTE,transfer,15,,,{AC},30",
    )
    lines = bank.lines()
    assert net(lines, event="fees") == {"fees": 30, "settlements": -30}
    assert [net(lines, lot=lot)["fees"] for lot in "12"] == [20, 10]


def test_a_transfers_lines_do_not_depend_on_where_the_span_begins(bank):
    """The later span reads only the second valuation, made after income was first held back."""
    bank.load(table("instrument,date,quality", "NOTE,2025-02-10,4"))
    transferred(bank, "FVOCI", "FVTPL")
    bank.mark("2025-01-31", "NOTE", 92)
    for first in "2025-01-01", MOVED:
        moved = [line for line in bank.lines(MOVED, first) if line.event == "transfer"]
        accounts = ["securities", "revaluation", "suspended_interest"]
        assert [line.account for line in moved] == accounts * 2
