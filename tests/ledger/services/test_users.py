import pytest

from ledger import Ledger, LedgerError

pytestmark = pytest.mark.both_stores


def test_the_token_names_the_actor_and_is_not_stored(ledger, db, valued, tmp_path):
    token = ledger.add_user("back office", "valuer").token
    with Ledger(db, token=token) as signed_in:
        assert signed_in.value("2024-02-15", "primorye").valuations[0].recorded_by == "back office"
    ledger.copy(tmp_path / "copy.db")
    stored = (tmp_path / "copy.db").read_bytes()
    assert b"back office" in stored
    assert token.encode() not in stored


@pytest.mark.parametrize("role", ["auditor", "approver"])
def test_a_role_that_does_not_value_can_change_no_fact(ledger, db, valued, role, write):
    with Ledger(db, token=ledger.add_user("reader", role).token) as reader:
        assert reader.replay().matched == 3
        for action in (
            lambda: reader.value("2024-02-15", "primorye"),
            lambda: reader.import_files(write("date,working\n2024-01-03,yes")),
            lambda: reader.retract(1, "why"),
            lambda: reader.add_user("other", "admin"),
        ):
            with pytest.raises(LedgerError, match="may not"):
                action()


@pytest.mark.parametrize(
    ("name", "role"), [("AUDIT", "admin"), ("System", "admin"), ("", "admin"), ("new", "root")]
)
def test_a_taken_name_or_unknown_role_is_refused(ledger, head, name, role):
    ledger.add_user("audit", "auditor")
    with pytest.raises(LedgerError):
        ledger.add_user(name, role)
    assert head() == 1


def test_a_wrong_token_is_refused_rather_than_taken_for_the_system_user(ledger, db):
    with pytest.raises(LedgerError, match="did not issue"):
        Ledger(db, token="fl_wrong")
