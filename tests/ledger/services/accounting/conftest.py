import pytest

from tests.ledger.services.accounting.bank import CASHFLOWS, INSTRUMENTS, Bank


@pytest.fixture
def bank(ledger, tmp_path):
    """It knows the instruments, holds nothing yet, and books under `primorye`."""
    opened = Bank(ledger, tmp_path)
    opened.load(INSTRUMENTS, CASHFLOWS)
    return opened
