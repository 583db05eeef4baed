import pytest

from ledger.services.record_changes import Change

pytestmark = pytest.mark.both_stores
DAY = "2024-02-15"


def test_with_nothing_new_nothing_differs(ledger, valued):
    report = ledger.restate(date=DAY)
    assert (report.restated, report.unchanged, report.differences) == (3, 3, [])


def test_it_shows_what_changed_and_why_and_records_nothing(ledger, valued, write, head):
    ledger.import_files(write("date,instrument,trades,wap\n2024-02-14,TWIN,2,75"))
    before = head()
    (twin,) = ledger.restate(valued["TWIN"]).differences
    assert (twin.recorded_value, twin.restated_value, twin.difference) == (8000, 7500, -500)
    assert [cause.changes for cause in twin.inputs] == [[Change("2024-02-14 wap", "80", "75")]]
    assert [each.instrument for each in ledger.restate(date=DAY).differences] == ["BOND", "TWIN"]
    assert head() == before


def test_under_another_methodology(ledger, valued, head):
    before = head()
    (bond,) = ledger.restate(valued["BOND"], methodology="primorye").differences
    assert Change("reason", None, "NO_PRICE") in bond.changes
    assert (bond.methodology, bond.restated_value, head()) == ("primorye@1", None, before)


def test_positions_added_or_removed_since_are_shown(ledger, valued, write):
    rows = "".join(f"2024-01-26,P,{code},10\n" for code in ("BOND", "TWIN", "NEW"))
    ledger.import_files(write("date,portfolio,instrument,quantity\n" + rows))
    found = {
        each.instrument: (each.id, each.difference) for each in ledger.restate(date=DAY).differences
    }
    assert found == {"OTHER": (valued["OTHER"], -9000), "NEW": (None, 0)}


def test_so_is_a_portfolio_imported_since(ledger, valued, write):
    ledger.import_files(write("date,portfolio,instrument,quantity\n2024-01-26,Q,TWIN,1"))
    assert [(d.portfolio, d.difference) for d in ledger.restate(date=DAY).differences] == [
        ("Q", 800)
    ]


def test_a_span_is_restated_date_by_date_and_a_portfolio_alone(ledger, valued, write):
    ledger.value("2024-02-16", "baltinvest")
    ledger.import_files(write("date,portfolio,instrument,quantity\n2024-01-26,Q,TWIN,1"))
    span = {"date": "2024-02-01", "last": "2024-02-29"}
    found = [(d.date.day, d.portfolio) for d in ledger.restate(**span).differences]
    assert found == [(15, "Q"), (16, "Q")]
    report = ledger.restate(**span, portfolio="P", methodology="baltinvest")
    assert (report.restated, report.of_other_methodologies) == (6, 3)
    assert (report.methodology, {d.date.day for d in report.differences}) == ("baltinvest@1", {15})
