import base64
import hashlib
import json
import random

import pytest

from ledger.reports import methodology as document
from tests.graphql_api.calling import everything

pytestmark = pytest.mark.usefixtures("jobs_in_threads")
EVE, DAY = "2024-02-14", "2024-02-15"
SPAN = f'from: "{EVE}", to: "{DAY}", methodology: "interprogress"'
TWO_DAYS = f'from: "{DAY}", to: "2024-02-16", methodology: "interprogress"'
MIB = 2**20


def made(api, mutation, selection="id digest"):
    done = api.run(mutation, f"error {{ code message }} result {{ export {{ {selection} }} }}")
    assert done["error"] is None
    return done["result"]["export"]


def parts_of(api, export, offset=0):
    query = (
        "query($id: ID!, $at: Count!) { export(id: $id) { file { size content(offset: $at) } } }"
    )
    while True:
        file = api.one(query, id=export, at=offset)["file"]
        yield (part := base64.b64decode(file["content"]))
        if (offset := offset + len(part)) >= file["size"]:
            return


def downloaded(api, export):
    content = b"".join(parts_of(api, export["id"]))
    assert hashlib.sha256(content).hexdigest() == export["digest"]
    return content


@pytest.mark.parametrize(
    ("kind", "form"),
    [("ifrs13", "xlsx"), ("ifrs13", "html"), ("adjustments", "json"), ("valuations", "csv")],
)
def test_a_download_is_what_python_writes_and_is_recorded_once(
    auditor, ledger, tmp_path, kind, form
):
    mutation = f"export{kind.title()}({SPAN}, format: {form.upper()})"
    export = made(auditor, mutation, "id digest kind format recordedBy")
    path = tmp_path / f"own.{form}"
    own = getattr(ledger, f"export_{kind}")(path, EVE, DAY, "interprogress")
    assert downloaded(auditor, export) == path.read_bytes()
    assert [export[name] for name in ("id", "kind", "format", "recordedBy")] == [
        *(own.id, kind, form.upper(), "audit")
    ]


@pytest.mark.both_stores
def test_every_argument_reaches_the_report_and_is_recorded(auditor, ledger, head, write, tmp_path):
    then, portfolio = head(), ledger.valuations()[0].portfolio
    ledger.import_files(write(f"date,instrument,trades,wap\n{DAY},TWIN,20,75"))
    ledger.value(DAY, "interprogress")
    export = made(
        auditor,
        f"""exportIfrs13({SPAN}, portfolio: "{portfolio}", format: JSON, language: RU, asOf: {then},
            transfers: END, shifts: {{rate: "0.50", volatility: null, price: "20"}})""",
        f"id digest asOf size name parameters {everything('ExportParameters')}",
    )
    options = {"portfolio": portfolio, "language": "ru", "transfers": "end", "as_of": then}
    options |= {"rate_shift": "0.5", "price_shift": 20}
    own = ledger.export_ifrs13(path := tmp_path / "own.json", EVE, DAY, "interprogress", **options)
    assert downloaded(auditor, export) == path.read_bytes()
    assert (export["size"], export["name"]) == (path.stat().st_size, own.name)
    assert export["asOf"] == own.as_of <= then
    assert export["parameters"] == {
        "first": EVE,
        "last": DAY,
        "methodology": "interprogress",
        "portfolio": portfolio,
        "language": "RU",
        "transfers": "END",
        "shifts": {"rate": "0.5", "volatility": "5", "price": "20"},
        "since": None,
    }


def test_what_is_missing_is_counted_and_strict_refuses(auditor, head):
    before = head()
    refused = auditor.run(f"exportValuations({TWO_DAYS}, strict: true)", "error { code message }")
    assert (refused["error"]["code"], head()) == ("INCOMPLETE", before)
    assert "Dates with no run: 1" in refused["error"]["message"]
    export = made(auditor, f"exportValuations({TWO_DAYS})", "gaps { code title count }")
    assert export["gaps"] == [
        {"code": "no_run", "title": "Dates with no run", "count": 1},
        {"code": "awaiting", "title": "Awaiting judgement", "count": 1},
    ]


def test_strict_lets_a_complete_report_through(auditor, ledger, write):
    ledger.import_files(write(f"date,portfolio,instrument,quantity\n{DAY},LIQUID,TWIN,1"))
    ledger.value(DAY, "interprogress", portfolio="LIQUID")
    mutation = f'exportValuations({SPAN}, portfolio: "LIQUID", strict: true)'
    assert made(auditor, mutation, "gaps { code }")["gaps"] == []


def test_restatements_since_a_filing_show_the_corrected_value(auditor, ledger, write, tmp_path):
    filing = ledger.export_ifrs13(tmp_path / "filed.xlsx", EVE, DAY, "interprogress")
    ledger.import_files(write(f"date,instrument,trades,wap\n{DAY},TWIN,20,75"))
    ledger.value(DAY, "interprogress")
    mutation = f"exportRestatements(since: {filing.id}, format: JSON)"
    export = made(auditor, mutation, "id digest kind parameters { since first }")
    assert export["kind"] == "restatements"
    assert export["parameters"] == {"since": filing.id, "first": None}
    rows = json.loads(downloaded(auditor, export))["sheets"]["restated"]["rows"]
    (twin,) = (row for row in rows if row["instrument"] == "TWIN")
    assert (twin["as_filed"], twin["as_now"]) == ("8000.00", "7500.00")  # 10 bonds of 1,000


def test_a_document_is_in_the_callers_language_and_comes_from_its_job(auditor, ledger, tmp_path):
    auditor.headers["Accept-Language"] = "ru"
    selection = "result { file { content } export { id parameters { language methodology } } }"
    result = auditor.run('exportMethodology(methodology: "primorye")', selection)["result"]
    own = ledger.export_methodology(path := tmp_path / "own.html", "primorye", language="ru")
    assert base64.b64decode(result["file"]["content"]) == path.read_bytes()
    assert result["export"] == {
        "id": own.id,
        "parameters": {"language": "RU", "methodology": "primorye@1"},
    }


def test_a_retry_gives_the_same_job_and_other_shifts_are_refused(auditor):
    mutation = f"""mutation($rate: Decimal) {{
        exportIfrs13({SPAN}, shifts: {{rate: $rate}}, idempotencyKey: "Q1") {{
            repeated errors {{ code }} job {{ id }} }} }}"""
    first, again, other = (auditor.one(mutation, rate=rate) for rate in ("2", "2", "3"))
    assert again == first | {"repeated": True}
    assert other["errors"] == [{"code": "KEY_REUSED"}]


def test_bad_arguments_record_nothing(auditor, valued, ledger, head, tmp_path):
    published = ledger.export_methodology(tmp_path / "own.html", "primorye").id
    before, dates = head(), f'from: "{DAY}", to: "{DAY}"'
    expected = {
        f'exportIfrs13(from: "{DAY}", to: "{EVE}")': "BAD_ARGUMENT",
        f'exportIfrs13({SPAN}, shifts: {{price: "0"}})': "BAD_ARGUMENT",
        f"exportIfrs13({SPAN}, asOf: {before + 1})": "BAD_ARGUMENT",
        f'exportAdjustments({dates}, methodology: "nobody")': "UNKNOWN_METHODOLOGY",
        f'exportValuations({SPAN}, portfolio: "NOWHERE")': "NOT_FOUND",
        f"exportRestatements(since: {valued['TWIN']})": "NOT_FOUND",
        f"exportRestatements(since: {published})": "BAD_ARGUMENT",
        'exportMethodology(methodology: "nobody")': "UNKNOWN_METHODOLOGY",
    }
    assert {m: auditor.run(m, "error { code }")["error"]["code"] for m in expected} == expected
    for more in ("format: PDF", "language: DE", "transfers: NEVER", "shifts: {rate: 0.5}"):
        mutation = f"mutation {{ exportIfrs13({SPAN}, {more}) {{ repeated }} }}"
        assert auditor.code(mutation) == "BAD_QUERY"
    assert head() == before


def test_exports_come_newest_first_on_pages_that_do_not_shift(auditor, valued, ledger, tmp_path):
    def publish(name):
        return ledger.export_methodology(tmp_path / f"{name}.html", name).id

    old, new = publish("primorye"), publish("baltinvest")
    query = """query($after: String) { exports(first: 1, after: $after) {
        totalCount nodes { id } pageInfo { hasNextPage endCursor } } }"""
    first = auditor.one(query)
    publish("interprogress")
    second = auditor.one(query, after=first["pageInfo"]["endCursor"])
    assert first["nodes"] + second["nodes"] == [{"id": new}, {"id": old}]
    assert (second["totalCount"], second["pageInfo"]["hasNextPage"]) == (2, False)
    for arguments in (f"id: {new}, asOf: {old}", f"id: {valued['TWIN']}", 'id: "x"', "id: 999"):
        assert auditor.one(f"{{ export({arguments}) {{ id }} }}") is None


@pytest.mark.both_stores
def test_a_long_file_comes_in_parts_from_any_offset(auditor, ledger, tmp_path, monkeypatch):
    content = random.Random(1).randbytes(9 * MIB)
    monkeypatch.setattr(document, "as_html", lambda *_: content)
    export = ledger.export_methodology(tmp_path / "long.html", "primorye").id
    parts = list(parts_of(auditor, export))
    assert [len(part) for part in parts] == [4 * MIB, 4 * MIB, MIB]
    assert b"".join(parts) == content
    assert b"".join(parts_of(auditor, export, 4 * MIB - 7)) == content[4 * MIB - 7 :]
    assert list(parts_of(auditor, export, 9 * MIB)) == [b""]
    past = f"{{ export(id: {export}) {{ file {{ content(offset: {9 * MIB + 1}) }} }} }}"
    assert auditor.code(past) == "BAD_ARGUMENT"


@pytest.mark.parametrize(("language", "name"), [("EN", "Securities"), ("RU", "Ценные бумаги")])
def test_a_journal_comes_in_the_language_asked_for(admin, language, name):
    mutation = f"exportJournal({SPAN}, language: {language})"
    result = admin.run(mutation, "result { file { content } }")["result"]
    assert name in base64.b64decode(result["file"]["content"]).decode()
