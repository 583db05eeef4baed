"""Fairledger's state: the store, the readers, the use cases and the command line.

`Ledger` is the Python API. It is imported on first use, so that `fairledger --help` is quick.
"""

from typing import TYPE_CHECKING, Any

from ledger.errors import LedgerError, Problem

if TYPE_CHECKING:
    from ledger.api import Ledger
    from ledger.api.bundles import open_bundle
    from ledger.services.evidence.bundle_checking import verify_bundle

__all__ = ["Ledger", "LedgerError", "Problem", "open_bundle", "verify_bundle"]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("fairledger")
    if name == "Ledger":
        from ledger.api import Ledger

        return Ledger
    if name == "open_bundle":
        from ledger.api.bundles import open_bundle

        return open_bundle
    if name == "verify_bundle":
        from ledger.services.evidence.bundle_checking import verify_bundle

        return verify_bundle
    raise AttributeError(f"module 'ledger' has no attribute {name!r}")
