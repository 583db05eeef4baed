import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger import synthetic
from ledger.readers.plain import PLAIN_TABLES
from tests.markets import read

POSITIONS = "date,portfolio,instrument,quantity\n"


def rows(content):
    reading = read(content)
    assert reading.problems == []
    return [fact.row for fact in reading.facts]


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=lambda table: table.name)
def test_each_table_is_recognised_by_its_header_in_any_order(table):
    reading = read(",".join(column.name.upper() for column in reversed(table.columns)), "x.json")
    assert (reading.format, reading.problems) == (table.name, [])


def test_every_error_is_reported_with_its_row_and_column():
    text = "2024-02-30,P,A,1\n\n2024-02-15,,A,NaN\n2024-02-15,P,A\n02/03/2024,P,A,1 00\n"
    assert [(p.file, p.row, p.column) for p in read(POSITIONS + text, "p.csv").problems] == [
        ("p.csv", 6, "date"),
        ("p.csv", 2, "date"),
        ("p.csv", 4, "portfolio"),
        ("p.csv", 4, "quantity"),
        ("p.csv", 5, None),
        ("p.csv", 6, "quantity"),
    ]


@pytest.mark.parametrize("cell", ["1_000", "inf", "١٢", '"1,2,5"', "1e999", "--1", "0x10", "5%"])
def test_what_is_not_a_plain_number_is_refused(cell):
    assert [p.column for p in read(f"{POSITIONS}2024-02-15,P,A,{cell}").problems] == ["quantity"]


def test_spellings_of_one_value_give_one_row():
    clean = rows(f"{POSITIONS}2024-02-01,P,A,14.5")
    assert rows(f"\ufeff{POSITIONS}01.02.2024, P ,A, 014.50\r\n\r\n") == clean


def test_a_header_may_be_written_in_words():
    assert rows("Instrument, Issue Size\nA,5") == rows("instrument,issue_size\nA,5")


def test_a_rate_for_ten_units_becomes_the_rate_for_one():
    assert rows("date,currency,rate,nominal\n2024-02-15,hkd,72.9379,10")[0]["rate"] == "7.29379"


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("date,currency,rate\n2024-02-15,USD,0", "rate"),
        ("date,instrument,trades,wap\n2024-02-15,A,1,-3", "wap"),
        ("date,instrument,trades\n2024-02-15,A,1.5", "trades"),
        ("date,subject,agency,rating\n2024-02-15,A,ACRA,ruAA", "rating"),
        ("instrument,kind\nA,stock", "kind"),
        ("date,instrument,trades,board\n2024-02-15,A,1,ЖQBR", "board"),
        ("instrument,isin\nA,12345", "isin"),
        ("instrument,name\nA,\x1b[31m", "name"),
        ("instrument,start,date\nA,2024-03-01,2024-02-01", "start"),
        ("date,index,close,close\n2024-02-15,A,1,2", "close"),
    ],
)
def test_an_impossible_value_is_refused_with_a_remedy(text, column):
    (problem,) = read(text).problems
    assert problem.column == column
    assert problem.remedy


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("date,portfolio,instrument,quantty", "positions (lacks quantity; is 'quantty' meant"),
        ("date,instrument,wap,volume", "trading (lacks trades)"),
        ("instrument,name,quantity", "positions"),
        ("date,instrument,qty", "positions (lacks portfolio)"),
        ("alpha,beta", "fits no format"),
    ],
)
def test_an_unknown_header_names_what_it_nearly_matched(header, named):
    assert named in read(header + "\n").problems[0].cause


def test_a_misspelt_optional_column_is_pointed_out():
    (warning,) = read("date,portfolio,instrument,quantity,cost_prise\n2024-02-15,P,A,1,9").warnings
    assert "cost_price" in warning.remedy


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04", "workbook"),
        ("instrument,name\nA,Société".encode("cp1252"), "not in UTF-8"),
        (b'instrument,name\nA,"open', "not valid CSV"),
        (b'{"history": {"columns": ["A"], "data": [[1', "JSON is broken"),
        (b"[" * 100_000, "nested too deeply"),
        (b"<!DOCTYPE html><html></html>", "web page"),
        (b"<Answer>502</Answer>", "nearest formats"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(content, cause):
    assert cause in read(content).problems[0].cause


@given(
    st.sampled_from(sorted(synthetic.files().values())), st.integers(0, 300), st.binary(max_size=9)
)
def test_a_mangled_file_ends_in_facts_or_a_clear_message(content, place, junk):
    reading = read(content[:place] + junk + content[place + 2 : 900])
    assert reading.facts or reading.problems or reading.warnings


def test_positions_with_many_columns_of_terms_are_still_positions():
    assert (
        read("date,portfolio,instrument,quantity,name,isin,issuer,currency").format == "positions"
    )
    assert read("date,instrument,wap,name,isin,issuer,currency").problems


def test_a_stray_quotation_mark_hides_no_error_above_it():
    problems = read(f'{POSITIONS}2024-02-15,P,A,x\n2024-02-15,P,"B"C,1').problems
    assert sorted(problem.row for problem in problems) == [2, 3]
