"""Deals that make no sense, and whatever would leave a sale of more than is held."""

import pytest

from ledger import LedgerError
from tests.ledger.services.accounting.bank import deals, positions, table

BOUGHT, SOLD = "1,2025-01-10,SHARE,buy,10,100", "2,2025-02-10,SHARE,sell,8,110"
TOO_MANY = "2,2025-02-10,SHARE,sell,11,110"


def shorts(allowed):
    return table("portfolio,allows_short", f"P,{allowed}")


@pytest.fixture
def refused(bank, head):
    """The one problem of an import that wrote nothing."""

    def load(content):
        before = head(), bank.lots()
        with pytest.raises(LedgerError) as raised:
            bank.load(content)
        assert raised.value.code == "BAD_INPUT"
        assert (head(), bank.lots()) == before
        (problem,) = raised.value.problems
        return problem

    return load


def test_an_oversale_is_refused_with_its_place_and_a_remedy(refused):
    problem = refused(deals(BOUGHT, TOO_MANY, "3,2025-02-11,SHARE,sell,1,110"))
    assert (problem.file, problem.row, problem.column) == ("table-3.csv", 3, "quantity")
    assert "Deal 2 of 2025-02-10 takes 11 of SHARE, and P then holds 10" in problem.cause
    assert "allows_short" in problem.remedy


@pytest.mark.parametrize(
    "content",
    [
        deals(SOLD, portfolio="Q"),
        deals("2,2025-01-09,SHARE,sell,1,100"),
        deals("2,2025-01-10,SHARE,sell,11,100,,,,,9:00", "3,2025-01-10,SHARE,buy,1,100,,,,,9:01"),
        deals("2,2025-02-10,SHARE,redeem,11"),
        deals("2,2025-02-10,SHARE,transfer,11,,,FVOCI"),
        deals("2,2025-02-10,SHARE,transfer,1,,FVOCI,FVTPL"),
    ],
    ids=["portfolio", "day", "time", "redemption", "transfer", "category"],
)
def test_only_what_is_held_there_and_then_can_be_taken(bank, refused, content):
    bank.deal(BOUGHT)
    problem = refused(content)
    assert (problem.row, problem.column) == (2, "quantity")


@pytest.mark.parametrize(
    "content",
    [
        deals("1,2025-01-10,SHARE,buy,7"),
        deals("1,2025-01-10,SHARE,buy,0"),
        deals("1,2025-03-10,SHARE,buy,10"),
        deals("3,2025-01-20,SHARE,sell,3,100"),
        positions("2025-01-31,SHARE,7"),
    ],
    ids=["corrected", "cancelled", "moved", "earlier sale", "positions"],
)
def test_an_import_cannot_make_an_oversale_of_an_earlier_deal(bank, refused, content):
    earlier = bank.deal(BOUGHT, SOLD)
    cause = refused(content).cause
    assert cause.startswith("Deal 2 of 2025-02-10 takes 8")
    assert f"import {earlier.id}." in cause


def test_a_portfolio_may_allow_short_positions(bank, refused):
    bank.load(shorts("yes"), deals(BOUGHT, TOO_MANY))
    assert bank.lots() == [("2", "FVTPL", -1)]
    bank.deal("3,2025-02-11,SHARE,buy,4,100,FVOCI")
    assert bank.lots() == [("3", "FVOCI", 3)]
    assert refused(shorts("no")).cause.startswith("Deal 2 ")
    assert refused(deals("4,2025-02-12,SHARE,redeem,4")).cause.startswith("Deal 4 ")


def test_a_contract_may_always_be_sold(bank):
    contract = table("instrument,type,underlying,expiry", "FWD,forward,USD,2025-06-30")
    bank.load(contract, deals("1,2025-01-10,FWD,sell,1000"))
    assert bank.lots() == [("1", "FVTPL", -1000)]


@pytest.mark.parametrize(
    "cover",
    [deals(BOUGHT), positions("2025-01-10,SHARE,10"), shorts("yes")],
    ids=["purchase", "positions", "permission"],
)
def test_a_retraction_cannot_leave_an_oversale(bank, head, cover):
    covering, sale = bank.load(cover), bank.deal(SOLD)
    before = head(), bank.lots()
    with pytest.raises(LedgerError, match=f"Deal 2 .* Retract import {sale.id} first") as raised:
        bank.ledger.retract(covering.id, "A mistake.")
    assert raised.value.code == "OVERSOLD"
    assert (head(), bank.lots()) == before
    bank.ledger.retract(sale.id, "A mistake.")
    bank.ledger.retract(covering.id, "A mistake.")
    assert bank.lots() == []


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("sell,-5,100", "quantity"),
        ("lend,5,100", "side"),
        ("buy,5,-100", "price"),
        ("buy,5,100,HTM", "category"),
        ("buy,5,100,,FVOCI", "to_category"),
        ("transfer,5", "to_category"),
        ("transfer,5,,FVOCI,FVOCI", "to_category"),
        ("buy,5,100,,,-1", "fees"),
        ("buy,5,100,,,,,24:00", "time"),
    ],
)
def test_a_bad_cell_is_named(refused, row, column):
    problem = refused(deals(f"1,2025-01-10,SHARE,{row}"))
    assert (problem.row, problem.column) == (2, column)


def test_the_command_prints_the_refusal(bank, cli, write):
    printed = cli("import", write(deals(BOUGHT, TOO_MANY), "deals.csv"))
    assert printed.status != 0
    assert "deals.csv, row 3, column quantity: Deal 2" in " ".join(printed.err.split())
    assert bank.lots() == []
