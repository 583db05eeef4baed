"""The Python API's methods for methodologies: reading, adding, pinning and calibrating them."""

from calc.methodologies.methodology import Language
from ledger.api.arguments import Day, File, as_day, as_day_or_none, as_language
from ledger.services import methodologies
from ledger.services.context import Context
from ledger.services.methodologies import Added, calibrating, comparing, outlines, pinning, reviews


class Methodologies:
    _context: Context

    def methodologies(self, language: Language = "en") -> list[methodologies.MethodologyInfo]:
        return methodologies.list_methodologies(self._context, as_language(language))

    def methodology(self, methodology: str, language: Language = "en") -> outlines.Outline:
        """Its steps, parameters and rulings, and its TOML text."""
        return outlines.outline(self._context, methodology, as_language(language))

    def add_methodology(self, path: File) -> Added:
        """Check a TOML file whole, and record it."""
        return methodologies.add(self._context, path)

    def diff_methodologies(self, before: str, after: str) -> outlines.Diff:
        return outlines.diff(self._context, before, after)

    def pin(self, portfolio: str, methodology: str, first: Day) -> pinning.Pin:
        """Bind a portfolio to a version from a date."""
        return pinning.pin(self._context, portfolio, methodology, as_day(first))

    def pins(self) -> list[pinning.Pin]:
        return pinning.list_pins(self._context)

    def compare(
        self, date: Day, a: str, b: str, *, portfolio: str | None = None, language: Language = "en"
    ) -> comparing.Comparison:
        """Every position under two methodologies. Nothing is recorded."""
        return comparing.compare(
            self._context, as_day(date), a, b, portfolio=portfolio, language=as_language(language)
        )

    def calibrate(
        self,
        date: Day | None = None,
        methodology: str | None = None,
        *,
        out: File | None = None,
        language: Language = "en",
    ) -> calibrating.Calibration:
        """Propose liquidity coefficients, and draft the next version in a file or folder."""
        on = as_day_or_none(date)
        return calibrating.calibrate(
            self._context, on, methodology, out=out, language=as_language(language)
        )

    def review(self, methodology: str, note: str, date: Day | None = None) -> reviews.Review:
        """Record that a methodology was reviewed, by default today."""
        return reviews.review(self._context, methodology, note, as_day_or_none(date))
