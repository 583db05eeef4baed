"""Workbooks, and the price sheets that come in them."""

import datetime as dt
import io

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.ledger.readers.samples import (
    SAMPLES,
    as_csv,
    as_xls,
    as_xlsx,
    column_of,
    facts_in,
    reading_of,
    refusal_of,
)

FX = ["date", "currency", "rate"]
DAY, BEFORE = dt.date(2024, 2, 15), dt.date(2024, 2, 14)
OFZ, OTHER = "RU000A1038V6", "XS0088543193"


@pytest.mark.parametrize("book", [as_xlsx, as_xls])
def test_each_sheet_is_a_table_and_an_error_names_its_sheet(book):
    sheets = {"Позиции": SAMPLES["positions"], "Пусто": [], "Заметки": [["Проверено"]]}
    reading = reading_of(book(**sheets, Курсы=[[], FX, ["15.02.2024", "USD", "x"]]))
    assert (reading.format, len(reading.facts)) == ("positions+fx", 2)
    assert [(p.section, p.row, p.column) for p in reading.problems] == [("Курсы", 3, "rate")]
    assert [warning.section for warning in reading.warnings] == ["Заметки"]


def test_a_sheet_that_nearly_fits_is_refused_unless_others_are_chosen():
    book = as_xlsx(A=SAMPLES["fx"], B=[["date", "currency", "rte"]])
    assert (refusal_of(book).section, "--sheet" in refusal_of(book).remedy) == ("B", True)
    assert len(facts_in(book, sheets=["a"])) == 1
    assert "A, B" in refusal_of(book, sheets=["C"]).cause


def test_a_hidden_sheet_is_read_only_by_name():
    book = as_xlsx(hidden=["Old"], New=SAMPLES["fx"], Old=SAMPLES["rates"])
    assert (reading_of(book).format, reading_of(book, sheets=["Old"]).format) == ("fx", "rates")
    assert "hidden" in reading_of(book).warnings[0].cause


@pytest.mark.parametrize("book", [as_xlsx, as_xls])
def test_a_stored_number_is_beyond_doubt_and_has_no_binary_noise(book):
    rates = [1.234, 0.1 + 0.2, "91,5", (7.5, '0.0"%"')]
    table = book(A=[FX, *([45337, "USD", rate] for rate in rates)])
    assert column_of(table, "rate") == ["1.234", "0.3", "91.5", "7.5"]
    assert set(column_of(table, "date")) == {"2024-02-15"}
    assert "percentage" in refusal_of(book(A=[FX, [45337, "USD", (0.9, "0%")]])).cause


def test_a_formula_with_no_value_is_not_an_empty_cell():
    book = as_xlsx(A=[[*FX, "nominal"], [DAY, "HKD", 72.9, "=5*2"]])
    assert (refusal_of(book).column, "calculated" in refusal_of(book).remedy) == ("nominal", True)


def test_a_workbook_that_counts_days_from_1904():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904
    for row in (FX, [DAY, "USD", 1], [45337 - 1462, "EUR", 1]):
        book.active.append(row)
    book.save(content)
    assert column_of(content.getvalue(), "date") == ["2024-02-15"] * 2


def quotes(content, **options):
    return sorted((name, *row.values()) for _, name, _, row in facts_in(content, **options))


HISTORIES = {
    "side by side": [
        ["Start Date", BEFORE],
        ["", f"{OFZ} @BGN Corp", "", f"/isin/{OTHER}@BGN Govt"],
        ["", "Last Price", "Bid Price", "Last Price"],
        ["Dates", "PX_LAST", "PX_BID", "PX_LAST"],
        [BEFORE, 65.125, "#N/A N/A", "#N/A Invalid Security"],
        [DAY, 65.5, 65.25, 101],
    ],
    "each with its dates": [
        [f"{OFZ} BGN Corp", "", "", "", f"{OTHER} BGN Corp"],
        ["Date", "PX_LAST", "PX_BID", "", "Date", "PX_LAST"],
        [BEFORE, 65.125, "#N/A", "", DAY, 101],
        [DAY, 65.5, 65.25],
    ],
    "one under another": [
        ["Security", f"{OFZ} Corp"],
        ["Pricing Source", "BGN"],
        ["Date", "PX_LAST", "PX_BID"],
        [DAY, 65.5, 65.25],
        [BEFORE, 65.125],
        ["Security", f"{OTHER} Corp"],
        ["Pricing Source", "BGN"],
        ["Date", "PX_MID"],
        [DAY, 101],
    ],
    "a list": [
        ["Prices, BGN"],
        ["Ticker", "ISIN", "Date", "PX_LAST", "PX_BID"],
        ["RFLB 7.1 05/15/41 Govt", OFZ, "2/14/2024", 65.125, "#N/A Field Not Applicable"],
        ["RFLB 7.1 05/15/41 Govt", OFZ, "2/15/2024", 65.5, 65.25],
        [f"{OTHER} Corp", "", "2/15/2024", 101, ""],
        ["XS0000000000 Corp", "", "#N/A N/A", "#N/A N/A", "#N/A N/A"],
    ],
}


@pytest.mark.parametrize("layout", HISTORIES)
@pytest.mark.parametrize("saved", [as_csv, lambda rows: as_xlsx(A=rows)], ids=["csv", "xlsx"])
def test_a_bloomberg_sheet_gives_quotes_and_no_zero_for_a_missing_price(layout, saved):
    assert quotes(saved(HISTORIES[layout])) == [
        (OFZ, "2024-02-14", "BGN", "65.125"),
        (OFZ, "2024-02-15", "BGN", "65.5", "65.25"),
        (OTHER, "2024-02-15", "BGN", "101"),
    ]


def test_a_bloomberg_sheet_needs_its_source_and_its_date():
    sheet = as_csv([["", "PX_LAST", "BVAL_SCORE"], [f"{OFZ} Corp", 65.5, 9]])
    assert "--date" in refusal_of(sheet).remedy
    assert "--source" in refusal_of(sheet, date="2024-02-15").remedy
    given = quotes(sheet, date="2024-02-15", source="BVAL")
    assert given == [(OFZ, "2024-02-15", "BVAL", "65.5", "9")]


def test_a_listing_abroad_is_not_the_share_in_moscow():
    sheet = as_csv([["Date", "SBER RM Equity", "SBER LI Equity"], [DAY, 289, 12.5]])
    assert [each[0] for each in quotes(sheet, source="BGN")] == ["SBER", "SBER LI"]


def test_an_account_number_that_a_spreadsheet_rounded_is_refused():
    for saved in (
        as_xlsx(A=[["account", "number"], ["securities", 5.010481e19]]),
        "account;number\nsecurities;5,01048E+19",
    ):
        assert "rounded" in refusal_of(saved).cause


@pytest.mark.parametrize(
    "sheet",
    [
        "SBER RM Equity,\nDate,PX_LAST\n14.02.2024,280\nGAZP\nDate,PX_LAST\n14.02.2024,160",
        "SBER RM Equity,\nDate,PX_LAST\n14.02.2024,280\nGAZP RM Equity,\n14.02.2024,160",
        "SBER RM Equity,,,\nDate,PX_LAST,Date,PX_LAST\n14.02.2024,280,14.02.2024,160",
        ",SBER RM Equity,\nDate,PX_LAST,PX_LAST\n14.02.2024,280,160",
        "Security,Date,PX_LAST,Date,PX_LAST\nSBER RM Equity,14.02.2024,280,15.02.2024,281",
        "Security,Date,PX_LAST\nSBER RM Equity,15.02.2024,280,55",
        f"YLD_YTM_MID\nDate,{OFZ} Corp\n15.02.2024,12.5",
    ],
)
def test_a_price_whose_owner_or_meaning_is_in_doubt_is_refused(sheet):
    assert refusal_of(sheet, source="BGN").remedy


def test_each_column_of_a_history_keeps_its_own_security_and_source():
    sheet = ",SBER RM Equity,GAZP,IMOEX Index\nDate,PX_LAST,PX_BID,PX_LAST\n15.02.2024,280,160,3250"
    assert [(q[0], q[3]) for q in quotes(sheet, source="BGN")] == [("GAZP", "160"), ("SBER", "280")]
    assert "IMOEX" in reading_of(sheet, source="BGN").warnings[0].cause
    sheet = f"Pricing Source,BGN,BVAL\nSecurity,{OFZ} Corp\nDate,PX_LAST,PX_LAST\n15.02.2024,99,98"
    assert [quote[2:] for quote in quotes(sheet)] == [("BGN", "99"), ("BVAL", "98")]
    assert reading_of("date,portfolio,isin,quantity,PX_LAST").format == "positions"


def test_a_name_merged_over_rows_is_of_each_and_a_number_is_not():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Портфель", "ISIN", "Кол-во", "Цена покупки"], ["P", "A", 1, 9], [None, "B", 2]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active.merge_cells("D2:D3")
    book.save(content)
    facts = facts_in(content.getvalue(), date="2024-02-15")
    assert [(name, row.get("cost_price")) for _, name, _, row in facts] == [("P", "9"), ("P", None)]
