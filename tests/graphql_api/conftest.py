import pickle
import shutil

import pytest
from starlette.testclient import TestClient

from graphql_api.app import create_app
from graphql_api.jobs import runner, worker
from ledger import Ledger
from tests.graphql_api.calling import Api


@pytest.fixture
def served(ledger, db):
    with TestClient(create_app(db)) as made:
        yield made


@pytest.fixture
def jobs_in_threads(monkeypatch):
    """For tests of what jobs do, to save the start of a process. `test_mutations` has real ones."""

    def sent(message):
        return pickle.loads(pickle.dumps(message))

    def followed(jobs, identifier, order):
        return sent(worker.outcome_of(sent(order), sent))

    monkeypatch.setattr(runner.Jobs, "_followed", followed)


@pytest.fixture
def api_of(ledger, served):
    return lambda name, role: Api(served, ledger.add_user(name, role).token)


@pytest.fixture
def auditor(valued, api_of):
    return api_of("audit", "auditor")


@pytest.fixture
def admin(valued, api_of):
    return api_of("root", "admin")


@pytest.fixture
def client(auditor):
    auditor.client.headers.update(auditor.headers)
    return auditor.client


@pytest.fixture
def ask(auditor):
    return auditor.ask


@pytest.fixture(scope="session")
def demo_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    with Ledger(path) as ledger:
        return path, ledger.demo()


@pytest.fixture
def demo(demo_template, db):
    """The demo's ledger in the test's file. Ask for it before any fixture that opens that."""
    shutil.copy(demo_template[0], db)
    return demo_template[1]


@pytest.fixture
def known(demo, ledger, signed_in, write, tmp_path):
    """What the table's arguments name. Most lists get a row, so their fields are resolved too."""
    desk, corrected = signed_in("desk", "valuer"), demo.corrected[0]
    mistake = ledger.import_files(write("date,currency,rate\n2010-01-11,CHF,29"))
    ledger.checkpoint()
    ledger.pin("SYNTHETIC-BONDS", "baltinvest", "2025-01-01")
    ledger.set_own_rating("ACRA", "A(RU)", "2010-01-01")
    one, two = (desk.propose("price", n, "A bid.", valuation=corrected.id).id for n in (88, 89))
    queue = ledger.judgement_queue()
    filing = ledger.export_ifrs13(tmp_path / "june.csv", "2025-06-01", "2025-06-30", "baltinvest")
    return {
        "$corrected": corrected.id,
        "$superseded": corrected.supersedes,
        "$approved": demo.judgement.id,
        "$finding": demo.failed[0].id,
        "$awaiting": next(e.valuation for e in queue if e.about == "JUDGEMENT_REQUIRED"),
        "$filing": filing.id,
        "$file": mistake.files[0].digest,
        "$mistake": mistake.id,
        "$hold": ledger.place_hold("A claim.").id,
        "$one": one,
        "$two": two,
    }
