"""Each cell of the add-on and default tables, as the banks print them.

Interprogress has them in Appendix 2, 1.3 and 1.4, and Baltinvest in Appendix 3, 2.4 and 2.5.
A vendor values the contract, so that no model stands between a table and the charge.
"""

from decimal import Decimal
from math import exp, log

import pytest

from tests.markets import D, Market, day

INTERPROGRESS, BALTINVEST = BOTH = ("interprogress@1", "baltinvest@1")
QUANTITY, MTM, AMOUNT, LGD = 1_000_000, 50_000_000, 100_000_000, 0.45

CLASSES = ("government", "currency", "rates", "securities", "metals", "other")
UNDER_A_YEAR = (2.0, 1.0, 0.5, 6.0, 7.0, 10.0)
ONE_TO_FIVE_YEARS = (3.0, 5.0, 0.5, 8.0, 7.0, 12.0)
OVER_FIVE_YEARS = (4.0, 7.5, 1.5, 10.0, 8.0, 15.0)
ADD_ONS = {
    364: UNDER_A_YEAR,
    365: ONE_TO_FIVE_YEARS,
    1825: ONE_TO_FIVE_YEARS,
    1826: OVER_FIVE_YEARS,
}

# Each makes a contract amount of 100 a unit: the bonds' face is 100.
TERMS = {
    "government": {"underlying": "STATE-BOND"},
    "currency": {"underlying": "USD"},
    "securities": {"underlying": "SHARE"},
    "metals": {"underlying": "XAU"},
    "other": {"underlying": "URALS", "storage": 0},
}

# S&P and Fitch; Moody's; PD₁. A note puts each plus and minus in its letter's row.
INTERNATIONAL = [
    ("AAA", "Aaa", 0.7),
    ("AA+ AA AA-", "Aa1 Aa2 Aa3", 0.7),
    ("A+ A A-", "A1 A2 A3", 0.8),
    ("BBB+ BBB BBB-", "Baa1 Baa2 Baa3", 1.0),
    ("BB+ BB BB-", "Ba1 Ba2 Ba3", 2.0),
    ("B+ B B-", "B1 B2 B3", 3.0),
    ("CCC+ CCC CCC-", "Caa1 Caa2 Caa3", 10.0),
    ("CC C D", "Ca C", 10.0),  # below the printed table: a ruling
]
NATIONAL = [  # Baltinvest only
    ("AAA", 1.0),
    ("AA+ AA AA- A+ A A-", 2.0),
    ("BBB+ BBB BBB- BB+ BB", 3.0),
    ("BB- B+ B B- CCC CC C", 10.0),
]
UNRATED = {INTERPROGRESS: 4.0, BALTINVEST: 10.0}

INTERNATIONAL_RATINGS = [
    (agency, rating, pd)
    for letters, moodys, pd in INTERNATIONAL
    for agency, ratings in (("S&P", letters), ("Fitch", letters), ("Moody's", moodys))
    for rating in ratings.split()
]
NATIONAL_RATINGS = [
    (agency, spelling.format(rating), pd)
    for ratings, pd in NATIONAL
    for agency, spelling in (("Expert RA", "ru{}"), ("ACRA", "{}(RU)"))
    for rating in ratings.split()
]


def market_of(*ratings, days=182, unit_value=MTM / QUANTITY, **terms):
    market = Market().issuer("BANK", type="bank")
    for agency, rating in ratings:
        market.add("ratings", date=day(-30), subject="BANK", agency=agency, rating=rating)
    contract = {"type": "forward", "underlying": "USD", "currency": "RUB", "strike": 100} | terms
    market.add("contracts", instrument="C", expiry=day(days), counterparty="BANK", **contract)
    return market.add("quotes", date=D, instrument="C", source="BGN", unit_value=unit_value)


def with_underlyings(market, state_rating="BB"):
    market.issuer("STATE", state_rating, type="sovereign", country="RU").issuer("FIRM", "BBB")
    market.zero("STATE-BOND", 3650, issuer="STATE", face=100)
    market.zero("FIRM-BOND", 3650, issuer="FIRM", face=100).share("SHARE", issuer="FIRM")
    market.add("indices", date=D, index="IMOEX", close=100)
    return market.add("commodities", date=D, commodity="URALS", price=100, currency="RUB")


def charge(exposure, one_year_pd, days=182):
    pd = 1 - exp(log(1 - one_year_pd / 100) * days / 365)
    return Decimal(f"{LGD * exposure * pd:.2f}")


def assert_cva(market, methodology, add_on=1.0, one_year_pd=2.0, days=182, quantity=QUANTITY):
    result = market.value("C", methodology, quantity=quantity)
    cva = charge(MTM + AMOUNT * add_on / 100, one_year_pd, days)
    assert result.base_value == MTM
    assert [(each.kind, each.amount) for each in result.adjustments] == [("credit", -cva)]
    assert result.fair_value == MTM - cva


@pytest.mark.parametrize("methodology", BOTH)
@pytest.mark.parametrize(
    ("days", "kind", "add_on"),
    [(days, *cell) for days, row in ADD_ONS.items() for cell in zip(CLASSES, row, strict=True)],
)
def test_add_on(methodology, days, kind, add_on):
    if kind == "rates":  # a swap's amount is its quantity
        quantity = AMOUNT
        terms = {"type": "rate_swap", "underlying": "KEY_RATE", "strike": 12}
        terms |= {"start": D, "fixed_months": 12}
    else:
        quantity, terms = QUANTITY, TERMS[kind]
    market = market_of(("Fitch", "BB"), days=days, unit_value=MTM / quantity, **terms)
    assert_cva(with_underlyings(market), methodology, add_on, days=days, quantity=quantity)


@pytest.mark.parametrize("methodology", BOTH)
@pytest.mark.parametrize("underlying", ["FIRM-BOND", "IMOEX"])
def test_a_company_bond_and_an_index_are_other_securities(methodology, underlying):
    market = market_of(("Fitch", "BB"), underlying=underlying)
    assert_cva(with_underlyings(market), methodology, 6.0)


@pytest.mark.parametrize("methodology", BOTH)
@pytest.mark.parametrize(("underlying", "add_on"), [("FUTURE", 7.0), ("BASKET", 10.0)])
def test_a_future_counts_as_its_underlying_and_a_basket_as_its_dearest_part(
    methodology, underlying, add_on
):
    option = {"type": "option", "option_type": "call", "style": "european"}
    market = market_of(("Fitch", "BB"), underlying=underlying, **option)
    future = {"type": "future", "underlying": "XAU", "currency": "RUB", "expiry": day(200)}
    market.add("contracts", instrument="FUTURE", **future)
    for part in ("USD", "URALS", "SHARE"):
        market.add("baskets", basket="BASKET", underlying=part, weight=1)
    assert_cva(with_underlyings(market), methodology, add_on)


@pytest.mark.parametrize(
    ("methodology", "state_rating", "add_on"),
    [
        (INTERPROGRESS, "BB-", 2.0),
        (INTERPROGRESS, "B+", 6.0),
        (INTERPROGRESS, None, 6.0),
        (BALTINVEST, "B+", 2.0),
        (BALTINVEST, None, 2.0),
    ],
)
def test_only_interprogress_asks_for_the_rating_of_a_state(methodology, state_rating, add_on):
    market = market_of(("Fitch", "BB"), underlying="STATE-BOND")
    assert_cva(with_underlyings(market, state_rating), methodology, add_on)


@pytest.mark.parametrize("methodology", BOTH)
@pytest.mark.parametrize(("agency", "rating", "pd"), INTERNATIONAL_RATINGS)
def test_international_rating(methodology, agency, rating, pd):
    assert_cva(market_of((agency, rating)), methodology, one_year_pd=pd)


@pytest.mark.parametrize(("agency", "rating", "pd"), NATIONAL_RATINGS)
def test_national_rating(agency, rating, pd):
    assert_cva(market_of((agency, rating)), BALTINVEST, one_year_pd=pd)


@pytest.mark.parametrize(
    ("methodology", "ratings"),
    [
        (INTERPROGRESS, []),
        (INTERPROGRESS, [("ACRA", "AAA(RU)"), ("Expert RA", "ruAAA")]),
        (BALTINVEST, []),
        (BALTINVEST, [("NKR", "AAA.ru"), ("NRA", "AAA|ru|")]),
    ],
)
def test_no_rating_that_the_table_names(methodology, ratings):
    assert_cva(market_of(*ratings), methodology, one_year_pd=UNRATED[methodology])


@pytest.mark.parametrize("methodology", BOTH)
def test_the_best_international_rating_counts_whatever_the_national_one(methodology):
    market = market_of(("Fitch", "B"), ("Moody's", "Ba3"), ("S&P", "CCC"), ("ACRA", "AAA(RU)"))
    assert_cva(market, methodology, one_year_pd=2.0)


@pytest.mark.parametrize("methodology", BOTH)
@pytest.mark.parametrize(
    ("rating", "pd"), [*((row[0].split()[0], row[2]) for row in INTERNATIONAL), (None, None)]
)
def test_the_same_table_gives_the_pd_of_the_bank(methodology, rating, pd):
    market = market_of(("Fitch", "BB"))
    if rating:
        market.add("own_ratings", date=day(-30), agency="Fitch", own_rating=rating)
    figures = market.value("C", methodology, quantity=-QUANTITY).trace["credit"].figures
    assert Decimal(figures["dva"]) == charge(MTM - AMOUNT * 0.01, pd or UNRATED[methodology])
