import csv
import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from calc.methodologies.loader import built_in_sources
from graphql_api.app import create_app
from ledger.readers.plain import PLAIN_TABLES
from tests.examples import ROOT, examples, ran
from tests.markets import analogue_market

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.mark.parametrize("example", examples("docs/python.md", "python"), ids=["ledger", "calc"])
def test_the_python_examples_and_their_assertions_hold(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in example
    exec(example, {})


def test_the_graphql_example_runs_on_the_demo(ledger, db):
    ledger.demo()
    headers = {"Authorization": f"Bearer {ledger.add_user('frontend', 'auditor').token}"}
    query, exporting = examples("docs/graphql.md", "graphql")
    with TestClient(create_app(db), headers=headers) as client:
        answer = client.post("/graphql", json={"query": query}).json()["data"]
        made = client.post("/graphql", json={"query": exporting, "operationName": "Make"}).json()
    assert made["data"]["exportIfrs13"]["errors"] == []
    assert (len(answer["valuations"]["nodes"]), answer["replay"]["matches"]) == (2, True)


def test_the_readmes_tour_of_the_demo_runs_and_gives_its_working_paper(cli, monkeypatch):
    cli("demo")
    printed = ran(examples("README.md", "sh")[0], cli, monkeypatch)
    (paper,) = examples("README.md", "text")
    assert set(paper.splitlines()) - set(printed[1].out.splitlines()) == set()
    assert "matched, 0 differed" in printed[-1].out


def test_the_readmes_own_files_are_valued(cli, monkeypatch, tmp_path):
    analogue_market().write(tmp_path / "exchange-files")
    (tmp_path / "exchange-files/positions.csv").rename(tmp_path / "positions.csv")
    ran(examples("README.md", "sh")[1], cli, monkeypatch)
    assert [each["level"] for each in cli("list", "--format", "json").json] == [2, 1, 1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_links_lead_somewhere(page):
    def leads(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not (anchor and target.is_file()):
            return target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
        return anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}

    links = re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8"))
    assert [link for link in links if not leads(link)] == []


@pytest.mark.parametrize("name", built_in_sources())
def test_a_banks_page_names_each_rule_that_its_methodology_uses(name):
    page = (ROOT / f"docs/banks/{name.partition('@')[0]}.md").read_text("utf-8")
    used = set(re.findall(r'^rule = "(\w+)"', built_in_sources()[name], re.M))
    assert used - set(re.findall(r"`(\w+)`", page)) == set()


def test_the_codes_of_refusals_are_those_documented():
    sources = [*ROOT.glob("ledger/**/*.py"), *ROOT.glob("graphql_api/**/*.py")]
    text = "".join(each.read_text("utf-8") for each in sources)
    raised = set(re.findall(r'LedgerError\(\s*"([A-Z_]+)"', text))
    listed, of_http = (
        set(re.findall(r"`([A-Z_]{4,})`", (ROOT / "docs" / page).read_text("utf-8")))
        for page in ("errors.md", "graphql.md")
    )
    assert (raised - listed - of_http, listed - raised) == (set(), set())


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=lambda table: table.name)
def test_each_tables_columns_are_documented(table):
    row = re.search(
        rf"^\| {table.name} \|.*", (ROOT / "docs/importing.md").read_text("utf-8"), re.M
    )
    assert {column.name for column in table.columns} <= set(re.findall(r"\w+", row[0]))


def followed(page, cli, monkeypatch):
    """Runs a page's commands, and returns what the last one printed."""
    return ran("".join(examples(page, "sh")), cli, monkeypatch)[-1]


def test_the_auditors_steps_run_as_written(cli, monkeypatch):
    printed = followed("docs/evidence.md", cli, monkeypatch).out
    assert "Public keys: those given with --key." in printed
    assert "entries of the checkpoint." in printed


def test_the_disclosures_are_made_as_written(cli, monkeypatch):
    listed = followed("docs/disclosures.md", cli, monkeypatch).out
    assert re.findall(r"\.(xlsx|html|csv) ", listed) == ["html", "csv", "html", "xlsx"]


def test_the_walk_through_runs_as_written(cli, write, monkeypatch):
    page = "docs/own-methodology.md"
    first, second = examples(page, "toml")
    write(first, "house.toml"), write(second, "house-2.toml")
    assert "SYNTHETIC-BONDS is pinned to house@2" in followed(page, cli, monkeypatch).out
    exec(*examples(page, "python"), held := {})
    listed = cli("methodology", "list", "--format", "json").json
    assert held["digests"].items() <= {each["id"]: each["digest"] for each in listed}.items()

    write(first.replace("min_trades", "min_trade"), "house.toml")
    assert examples(page, "text")[0] in cli("methodology", "add", "house.toml").err


@pytest.mark.parametrize(
    ("command", "page"), [("rules", "rules.md"), ("schema", "methodology.schema.json")]
)
def test_the_generated_pages_are_current(cli, command, page):
    current = cli("methodology", command).out
    assert (ROOT / "docs" / page).read_text("utf-8") == current, "run `make docs`"


def test_the_forward_example_gives_the_figures_beside_it(cli, write):
    (tables,) = examples("docs/contracts.md", "csv")
    assert cli("import", *map(write, tables.split("\n\n"))).status == 0
    value = ("value", "--date", "2024-02-15", "--methodology", "interprogress", "--format", "json")
    (forward,) = cli(*value).json
    amounts = [each["amount"] for each in forward["adjustments"]]
    assert (forward["base_value"], amounts, forward["side"]) == (
        "1196575.64",
        ["-9681.91"],
        "asset",
    )
    (command,) = examples("docs/contracts.md", "sh")
    assert "BB-" in cli(*shlex.split(command)[1:]).out


def test_the_journals_example_gives_the_figures_beside_it(cli, write):
    (tables,) = examples("docs/accounting.md", "csv")
    assert cli("import", *map(write, tables.split("\n\n"))).status == 0
    for line in examples("docs/accounting.md", "sh")[0].splitlines():
        assert cli(*shlex.split(line)[1:]).status == 0
    with Path("journal.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))

    def credited(account, **where):
        own = [e for e in lines if e["account"] == account and where.items() <= e.items()]
        return sum(Decimal(each["credit"]) - Decimal(each["debit"]) for each in own)

    assert credited("discount_income", date="2025-01-31") == 1050
    assert credited("oci", event="revaluation") == 950
    assert (credited("oci", event="recycling"), credited("disposal_result")) == (-380, 800)
    assert {each["number"] for each in lines if each["account"] == "securities"} == {"50207"}


def test_the_example_that_sets_the_lost_thresholds_is_accepted(cli, write):
    (text,) = examples("docs/monitoring.md", "toml")
    assert cli("methodology", "add", write(text, "own.toml")).status == 0
