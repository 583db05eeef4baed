"""The files: what a spreadsheet, a browser and a program find in them."""

import csv
import datetime as dt
import re
import zipfile

import openpyxl
import pytest

from ledger import LedgerError
from ledger.reports import layout, workbook
from ledger.services.disclosures import register
from tests.ledger.services.accounting.bank import deals
from tests.ledger.services.disclosures.quarter import FIRST, LAST

HOSTILE = ("=1+1", "+1+1", "-1+1", "@SUM(A1)", "<script>alert(1)</script>", "<r>x</r>", "{=A1}")
ASKED = FIRST, LAST, "interprogress"


def test_the_workbook_has_real_numbers_and_dates_totals_and_links(ledger, tmp_path):
    ledger.export_ifrs13(out := tmp_path / "a.xlsx", *ASKED)
    book = openpyxl.load_workbook(out)
    assert {sheet.freeze_panes for sheet in book} == {"A4"}
    row, total = book["1 Levels"][6], book["1 Levels"][7]
    assert [cell.value for cell in row[:4]] == ["1.3", dt.datetime(2025, 6, 30), "Assets", "Shares"]  # noqa: DTZ001
    assert [(cell.value, cell.number_format) for cell in row[5:]] == [
        (amount, "#,##0.00") for amount in (30_000, 300, 9_900, 40_200)
    ]
    assert (total[-1].value, total[-1].font.bold) == (770_000, True)
    sheet, target = row[0].hyperlink.location.split("!")
    assert (sheet, book["Records"][target].value) == ("'Records'", "1.3")


@pytest.mark.parametrize("kind", ["ifrs13", "adjustments", "valuations"])
def test_text_stays_text(bank, tmp_path, kind):
    bank.load(*(deals(f"1,{LAST},HELD,buy,1,50", portfolio=name) for name in HOSTILE))
    bank.ledger.value(LAST, "interprogress")
    for form in ("xlsx", "csv", "html"):
        getattr(bank.ledger, f"export_{kind}")(tmp_path / f"a.{form}", *ASKED)

    found = [
        c for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for c in row
    ]
    assert {cell.value.strip() for cell in found if cell.data_type == "s"} >= {*HOSTILE}
    assert "f" not in {cell.data_type for cell in found}
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        texts = {cell for row in csv.reader(file) for cell in row}
    assert texts >= {f"'{name}" for name in HOSTILE[:4]}
    assert all(re.fullmatch(r"-[\d.]+", text) for text in texts if text[:1] in set("=+-@"))
    page = (tmp_path / "a.html").read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page


def test_the_page_has_charts_and_needs_nothing_else(ledger, tmp_path):
    ledger.export_ifrs13(out := tmp_path / "a.html", *ASKED, language="ru")
    page = out.read_text()
    assert page.count("<svg") == 2
    assert "826\xa0780,00" in page
    links = set(re.findall(r'(?:href|src)="([^"]*)"', page))
    assert links == {f"#{name}" for name in re.findall(r' id="([^"]*)"', page)}


@pytest.mark.parametrize("kind", ["ifrs13", "adjustments", "valuations"])
def test_a_russian_report_has_no_english_but_what_users_wrote(ledger, tmp_path, kind):
    getattr(ledger, f"export_{kind}")(out := tmp_path / "a.csv", *ASKED, language="ru")
    theirs = {"interprogress", "author", "approver", "appraisal", ledger.exports()[0].recorded_by}
    text = re.sub(r"[0-9a-f]{64}", "", out.read_text())
    assert set(re.findall(r"\b[a-z]{3,}\b", text)) <= theirs


def test_every_word_is_in_both_languages_with_the_same_figures():
    for code, (_, (english, russian)) in layout._wording().items():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", russian)), code


def test_a_register_too_long_for_a_sheet_goes_on_in_the_next(ledger, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_IN_A_SHEET", 50)
    ledger.export_valuations(out := tmp_path / "a.xlsx", *ASKED)
    book = openpyxl.load_workbook(out)
    # 26 valuations, and a row for each of the 63 dates with no run.
    assert [book[name].max_row - 3 for name in ("Register", "Register 2")] == [50, 39]
    assert zipfile.ZipFile(out).testzip() is None


@pytest.mark.parametrize("form", ["xlsx", "csv", "json", "html"])
def test_a_failure_halfway_leaves_the_old_file_and_no_other(
    ledger, tmp_path, monkeypatch, head, form
):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (folder := tmp_path / "out").mkdir()
    (out := folder / f"a.{form}").write_text("Last quarter's.")
    monkeypatch.setattr(register, "_row", fail)
    before = head()
    with pytest.raises(LedgerError, match="No space left"):
        ledger.export_valuations(out, *ASKED)
    assert (list(folder.iterdir()), out.read_text(), head()) == ([out], "Last quarter's.", before)


@pytest.mark.parametrize(
    ("name", "words"), [("a.pdf", ".xlsx, .csv"), ("no/a.csv", "no such folder")]
)
def test_a_bad_destination(ledger, tmp_path, name, words):
    with pytest.raises(LedgerError, match=words):
        ledger.export_ifrs13(tmp_path / name, *ASKED)
