"""Importing, in the Python API."""

from pathlib import Path

from ledger.api.arguments import Id
from ledger.services import importing, past_imports, retracting
from ledger.services.context import Context


class Imports:
    _context: Context

    def import_files(
        self, *paths: str | Path, allow_partial: bool = False
    ) -> importing.ImportReport:
        """Import files and folders: all of them, or none."""
        return importing.import_paths(self._context, paths, allow_partial=allow_partial)

    def imports(self) -> list[past_imports.Import]:
        return past_imports.list_imports(self._context)

    def source_file(self, digest: str) -> bytes:
        """The bytes of an imported or attached file."""
        return past_imports.source_file(self._context, digest)

    def retract(self, import_id: Id, reason: str) -> retracting.Retraction:
        """Withdraw a mistaken import. Its facts stay visible as of earlier times."""
        return retracting.retract(self._context, import_id, reason)
