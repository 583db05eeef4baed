"""Values read off the exchange's and the central bank's own files."""

import json

import pytest

from tests.markets import read


def stated(path, kind, name=None):
    reading = read(path.read_bytes())
    assert reading.problems == []
    return [f.row for f in reading.facts if f.kind.name == kind and name in (None, f.name)]


def answer(**tables):
    return json.dumps(
        {n: {"columns": list(r), "data": [list(r.values())]} for n, r in tables.items()}
    )


def test_a_snapshot_gives_the_days_own_figures():
    row = {"SECID": "S", "BOARDID": "TQBR", "SYSTIME": "2024-02-15 17:49:34", "NUMTRADES": 2}
    row |= {"MARKETPRICE": 1, "MARKETPRICETODAY": 2, "VALUE": 3, "VALTODAY": 4, "PREVWAPRICE": 5}
    (fact,) = read(answer(marketdata=row)).facts
    expected = {"trades": "2", "market_price": "2", "value": "4", "snapshot": "17:49:34"}
    assert fact.row == {"date": "2024-02-15", "board": "TQBR"} | expected


def test_the_real_snapshot(data):
    (bond,) = stated(data / "market-2024-02-15/bonds.json", "listing", "RU000A0JVDD9")
    assert (bond["kind"], bond["face_currency"], bond["as_of"]) == ("bond", "RUB", "2024-02-15")
    assert (bond["board_accrued"], bond["accrued_on"]) == ("5.34", "2024-02-16")
    assert bond["offer_date"] == "2045-04-05"  # not its BUYBACKDATE, 2024-04-24
    assert "offer_price" not in bond


@pytest.mark.parametrize(
    ("types", "kind"), [("12", "share"), ("D", "receipt"), ("9ABEFJ", "fund"), ("34C678", "bond")]
)
def test_security_types(types, kind):
    for each in types:
        row = {"SECID": "S", "BOARDID": "TQBR", "PREVDATE": "2024-02-14", "SECTYPE": each}
        row |= {"MATDATE": "0000-00-00", "ISSUESIZE": 9, "ISSUESIZEPLACED": 7}
        (fact,) = read(answer(securities=row)).facts
        assert (fact.row["kind"], fact.row["issue_size"], "maturity" in fact.row) == (
            kind,
            "7",
            False,
        )


def test_no_number_passes_through_a_float():
    row = {"SECID": "S", "BOARDID": "TQBR", "TRADEDATE": "2024-02-15", "NUMTRADES": 1, "VALUE": 0}
    (fact,) = read(answer(history=row).replace(" 0]", " 12345678901234567.89]")).facts
    assert fact.row["value"] == "12345678901234567.89"


def test_a_bad_cell_is_placed_in_its_table():
    row = {"SECID": "S", "BOARDID": "TQBR", "TRADEDATE": "2024-02-15", "NUMTRADES": [1]}
    (problem,) = read(answer(other={"A": 1}, history=row)).problems
    assert (problem.section, problem.row, problem.column) == ("history", 1, "NUMTRADES")


def test_history_without_trades_is_not_taken_for_an_index():
    row = {"SECID": "S", "BOARDID": "TQBR", "TRADEDATE": "2024-02-15", "CLOSE": 1, "WAPRICE": 1}
    assert read(answer(history=row)).problems[0].column == "NUMTRADES"


def test_history_of_a_bond(data):
    first = stated(data / "formats/iss-history-ofz.json", "trading")[0]
    expected = {"trades": "12501", "wap": "53.298", "board_accrued": "15.17", "face": "1000"}
    assert expected.items() <= first.items()


def test_indices_and_the_rates_among_them(data):
    path = data / "formats/iss-history-indices.json"
    assert stated(path, "index", "IMOEX") == [{"date": "2026-10-15", "close": "2391.72"}]
    assert stated(path, "index", "RGBI")[0]["index_yield"] == "16.03"
    assert [(r["tenor_days"], r["rate"]) for r in stated(path, "rate")] == [
        ("1", "13.78"),
        ("91", "14.05"),
    ]


def test_a_null_coupon_is_unset_and_an_offer_may_have_no_price(data):
    rows = {
        row["date"]: row for row in stated(data / "formats/iss-bondization-offers.json", "schedule")
    }
    assert rows["2028-02-22"] == {"date": "2028-02-22", "start": "2027-08-24"}
    assert rows["2025-02-27"] == {"date": "2025-02-27", "offer": "yes"}


def test_a_cancelled_offer_is_left_out():
    row = {"secid": "B", "offerdate": "2025-01-01", "price": 100, "offertype": "Оферта (отменено)"}
    assert [fact.kind.name for fact in read(answer(offers=row)).facts] == ["terms"]


def test_the_face_in_a_schedule_is_not_believed(data):
    path = data / "formats/iss-bondization-amortising.json"
    assert [row["principal"] for row in stated(path, "schedule") if "principal" in row] == [
        "125"
    ] * 8
    assert "face" not in stated(path, "terms")[0]


def test_of_a_days_fits_of_the_curve_the_last_counts():
    header = "params\n\ntradedate;tradetime;B1;B2;B3;T1;" + ";".join(f"G{n}" for n in range(1, 10))
    fits = [
        f"15.02.2024;{time};{b1};0;0;1{';0' * 9}"
        for time, b1 in (("18:00:00", "1,5"), ("9:00:00", 2))
    ]
    assert [fact.row["b1"] for fact in read("\n".join([header, *fits, ""])).facts] == ["1.5"]


def test_a_comma_is_a_decimal_mark_only_in_the_exchanges_own_csv():
    header = "tradedate,B1,B2,B3,T1," + ",".join(f"G{n}" for n in range(1, 10))
    assert read(f'{header}\n2024-02-15,"1,300",0,0,1{",0" * 9}').problems[0].column == "B1"


def test_a_snapshot_as_xml_and_an_empty_one(data):
    (fund,) = stated(data / "formats/iss-securities.xml", "listing", "FXAU")
    assert (fund["kind"], fund["isin"], "issue_size" in fund) == ("fund", "IE00BD3QF110", False)
    empty = read((data / "formats/iss-securities-empty.xml").read_bytes())
    assert (empty.facts, empty.problems, len(empty.warnings)) == ([], [], 1)


def test_the_central_banks_rates(data):
    daily = data / "formats/cbr-daily.xml"
    assert stated(daily, "fx", "AUD") == [{"date": "2022-03-15", "rate": "83.5173"}]
    key_rate = stated(data / "formats/cbr-key-rate.xml", "rate")[0]
    assert key_rate == {
        "date": "2026-04-28",
        "series": "KEY_RATE",
        "rate": "14.5",
    }


@pytest.mark.fault("florianv/exchanger#41")
def test_the_central_banks_rate_for_ten_units():
    valute = "<CharCode>HKD</CharCode><Nominal>10</Nominal><Value>72,9379</Value>"
    (fact,) = read(f'<ValCurs Date="15.03.2022"><Valute>{valute}</Valute></ValCurs>').facts
    assert fact.row["rate"] == "7.29379"
