from datetime import date

import pytest
from freezegun import freeze_time

from calc.methodologies.retention import kept_until
from ledger import LedgerError, verify_bundle
from tests.markets import analogue_market

pytestmark = pytest.mark.both_stores
DAY, NEXT = "2024-02-15", "2024-02-16"
# Calculated on 1 March 2024, so that five years end on 1 March 2029.
CALCULATED, DAY_BEFORE, LAST_DAY, DAY_AFTER = "2024-03-01", "2029-02-28", "2029-03-01", "2029-03-02"


@pytest.fixture
def people(signed_in):
    return signed_in("author", "valuer"), signed_in("approver", "approver")


@pytest.fixture
def dispose(people):
    def both(**scope):
        return people[1].approve_disposal(people[0].propose_disposal("Expired.", **scope).id)

    return both


@pytest.fixture
def old(ledger, tmp_path):
    with freeze_time(CALCULATED):
        ledger.import_files(analogue_market().write(tmp_path / "market"))
        return {v.instrument: v.id for v in ledger.value(DAY, "interprogress").valuations}


def refusal(attempt, *arguments, **options):
    with pytest.raises(LedgerError) as raised:
        attempt(*arguments, **options)
    return raised.value.code


def terms(ledger, **scope):
    rows = ledger.retention(**scope).records
    return [(str(each.date), each.records, str(each.until), each.status) for each in rows]


def test_disposal_is_refused_a_day_before_five_years_and_allowed_a_day_after(
    ledger, old, dispose, head
):
    for today in (DAY_BEFORE, LAST_DAY):
        with freeze_time(f"{today} 23:59:59"):
            before = head()
            assert terms(ledger) == [(DAY, 3, LAST_DAY, "kept")]
            assert (refusal(dispose), refusal(dispose, only_due=True)) == ("TOO_EARLY",) * 2
            assert head() == before
    with freeze_time(DAY_AFTER):
        assert terms(ledger) == [(DAY, 3, LAST_DAY, "due")]
        assert len(ledger.valuations()) == 3  # nothing goes by itself
        done = dispose()
        assert (done.status, done.records, ledger.valuations()) == ("approved", 3, [])
        assert (done.proposed.by, done.decided.by) == ("author", "approver")


def test_a_period_from_a_leap_day_does_not_come_short():
    assert kept_until(date(2024, 2, 29), 5) == date(2029, 3, 1)
    assert kept_until(date(2024, 2, 29), 4) == date(2028, 2, 29)


def test_the_hashes_stay_so_checkpoints_proofs_and_bundles_still_hold(
    ledger, old, dispose, tmp_path
):
    note, bundle = tmp_path / "note", tmp_path / "bundle"
    ledger.checkpoint(note)
    ledger.export_bundle(bundle, DAY, DAY)
    header = ledger.proof(old["BOND"]).header
    with freeze_time(DAY_AFTER):
        before, gone = ledger.verify().blocks, dispose().blocks
        report = ledger.verify(checkpoint=note)
        assert (report.findings, report.disposed) == ([], 3)
        assert report.blocks == before - gone < before
        assert ledger.proof(old["BOND"]).header == header
        assert verify_bundle(bundle, checkpoint=note).replay.matched == 3
        for replayed in (ledger.replay(), ledger.replay(date=DAY)):
            assert (replayed.replayed, replayed.disposed) == (0, 3)
        assert {refusal(each, old["BOND"]) for each in (ledger.show, ledger.replay)} == {"DISPOSED"}


def test_it_takes_two_named_people_and_is_decided_once(ledger, old, people, signed_in):
    author, approver = people
    auditor = signed_in("auditor", "auditor")
    with freeze_time(DAY_AFTER):
        assert {refusal(each.propose_disposal, "Old.") for each in (ledger, auditor)} == {
            "FORBIDDEN"
        }
        own = approver.propose_disposal("Old.").id
        assert refusal(approver.approve_disposal, own) == "FOUR_EYES"
        for other in (ledger, author, auditor):
            assert refusal(other.approve_disposal, own) == "FORBIDDEN"
            assert refusal(other.reject_disposal, own, "No.") == "FORBIDDEN"
        assert approver.reject_disposal(own, "Not yet.").status == "rejected"
        assert refusal(signed_in("admin", "admin").approve_disposal, own) == "ALREADY_DECIDED"
        assert len(ledger.valuations()) == 3


def test_a_hold_stops_a_disposal_even_after_it_was_proposed(ledger, old, people, dispose):
    author, approver = people
    with freeze_time(DAY_AFTER):
        whole, partly = (author.propose_disposal("Old.", only_due=n).id for n in (False, True))
        assert refusal(author.place_hold, "A claim.") == "FORBIDDEN"
        assert refusal(approver.place_hold, "A claim.", instrument="BNOD") == "NOT_FOUND"
        hold = approver.place_hold("A claim.", instrument="bond").id
        assert refusal(approver.approve_disposal, whole) == refusal(dispose) == "ON_HOLD"
        assert refusal(approver.approve_disposal, partly) == "OUTDATED"
        assert terms(ledger) == [(DAY, 2, LAST_DAY, "due"), (DAY, 1, LAST_DAY, "held")]

        # BOND was priced from TWIN, so it cites blocks that TWIN's own valuation did.
        assert dispose(only_due=True).records == 2
        assert (ledger.replay().matched, ledger.verify().findings) == (1, [])
        assert ledger.show(old["BOND"]).inputs
        approver.release_hold(hold, "Settled.")
        assert refusal(approver.release_hold, hold, "Again.") == "ALREADY_DECIDED"
        assert dispose().records == 1


@pytest.mark.parametrize(
    ("methodology", "until"), [("interprogress", LAST_DAY), ("garant-invest", "2031-06-01")]
)
def test_the_period_runs_from_the_calculation_or_from_an_inputs_last_use(
    ledger, tmp_path, methodology, until
):
    with freeze_time(CALCULATED):
        ledger.import_files(analogue_market().write(tmp_path / "market"))
        ledger.value(DAY, methodology)
    with freeze_time("2026-06-01"):
        ledger.value(NEXT, methodology)
        assert terms(ledger) == [(DAY, 3, until, "kept"), (NEXT, 3, "2031-06-01", "kept")]
        assert [str(each.until) for each in ledger.retention().imports] == ["2031-06-01"]


def test_a_block_that_a_kept_record_cites_stays_and_a_day_that_went_is_not_recorded_again(
    ledger, old, dispose
):
    with freeze_time("2026-06-01"):
        ledger.value(NEXT, "interprogress")
    with freeze_time(DAY_AFTER):
        assert refusal(dispose) == "TOO_EARLY"
        assert dispose(last=DAY, imports=True).blocks > 0
        assert (ledger.replay().matched, ledger.verify().findings) == (3, [])
        assert ledger.catch_up("interprogress", first=DAY, last=DAY).days == []
        assert refusal(ledger.value, DAY, "interprogress") == "DISPOSED"
        assert ledger.value(DAY, "garant-invest").recorded == 3  # some from blocks that had gone
        assert (ledger.replay().matched, ledger.verify().findings) == (6, [])


def test_what_would_have_read_a_disposed_record_is_refused_and_never_comes_out_otherwise(
    ledger, signed_in, tmp_path
):
    june = "2025-06-01", "2025-06-30", "baltinvest"
    with freeze_time("2025-07-01"):
        ledger.demo()
    author, approver = signed_in("author", "valuer"), signed_in("approver", "approver")
    with freeze_time("2031-01-01"):
        before = ledger.valuations(date=june[1])
        approver.approve_disposal(author.propose_disposal("Old.", last="2025-05-31").id)
        # May's monitoring adjusts June's values, and May's values open June's books.
        assert refusal(ledger.value, *june[1:]) == refusal(ledger.journal, *june) == "DISPOSED"
        assert ledger.value(june[1], "interprogress").recorded == 0
        assert ledger.valuations(date=june[1]) == before


def test_a_kept_journal_keeps_what_the_next_one_needs(ledger, old, dispose):
    with freeze_time(CALCULATED):
        ledger.value(NEXT, "interprogress")
        ledger.value("2024-02-19", "interprogress")
    with freeze_time("2026-06-01"):
        ledger.value("2024-02-20", "interprogress")
        lines = ledger.journal("2024-02-20", "2024-02-20", "interprogress").lines
    with freeze_time(DAY_AFTER):
        assert dispose(only_due=True).records > 0
        assert ledger.journal("2024-02-20", "2024-02-20", "interprogress").lines == lines


def test_a_key_rate_holds_until_it_is_changed_and_so_its_import_stays(ledger, write):
    with freeze_time(CALCULATED):
        ledger.import_files(write("date,series,rate\n2023-12-18,KEY_RATE,16"))
    with freeze_time(DAY_AFTER):
        assert [each.status for each in ledger.retention().imports] == ["in_force"]


def test_versions_stay_together_and_so_does_what_a_later_record_read(ledger, old, write):
    with freeze_time("2025-01-10"):
        rows = "".join(f"{DAY},P,{n},{2 if n == 'OTHER' else 1}\n" for n in old)
        ledger.import_files(write("date,portfolio,instrument,quantity\n" + rows))
        ledger.value(DAY, "interprogress")
        assert terms(ledger, instrument="OTHER") == [(DAY, 2, "2030-01-10", "kept")]
    with freeze_time("2026-01-10"):
        ledger.monitor(DAY, "interprogress")
        assert {until for _, _, until, _ in terms(ledger)} == {"2031-01-10"}


def test_an_import_goes_only_if_nothing_rests_on_it(ledger, old, dispose, write):
    def rate(day, value):
        return write(f"date,currency,rate\n{day},CHF,{value}")

    with freeze_time(CALCULATED):
        unused = ledger.import_files(rate("2010-01-11", 29)).id
        mistaken = ledger.import_files(write(f"date,portfolio,instrument,quantity\n{DAY},Q,X,1")).id
        ledger.retract(mistaken, "Not ours.")
        ledger.import_files(
            rate("2011-01-11", 30), write("instrument,kind,currency\nNEW,share,RUB")
        )
        ledger.import_files(rate("2011-01-11", 31))  # without it, the 30 would come back
    with freeze_time(DAY_AFTER):
        listed = ledger.retention().imports
        assert [each.status for each in listed] == ["in_force", "due", "due", *["in_force"] * 2]
        digest = next(each for each in ledger.imports() if each.id == unused).files[0].digest
        done = dispose(imports=True)
        assert (done.records, done.imports, done.files) == (3, 2, 2)
        assert (len(ledger.imports()), ledger.verify().findings) == (3, [])
        assert refusal(ledger.source_file, digest) == "NOT_FOUND"
        assert refusal(ledger.retract, unused, "Gone.") == "DISPOSED"


def test_a_ledger_that_does_not_verify_is_not_disposed_from(ledger, old, dispose, sql):
    sql.execute("UPDATE valuation SET level = 3")
    with freeze_time(DAY_AFTER):
        assert refusal(dispose) == "DAMAGED"


def test_the_commands(cli, ledger, old, monkeypatch):
    author, approver = (ledger.add_user(name, "admin").token for name in ("one", "two"))
    with freeze_time(DAY_AFTER):
        monkeypatch.setenv("FAIRLEDGER_TOKEN", author)
        hold = cli("hold", "place", "--portfolio", "P", "--reason", "A claim.", "--format", "json")
        assert (
            f"{DAY}  interprogress@1        3  {LAST_DAY}  held {hold.json['id']}"
            in cli("retention").out
        )
        propose = "disposal", "propose", "--to", DAY, "--reason", "Old.", "--format", "json"
        assert cli(*propose).json["error"]["code"] == "ON_HOLD"
        assert "released" in cli("hold", "release", hold.json["id"], "--reason", "Settled.").out
        assert "A claim." in cli("hold", "list").out
        proposal = cli(*propose).json["id"]
        monkeypatch.setenv("FAIRLEDGER_TOKEN", approver)
        assert "Approved by two" in cli("disposal", "approve", proposal).out
        assert cli("disposal", "list", "--format", "json").json[0]["records"] == 3
        assert "leaving their hashes: 3" in cli("verify").out
        assert "not replayed: 3" in cli("replay", "--all").out
