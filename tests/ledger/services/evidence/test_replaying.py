from decimal import Decimal

import pytest

from calc.methodologies import loader
from calc.pricing import bond
from calc.pricing.discounting import present_value
from ledger import LedgerError
from ledger.services.evidence import replaying
from tests.stores import execute, unguarded

pytestmark = pytest.mark.both_stores


def test_replay_notices_a_changed_calculator(ledger, valued, monkeypatch):
    assert ledger.replay().matched == 3
    monkeypatch.setattr(bond, "present_value", lambda *a: present_value(*a) + Decimal("0.01"))
    report = ledger.replay()
    assert (report.replayed, report.matched) == (3, 2)
    (change,) = [each for each in report.differences if each.field == "result.price"]
    assert (change.id, change.recorded, change.replayed) == (
        valued["BOND"],
        "88.473503",
        "88.474503",
    )


def test_a_cited_calculation_is_repeated_rather_than_trusted(ledger, valued, monkeypatch):
    quick = bond.Leg.rounded_yield
    monkeypatch.setattr(bond.Leg, "rounded_yield", lambda *a: quick(*a) + 1)
    assert not ledger.replay(valued["BOND"]).matches


def test_replay_reads_no_current_table_and_no_installed_file(ledger, valued, sql, monkeypatch):
    for table in ("fact", "data_import", "methodology", "valuation"):
        sql.execute(f"DELETE FROM {table}")
    monkeypatch.setattr(loader, "_FOLDER", None)
    monkeypatch.setattr("calc.knowledge.answers.is_working_day", None)
    assert ledger.replay().matched == 3


def test_a_changed_block_is_a_difference_and_spoils_no_other_record(ledger, valued, sql):
    digest = next(
        each.digest for each in ledger.show(valued["OTHER"]).inputs if each.kind == "trading"
    )
    other = "(SELECT body FROM source_file LIMIT 1)"
    with unguarded(sql):
        execute(sql, f"UPDATE block SET body = {other} WHERE digest = ?", bytes.fromhex(digest))
    report = ledger.replay()
    assert (report.matched, [each.id for each in report.differences]) == (2, [valued["OTHER"]])
    with pytest.raises(LedgerError, match="damaged"):
        ledger.show(valued["OTHER"])


@pytest.mark.parametrize(("table", "change"), [("payload", "body = 'x'"), ("entry", "actor = 'x'")])
def test_a_changed_entry_is_a_difference(ledger, valued, sql, table, change):
    with unguarded(sql):
        sql.execute(f"UPDATE {table} SET {change} WHERE seq = {valued['TWIN']}")
    assert [each.id for each in ledger.replay().differences] == [valued["TWIN"]]


def test_nothing_to_replay_is_not_a_match(ledger, valued):
    for arguments, options in ((["1"], {}), (["999"], {}), ([], {"date": "2024-02-16"})):
        with pytest.raises(LedgerError, match=r"[Nn]o valuation|not a valuation"):
            ledger.replay(*arguments, **options)


def test_a_span_replays_each_of_its_dates_and_no_other(ledger, valued):
    for day in ("2024-02-16", "2024-02-19"):
        ledger.value(day, "primorye")
    assert ledger.replay(date="2024-02-15", last="2024-02-18").matched == 3 + 3
    with pytest.raises(LedgerError, match="first date as well"):
        ledger.replay(last="2024-02-18")


@pytest.fixture
def interrupted(ledger, valued, sql, tmp_path, monkeypatch):
    """The place of a replay that found the first record damaged, and was stopped at the third."""
    with unguarded(sql):
        sql.execute(f"UPDATE payload SET body = 'x' WHERE seq = {valued['BOND']}")
    monkeypatch.setattr(replaying, "_STRETCH", 1)
    replay_batch, seen = replaying.replay_batch, []

    def stopping_once(batch, evidence):
        seen.extend(str(seq) for seq, _ in batch)
        if len(seen) == 3:
            raise KeyboardInterrupt
        return replay_batch(batch, evidence)

    monkeypatch.setattr(replaying, "replay_batch", stopping_once)
    with pytest.raises(KeyboardInterrupt):
        ledger.replay(resume=tmp_path / "place")
    return tmp_path / "place", seen


def test_a_replay_goes_on_from_its_place_and_keeps_what_it_had_found(ledger, valued, interrupted):
    place, seen = interrupted
    report = ledger.replay(resume=place)
    assert seen == [valued[name] for name in ("BOND", "OTHER", "TWIN", "TWIN")]
    assert (report.replayed, report.matched, place.exists()) == (3, 2, False)
    assert report == ledger.replay()


def test_the_place_of_other_records_is_refused_and_kept(ledger, valued, interrupted, write):
    for path in (interrupted[0], write("my notes")):
        before = path.read_bytes()
        with pytest.raises(LedgerError, match="does not keep the place of this replay"):
            ledger.replay(valued["OTHER"], valued["TWIN"], resume=path)
        assert path.read_bytes() == before


def test_a_place_that_cannot_be_written_is_refused_before_the_work(ledger, valued, tmp_path):
    with pytest.raises(LedgerError, match="cannot be written"):
        ledger.replay(resume=tmp_path / "absent" / "place")
