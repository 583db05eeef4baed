import base64
import hashlib

import pytest
from sqlalchemy import Engine, event

from graphql_api.types import imports
from ledger.proof import merkle
from tests.graphql_api.calling import everything
from tests.markets import Market


@pytest.fixture
def second_portfolio(ledger, valued, tmp_path, write):
    market = Market().share("S_1").active("S_1", 50).hold("S_1", quantity=-400, portfolio="Q")
    names = write("instrument,name\nS_1,«Северная» шахта")
    ledger.import_files(market.hold("UNKNOWN", portfolio="Q").write(tmp_path / "more"), names)
    ledger.value("2024-02-15", "interprogress")


def instruments(api, arguments):
    found = api.one(f"{{ valuations({arguments}) {{ nodes {{ instrument }} }} }}")
    return [each["instrument"] for each in found["nodes"]]


@pytest.mark.both_stores
def test_totals_by_level_and_portfolio(auditor, second_portfolio, ledger):
    for other in ("2024-02-16", "2024-02-19"):
        ledger.value(other, "interprogress")
    day = auditor.one(
        """{ day(date: "2024-02-15") { previous next totals {
          methodology notValued levels { positions assets liabilities } total { fairValue }
          portfolios { portfolio notValued total { fairValue } } } } }"""
    )
    (totals,) = day["totals"]
    assert (day["previous"], day["next"], totals["notValued"]) == (None, "2024-02-16", 1)
    assert [list(level.values()) for level in totals["levels"]] == [
        [3, "17000.00", "-20000.00"],  # 9,000 + 8,000; and 400 shares short at 50
        [1, "8847.35", "0.00"],
        [0, "0.00", "0.00"],
    ]
    assert totals["total"] == {"fairValue": "5847.35"}
    assert [
        (p["portfolio"], p["notValued"], p["total"]["fairValue"]) for p in totals["portfolios"]
    ] == [
        ("P", 0, "25847.35"),
        ("Q", 1, "-20000.00"),
    ]
    assert auditor.one("{ day { date } }") == {"date": "2024-02-19"}
    assert auditor.one(
        '{ instrumentHistory(instrument: "twin", to: "2024-02-16") { date level fairValue } }'
    ) == [{"date": d, "level": 1, "fairValue": "8000.00"} for d in ("2024-02-15", "2024-02-16")]


def test_an_empty_ledger_has_no_day_and_no_checkpoint(api_of):
    answer = api_of("audit", "auditor").ask("{ day { date } checkpoint(asOf: 0) { size } }")
    assert answer == {"data": {"day": None, "checkpoint": None}}


@pytest.mark.both_stores
def test_a_search_takes_part_of_a_code_or_name_as_plain_text(auditor, second_portfolio):
    found = {
        text: instruments(auditor, f'filter: {{search: "{text}"}}')
        for text in ("wi", "северная ШАХ", "_", "%", "' OR 1=1 --")
    }
    assert list(found.values()) == [["TWIN"], ["S_1"], ["S_1"], [], []]


@pytest.mark.both_stores
def test_the_largest_come_first_on_pages_that_do_not_shift(
    auditor, second_portfolio, ledger, write
):
    query = """query($after: String) { valuations(orderBy: LARGEST, first: 2, after: $after) {
        nodes { fairValue } pageInfo { hasNextPage endCursor } } }"""
    values, page = [], {"hasNextPage": True, "endCursor": None}
    while page["hasNextPage"]:
        found = auditor.one(query, after=page["endCursor"])
        values, page = values + [each["fairValue"] for each in found["nodes"]], found["pageInfo"]
        ledger.import_files(write("date,instrument,trades,wap\n2024-02-15,TWIN,20,99"))
        ledger.value("2024-02-15", "interprogress")
    assert values == ["-20000.00", "9000.00", "8847.35", "8000.00", None]
    for other in ("valuations(", "imports(", "valuations(orderBy: LARGEST, asOf: 2, "):
        misused = f'{{ {other}after: "{page["endCursor"]}") {{ totalCount }} }}'
        assert auditor.code(misused) == "BAD_ARGUMENT"


def test_a_version_says_what_changed_and_which_input_did_it(auditor, ledger, valued, write):
    ledger.import_files(write("date,instrument,trades,volume,wap\n2024-02-14,TWIN,2,200,75"))
    ledger.value("2024-02-15", "interprogress")
    selection = everything("Revision")
    first, second = auditor.one(
        f"{{ valuation(id: {valued['TWIN']}) {{ versions {{ revision {selection} }} }} }}"
    )["versions"]
    assert first == {"revision": None}
    changes, (trading,) = second["revision"].values()
    assert {"field": "fair_value", "before": "8000.00", "after": "7500.00"} in changes
    assert ("80", "75") in [(each["before"], each["after"]) for each in trading["changes"]]


def test_a_valuation_leads_to_the_cells_of_its_source_rows(auditor, valued):
    query = f"{{ valuation(id: {valued['TWIN']}) {{ positionSources {{ fileDigest rows }} }} }}"
    (source,) = auditor.one(query)["positionSources"]
    query = "query($d: String!, $r: [Int!]!) { sourceRows(digest: $d, rows: $r) { columns cells } }"
    (row,) = auditor.one(query, d=source["fileDigest"], r=source["rows"])
    cells = dict(zip(*row.values(), strict=True))
    assert (cells["instrument"], cells["quantity"]) == ("TWIN", "10")
    assert auditor.code(query, d=source["fileDigest"], r=[999]) == "NOT_FOUND"


def test_a_file_comes_whole_from_its_parts(auditor, ledger, write, monkeypatch):
    monkeypatch.setattr(imports, "LARGEST_PART", 16)
    content = b"date,currency,rate\r\n2010-01-11,CHF,29\r\n"
    digest = ledger.import_files(write(content)).files[0].digest
    query = "query($d: String!, $o: Count!) { sourceFile(digest: $d) { content(offset: $o) } }"
    parts = [auditor.one(query, d=digest, o=offset)["content"] for offset in (0, 16, 32)]
    assert b"".join(map(base64.b64decode, parts)) == content


def test_a_proof_leads_to_the_signed_root_and_a_query_makes_no_key(admin, valued, head):
    before = head()
    assert admin.one("{ checkpoint { note unsigned { code } } }") == {
        "note": None,
        "unsigned": {"code": "NO_KEY"},
    }
    assert head() == before
    note = admin.one("mutation { signCheckpoint { checkpoint { note } } }")["checkpoint"]["note"]
    proof = admin.one(
        """query($note: String) { proof(id: 3, since: $note) {
          header inclusion earlierSize checkpoint { note } } }""",
        note=note,
    )
    _, size, root = proof["checkpoint"]["note"].splitlines()[:3]
    leaf = hashlib.sha256(b"\0" + proof["header"].encode()).digest()
    path = list(map(base64.b64decode, proof["inclusion"]))
    assert merkle.includes(int(size), base64.b64decode(root), 2, leaf, path)
    assert proof["earlierSize"] == before + 1


def test_a_checkpoint_is_text_and_never_a_path_on_the_server(auditor, ledger, tmp_path):
    ledger.checkpoint(path := tmp_path / "held.checkpoint")
    answer = auditor.ask("query($n: String) { proof(since: $n) { earlierSize } }", n=str(path))
    assert answer["errors"][0]["message"].startswith("That text is not a checkpoint")


@pytest.mark.parametrize(
    ("root", "kind"), [("valuations", "Valuation"), ("judgementQueue", "Waiting")]
)
def test_sql_queries_do_not_grow_with_the_page(ledger, api_of, signed_in, tmp_path, root, kind):
    for price in (50, 51):  # so that each has two versions, and findings
        market = Market()
        for n in range(30):
            market.share(f"S{n}").trade(f"S{n}", 0, price).hold(f"S{n}")
        ledger.import_files(market.write(tmp_path / str(price)))
        ledger.monitor("2024-02-15", "baltinvest")
    desk = signed_in("desk", "valuer")
    for each in ledger.valuations():
        desk.propose("price", 49, "A bid.", valuation=each.id)
    api, seen = api_of("audit", "auditor"), []
    fields = everything(kind)[:-1] + ("versions { id } }" if kind == "Valuation" else "}")

    def count(*arguments):
        seen.append(arguments[2])

    def queries(size):
        seen.clear()
        event.listen(Engine, "before_cursor_execute", count)
        page = api.one(f"{{ {root}(first: {size}) {{ totalCount nodes {fields} }} }}")
        event.remove(Engine, "before_cursor_execute", count)
        assert len(page["nodes"]) == size
        return len(seen)

    assert 0 < queries(30) == queries(1)


@pytest.mark.parametrize("root", ["valuation", "record", "judgement", "export", "job"])
@pytest.mark.parametrize("unknown", ["1", "999"], ids=["an import", "past the end"])
def test_an_id_that_names_none_gives_null_and_spoils_no_other_field(ask, root, unknown):
    answer = ask(f'{{ found: {root}(id: "{unknown}") {{ id }} valuations {{ totalCount }} }}')
    assert answer == {"data": {"found": None, "valuations": {"totalCount": 3}}}
