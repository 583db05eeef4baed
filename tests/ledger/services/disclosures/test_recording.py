"""An export is recorded, is made again to the byte, and is held against what changed since."""

import hashlib

import pytest
from freezegun import freeze_time

from ledger import Ledger, LedgerError
from ledger.store import exports
from tests import stores
from tests.ledger.services.disclosures.quarter import FIRST, LAST, cells, counted, sheets

ASKED = FIRST, LAST, "interprogress"


def correct(bank):
    """HELD's 120 shares go from 54 to 63."""
    bank.load("date,issuer,net_assets,shares\n2025-09-15,HELD-LTD,70000,1000")
    bank.ledger.value(LAST, "interprogress")


@pytest.mark.both_stores
def test_an_export_is_recorded_with_its_parameters_and_bytes(ledger, tmp_path, head, monkeypatch):
    monkeypatch.setattr(exports, "PART", 5000)
    last_valuation = head()
    ledger.add_user("later", "auditor")
    made = ledger.export_ifrs13(out := tmp_path / "a.xlsx", *ASKED, rate_shift="2.50")
    assert (made.as_of, made.digest) == (
        last_valuation,
        hashlib.sha256(out.read_bytes()).hexdigest(),
    )
    assert made.parameters == {
        "from": FIRST,
        "to": LAST,
        "methodology": "interprogress",
        "portfolio": None,
        "language": "en",
        "transfers": "event",
        "shifts": {"rate": "2.5", "volatility": "5", "price": "10"},
    }
    assert ledger.exports() == [made]
    ledger.save_export(made.id, again := tmp_path / "again.xlsx")
    assert again.read_bytes() == out.read_bytes()
    assert ledger.verify().findings == []


@pytest.mark.parametrize("form", ["xlsx", "csv", "json", "html"])
@pytest.mark.parametrize("kind", ["ifrs13", "adjustments", "valuations"])
def test_made_again_it_has_the_same_bytes(bank, signed_in, tmp_path, kind, form):
    def export(ledger, **options):
        made = getattr(ledger, f"export_{kind}")(out := tmp_path / f"a.{form}", *ASKED, **options)
        return made, out.read_bytes()

    filed = export(bank.ledger)
    bank.load("date,currency,rate\n2025-10-01,USD,86")
    with freeze_time("2031-05-05"):
        bank.ledger.value("2025-10-01", "interprogress")
        assert export(signed_in("audit", "auditor")) == filed
    correct(bank)
    assert export(bank.ledger)[1] != filed[1]
    assert export(bank.ledger, as_of=filed[0].as_of) == filed


@pytest.mark.both_stores
def test_a_copy_of_the_ledger_gives_the_same_bytes(ledger, tmp_path):
    ledger.copy(tmp_path / "copy.db")
    with Ledger(tmp_path / "copy.db") as copy:
        ours, theirs = (each.export_ifrs13(tmp_path / "a.xlsx", *ASKED) for each in (ledger, copy))
    assert ours.digest == theirs.digest


@pytest.mark.both_stores
def test_restatements_since_a_filing(bank, tmp_path):
    filed, out = bank.ledger.export_ifrs13(tmp_path / "a.xlsx", *ASKED), tmp_path / "since.json"
    bank.ledger.export_restatements(out, filed.id)
    assert (sheets(out)["figures"], sheets(out)["restated"]) == ([], [])

    correct(bank)
    bank.ledger.export_restatements(out, filed.id)
    report = sheets(out)
    assert counted(report)["valuations_changed"] == 1
    columns = "date", "instrument", "status", "as_filed", "as_now", "change", "what_changed"
    assert cells(report["restated"], *columns) == [
        f"{LAST} HELD superseded 6480.00 7560.00 1080.00 financials HELD-LTD"
    ]
    moved = [row for row in report["figures"] if row["table"] == "level_3_movements"]
    assert cells(moved[:3], "figure", "as_filed", "as_now") == [
        *("profit 5090.00 6170.00", "closing 26280.00 27360.00", "unrealised 2780.00 3860.00")
    ]


def test_a_position_that_was_taken_back_or_added_is_restated(bank, tmp_path):
    filed = bank.ledger.export_valuations(tmp_path / "a.csv", *ASKED)
    bank.deal(f"13,{LAST},NOTE,buy,0,83")
    bank.load(f"date,portfolio,instrument,quantity\n{LAST},Q,UP,10")
    bank.ledger.value(LAST, "interprogress")
    bank.ledger.export_restatements(out := tmp_path / "since.json", filed.id)
    assert cells(sheets(out)["restated"], "instrument", "status", "change") == [
        *("NOTE voided -10000.00", "UP added 260.00")
    ]


def test_a_lost_part_of_an_export_is_found(ledger, tmp_path, sql):
    made = ledger.export_ifrs13(tmp_path / "a.csv", *ASKED)
    with stores.unguarded(sql):
        sql.execute("DELETE FROM source_file WHERE digest = ?", [bytes.fromhex(made.digest)])
    with pytest.raises(LedgerError, match=f"export {made.id}"):
        ledger.save_export(made.id, tmp_path / "b.csv")
    assert not (tmp_path / "b.csv").exists()
    assert any(made.digest in str(each) for each in ledger.verify().findings)


def test_what_is_no_filing_is_refused(ledger, tmp_path):
    document = ledger.export_methodology(tmp_path / "m.html", "primorye")
    for number, words in (("1", "no export"), ("x", "no export"), (document.id, "is no ifrs13")):
        with pytest.raises(LedgerError, match=words):
            ledger.export_restatements(tmp_path / "a.csv", number)
