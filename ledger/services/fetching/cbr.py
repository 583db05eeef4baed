"""Fetching from the central bank: exchange rates, metal prices, the key rate and RUONIA."""

from calc.facts import kinds
from calc.facts.contracts import METALS
from calc.facts.instruments import ROUBLE
from ledger.fetching import addresses
from ledger.fetching.cache import Note
from ledger.readers.cbr import IDENTIFIERS
from ledger.services.fetching import series
from ledger.services.fetching.downloads import Downloads
from ledger.services.fetching.held import Held
from ledger.services.fetching.order import Order
from ledger.services.fetching.wanted import Wanted

_USUAL = {"USD", "EUR", "CNY"}  # thresholds and cross rates are in these, whatever is held


def currencies(held: Held, wanted: Wanted) -> set[str]:
    """Those of any listed security too: it may be an analogue, or trade on a board in another."""
    listings = held.statements.nearest(kinds.LISTING, held.last).values()
    rows = [row for _, stated in listings for _, row in stated]
    listed = {row.get(field, "") for row in rows for field in ("face_currency", "board_currency")}
    return (_USUAL | wanted.currencies | (listed & IDENTIFIERS.keys())) - {ROUBLE, *METALS}


def fetch(order: Order, downloads: Downloads) -> None:
    with order.looking() as (held, wanted):
        first, codes = order.rates_from(wanted), sorted(currencies(held, wanted))
        histories = [series.currency(held, code, first) for code in codes if code in IDENTIFIERS]
        daily = {code: series.currency(held, code, first, by_day=True) for code in codes}
        others = list(series.bank_rates(held, first))
    unserved = downloads.fill("Fetching rates", [*histories, *others])
    for code in codes:
        if (code in IDENTIFIERS and code not in unserved) or not downloads.lacking(daily[code]):
            continue
        # One day shows whether the bank quotes it at all, before a year of days is asked for.
        if not downloads.is_noted(f"no rate of {code}", order.last):
            quoted = downloads.take(addresses.daily_rates(order.last), lambda _: False) or ()
            if any(fact.name == code for fact in quoted):
                downloads.fill("Fetching daily rates", [daily[code]])
                continue
            downloads.note(Note(f"no rate of {code}", order.last, order.last, downloads.today))
        remedy = "Import the fx or the dollar_rates table."
        downloads.warn(f"The Bank of Russia gives no rate of {code} on {order.last}.", remedy)
    downloads.commit()
