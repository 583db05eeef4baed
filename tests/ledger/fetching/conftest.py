import os

import pytest

from ledger.fetching import addresses, transport
from tests.ledger.fetching.services import DAY, Services, made_up


@pytest.fixture(autouse=True)
def services(monkeypatch, tmp_path):
    """No test can reach the real addresses, or a proxy that it did not start."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.delenv("FAIRLEDGER_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with Services(made_up()) as running:
        for name in addresses.BASES:
            monkeypatch.setitem(addresses.BASES, name, "nowhere")
            monkeypatch.setenv(f"FAIRLEDGER_{name.upper()}_URL", running.url)
        yield running


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses before each new try, which are noted and not waited out."""
    noted = []
    monkeypatch.setattr(transport, "back_off", noted.append)
    return noted


@pytest.fixture
def positions(write):
    def listed(*instruments, day=DAY):
        rows = "".join(f"{day},P,{name},100\n" for name in instruments)
        return write(f"date,portfolio,instrument,quantity\n{rows}")

    return listed


@pytest.fixture
def hold(ledger, positions):
    return lambda *instruments, **when: ledger.import_files(positions(*instruments, **when))
