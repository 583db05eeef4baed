"""Fetching the public data, in the Python API."""

from typing import TYPE_CHECKING, Literal

from ledger.api.arguments import Day, as_day
from ledger.services.context import Context

if TYPE_CHECKING:
    from ledger.services.fetching import FetchReport


class Fetching:
    """The HTTP client is imported on first use, so that other commands start without it."""

    _context: Context

    def fetch(
        self,
        service: Literal["moex", "cbr"],
        first: Day,
        last: Day | None = None,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
        market: bool | None = None,
        refresh: bool = False,
        base_url: str | None = None,
        rate: float | None = None,
        timeout: float = 20,
        retries: int = 5,
    ) -> "FetchReport":
        """Download and import what valuations of a span read, and the ledger lacks."""
        from ledger.services import fetching

        settings = fetching.Settings(base_url=base_url, rate=rate, timeout=timeout, retries=retries)
        return fetching.fetch(
            self._context,
            service,
            as_day(first),
            as_day(last or first),
            methodology,
            settings,
            portfolio=portfolio,
            market=market,
            refresh=refresh,
        )

    def fetch_all(
        self,
        first: Day,
        last: Day | None = None,
        methodology: str | None = None,
        *,
        portfolio: str | None = None,
    ) -> "list[FetchReport]":
        """From both services, at `FAIRLEDGER_MOEX_URL` and `FAIRLEDGER_CBR_URL` if they are set."""
        from ledger.services import fetching

        span = as_day(first), as_day(last or first)
        return fetching.fetch_all(self._context, *span, methodology, portfolio)
