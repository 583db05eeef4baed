import pytest
from freezegun import freeze_time

from ledger import Ledger
from ledger.services import retrying
from tests.markets import analogue_market

LATER = "2029-02-17"


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("template")
    named = analogue_market()
    named.tables["instruments"][0]["name"] = "A bond"
    market = named.write(folder / "market")
    (folder / "fx.csv").write_text("date,currency,rate\n2010-01-11,CHF,29")
    (folder / "again.csv").write_text("date,rate,currency\n2010-01-11,29,CHF")
    (folder / "more.csv").write_text("date,currency,rate\n2011-01-11,CHF,31")
    (folder / "opinion.pdf").write_bytes(b"%PDF")
    with Ledger(folder / "full.db") as ledger:
        author, approver = (ledger.add_user(name, "admin").token for name in ("one", "two"))
        with (
            Ledger(ledger.location, token=author) as one,
            Ledger(ledger.location, token=approver) as two,
        ):
            with freeze_time("2024-02-16"):
                ledger.import_files(market)
                ledger.value("2024-02-15", "baltinvest")
            ledger.value("2024-02-15", "interprogress")
            ledger.revoke("one", "Lost.", credential=ledger.issue_token("one", days=1).credential)
            request = retrying.request_of(ledger._context, "a key", "nothing", b"")
            retrying.once(ledger._context, request, lambda _: [])
            first = ledger.import_files(folder / "fx.csv").id
            ledger.import_files(folder / "again.csv", folder / "more.csv")
            ledger.retract(first, "Its repeat is now filed.")
            ledger.pin("P", "interprogress@1", "2024-01-01")
            about = {"instrument": "BOND", "first": "2024-02-15"}
            rejected, withdrawn, approved = (
                one.propose(
                    "price", n, "A quote.", attachments=[folder / "opinion.pdf"], **about
                ).id
                for n in (88, 89, 90)
            )
            two.reject(rejected, reason="Too low.")
            one.withdraw(withdrawn, "Too low.")
            two.approve(approved)
            ledger.value("2024-02-15")
            ledger.monitor("2024-02-15")
            ledger.export_valuations(folder / "register.csv", "2024-02-15", "2024-02-15")
            ledger.review("interprogress", "No change.")
            (folder / "less.csv").write_text(
                "date,portfolio,instrument,quantity\n2024-02-15,P,BOND,1\n2024-02-15,P,TWIN,1"
            )
            ledger.import_files(folder / "less.csv")
            assert ledger.value("2024-02-15").voided == 1
            two.release_hold(one.place_hold("A claim.").id, "Settled.")
            with freeze_time(LATER):
                two.approve_disposal(one.propose_disposal("Expired.", methodology="baltinvest").id)
    return folder / "full.db"


@pytest.fixture
def full(template, db):
    """A ledger with a row in every table, on a day after its disposal."""
    with freeze_time(LATER, tick=True):
        with Ledger(template) as original:
            assert original.copy(db).verification.findings == []
        with Ledger(db) as ledger:
            yield ledger
