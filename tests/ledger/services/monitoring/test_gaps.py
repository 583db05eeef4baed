"""What a check says when the ledger knows too little for it."""

import pytest

from calc.facts.calendar import days_between, is_working_day
from tests.ledger.services.monitoring.checks import bought, findings_of, index, verdict
from tests.markets import D, Market, day


def traded(market, code, first, last, price, trades=2):
    for on in filter(is_working_day, days_between(day(first), day(last))):
        market.trade(code, (on - D).days, price, trades, value=20_000_000 if trades > 1 else 1)
    return market


@pytest.fixture(scope="module")
def falls():
    market = Market()
    for code in ("GAP", "OLD", "THIN"):
        market.zero(code, 730, issuer="A").hold(code)
    traded(traded(market, "GAP", -45, -9, 100), "GAP", 0, 0, 70)
    market.trade("OLD", -17, 100)
    market.trade("THIN", -2, 90).trade("THIN", -1, 45).quiet("THIN")
    return findings_of(market, "garant-invest")


def test_days_that_the_ledger_lacks_make_no_fall(falls):
    """From 100 to 70 took seven trading days, for all that is known, and not three."""
    finding = falls["GAP", "price_fall"]
    assert (finding.outcome, finding.figure) == ("passed", 0)
    assert finding.figures["last"] <= str(day(-9))


def test_one_old_price_passes_nothing(falls):
    assert verdict(falls["OLD", "price_fall"]) == "NO_PRICES_TO_COMPARE"


def test_a_fall_on_an_inactive_market_is_named(falls):
    assert verdict(falls["THIN", "price_fall"]) == "FALL_ON_INACTIVE_MARKET"
    assert "fell by 50%" in falls["THIN", "price_fall"].text


def test_the_nearest_of_several_indices_needs_their_durations():
    market = bought(Market().issuer("FIRM").zero("BOND", 365, issuer="FIRM"), "BOND", 88)
    index(index(market, "RUCBITR", yields=14), "RUCBITR1Y", yields=22, duration_days=300)
    finding = findings_of(market, "baltinvest")["BOND", "corporate_yield"]
    assert verdict(finding) == "NO_INDEX_DURATION"


def test_the_centres_price_is_no_check_of_itself():
    market = Market().zero("BOND", 365).quote("BOND", 0, "NSD", 90).hold("BOND")
    assert verdict(findings_of(market, "baltinvest")["BOND", "price_centre"]) == "SAME_SOURCE"


def test_an_unknown_instrument_or_issuer_is_skipped_and_not_left_out():
    found = findings_of(Market().share("ORPHAN").hold("GHOST", "ORPHAN"), "interprogress")
    assert verdict(found["GHOST", "issuer_events"]) == "UNKNOWN_INSTRUMENT"
    assert verdict(found["ORPHAN", "issuer_events"]) == "ISSUER_UNKNOWN"


def test_a_security_with_no_price_has_no_active_market_if_its_history_is_complete():
    market = Market().share("QUIET").quiet("QUIET").share("UNSEEN").hold("QUIET", "UNSEEN")
    found = findings_of(market.zero("MATURED", -1).hold("MATURED"), "interprogress")
    verdicts = [verdict(found[code, "active_market"]) for code in ("QUIET", "UNSEEN", "MATURED")]
    assert verdicts == ["failed", "NOT_VALUED", "NOT_VALUED"]
