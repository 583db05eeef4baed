from decimal import Decimal

import pytest
from sqlalchemy import Engine, event

from ledger import Ledger, LedgerError
from ledger.store import indexing
from tests.markets import Market

pytestmark = pytest.mark.both_stores
DAY = "2024-02-15"
CORRECTION = f"date,instrument,trades,wap\n{DAY},TWIN,1,75"
POSITIONS = "date,portfolio,instrument,quantity\n"


def test_a_second_run_appends_nothing_and_returns_the_same(ledger, valued, head):
    before = head()
    again = ledger.value(DAY, "interprogress@1")
    assert (again.recorded, head()) == (0, before)
    assert list(again.valuations) == ledger.valuations()


def test_a_correction_makes_a_version_of_the_security_and_of_its_dependants(
    ledger, valued, write, head
):
    before = head()
    ledger.import_files(write(CORRECTION))
    run = ledger.value(DAY, "interprogress")
    assert {v.instrument: (v.version, v.supersedes) for v in run.valuations} == {
        "BOND": (2, valued["BOND"]),
        "OTHER": (1, None),
        "TWIN": (2, valued["TWIN"]),
    }
    assert ledger.replay(*valued.values()).matched == 3
    assert [v.id for v in ledger.valuations(as_of=before)] == list(valued.values())
    assert ledger.valuations(as_of=before)[0].superseded_by is None
    assert ledger.show(valued["BOND"]).valuation.superseded_by == run.valuations[0].id


def test_each_methodology_has_a_chain_of_its_own(ledger, valued):
    assert {v.version for v in ledger.value(DAY, "primorye").valuations} == {1}
    assert (len(ledger.valuations()), len(ledger.valuations(methodology="primorye@1"))) == (6, 3)


def test_a_removed_position_is_voided_and_may_come_back(ledger, valued, write):
    correction = ledger.import_files(
        write(f"{POSITIONS}2024-01-26,P,BOND,10\n2024-01-26,P,TWIN,10")
    )
    assert [ledger.value(DAY, "interprogress").voided for _ in range(2)] == [1, 0]
    assert ledger.valuations(instrument="OTHER") == []
    assert ledger.show(valued["OTHER"]).valuation.voided
    ledger.retract(correction.id, "it was held after all")
    ledger.value(DAY, "interprogress")
    assert [(v.version, v.voided) for v in ledger.valuations(instrument="OTHER")] == [(2, False)]


def test_valuing_one_portfolio_leaves_the_others_alone(ledger, valued, write):
    ledger.import_files(write(f"{POSITIONS}2024-01-26,Q,TWIN,1"))
    run = ledger.value(DAY, "interprogress", portfolio="Q")
    assert (run.recorded, run.voided, len(ledger.valuations())) == (1, 0, 4)
    with pytest.raises(LedgerError, match="P, Q"):
        ledger.value(DAY, "interprogress", portfolio="R")


def test_strict_changes_only_the_records_that_rest_on_incomplete_history(ledger, valued, tmp_path):
    ledger.import_files(
        Market().zero("NEW", 99).hold("NEW", portfolio="Q").write(tmp_path / "more")
    )
    ledger.value(DAY, "interprogress")
    assert ledger.value(DAY, "interprogress", strict=True).recorded == 1
    assert ledger.valuations(status="not_valued")[0].reason.code == "INCOMPLETE_HISTORY"
    assert ledger.replay().matches


def test_a_span_covers_its_working_days(ledger, valued):
    runs = ledger.value_span("2024-02-22", "2024-02-26", "primorye")
    assert [str(run.date) for run in runs] == ["2024-02-22", "2024-02-26"]  # the 23rd is a holiday


def test_a_date_commits_whole_or_not_at_all(ledger, valued, head, monkeypatch):
    def fail(*_):
        raise OSError("the disk is full")

    before = head()
    monkeypatch.setattr(indexing.INDEX, "mark_voided", fail)
    with pytest.raises(OSError, match="full"):
        ledger.value(DAY, "primorye")
    assert head() == before


def test_a_slow_run_cannot_supersede_a_run_that_knew_more(ledger, db, valued, write):
    def overtake(items, _):
        if ledger.import_files(write(CORRECTION)).id:
            ledger.value(DAY, "interprogress")
        return items

    with Ledger(db, progress=overtake) as slow:
        assert slow.value(DAY, "interprogress").recorded == 0
    assert [(v.version, v.price) for v in ledger.valuations(instrument="TWIN")] == [(2, 75)]


@pytest.mark.fault("peewee#2008")
def test_nineteen_digits_come_back_from_the_store(ledger, tmp_path):
    market = Market().share("S").trade("S", 0, 1).hold("S", quantity="12345678901234567.89")
    ledger.import_files(market.write(tmp_path / "market"))
    assert ledger.value(DAY, "primorye").totals[0].fair_value == Decimal("12345678901234567.89")
    assert str(ledger.valuations()[0].fair_value) == "12345678901234567.89"


def test_queries_do_not_grow_with_the_positions(tmp_path):
    def queries(size):
        market, seen = Market().flat_curve().key_rate(), []
        for n in range(size):
            market.zero(f"A{n}", 300, issuer=f"I{n}").active(f"A{n}", 90)
            market.zero(f"B{n}", 300, issuer=f"I{n}").hold(f"A{n}", f"B{n}")

        def count(*arguments):
            seen.append(arguments[2])

        with Ledger(tmp_path / f"{size}.db") as ledger:
            event.listen(Engine, "before_cursor_execute", count)
            try:
                ledger.import_files(market.write(tmp_path / str(size)))
                ledger.value(DAY, "interprogress")
                ledger.replay()
            finally:
                event.remove(Engine, "before_cursor_execute", count)
        return len(seen)

    assert 0 < queries(20) == queries(80)


def test_each_input_leads_back_to_its_file_and_row(ledger, valued, tmp_path):
    paper = ledger.show(valued["BOND"])
    (analogue,) = [each for each in paper.inputs if each.inputs]
    (source,) = next(each for each in analogue.inputs if each.kind == "trading").sources
    lines = (tmp_path / source.file).read_text().splitlines()
    assert [lines[row - 1].split(",")[1] for row in source.rows] == ["TWIN"] * 5
    assert [(each.file, each.rows) for each in paper.position_sources] == [
        ("market/positions.csv", [2])
    ]
