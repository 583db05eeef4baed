"""Each form in which the services answer, and the answers that hold no data."""

import csv
import io
import json
import re
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.markets import read

REAL = (
    *("iss-history-share.json", "iss-history-ofz.json", "iss-history-dollar-bonds.json"),
    *("iss-history-indices.json", "iss-bondization-amortising.json"),
    *("iss-bondization-offers.json", "iss-securities.xml"),
)
CHARSET = {"charsetinfo": {"name": "utf-8"}}


def tables_of(path):
    if path.suffix == ".xml":
        blocks = ElementTree.parse(path).getroot()
        found = {b.get("id"): [row.attrib for row in b.iter("row")] for b in blocks}
        return {
            name: (list(rows[0]), [list(r.values()) for r in rows])
            for name, rows in found.items()
            if rows
        }
    document = json.loads(path.read_bytes(), parse_float=str)
    return {name: (block["columns"], block["data"]) for name, block in document.items()}


def metadata(columns):
    return {"metadata": {name: {"type": "string"} for name in columns}}


def compact(tables, meta=False):
    return json.dumps(
        {
            n: (metadata(c) if meta else {}) | {"columns": c, "data": r}
            for n, (c, r) in tables.items()
        }
    )


def extended(tables, meta=False):
    def block(columns, rows):
        records = [dict(zip(columns, row, strict=True)) for row in rows]
        return [metadata(columns), records] if meta else records

    return json.dumps([CHARSET, {name: block(*table) for name, table in tables.items()}])


def as_xml(tables):
    def row(columns, cells):
        texts = (quoteattr("" if cell is None else str(cell)) for cell in cells)
        return f"<row {' '.join(map('{}={}'.format, columns, texts))}/>"

    blocks = (
        f'<data id="{name}"><rows>{"".join(row(columns, each) for each in rows)}</rows></data>'
        for name, (columns, rows) in tables.items()
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<document>{"".join(blocks)}</document>'


def as_csv(tables, delimiter=";", point=".", end="\n"):
    def cell(value):
        return str(value).replace(".", point) if re.fullmatch(r"\d+\.\d+", str(value)) else value

    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end)
    for name, (columns, rows) in tables.items():
        writer.writerows([[name], [], columns, *([*map(cell, row)] for row in rows), []])
    return text.getvalue()


FORMS = {
    "compact": compact,
    "compact with metadata": lambda tables: compact(tables, meta=True),
    "extended": extended,
    "extended with metadata": lambda tables: extended(tables, meta=True),
    "xml": as_xml,
    "csv": as_csv,
    "csv with decimal commas": lambda tables: as_csv(tables, point=",", end="\r\n"),
    "csv with commas": lambda tables: as_csv(tables, ","),
    "csv with commas for both": lambda tables: as_csv(tables, ",", ","),
    "csv with tabs": lambda tables: as_csv(tables, "\t", ","),
    "csv with bars": lambda tables: as_csv(tables, "|"),
}


def said(reading):
    assert reading.problems == []
    return reading.format, [fact[:4] for fact in reading.facts], reading.pages


def table(**row):
    return list(row), [list(row.values())]


DAY = table(SECID="S", BOARDID="TQBR", TRADEDATE="2024-02-15", NUMTRADES=12, WAPRICE="101.25")
CURSOR = table(INDEX=0, TOTAL=1, PAGESIZE=100)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", REAL)
def test_each_form_of_a_real_answer_gives_the_same_facts(data, name, form):
    path = data / "formats" / name
    original, converted = read(path.read_bytes()), read(FORMS[form](tables_of(path)))
    assert original.facts
    assert said(converted) == said(original)
    assert converted.warnings == original.warnings


@pytest.mark.parametrize("form", FORMS)
def test_an_answer_with_no_rows_warns_and_states_nothing(form):
    reading = read(FORMS[form]({"history": (DAY[0], [])}))
    assert (reading.facts, reading.problems, len(reading.warnings)) == ([], [], 1)


@pytest.mark.parametrize("form", FORMS)
def test_a_cursor_shows_a_missing_page_in_each_form(form):
    cursor = table(INDEX=0, TOTAL=250, PAGESIZE=100)
    (page,) = read(FORMS[form]({"history": DAY, "history.cursor": cursor})).pages
    assert (page.start, page.rows, page.total) == (0, 1, 250)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("cursor", [{}, {"history.cursor": CURSOR}], ids=["alone", "cursor"])
def test_an_answer_cut_anywhere_is_never_misread(form, cursor):
    whole = FORMS[form]({"history": DAY} | cursor)
    for end in range(1, len(whole)):
        reading = read(whole[:end])
        prices = [fact.row.get("wap") for fact in reading.facts]
        assert reading.problems or prices == ["101.25"], whole[:end]


def test_a_schedule_cut_between_two_rows_is_doubted(data):
    whole = as_csv(tables_of(data / "formats/iss-bondization-offers.json"))
    (warning,) = read("".join(whole.splitlines(keepends=True)[:12])).warnings
    assert "may have been cut off" in warning.cause


def test_quotation_marks_that_quote_no_cell_are_part_of_a_name():
    whole = (
        "history\n\nSECID;SHORTNAME;BOARDID;TRADEDATE;NUMTRADES;WAPRICE\n"
        'S;"Газпром" (ПАО) ао;TQBR;2024-02-15;12;101.25\n\n'
    )
    assert said(read(whole)) == said(read(as_csv({"history": DAY})))
    assert read(whole.replace("(ПАО)", ";")).problems
    assert read(whole[:-4]).problems


def test_pages_joined_in_one_csv_are_refused():
    assert "appears twice" in read(as_csv({"history": DAY}) * 2).problems[0].cause


SOAP = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>{}</s:Body></s:Envelope>'


@pytest.mark.parametrize(
    "answer",
    [
        '<document><error code="1">Service is down</error></document>',
        '{"error": "Service is down"}',
        '{"error": {"message": "Service is down"}, "history": {"columns": [], "data": []}}',
        '[{"charsetinfo": {"name": "utf-8"}}, {"error": "Service is down"}]',
        "<ValCurs>Service is down</ValCurs>",
        "<Metall>\nService is down\n</Metall>",
        SOAP.format("<s:Fault><faultstring>Service is down</faultstring></s:Fault>"),
    ],
)
def test_an_error_answer_is_refused_with_its_words(answer):
    (problem,) = read(answer).problems
    assert "Service is down" in problem.cause


@pytest.mark.parametrize("answer", ["{}", "[]", "[1]", json.dumps([CHARSET]), "<document/>"])
def test_an_answer_with_no_table_is_refused(answer):
    assert len(read(answer).problems) == 1


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["columns", "data", "metadata", "SECID", "name"]), inner)
    ),
    max_leaves=12,
)


@given(st.sampled_from(["history", "securities", "description", "coupons", "params"]), JSON)
def test_any_json_in_a_table_ends_in_a_message(name, block):
    for document in ({name: block}, [CHARSET, {name: block}]):
        reading = read(json.dumps(document))
        assert reading.problems or reading.warnings


def test_ruonia_from_the_banks_web_service():
    row = "<ro><D0>2023-06-22T00:00:00+03:00</D0><ruo>7.1500</ruo><vol>367.95</vol></ro>"
    result = f'<RuoniaXMLResult xmlns="http://web.cbr.ru/"><Ruonia xmlns="">{row}</Ruonia>'
    (fact,) = read(SOAP.format(f"{result}</RuoniaXMLResult>")).facts
    assert fact.row == {"date": "2023-06-22", "rate": "7.15", "series": "RUONIA", "tenor_days": "1"}


def described(traded, **lines):
    board = table(
        boardid="TQCB", is_traded=traded, is_primary=1, history_till="2023-05-10", currencyid="RUB"
    )
    lines = {"SECID": "B1", "GROUP": "stock_bonds", "FACEUNIT": "SUR", "ISSUESIZE": "700"} | lines
    return {"description": (["name", "value"], [*map(list, lines.items())]), "boards": board}


@pytest.mark.parametrize("form", FORMS)
def test_a_description_lists_only_a_security_that_has_left(form):
    lines = {"ISSUEDATE": "2020-05-13", "BOND_TYPE": "Облигация с плавающим купоном"}
    (terms,) = read(FORMS[form](described(1, **lines))).facts
    assert (terms.row["issue_date"], terms.row["coupon_type"]) == ("2020-05-13", "floating")
    _, listing = read(FORMS[form](described(0, MATDATE="2023-05-11"))).facts
    expected = {"as_of": "2023-05-10", "maturity": "2023-05-11", "face_currency": "RUB"}
    assert (expected | {"issue_size": "700"}).items() <= listing.row.items()


@pytest.mark.parametrize("form", FORMS)
def test_a_search_gives_the_issuer_and_leaves_out_what_is_no_security(form):
    columns = ["secid", "isin", "group", "emitent_title", "emitent_inn"]
    rows = [
        ["SBER", "RU0009029540", "stock_shares", 'ПАО "Сбербанк"', "7707083893"],
        ["SRH5", None, "futures_forts", None, None],
    ]
    terms, issuer = read(FORMS[form]({"securities": (columns, rows)})).facts
    assert (terms.name, terms.row["isin"], terms.row["kind"]) == ("SBER", "RU0009029540", "share")
    assert (issuer.name, issuer.row) == ('ПАО "Сбербанк"', {"tax_number": "7707083893"})
