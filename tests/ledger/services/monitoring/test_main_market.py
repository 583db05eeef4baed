"""Baltinvest, 11.2: only bonds whose main market is the Moscow Exchange are checked."""

import pytest

from tests.ledger.services.monitoring.checks import bought, findings_of
from tests.markets import Market


@pytest.mark.parametrize(("main_market", "checked"), [("MOEX", True), ("otc", False)])
def test_a_bond_of_another_market_gets_only_the_checks_of_impairment(main_market, checked):
    market = Market().issuer("FIRM").zero("BOND", 365, issuer="FIRM", main_market=main_market)
    found = findings_of(bought(market.quote("BOND", 0, "NSD", 80), "BOND", 90), "baltinvest")
    adequacy = {"corporate_yield", "price_centre"} if checked else set()
    assert {check for _, check in found} == {"issuer_events", "price_fall", *adequacy}
