import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from calc.methodologies.loader import built_in_sources
from ledger.services import queries
from ledger.services.evidence import replaying
from tests.markets import Market


def test_a_valuation_with_its_trace_and_inputs_and_its_replay(ask, valued):
    answer = ask(
        """query($id: ID!) {
          valuation(id: $id) {
            instrument level fairValue activeMarket date warnings { code } asOf
            trace { name comparisons { name value threshold met } analogues }
            inputs { kind rows inputs { kind sources { file rows } } }
          }
          replay(id: $id) { matches differences }
          methodologies { id }
        }""",
        id=valued["BOND"],
    )["data"]
    found = answer["valuation"]
    assert (found["level"], found["fairValue"], found["date"]) == (2, "8847.35", "2024-02-15")
    assert [step["analogues"][0]["instrument"] for step in found["trace"] if step["analogues"]] == [
        "TWIN"
    ]
    assert found["inputs"][0]["inputs"][0]["sources"] == [
        {"file": "market/instruments.csv", "rows": [3]}
    ]
    assert answer["replay"] == {"matches": True, "differences": []}
    assert answer["methodologies"] == [{"id": name} for name in built_in_sources()]


def test_adjustments_come_in_the_readers_language(ask, ledger, write):
    ledger.import_files(write("date,instrument,trades,wap\n2024-02-15,BOND,1,85"))
    ledger.value("2024-02-15", "interprogress")
    query = "{ valuations(filter: {level: 2}) { nodes { adjustments { amount justification } } } }"
    (node,) = ask(query, {"Accept-Language": "ru-RU"})["data"]["valuations"]["nodes"]
    assert node["adjustments"][0]["amount"] == "-347.35"  # 10 × (850 − 884.735)
    assert "Рыночная цена 85" in node["adjustments"][0]["justification"]


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer fl_wrong", "Basic YTpi"])
@pytest.mark.parametrize(
    "query", ["{ valuations { totalCount } }", "{ __schema { types { name } } }"]
)
def test_without_a_token_it_gives_nothing(client, header, query):
    headers = {"Authorization": header}
    posted = client.post("/graphql", json={"query": query}, headers=headers)
    fetched = client.get("/graphql", params={"query": query}, headers=headers)
    assert [(each.status_code, list(each.json())) for each in (posted, fetched)] == [
        (401, ["errors"])
    ] * 2


def test_pages_do_not_shift_when_the_ledger_grows(ask, ledger, valued, write):
    query = """query($after: String) { valuations(first: 2, after: $after) {
        totalCount edges { node { id } } pageInfo { hasNextPage endCursor } } }"""
    first = ask(query)["data"]["valuations"]
    ledger.import_files(write("date,instrument,trades,wap\n2024-02-15,TWIN,1,75"))
    ledger.value("2024-02-15", "interprogress")
    second = ask(query, after=first["pageInfo"]["endCursor"])["data"]["valuations"]
    assert [edge["node"]["id"] for edge in first["edges"] + second["edges"]] == list(
        valued.values()
    )
    assert [page["pageInfo"]["hasNextPage"] for page in (first, second)] == [True, False]
    assert second["totalCount"] == 3


@pytest.mark.parametrize(("as_of", "count"), [("3", 1), ('"4"', 2), ("0", 0)])
def test_as_of_takes_a_number_or_an_id(ask, as_of, count):
    answer = ask(f"{{ valuations(asOf: {as_of}) {{ totalCount }} }}")
    assert answer["data"]["valuations"]["totalCount"] == count


@pytest.mark.fault("stargate#337")
def test_a_decimal_survives_both_ways_and_nan_is_refused(ask, ledger, tmp_path):
    digits = "12345678901234567.89"
    market = Market().share("S").trade("S", 0, 1).hold("S", quantity=digits, portfolio="Q")
    ledger.import_files(market.write(tmp_path / "large"))
    ledger.value("2024-02-15", "primorye", portfolio="Q")
    query = "query($v: Decimal) { valuations(filter: {fairValue: $v}) { nodes { fairValue } } }"
    assert ask(query, v=digits)["data"]["valuations"]["nodes"] == [{"fairValue": digits}]
    for bad in ("NaN", 1.5, "1e3"):
        assert "string of digits" in ask(query, v=bad)["errors"][0]["message"]


@pytest.mark.fault("stargate#337")
def test_a_count_passes_two_to_the_31st(ask, monkeypatch):
    monkeypatch.setattr(queries, "count_valuations", lambda *_: 2**31 + 1)
    answer = ask("{ valuations { totalCount } }")
    assert answer["data"]["valuations"]["totalCount"] == 2_147_483_649


@pytest.mark.parametrize(
    ("field", "code"),
    [
        ('replay(id: "999") { matches }', "NOT_FOUND"),
        ("valuations(first: -1) { totalCount }", "BAD_ARGUMENT"),
        ('valuations(after: "é") { totalCount }', "BAD_ARGUMENT"),
        ('valuations(filter: {methodology: "x@y"}) { totalCount }', "UNKNOWN_METHODOLOGY"),
    ],
)
def test_a_refusal_is_coded(ask, field, code):
    assert ask(f"{{ {field} }}")["errors"][0]["extensions"] == {"code": code}


def test_an_id_or_a_name_is_only_ever_text(ask):
    query = """{ valuation(id: "1 OR 1=1") { id }
        valuations(filter: {portfolio: "P' OR '1'='1"}) { totalCount } }"""
    assert ask(query) == {"data": {"valuation": None, "valuations": {"totalCount": 0}}}


def test_a_fault_shows_nothing_of_itself(ask, monkeypatch):
    monkeypatch.setattr(replaying, "replay", lambda *_: 1 / 0)
    (error,) = ask('{ replay(id: "3") { matches } }')["errors"]
    assert error["message"] == "The server failed. Its log has the cause."


@pytest.mark.fault("strawberry#3187")
def test_health_answers_during_a_slow_replay(ask, client, monkeypatch):
    started, release, real = threading.Event(), threading.Event(), replaying.replay

    def slow(*arguments):
        started.set()
        assert release.wait(20)
        return real(*arguments)

    monkeypatch.setattr(replaying, "replay", slow)
    with ThreadPoolExecutor() as threads:
        pending = threads.submit(ask, '{ replay(id: "3") { matches } }')
        assert started.wait(20)
        assert client.get("/health").json() == {"status": "ok"}
        release.set()
        assert pending.result()["data"]["replay"]["matches"]


@pytest.mark.parametrize("body", [b"null", b'"x"', b"[]", b"\xff", b'{"query": 1}'])
def test_a_body_that_is_no_request_is_a_bad_request(client, body):
    headers = {"Content-Type": "application/json"}
    assert client.post("/graphql", content=body, headers=headers).status_code == 400


def test_a_valuation_shows_who_decided(ask, ledger, valued, signed_in):
    proposed = signed_in("desk", "valuer").propose("price", 90, "A bid.", valuation=valued["BOND"])
    signed_in("risk", "approver").approve(proposed.id)
    ledger.value("2024-02-15", "interprogress")
    answer = ask(
        """{ valuations(filter: {instrument: "BOND"}) { nodes {
          judgements { kind value reason proposedBy approvedBy attachments { name } }
          inputs { kind sources { file } }
        } } }"""
    )["data"]["valuations"]["nodes"][0]
    signed = {"proposedBy": "desk", "approvedBy": "risk", "attachments": []}
    assert answer["judgements"] == [{"kind": "price", "value": "90", "reason": "A bid."} | signed]
    assert {"kind": "judgement", "sources": []} in answer["inputs"]
