"""Importing, in the Python API."""

from collections.abc import Sequence

from calc.methodologies.methodology import Language
from ledger.api.arguments import Day, File, Id, as_day
from ledger.services.context import Context
from ledger.services.imports import importing, past_imports, retracting, templates


class Imports:
    _context: Context

    def import_files(
        self,
        *paths: File,
        allow_partial: bool = False,
        dry_run: bool = False,
        date: Day | None = None,
        portfolio: str | None = None,
        source: str | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        table: str | None = None,
        sheets: Sequence[str] = (),
        mapping: File | None = None,
    ) -> importing.ImportReport:
        """Import files, folders and archives: all of them, or none.

        The other arguments are the options of `fairledger import`.
        """
        options = importing.Options(
            date=None if date is None else str(as_day(date)),
            portfolio=portfolio,
            source=source,
            date_order=date_order,
            decimal=decimal,
            encoding=encoding,
            table=table,
            sheets=[sheets] if isinstance(sheets, str) else list(sheets),
        )
        return importing.import_files(
            self._context,
            importing.files_at(self._context, paths),
            allow_partial=allow_partial,
            dry_run=dry_run,
            options=options,
            mapping_file=importing.files_at(self._context, [mapping])[0] if mapping else None,
        )

    @staticmethod
    def template(
        table: str, out: File | None = None, *, language: Language = "en"
    ) -> templates.Template:
        """A plain table's columns. With `out`, it is written empty, as CSV or XLSX."""
        return templates.template(table, language, out)

    def imports(self) -> list[past_imports.Import]:
        return past_imports.list_imports(self._context)

    def source_file(self, digest: str) -> bytes:
        """The bytes of an imported or attached file."""
        return past_imports.source_file(self._context, digest)

    def retract(self, import_id: Id, reason: str) -> retracting.Retraction:
        """Withdraw a mistaken import. Its facts stay visible as of earlier times."""
        return retracting.retract(self._context, import_id, reason)
