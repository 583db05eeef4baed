"""What a report does where the ledger lacks something, or has only positions."""

import pytest

from ledger import Ledger, LedgerError
from tests.ledger.services.accounting.bank import Bank, table
from tests.ledger.services.disclosures.quarter import (
    FINANCIALS,
    FIRST,
    INSTRUMENTS,
    JULY,
    LAST,
    OPENING,
    cells,
    counted,
    judge,
    sheets,
)


def open_items(report, kind):
    return cells(
        [row for row in report["open_items"] if row["item"] == kind], "instrument", "detail"
    )


def positions(*rows):
    return table("portfolio,date,instrument,quantity", *(f"Q,{row}" for row in rows))


def test_a_position_with_no_value_is_counted_and_listed(bank, report):
    bank.deal(f"20,{LAST},MYSTERY,buy,5,10")
    assert open_items(report(), "not_valued") == ["MYSTERY It is held, and no run has valued it."]
    bank.ledger.value(LAST, "interprogress")
    made = report()
    assert counted(made)["not_valued"] == 1
    assert "MYSTERY" in open_items(made, "not_valued")[0]
    assert counted(report("valuations"))["not_valued"] == 1


def test_a_closing_date_with_no_run_takes_no_earlier_figures(report):
    made = report(last="2025-09-29")
    assert {row["date"] for row in made["levels"]} == {OPENING}
    assert counted(made)["not_valued"] == 8
    total = next(row for row in made["level_3_movements"] if row["kind"] == "total")
    assert (total["closing"], total["sales"]) == ("0.00", "-1560.00")
    # As they last stood, in August: 10 × $920 × 83, 120 × 45 and 200 × 90.
    assert total["no_longer_valued"] == "-787000.00"


def test_a_weekend_takes_the_run_of_its_friday(report):
    made = report(last="2025-08-31")
    assert "At the end of 2025-08-31, from the valuations of 2025-08-29" in cells(
        made["summary"], "detail"
    )
    assert "not_valued" not in counted(made)


def test_a_valuation_whose_inputs_were_corrected_since_is_out_of_date(bank, report):
    bank.load("date,issuer,net_assets,shares\n2025-09-15,HELD-LTD,70000,1000")
    assert open_items(report(), "outdated") == [
        "HELD Recorded: 6480.00 (Level 3). Valued again: 7560.00 (Level 3)."  # 120 × 63
    ]
    bank.ledger.value(LAST, "interprogress")
    assert "outdated" not in counted(report())


def test_a_deal_entered_late_makes_its_valuation_out_of_date(bank, report):
    bank.deal("20,2025-09-29,HELD,sell,20,50")
    assert open_items(report(), "outdated") == ["HELD Valued: 120. Held: 100."]


def test_a_proposal_awaits_approval(ledger, signed_in, report):
    signed_in("third", "admin").propose("price", 27, "A bid.", instrument="UP", first=LAST)
    assert counted(report())["awaiting"] == 6


@pytest.mark.parametrize("kind", ["ifrs13", "adjustments", "valuations"])
def test_strict_refuses_and_leaves_nothing(ledger, report, head, tmp_path, kind):
    before = head()
    with pytest.raises(LedgerError, match="Awaiting judgement: ") as refused:
        report(kind, strict=True)
    assert (refused.value.code, head()) == ("INCOMPLETE", before)
    assert not (tmp_path / "report.json").exists()


@pytest.mark.parametrize("kind", ["ifrs13", "adjustments", "valuations"])
def test_a_report_of_nothing_is_not_complete(report, kind):
    assert counted(report(kind, "2015-07-01", "2015-09-30")) == {"empty": 1}


@pytest.fixture
def plain(tmp_path):
    """A ledger with no deals."""
    with Ledger(tmp_path / "plain.db") as ledger:
        yield Bank(ledger, tmp_path)


def test_without_deals_movements_come_from_positions_and_the_report_says_so(plain, tmp_path):
    held = f"{OPENING},HELD,100", f"{OPENING},UP,300", f"{JULY},HELD,150", f"{LAST},HELD,120"
    plain.load(INSTRUMENTS, FINANCIALS, positions(*held))
    judge(plain.ledger, [("HELD", 3, {OPENING: 45, JULY: 46, LAST: 50}), ("UP", 3, {OPENING: 18})])
    for day in (OPENING, JULY, LAST):
        plain.ledger.value(day, "interprogress")
    plain.ledger.export_ifrs13(out := tmp_path / "report.json", FIRST, LAST, "interprogress")
    # 50 come at their first value, 46. 30 go at their last, 46, and so do 300 at 18.
    # The 120 that stay gain 70 × 5 + 50 × 4, and the 30 gained 1 each before they went.
    assert cells(sheets(out)["level_3_movements"])[0].replace(".00", "") == (
        "3.1 assets share FVTPL 9900 580 0 2300 -6780 0 0 0 6000 550"
    )
    assert (
        "derived from changes in positions, since no deal gives their price: 3." in out.read_text()
    )


def test_strict_passes_a_complete_period(plain, tmp_path):
    plain.load(INSTRUMENTS, positions("2025-09-29,HELD,100"))
    judge(plain.ledger, [("HELD", 3, {"2025-09-29": 45, LAST: 46})])
    list(plain.ledger.value_span("2025-09-29", LAST, "interprogress"))
    made = plain.ledger.export_ifrs13(
        tmp_path / "a.csv", "2025-09-29", LAST, "interprogress", strict=True
    )
    assert made.gaps == {}


def test_with_no_methodology_each_date_takes_its_pin(ledger, report):
    ledger.pin("P", "interprogress@1", "2025-01-01")
    assert report(methodology=None) == report()
    ledger.pin("P", "garant-invest@1", "2025-09-01")
    ledger.value(LAST)
    made = report(methodology=None)
    assert "garant-invest@1, interprogress@1" in cells(made["summary"], "detail")
    assert (
        "changed from interprogress@1 to garant-invest@1" in made["technique_changes"][0]["reason"]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"first": LAST, "last": FIRST}, "before"),
        ({"first": LAST}, "the last date must be later"),
        ({"first": "0001-01-01", "last": "0001-01-05"}, "date"),
        ({"first": "2005-01-01"}, "ten years"),
        ({"methodology": "nobody"}, "nobody"),
        ({"methodology": None}, "pin"),
        ({"portfolio": "ELSEWHERE"}, "ELSEWHERE"),
        ({"transfers": "never"}, "the event, the start or the end"),
        ({"language": "de"}, "en or ru"),
        ({"as_of": 10**9}, "no entry"),
        *(({"rate_shift": each}, "shift|number") for each in ("0", "-1", "NaN", "one", "100")),
    ],
)
def test_bad_arguments(report, options, words):
    with pytest.raises(LedgerError, match=words):
        report(**options)
