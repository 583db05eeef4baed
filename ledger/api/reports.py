"""The Python API's methods for reports, and for the exports that record them."""

from decimal import Decimal, InvalidOperation

from attrs import evolve

from calc.methodologies.methodology import Language
from calc.rollforward import Policy
from ledger.api.arguments import Day, File, Id, as_day, as_place
from ledger.errors import LedgerError
from ledger.services import exporting
from ledger.services.context import Context
from ledger.services.exporting import Export, Parameters, Sizes
from ledger.services.judgements.kinds import Number


class Reports:
    """A file's name gives its format. With `strict`, a report that lacks anything is refused."""

    _context: Context

    def export_ifrs13(
        self,
        out: File,
        first: Day,
        last: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        language: Language = "en",
        transfers: Policy = "event",
        rate_shift: Number | None = None,
        volatility_shift: Number | None = None,
        price_shift: Number | None = None,
        as_of: Id | None = None,
        strict: bool = False,
    ) -> Export:
        """The tables of IFRS 13, paragraph 93."""
        given = {"rate": rate_shift, "volatility": volatility_shift, "price": price_shift}
        shifts = Sizes(**{name: _size(each) for name, each in given.items() if each is not None})
        asked = _asked(first, last, methodology, portfolio, language)
        return self._report(
            "ifrs13", out, evolve(asked, transfers=transfers, shifts=shifts), as_of, strict
        )

    def export_adjustments(
        self,
        out: File,
        first: Day,
        last: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        language: Language = "en",
        as_of: Id | None = None,
        strict: bool = False,
    ) -> Export:
        """The adjustments at both ends of a period, with their justifications."""
        asked = _asked(first, last, methodology, portfolio, language)
        return self._report("adjustments", out, asked, as_of, strict)

    def export_valuations(
        self,
        out: File,
        first: Day,
        last: Day,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        language: Language = "en",
        as_of: Id | None = None,
        strict: bool = False,
    ) -> Export:
        """The register of every valuation, with its judgements and its digest."""
        asked = _asked(first, last, methodology, portfolio, language)
        return self._report("valuations", out, asked, as_of, strict)

    def export_restatements(
        self,
        out: File,
        filing: Id,
        *,
        language: Language = "en",
        as_of: Id | None = None,
        strict: bool = False,
    ) -> Export:
        """What has changed since the export that was filed."""
        return exporting.export_restatements(
            self._context, filing, out, language=language, as_of=as_place(as_of), strict=strict
        )

    def export_methodology(
        self, out: File, methodology: str, *, language: Language = "en"
    ) -> Export:
        """A methodology as an HTML document to publish."""
        return exporting.export_methodology(self._context, methodology, out, language=language)

    def exports(self) -> list[Export]:
        """The newest first."""
        return exporting.list_exports(self._context)

    def save_export(self, export_id: Id, out: File) -> Export:
        """Write the bytes that were recorded."""
        return exporting.save(self._context, export_id, out)

    def _report(
        self, kind: str, out: File, asked: Parameters, as_of: Id | None, strict: bool
    ) -> Export:
        return exporting.export(
            self._context, kind, out, asked, as_of=as_place(as_of), strict=strict
        )


def _asked(
    first: Day, last: Day, methodology: str | None, portfolio: str | None, language: Language
) -> Parameters:
    return Parameters(
        first=as_day(first),
        last=as_day(last),
        methodology=methodology,
        portfolio=portfolio,
        language=language,
    )


def _size(shift: Number) -> Decimal:
    try:
        return Decimal(str(shift))
    except InvalidOperation:
        raise LedgerError("BAD_ARGUMENT", f"{shift!r} is not a number such as 0.5.") from None
