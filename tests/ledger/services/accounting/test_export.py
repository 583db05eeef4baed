"""The journal as a file and as records: its accounts, its pointers and its replay."""

import csv
import json
from decimal import Decimal

import pytest

from ledger import LedgerError
from tests.ledger.services.accounting.bank import deals, net, table

SPAN = "--from", "2025-01-01", "--to", "2025-03-31", "--methodology", "primorye"


@pytest.fixture
def valuation(bank):
    """The example of the docs."""
    bank.deal("1,2025-01-10,NOTE,buy,100,90,FVOCI", "2,2025-03-11,NOTE,sell,40,95,FVOCI")
    return bank.mark("2025-01-31", "NOTE", 92)


def accounts(*rows):
    return table("account,category,number,name", *rows)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_an_account_takes_the_number_for_its_category_or_else_the_general_one(bank):
    bank.deal("1,2025-01-10,SHARE,buy,1,100", "2,2025-01-10,SHARE,buy,1,100,FVOCI")
    bank.load(accounts("securities,,50606", "securities,FVOCI,50706,Shares for sale"))

    def numbers():
        return {(line.account, line.category): line.number for line in bank.lines()}

    assert numbers() == {
        ("securities", "FVTPL"): "50606",
        ("securities", "FVOCI"): "50706",
        ("settlements", "FVTPL"): None,
        ("settlements", "FVOCI"): None,
    }
    assert {line.number for line in bank.lines() if line.name == "Shares for sale"} == {"50706"}
    bank.load(accounts("securities,,00506"))
    assert numbers()["securities", "FVTPL"] == "00506"
    assert numbers()["securities", "FVOCI"] == "50706"


def test_each_line_points_at_the_latest_valuation_by_its_date(bank, valuation):
    later = bank.mark("2025-03-31", "NOTE", 96)
    lines = bank.lines("2025-03-31")
    assert {(str(line.date), line.valuation, line.valuation_digest) for line in lines} == {
        ("2025-01-10", None, None),
        ("2025-01-31", valuation.id, valuation.digest),
        ("2025-02-28", valuation.id, valuation.digest),
        ("2025-03-11", valuation.id, valuation.digest),
        ("2025-03-31", later.id, later.digest),
    }
    dealt = {(line.event, line.lot, line.deal) for line in lines if line.deal}
    assert dealt == {("purchase", "1", "1"), ("sale", "1", "2"), ("recycling", "1", "2")}


def test_a_line_points_at_the_same_valuation_in_any_span(bank, valuation):
    bank.deal("3,2025-03-12,NOTE,sell,60,95", "4,2025-04-10,NOTE,buy,1,96")
    for first in "2025-01-01", "2025-04-01":
        assert bank.lines("2025-04-10", first)[-1].valuation == valuation.id


def test_only_the_methodologys_own_valuations_count(bank, valuation):
    bank.methodology = "baltinvest"
    lines = bank.lines("2025-03-31")
    assert {line.valuation for line in lines} == {None}
    assert "oci" not in net(lines)


def test_with_no_methodology_a_portfolio_takes_its_pin(bank, valuation):
    bank.load(deals("1,2025-01-10,SHARE,buy,1,100", portfolio="Q"))
    bank.ledger.pin("P", "primorye@1", "2025-01-01")
    done = bank.ledger.journal("2025-01-01", "2025-01-31", portfolio="P")
    assert list(done.methodologies) == ["primorye@1"]
    assert {line.portfolio for line in done.lines} == {"P"}
    assert net(done.lines)["oci"] == -950


def test_the_same_journal_is_recorded_once(bank, valuation, head):
    lines, before = bank.lines(), head()
    assert bank.lines() == lines
    assert head() == before


def test_records_replay_after_their_facts_are_corrected_or_retracted(bank, valuation):
    unknown = bank.deal("3,2025-01-10,WHAT,buy,1,100")
    first = bank.journal("2025-03-31")
    bank.ledger.retract(unknown.id, "Another bank's.")
    bank.deal("2,2025-03-11,NOTE,sell,50")
    corrected = bank.mark("2025-01-31", "NOTE", 93)
    second = bank.journal("2025-03-31")
    assert net(second.lines, event="recycling")["oci"] == (93_000 - 91_050) / 2
    assert second.lines[-1].valuation == corrected.id != valuation.id
    ids = {line.entry.split("-")[0] for line in (*first.lines, *second.lines)}
    ids |= {remark.id for remark in first.remarks}
    report = bank.ledger.replay(*ids)
    assert (report.replayed, report.matched) == (3, 3)


def test_the_command_writes_csv(bank, valuation, cli, tmp_path):
    bank.load(accounts("securities,FVOCI,50207"))
    printed = cli("export", "journal", *SPAN, "--out", "journal.csv")
    assert printed.status == 0
    assert "With no number in the accounts table: discount_income," in printed.out
    rows = rows_of(tmp_path / "journal.csv")
    assert f"lines: {len(rows)}, in journal.csv" in printed.out
    bought = {"date": "2025-01-10", "number": "50207", "debit": "90000.00", "credit": "0.00"}
    assert rows[0].items() >= (bought | {"valuation": ""}).items()
    assert sum(Decimal(row["debit"]) - Decimal(row["credit"]) for row in rows) == 0


def test_the_command_writes_json_and_says_what_is_not_booked(bank, valuation, cli, tmp_path):
    bank.deal("3,2025-01-10,ADR,buy,1,100")
    printed = cli("export", "journal", *SPAN, "--out", "journal.json")
    assert "NOT BOOKED NO_FX_RATE_ON (1): ADR" in printed.out
    written = json.loads((tmp_path / "journal.json").read_text(encoding="utf-8"))
    assert written["lines"][0]["debit"] == "90000.00"
    assert [each["instrument"] for each in written["remarks"] if not each["booked"]] == ["ADR"]
    summary = cli("export", "journal", *SPAN, "--out", "journal.json", "--format", "json").json
    assert (summary["lines"], summary["turnover"]) == (len(written["lines"]), written["turnover"])


def test_russian_is_marked_as_utf_8(bank, valuation, tmp_path):
    bank.journal(out=tmp_path / "journal.csv", language="ru")
    assert (tmp_path / "journal.csv").read_bytes().startswith(b"\xef\xbb\xbfentry,")
    rows = rows_of(tmp_path / "journal.csv")
    assert not [row for row in rows if row["name"].isascii() or row["description"].isascii()]


@pytest.mark.parametrize("text", ["=1+1", "+7", "-7", "@A1"])
def test_text_that_looks_like_a_formula_stays_text(bank, tmp_path, text):
    bank.load(
        deals(f"{text},2025-01-10,SHARE,buy,1,100", portfolio=text),
        accounts(f"securities,,{text},{text}"),
    )
    done = bank.journal(out=tmp_path / "journal.csv")
    row = rows_of(tmp_path / "journal.csv")[0]
    assert {row[name] for name in ("portfolio", "lot", "deal", "number", "name")} == {f"'{text}"}
    assert done.lines[0].deal == text


@pytest.mark.parametrize(
    ("out", "code"),
    [
        ("journal.pdf", "BAD_ARGUMENT"),
        ("absent/journal.csv", "WRITE_FAILED"),
        ("folder.csv", "WRITE_FAILED"),
        ("database.csv", "WRITE_FAILED"),
    ],
)
def test_a_bad_destination_is_refused_before_anything_is_recorded(bank, head, write, out, code):
    bank.deal("1,2025-01-10,SHARE,buy,1,100")
    (bank.folder / "folder.csv").mkdir()
    database, before = write(b"SQLite format 3\0", "database.csv"), head()
    with pytest.raises(LedgerError) as raised:
        bank.journal(out=bank.folder / out)
    assert (raised.value.code, head()) == (code, before)
    assert database.read_bytes() == b"SQLite format 3\0"


def test_a_span_cannot_end_before_it_starts(bank, valuation):
    with pytest.raises(LedgerError) as raised:
        bank.journal("2025-01-01", "2025-03-31")
    assert raised.value.code == "BAD_ARGUMENT"
