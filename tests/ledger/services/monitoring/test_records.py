"""Monitoring as records: when they are made, their versions, and how they are found."""

import pytest

from ledger import LedgerError
from tests.ledger.services.monitoring.checks import RUSSIAN, load, monitored
from tests.markets import D, Market, analogue_market, day

BANK = "interprogress"


def keys(findings):
    return {(each.instrument, each.check) for each in findings}


def test_it_values_the_date_first_and_a_second_run_records_nothing(ledger, head):
    load(ledger, analogue_market())
    first = ledger.monitor(D, BANK)
    assert (first.valued.recorded, len(first.new)) == (3, 3)
    assert {each.valuation for each in first.findings} == {v.id for v in first.valued.valuations}

    entries = head()
    second = ledger.monitor(D, BANK)
    assert (second.valued, second.new, head()) == (None, [], entries)
    assert second.findings == first.findings


def test_late_news_gives_a_new_version_and_the_old_one_stays(ledger, valued):
    before = ledger.monitor(D, BANK)
    load(ledger, Market().add("events", date=day(-1), subject="B", event="default"))
    (new,) = ledger.monitor(D, BANK).new

    paper = ledger.record(new, "ru")
    assert (paper.instrument, paper.version, paper.supersedes in before.new) == ("OTHER", 2, True)
    assert all(RUSSIAN.search(step.title) for step in paper.trace)
    inactive = {("BOND", "active_market")}
    assert keys(ledger.findings(outcome="failed")) == inactive | {("OTHER", "issuer_events")}
    assert keys(ledger.findings(outcome="failed", as_of=before.new[-1])) == inactive
    assert keys(ledger.findings(outcome="skipped")) == {("OTHER", "active_market")}
    report = ledger.replay()
    assert (report.replayed, report.matched) == (8, 8)  # 4 valuations, and 4 of monitoring


def test_a_position_that_turns_out_not_to_be_held_loses_its_findings(ledger, valued):
    ledger.monitor(D, BANK)
    load(ledger, Market().hold("TWIN"))
    assert {code for code, _ in monitored(ledger, BANK)} == {"TWIN"}


def test_one_portfolio_leaves_the_others_and_the_banks_own_findings_alone(ledger):
    load(ledger, analogue_market().hold("TWIN", portfolio="Q"))
    everything = ledger.monitor(D, "primorye").findings
    one = ledger.monitor(D, "primorye", portfolio="Q")
    assert ({each.portfolio for each in one.findings}, one.new) == ({"Q"}, [])
    assert ledger.findings() == everything
    assert {each.portfolio for each in everything} == {"P", "Q", None}


def test_with_no_methodology_each_portfolio_is_monitored_under_its_pin(ledger):
    load(ledger, analogue_market().hold("TWIN", portfolio="Q"))
    ledger.pin("P", "interprogress@1", day(-30))
    ledger.pin("Q", "primorye@1", day(-30))
    assert {(each.portfolio, each.methodology) for each in ledger.monitor(D).findings} == {
        ("P", "interprogress@1"),
        ("Q", "primorye@1"),
        (None, "primorye@1"),
    }
    assert ledger.monitor(D).new == []


def test_a_holding_named_by_its_isin_or_not_known_at_all_does_not_stop_the_run(ledger):
    market = Market().zero("BOND", 365, isin="RU000A1038V6").active("BOND", 90)
    load(ledger, market.hold("ru000a1038v6", "UNKNOWN"))
    found = monitored(ledger, BANK)
    assert found["RU000A1038V6", "active_market"].outcome == "passed"
    assert found["UNKNOWN", "active_market"].outcome == "skipped"


def test_before_anything_is_held_there_is_nothing_to_find(ledger):
    load(ledger, analogue_market())
    assert ledger.monitor(day(-21), "primorye").findings == []


def test_bad_arguments_and_a_reader_are_refused(ledger, valued, signed_in, head):
    reader, entries = signed_in("audit", "auditor"), head()
    for call, code in [
        (lambda: reader.monitor(D, BANK), "FORBIDDEN"),
        (lambda: ledger.monitor(D, BANK, portfolio="NONE"), "NOT_FOUND"),
        (lambda: ledger.findings(outcome="lost"), "BAD_ARGUMENT"),
    ]:
        with pytest.raises(LedgerError) as refusal:
            call()
        assert refusal.value.code == code
    assert head() == entries
