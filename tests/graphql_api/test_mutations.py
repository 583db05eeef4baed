import base64
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.testclient import TestClient

from graphql_api.app import create_app
from graphql_api.jobs import runner
from ledger import verify_bundle
from ledger.store import requests
from tests.graphql_api.calling import Api, upload

HOLD = """mutation($reason: String!, $key: String) {
  placeHold(reason: $reason, idempotencyKey: $key) { errors { code } repeated hold { id } } }"""
VALUE = 'value(date: "2024-02-15", methodology: "primorye")'


def price(figure):
    return f"date,instrument,trades,wap\n2024-02-15,TWIN,20,{figure}"


@pytest.mark.both_stores
def test_a_retry_does_nothing_a_second_time(admin, api_of, ledger):
    with ThreadPoolExecutor() as threads:
        answers = list(threads.map(lambda _: admin.one(HOLD, reason="A claim.", key="k"), range(4)))
    assert sorted(each["repeated"] for each in answers) == [False, True, True, True]
    assert [{"id": hold.id} for hold in ledger.holds()] * 4 == [each["hold"] for each in answers]

    assert admin.one(HOLD, reason="Another.", key="k")["errors"] == [{"code": "KEY_REUSED"}]
    assert not api_of("risk", "approver").one(HOLD, reason="A claim.", key="k")["repeated"]
    assert (len(ledger.holds()), ledger.verify().ok) == (2, True)


@pytest.mark.both_stores
def test_the_work_and_its_key_are_recorded_together_or_not_at_all(admin, head, monkeypatch):
    before = head()
    assert admin.one(HOLD, reason=" ", key="k")["errors"] == [{"code": "BAD_ARGUMENT"}]
    with monkeypatch.context() as patched:
        patched.setattr(requests, "add", lambda *_: 1 / 0)
        assert admin.code(HOLD, reason="A claim.", key="k") == "INTERNAL"
    assert head() == before
    assert admin.one(HOLD, reason="A claim.", key="k")["repeated"] is False


def test_nobody_approves_their_own_proposal_and_attachments_come_back(admin, api_of, valued):
    proposal = (
        f'{{kind: "price", value: "90", reason: "<b>A bid</b>", valuation: {valued["BOND"]}}}'
    )
    attached = upload("%PDF", "../a")
    (made,) = admin.one(
        f"""mutation {{ proposeJudgement(proposal: {proposal}, attachments: [{attached}])
          {{ judgements {{ id reason attachments {{ name digest }} }} }} }}"""
    )["judgements"]
    assert (made["reason"], made["attachments"][0]["name"]) == ("<b>A bid</b>", "../a")
    file = admin.one(
        f'{{ sourceFile(digest: "{made["attachments"][0]["digest"]}") {{ content }} }}'
    )
    assert base64.b64decode(file["content"]) == b"%PDF"

    approve = f"""mutation {{ approveJudgements(ids: [{made["id"]}], idempotencyKey: "k") {{
        errors {{ code }} judgements {{ decision {{ by }} }} }} }}"""
    assert admin.one(approve) == {"errors": [{"code": "FOUR_EYES"}], "judgements": None}
    risk, approved = api_of("risk", "approver"), [{"decision": {"by": "risk"}}]
    assert [risk.one(approve) for _ in range(2)] == [{"errors": [], "judgements": approved}] * 2


@pytest.mark.both_stores
def test_a_retried_import_does_not_undo_a_correction_even_after_a_restart(admin, ledger, db, write):
    mutation = f'importFiles(files: [{upload(price(70))}], idempotencyKey: "k")'
    selection = "result { imported { id files { name facts } } }"
    first = admin.run(mutation, selection)
    assert admin.one(f"mutation {{ {mutation} {{ repeated }} }}") == {"repeated": True}
    ledger.import_files(write(price(75)))
    with TestClient(create_app(db)) as restarted:
        admin.client = restarted
        assert admin.run(mutation, selection) == first
    assert str(ledger.value("2024-02-15", "interprogress").valuations[-1].price) == "75"
    assert ledger.imports()[1].recorded_by == "root"


def test_a_failed_job_gives_the_file_row_and_column(admin, head):
    before = head()
    done = admin.run(
        f"importFiles(files: [{upload(price('abc'), 'день.csv')}])",
        "status error { code problems { file row column } }",
    )
    problems = [{"file": "день.csv", "row": 2, "column": "wap"}]
    assert done == {"status": "failed", "error": {"code": "BAD_INPUT", "problems": problems}}
    assert head() == before


def test_an_import_takes_options_and_may_be_only_tried(admin, head):
    before, file = head(), upload("Что;Кол-во\nTWIN;1,250")
    mapping = json.dumps('[columns]\n"Что" = "instrument"')
    options = f'{{date: "2024-02-15", portfolio: "N", decimal: POINT, mapping: {mapping}}}'
    selection = "result { imported { id dryRun changes { kind new } files { notes } } }"
    tried = admin.run(f"importFiles(files: [{file}], options: {options}, dryRun: true)", selection)
    report = tried["result"]["imported"]
    assert (report["id"], report["dryRun"], head()) == (None, True, before)
    assert [each["kind"] for each in report["changes"]] == ["position"]
    assert "'Кол-во' has a decimal point." in report["files"][0]["notes"]
    made = admin.run(f"importFiles(files: [{file}], options: {options})", selection)
    assert made["result"]["imported"]["id"] == str(before + 1)


def test_an_exported_bundle_verifies(admin, tmp_path):
    done = admin.run(
        'exportBundle(from: "2024-02-15", to: "2024-02-15")', "result { file { name content } }"
    )
    file = done["result"]["file"]
    (path := tmp_path / file["name"]).write_bytes(base64.b64decode(file["content"]))
    verified = verify_bundle(path)
    assert (verified.ok, verified.replay.matched) == (True, 3)


def progress_of(api, job):
    for _ in range(1200):
        found = api.one(f'{{ job(id: "{job}") {{ status progress {{ stage done total }} }} }}')
        if found["progress"] and found["progress"]["done"] == found["progress"]["total"]:
            return found
        time.sleep(0.05)
    return None


def test_a_job_and_writers_that_wait_for_the_ledger_block_no_reader(admin, auditor, ledger):
    locked, release = threading.Event(), threading.Event()

    def another_writer():
        with ledger._context.database.writing():
            locked.set()
            assert release.wait(90)

    with ThreadPoolExecutor(12) as threads:
        threads.submit(another_writer)
        assert locked.wait(20)
        try:
            job = admin.one(f"mutation {{ {VALUE} {{ job {{ id }} }} }}")["job"]["id"]
            waiting = [threads.submit(admin.one, HOLD, reason="A claim.") for _ in range(10)]
            stage = {"stage": "Valuing 2024-02-15 under primorye@1", "done": 3, "total": 3}
            assert progress_of(admin, job) == {"status": "running", "progress": stage}
            assert auditor.one("{ valuations { totalCount } }") == {"totalCount": 3}
            assert auditor.one(f'{{ job(id: "{job}") {{ id }} }}') is None
            assert not any(each.done() for each in waiting)
        finally:
            release.set()
    (run,) = admin.finished(job, "result { runs { recorded notValued } }")["result"]["runs"]
    assert run == {"recorded": 3, "notValued": 1}


def test_jobs_queue_up_to_a_limit_and_can_be_cancelled(admin, auditor, ledger, head):
    start = f"mutation {{ {VALUE} {{ errors {{ code }} job {{ id }} }} }}"
    cancel = "mutation($id: ID!) { cancelJob(id: $id) { errors { code } job { status } } }"
    before = head()
    with ledger._context.database.writing():
        jobs = [admin.one(start)["job"]["id"] for _ in range(runner.UNFINISHED_OF_A_USER)]
        assert admin.one(start)["errors"] == [{"code": "BUSY"}]
        assert auditor.one(cancel, id=jobs[0])["errors"] == [{"code": "NOT_FOUND"}]
        assert {admin.one(cancel, id=job)["job"]["status"] for job in jobs[::-1]} == {"cancelled"}
    assert head() == before


def test_a_job_whose_process_dies_has_failed(admin, monkeypatch):
    monkeypatch.setattr(runner, "_WORKER", (runner._WORKER[0], "-c", "raise SystemExit(9)"))
    assert admin.run("verify", "status error { code }") == {
        "status": "failed",
        "error": {"code": "INTERNAL"},
    }


def test_a_server_that_stops_lets_a_running_job_end(ledger, db, valued):
    with TestClient(create_app(db)) as client:
        api = Api(client, ledger.add_user("desk", "valuer").token)
        api.one(f"mutation {{ {VALUE} {{ repeated }} }}")
        while api.one("{ jobs { status } }") == [{"status": "queued"}]:
            time.sleep(0.01)
    assert len(ledger.valuations(methodology="primorye")) == 3
