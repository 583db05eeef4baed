import shutil

import pytest

from ledger import Ledger
from tests import stores
from tests.ledger.services.accounting.bank import Bank
from tests.ledger.services.disclosures.quarter import FIRST, LAST, live, sheets


@pytest.fixture(scope="session")
def lived(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quarter")
    with Ledger(folder / "quarter.db") as ledger:
        live(ledger, folder)
    return folder / "quarter.db"


@pytest.fixture
def ledger(lived, db):
    """The worked quarter."""
    if stores.is_postgres(db):
        with Ledger(lived) as original:
            original.copy(db)
    else:
        shutil.copy(lived, db)
    with Ledger(db) as opened:
        yield opened


@pytest.fixture
def bank(ledger, tmp_path):
    return Bank(ledger, tmp_path, "interprogress")


@pytest.fixture
def report(ledger, tmp_path):
    def exported(kind="ifrs13", first=FIRST, last=LAST, methodology="interprogress", **options):
        out = tmp_path / "report.json"
        getattr(ledger, f"export_{kind}")(out, first, last, methodology, **options)
        return sheets(out)

    return exported
