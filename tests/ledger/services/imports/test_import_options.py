"""Importing tables as people have them, from the file to the digest."""

import csv
import json

import pytest

from ledger import Ledger, LedgerError, synthetic
from ledger.readers.doubts import check_digit
from ledger.services.imports import past_imports
from tests.ledger.readers.samples import FORMS, SAMPLES, as_csv, as_xlsx, as_zip
from tests.markets import read

HELD = {"date": "2024-02-15", "portfolio": "P"}
TRADING = "date,instrument,trades,wap\n"
MAPPING = """
table = "deals"
date_order = "mdy"
[columns]
"Реф." = "deal"
"К/П" = "side"
"Дата" = ""
"Расчёты" = "date"
[values.side]
"К" = "buy"
"""


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def causes(report):
    return [warning.cause for warning in report.warnings]


def test_an_untidy_market_gives_the_digests_of_the_clean_one(tmp_path, saved):
    clean, untidy = synthetic.files(), {}
    forms = [FORMS[name] for name in ("windows", "xlsx", "unicode text", "xls", "capitals", "zip")]
    for index, (name, content) in enumerate(clean.items()):
        table, rows = read(content).format, list(csv.reader(content.decode().splitlines()))
        untidy[name] = content if table not in SAMPLES else forms[index % len(forms)](table, rows)
    digests = []
    for name, files in (("clean", clean), ("untidy", untidy)):
        with Ledger(tmp_path / f"{name}.db") as ledger:
            ledger.import_files(saved(f"{name}.zip", as_zip(files)))
            run = ledger.value(synthetic.DAY, "baltinvest")
            digests.append([each.digest for each in run.valuations])
    assert len(digests[0]) > 30
    assert digests[0] == digests[1]


def test_a_mapping_file_adapts_headers_and_words(ledger, saved):
    deals = saved("d.csv", "Реф.;Дата;Расчёты;ISIN;К/П;Кол-во\n7;x;02/01/2024;S;к;5")
    mapping = saved("bank.toml", MAPPING.encode("cp1251"))
    report = ledger.import_files(deals, mapping, mapping=mapping, portfolio="P")
    assert [file.format for file in report.files] == ["deals"]
    (lot,) = ledger.lots("2024-02-15").lots
    assert (lot.lot, str(lot.acquired_on), lot.quantity) == ("7", "2024-02-01", 5)


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("[columns]\nБумага = 'isin'", "not a mapping file"),
        ("[columns]\ninstrument = 'Бумага'", "No table has a column 'Бумага'"),
        ("colums = 1", "no such setting"),
        ("values = 1", "wrong shape"),
        ("encoding = 'rot13'", "not an encoding"),
        ("date = 2024", "not a date"),
    ],
)
def test_a_bad_mapping_file_is_named(ledger, saved, mapping, cause):
    with pytest.raises(LedgerError) as refused:
        ledger.import_files(saved("a.csv", "isin,qty\nS,1"), mapping=saved("m.toml", mapping))
    (problem,) = refused.value.problems
    assert (problem.file, cause in problem.cause) == ("m.toml", True)


def test_a_dry_run_shows_what_would_change_and_records_nothing(ledger, saved, cli, head):
    ledger.import_files(saved("a.csv", "isin,qty\nA,1\nB,2\nC,3"), **HELD)
    later = saved("b.csv", "Отчёт\nISIN;Кол-во\nA;1\nB;2,5\nD;4\nИтого;7,5".encode("cp1251"))
    report = ledger.import_files(later, dry_run=True, **HELD)
    (change,) = report.changes
    assert (report.id, head(), change.new, change.corrected, change.removed) == (None, 1, 1, 1, 1)
    assert change.examples == ["P 2024-02-15 B: quantity 2 → 2.5", "P 2024-02-15 C: removed"]
    said = cli("import", later, "--dry-run", "--date", "2024-02-15", "--portfolio", "P")
    for text in ("windows-1251", "semicolons", "a decimal comma", "Row 6 is left out", "2 → 2.5"):
        assert text in said.out
    assert head() == 1


def test_a_file_is_read_again_with_the_options_of_its_import(ledger, saved):
    holding = saved("a.xlsx", as_xlsx(A=[["Отчёт"]], B=[[], ["ISIN", "Кол-во"], ["S", "1,250"]]))
    first = ledger.import_files(holding, decimal="point", **HELD)
    ledger.import_files(holding, saved("fx.csv", as_csv(SAMPLES["fx"])), decimal="point", **HELD)
    (row,) = past_imports.source_rows(ledger._context, first.files[0].digest, "B", [3])
    assert (row.columns, row.cells) == (["ISIN", "Кол-во"], ["S", "1,250"])
    ledger.retract(first.id, "The second import said it too.")
    assert [lot.quantity for lot in ledger.lots("2024-02-15").lots] == [1250]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_template_is_recognised_and_is_never_written_over(cli, tmp_path, extension):
    for table in json.loads(cli("template", "--format", "json").out):
        out = tmp_path / f"{table['table']}.{extension}"
        assert cli("template", table["table"], "--out", out, "--lang", "ru").status == 0
        reading = read(out.read_bytes())
        assert (reading.format, len(reading.warnings)) == (table["table"], 1)
    assert cli("template", "fx", "--out", out).status == 2


def test_a_wrong_check_digit_is_named(ledger, write):
    # Apple, Sberbank, and a federal bond.
    assert [check_digit(i) for i in ("US0378331005", "RU0009029540", "RU000A1038V6")] == list("506")
    report = ledger.import_files(write("isin,qty\nRU0009029540,1\nRU000A1038V7,1"), **HELD)
    (wrong,) = [each for each in report.warnings if "check digit" in each.cause]
    assert (wrong.row, "RU000A1038V7" in wrong.cause, "give 6" in wrong.cause) == (3, True, True)


def test_a_jump_is_flagged_within_an_import_and_against_the_ledger(ledger, write):
    ledger.import_files(write("instrument,kind\nS,share"))
    rows = "2024-01-30,S,1,100\n2024-01-31,S,1,140\n2024-02-01,S,1,14\n2024-02-02,S,0,900"
    (jump,) = ledger.import_files(write(TRADING + rows)).warnings
    assert (jump.row, "from 140 on 2024-01-31 to 14 on 2024-02-01" in jump.cause) == (4, True)
    assert "from 14 on" in causes(ledger.import_files(write(TRADING + "2024-03-01,S,1,140")))[0]
    assert causes(ledger.import_files(write(TRADING + "2024-09-02,S,1,280"))) == []


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("date,instrument,trades,low,high\n2024-02-15,S,1,9,8", "low"),
        ("date,instrument,trades,wap,high\n2024-02-15,S,1,90,9", "wap"),
        ("date,instrument,trades,volume\n2024-02-15,S,0,5", "volume"),
        ("date,instrument,source,bid,ask\n2024-02-15,S,BGN,99,98", "bid"),
        ("date,series,rate\n2024-02-15,KEY_RATE,1600", "rate"),
        ("date,currency,rate\n2204-02-15,USD,90", "date"),
    ],
)
def test_an_impossible_value_is_flagged(ledger, write, table, column):
    assert ledger.import_files(write(table)).warnings[0].column == column


def test_a_rating_finds_its_issuer_by_name_or_tax_number_but_no_namesake(ledger, write):
    issuers = "issuer,type,tax_number\nАльфа,bank,\nB,bank,0102030405\nГамма,bank,7700000001"
    ratings = "Эмитент;ИНН;Агентство;Рейтинг\nАльфа;1;АКРА;A(RU)\nБета;102030405;АКРА;A(RU)\n"
    report = ledger.import_files(
        write(issuers), write(ratings + "Гамма;7700000002;АКРА;D(RU)"), date="2024-02-15"
    )
    assert "Гамма goes with more than one tax number" in causes(report)[0]
    assert causes(report)[1:] == ["These match no known security or issuer (1): 7700000002."]
