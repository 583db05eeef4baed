import pytest

from graphql_api import limits
from graphql_api.schema import compiled
from ledger.errors import LedgerError
from ledger.services import queries
from tests.graphql_api.calling import everything

COMPARE = 'compare(date: "2024-02-15", a: "primorye", b: "baltinvest") { difference }'
DOUBLING = " ".join(f"fragment f{n} on Query {{ ...f{n + 1} ...f{n + 1} }}" for n in range(40))
CHAIN = " ".join(f"fragment f{n} on Query {{ ...f{n + 1} }}" for n in range(600))


def versions(depth):
    return "versions { " * depth + "id" + " }" * depth


REFUSED = {
    "deep": (f"{{ valuation(id: 3) {{ {versions(20)} }} }}", "TOO_DEEP"),
    "deeper than the parser": ("{ a" * 1500 + "}" * 1500, "TOO_DEEP"),
    "a deep value": ("{ a(b: " + "[" * 2000 + "]" * 2000 + ") }", "TOO_DEEP"),
    "aliases": (
        "{ " + " ".join(f"a{n}: latestEntry" for n in range(101)) + " }",
        "TOO_MANY_ALIASES",
    ),
    "aliases through a fragment": (
        "{ "
        + " ".join(f"a{n}: me {{ ...f }}" for n in range(11))
        + " } fragment f on Viewer { "
        + " ".join(f"b{n}: name" for n in range(10))
        + " }",
        "TOO_MANY_ALIASES",
    ),
    "tokens": ("{ a(b: [" + "1 " * 5000 + "]) }", "TOO_LARGE"),
    "characters": ("{ latestEntry }" + " " * 100_000, "TOO_LARGE"),
    "repeats": ("{ " + "latestEntry " * 4000 + "}", "TOO_LARGE"),
    "fragments that double": (
        f"{{ ...f0 }} {DOUBLING} fragment f40 on Query {{ latestEntry }}",
        "TOO_LARGE",
    ),
    "a cycle": ("{ ...f } fragment f on Query { ...f }", "BAD_QUERY"),
    "an unused fragment": (
        "{ me { name } } fragment f on Query { " + "a " * 4000 + "}",
        "BAD_QUERY",
    ),
    "nested lists": (
        f"{{ valuations(first: 1000) {{ nodes {{ {versions(5)} }} }} }}",
        "TOO_COSTLY",
    ),
    "a page by default value": (
        f"query($n: Int = 1000) {{ valuations(first: $n) {{ nodes {{ {versions(4)} }} }} }}",
        "TOO_COSTLY",
    ),
    "two whole markets": (f"{{ a: {COMPARE} b: {COMPARE} }}", "TOO_COSTLY"),
    "a subscription": ("subscription { me { name } }", "BAD_QUERY"),
    "two operations": ("query a { latestEntry } query b { latestEntry }", "BAD_QUERY"),
    "a bad value": ('{ day(date: "tomorrow") { date } }', "BAD_QUERY"),
}


def test_past_a_limit_nothing_runs_and_the_refusal_is_coded(auditor):
    answers = {name: auditor.ask(query) for name, (query, _) in REFUSED.items()}
    assert {n: (list(a), a["errors"][0]["extensions"]["code"]) for n, a in answers.items()} == {
        name: (["errors"], code) for name, (_, code) in REFUSED.items()
    }


def test_a_long_chain_of_fragments_is_no_fault(auditor):
    answer = auditor.ask(f"{{ ...f0 }} {CHAIN} fragment f600 on Query {{ latestEntry }}")
    assert answer.get("data") or answer["errors"][0]["extensions"]["code"] == "TOO_DEEP"


def test_the_cost_follows_the_page_that_a_variable_asks_for():
    query = (
        "query($n: Int) { valuations(first: $n) { totalCount nodes { id adjustments { kind } } } }"
    )
    # The root, totalCount, nodes; and for each valuation its id, adjustments and 5 kinds.
    assert limits.check(compiled, limits.parsed(query), {"n": 30}) == 5000 + 1 + 1 + 30 * (2 + 5)


def test_every_field_of_the_largest_page_is_within_the_limits(auditor):
    page = auditor.one(f"{{ valuations(first: 500) {{ nodes {everything('Valuation')} }} }}")
    assert len(page["nodes"]) == 3
    assert auditor.code("{ valuations(first: 1001) { totalCount } }") == "BAD_ARGUMENT"


def test_the_weights_name_fields_that_exist():
    names = [each.split(".") for each in limits.WEIGHTS]
    assert [(kind, n) for kind, n in names if n not in compiled.type_map[kind].fields] == []


def test_only_those_who_upload_may_send_a_large_body(auditor, admin):
    padding = "x" * limits.MAX_BODY
    assert auditor.post("{ latestEntry }", padding=padding).status_code == 413
    assert admin.post("{ latestEntry }", padding=padding).status_code == 200
    undeclared = iter([padding.encode()] * 65)
    headers = admin.headers | {"Content-Type": "application/json"}
    assert admin.client.post("/graphql", content=undeclared, headers=headers).status_code == 413


@pytest.mark.parametrize("code", ["STORE_FAILED", "KEY_MISSING", "WRITE_FAILED"])
def test_an_operators_error_goes_to_the_log_alone(auditor, monkeypatch, caplog, code):
    def failing(*_):
        raise LedgerError(code, "/srv/bank.db: SELECT")

    monkeypatch.setattr(queries, "get_valuation", failing)
    assert "bank.db" not in auditor.post("{ valuation(id: 3) { id } }").text
    assert "bank.db" in caplog.text


def test_a_ledger_that_lacks_a_table_shows_no_sql(auditor, sql):
    sql.execute("DROP TABLE pin")
    (error,) = auditor.ask("{ pins { id } }")["errors"]
    assert error["extensions"] == {"code": "UNAVAILABLE"}
    assert "pin" not in error["message"]
