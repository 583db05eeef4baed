"""A month that is monitored late, after the next one was valued."""

from tests.ledger.services.monitoring.checks import extend, figure, index, load, monitored
from tests.markets import Market, day

JANUARY, FEBRUARY, MARCH, APRIL = -15, 14, 43, 71


def test_a_shares_earlier_price_is_the_one_recorded(ledger):
    """March stays at 150, valued before February's failure was known. So April has not moved."""
    market = Market().share("SHARE").hold("SHARE")
    for offset in range(-90, APRIL + 1):
        price = 100 if offset <= JANUARY else 150
        market.trade("SHARE", offset, price, trades=100, value=1_000_000, market_price=price)
    for offset in (JANUARY, FEBRUARY, MARCH, APRIL):
        index(market, "IMOEX", offset=offset)
    load(ledger, market)
    own = extend(ledger, "baltinvest@1", "monitors.share_move.points = 20")
    ledger.value(day(MARCH), own)
    assert monitored(ledger, own, day(FEBRUARY))["SHARE", "share_move"].outcome == "failed"

    april = monitored(ledger, own, day(APRIL))["SHARE", "share_move"]

    assert (figure(april, "price_then"), figure(april, "move")) == (150, 0)
