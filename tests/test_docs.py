import csv
import re
import shlex
from decimal import Decimal
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from graphql_api.app import create_app
from ledger.readers.plain import PLAIN_TABLES

ROOT = Path(__file__).parent.parent


def examples(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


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


def test_the_readmes_working_paper_is_the_demos(cli):
    cli("demo")
    printed = cli(
        "--db",
        "demo.db",
        "show",
        re.search(r"demo.db show (\d+)", (ROOT / "README.md").read_text("utf-8"))[1],
    ).out.splitlines()
    assert [
        line for line in examples("README.md", "text")[0].splitlines() if line not in printed
    ] == []


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=lambda table: table.name)
def test_each_tables_columns_are_documented(table):
    row = re.search(
        rf"^\| {table.name} \|.*", (ROOT / "docs/importing.md").read_text("utf-8"), re.M
    )
    assert {column.name for column in table.columns} <= set(re.findall(r"\w+", row[0]))


def followed(page, cli, monkeypatch):
    """Runs a page's commands, and returns what the last one printed."""
    for line in "".join(examples(page, "sh")).splitlines():
        if line.startswith("export "):
            monkeypatch.setenv(*line.removeprefix("export ").split("="))
        else:
            printed = cli(*shlex.split(line)[1:])
            assert printed.status == 0, line
    return printed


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
