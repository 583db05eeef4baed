"""The server as `fairledger serve` runs it."""

import json
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import httpx2
from prometheus_client.parser import text_string_to_metric_families

from tests.graphql_api.calling import Api, serving
from tests.graphql_api.tools import NPM, node_module, required

HOLD = 'mutation { placeHold(reason: "A private matter.") { hold { id } } }'


def test_it_logs_no_secret_and_ends_a_request_before_it_stops(ledger, db, valued, tmp_path, cli):
    token = ledger.add_user("risk", "approver").token
    with (
        (tmp_path / "log").open("wb") as log,
        serving(db, log=log) as (server, url),
        httpx2.Client(base_url=url, trust_env=False, timeout=60) as client,
        ThreadPoolExecutor() as threads,
    ):
        api = Api(client, token)
        assert url.startswith("http://127.0.0.1:")
        assert cli("--db", db, "serve", "--port", httpx2.URL(url).port).status == 2
        client.get(f'/graphql?query={{ a(b: "{token}") }}', headers=api.headers)
        client.get(f"/{token}")
        Api(client, token + "x").post("{ latestEntry }")
        with ledger._context.database.writing():
            pending = threads.submit(api.one, HOLD)
            time.sleep(1)
            server.send_signal(signal.SIGTERM)
            time.sleep(0.5)
            assert server.poll() is None
        assert pending.result()["hold"] == {"id": ledger.holds()[0].id}
        assert server.wait(30) == 0
    text = (tmp_path / "log").read_text()
    lines = [each for each in map(json.loads, text.splitlines()) if each["event"] == "request"]
    assert [(e["status"], e.get("user"), e.get("fields"), e.get("errors")) for e in lines] == [
        (200, "risk", [], ["BAD_QUERY"]),
        (404, None, None, None),
        (401, None, None, ["UNAUTHENTICATED"]),
        (200, "risk", ["placeHold"], []),
    ]
    assert token[3:20] not in text
    assert "private" not in text


def test_metrics_need_a_token_and_count_requests_and_refusals(auditor, head):
    assert auditor.client.get("/metrics").status_code == 401
    auditor.post(HOLD)
    text = auditor.client.get("/metrics", headers=auditor.headers).text
    found = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert found["fairledger_requests_total", "/graphql", "200"] == 1
    assert found["fairledger_errors_total", "FORBIDDEN"] == 1
    assert found["fairledger_log_entries",] == head()


def test_the_graphql_http_audit_passes(ledger, db):
    node = required(shutil.which("node"), "Node.js is not installed")
    node_module("graphql-http")
    with serving(db) as (_, url):
        printed = subprocess.run(
            [node, NPM / "audit.mjs", f"{url}graphql"],
            input=ledger.add_user("audit", "auditor").token.encode(),
            capture_output=True,
            check=True,
            timeout=120,
        )
    results = json.loads(printed.stdout)
    assert len(results) > 50
    assert [each for each in results if each["status"] != "ok"] == []
