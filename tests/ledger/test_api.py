import pytest

from ledger import LedgerError


def test_an_id_serves_as_a_sequence_number(ledger, valued):
    assert [each.instrument for each in ledger.valuations(as_of=valued["BOND"])] == ["BOND"]


@pytest.mark.parametrize(
    "call",
    [
        lambda ledger: ledger.show(3, "de"),
        lambda ledger: ledger.valuations(as_of="latest"),
        lambda ledger: ledger.valuations(as_of=99999),
        lambda ledger: ledger.restate(3, portfolio="P"),
        lambda ledger: ledger.restate(date="2024-02-15", last="2024-02-14"),
        lambda ledger: ledger.value(None, "primorye"),
        lambda ledger: ledger.replay(3, date="2024-02-15"),
    ],
)
def test_a_bad_argument_is_a_coded_refusal(ledger, valued, call):
    with pytest.raises(LedgerError) as refusal:
        call(ledger)
    assert refusal.value.code == "BAD_ARGUMENT"
