"""Reading what derivatives and loans need. The answers here are synthetic, in the real layouts."""

import json

import pytest

from ledger import LedgerError
from tests.markets import read

COLUMNS = ["BOARDID", "TRADEDATE", "SECID", "CLOSE", "OPENPOSITIONVALUE", "VALUE", "VOLUME"]
COLUMNS += ["OPENPOSITION", "SETTLEPRICE", "WAPRICE", "NUMTRADES"]


def history(*rows, columns=COLUMNS):
    return json.dumps({"history": {"columns": columns, "data": rows}})


def stated(content):
    reading = read(content)
    assert reading.problems == []
    return [(fact.kind.name, fact.name, fact.row) for fact in reading.facts]


def test_a_future_is_valued_from_the_exchanges_history(ledger, write):
    results = history(
        ["RFUD", "2024-02-14", "SiH4", 91_700, 1, 1, 10, 1, 91_650, 91_600, 7],
        ["RFUD", "2024-02-15", "SiH4", None, 1, None, None, 1, 92_150, None, None],
        ["RFUD", "2024-02-15", "", 1, 1, 1, 1, 1, 1, 1, 1],
    )
    contract = "instrument,type,currency,margined,quoted_per\nSiH4,future,RUB,yes,1000"
    held = "date,portfolio,instrument,quantity\n2024-02-01,P,SiH4,-3000"
    report = ledger.import_files(write(results, "history.json"), write(contract), write(held))
    assert [each.cause for each in report.warnings] == ["The row names no contract."]
    (future,) = ledger.value("2024-02-15", "baltinvest").valuations
    assert (future.level, future.fair_value) == (1, -1500)  # 3 lots × (92,150 − 91,650)


def test_settlement_prices_are_never_taken_for_an_index_or_a_security():
    bare = history(
        ["2024-02-15", "SiH4", 1, 1], columns=["TRADEDATE", "SECID", "CLOSE", "SETTLEPRICE"]
    )
    assert read(bare).problems[0].column == "NUMTRADES"
    snapshot = {"securities": {"columns": ["SECID", "BOARDID", "PREVSETTLEPRICE"], "data": []}}
    assert "Download the history" in read(json.dumps(snapshot)).problems[0].remedy


def test_the_central_banks_metal_prices():
    records = "".join(
        f'<Record Date="15.02.2024" Code="{n}"><Buy>{n}0,5</Buy><Sell>{n}0,5</Sell></Record>'
        for n in (1, 2, 3, 4)
    )
    answer = f'<?xml version="1.0" encoding="windows-1251"?><Metall>{records}</Metall>'
    rates = {name: row["rate"] for _, name, row in stated(answer)}
    assert rates == {"XAU": "10.5", "XAG": "20.5", "XPT": "30.5", "XPD": "40.5"}
    assert read(answer.replace('Code="4"', 'Code="5"')).problems[0].row == 4


@pytest.mark.parametrize(
    ("pair", "currency", "in_dollars"), [("usdcny", "CNY", "no"), ("EUR / USD", "EUR", "yes")]
)
def test_a_pair_is_read_either_way_round(pair, currency, in_dollars):
    ((_, name, row),) = stated(f"date,pair,rate\n2024-02-15,{pair},2")
    assert (name, row["in_dollars"]) == (currency, in_dollars)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("instrument,type,style\nX,forward,asian", "style"),
        ("instrument,type,near_strike\nX,option,1", "near_strike"),
        ("instrument,type,style,payout\nX,option,european,1", "payout"),
        ("instrument,type,strike\nX,option,-1", "strike"),
        ("instrument,type,start,expiry\nX,fx_swap,2024-02-15,2024-02-15", "start"),
        ("instrument,type,fixed_months\nX,rate_swap,0", "fixed_months"),
        ("instrument,type,margined\nX,future,perhaps", "margined"),
        ("date,underlying,volatility\n2024-02-15,USD,-1", "volatility"),
        ("date,underlying,volatility\n2024-02-15,USD,1001", "volatility"),
        ("date,underlying,volatility,expiry\n2024-02-15,USD,9,2024-02-14", "expiry"),
        (
            "date,underlying,volatility,expiry,tenor_days\n2024-02-15,USD,9,2024-03-14,9",
            "tenor_days",
        ),
        ("date,pair,rate\n2024-02-15,EURCNY,7", "pair"),
        ("date,pair,rate\n2024-02-15,USDRUB,90", "pair"),
        ("date,instrument,dividend,announced_on\n2024-02-15,S,1,2024-02-16", "announced_on"),
        ("date,portfolio,counterparty,amount\n2024-02-15,P,A,-1", "amount"),
        ("date,agency,own_rating\n2024-02-15,ACRA,BB", "own_rating"),
        ("instrument,borrower,start,maturity\nL,A,2024-02-15,2023-02-15", "start"),
        ("date,instrument,stage\n2024-02-15,L,4", "stage"),
        ("date,instrument,pd\n2024-02-15,L,101", "pd"),
    ],
)
def test_a_bad_cell_is_named(table, column):
    (problem,) = read(table).problems
    assert (problem.row, problem.column) == (2, column)


@pytest.mark.parametrize("other", ["instrument,kind\nx,share", "instrument,borrower,rate\nx,A,1"])
def test_one_name_cannot_serve_two_things(ledger, write, other):
    ledger.import_files(write("instrument,type,strike\nX,forward,1"))
    with pytest.raises(LedgerError) as refusal:
        ledger.import_files(write(other))
    assert "X names both" in refusal.value.problems[0].cause


def test_a_basket_needs_no_weights():
    assert stated("basket,underlying\nB,S") == [("basket", "B", {"underlying": "S"})]
