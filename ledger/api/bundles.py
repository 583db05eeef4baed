"""The Python API for reading a bundle, with no ledger."""

from collections.abc import Iterator
from contextlib import contextmanager

from attrs import evolve

from calc.methodologies.methodology import Language
from ledger.api.arguments import Day, File, Id, as_filter, as_language, as_place
from ledger.services.evidence import bundle_reading
from ledger.services.evidence.bundle_opening import BundleScope
from ledger.services.papers import WorkingPaper
from ledger.services.valuation_views import Valuation


class OpenBundle:
    """A bundle's valuations, read as a `Ledger`'s are. Only `verify_bundle` proves them."""

    def __init__(self, contents: bundle_reading.Contents) -> None:
        self._contents = contents

    @property
    def scope(self) -> BundleScope:
        return self._contents.scope

    def valuations(
        self,
        *,
        date: Day | None = None,
        portfolio: str | None = None,
        instrument: str | None = None,
        methodology: str | None = None,
        level: int | None = None,
        status: str | None = None,
        as_of: Id | None = None,
        language: Language = "en",
    ) -> list[Valuation]:
        """The latest versions, when the bundle was made or as of a sequence number."""
        where = as_filter(date, portfolio, instrument, methodology)
        where = evolve(where, level=level, status=status)
        return self._contents.valuations(where, as_place(as_of), as_language(language))

    def show(self, valuation_id: Id, language: Language = "en") -> WorkingPaper:
        """One valuation with its trace, inputs and source rows."""
        return self._contents.paper(valuation_id, as_language(language))


@contextmanager
def open_bundle(path: File) -> Iterator[OpenBundle]:
    """For a `with` block. Content that does not match its hashes is refused."""
    with bundle_reading.reading(path) as contents:
        yield OpenBundle(contents)
