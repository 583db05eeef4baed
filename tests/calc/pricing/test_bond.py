from decimal import Decimal

import pytest

from calc.facts.instruments import Cashflow, Security
from calc.messages import Missing
from calc.numbers import rounded
from calc.pricing.bond import Bond
from tests.markets import D, day


def exact(fields):
    whole = ("coupon_days", "listed", "offer")
    return {
        name: Decimal(str(v)) if isinstance(v, int | float) and name not in whole else v
        for name, v in fields.items()
    }


def flow(offset, start=None, **fields):
    return Cashflow(date=day(offset), start=None if start is None else day(start), **exact(fields))


def bond(*cashflows, **terms):
    defaults = {"id": "B", "kind": "bond", "currency": "RUB", "face": 1000}
    return Bond(Security(**exact(defaults | terms)), cashflows, D)


def payments(of):
    return [(days, float(amount)) for days, amount in of.flows]


HALF_YEAR = flow(91, -91, coupon=50, rate=10, principal=1000)
SNAPSHOT = {"listed": True, "next_coupon": day(60), "coupon_days": 91, "maturity": day(242)}


@pytest.mark.fault("FinancePy#155")
def test_on_a_coupon_date_nothing_has_accrued_and_that_coupon_is_not_a_flow():
    paid_today = bond(flow(0, -182, coupon=50), flow(182, 0, coupon=50, principal=1000))
    assert paid_today.accrued.amount == 0
    assert payments(paid_today) == [(182, 1050)]


def test_a_corporate_bond_accrues_by_its_rate():
    assert bond(HALF_YEAR).accrued[:2] == (Decimal("24.93"), "rate")  # 1000 × 10% × 91/365


def test_a_federal_bond_accrues_by_its_coupon():
    federal = bond(HALF_YEAR, issuer_type="sovereign", country="RU")
    assert federal.accrued[:2] == (25, "coupon")  # 50 × 91/182
    assert bond(HALF_YEAR, issuer_type="sovereign", country="KZ").accrued.basis == "rate"


def test_without_a_rate_the_coupon_accrues():
    assert bond(flow(91, -91, coupon=50, principal=1000)).accrued[:2] == (25, "coupon")


def test_the_exchanges_figure_counts_for_its_own_day_only():
    assert bond(HALF_YEAR, accrued=24.955, accrued_on=D).accrued[:2] == (
        Decimal("24.96"),
        "exchange",
    )
    assert bond(HALF_YEAR, accrued=25.21, accrued_on=day(1)).accrued.basis == "rate"


def test_an_unset_coupon_is_scaled_from_the_exchanges_figure():
    floater = bond(flow(81, -9), accrued=4, accrued_on=day(1))
    assert floater.accrued[:2] == (Decimal("3.6"), "estimated")  # 4 × 9/10


def test_an_unset_coupon_with_no_figure_is_unknown_rather_than_zero():
    for unknown in (bond(flow(81, -9)), bond(maturity=day(100), coupon_type="fixed")):
        with pytest.raises(Missing, match="NO_ACCRUED"):
            _ = unknown.accrued


def test_a_note_that_the_exchange_shows_no_accrual_on_has_none():
    assert bond(HALF_YEAR, accrued=0, accrued_on=day(1)).accrued[:2] == (0, "none")


def test_the_zero_of_tomorrows_new_period_is_not_taken_for_no_accrual():
    eve = bond(flow(1, -181, coupon=50, rate=10), flow(183, 1), accrued=0, accrued_on=day(1))
    assert eve.accrued.amount == Decimal("49.59")  # 1000 × 10% × 181/365


@pytest.mark.parametrize(("face", "known_on"), [(1000, -20), (750, 0), (500, 20)])
def test_the_face_is_moved_to_the_day_in_either_direction(face, known_on):
    repayments = [flow(-10, principal=250), flow(10, principal=250), flow(99, principal=500)]
    assert bond(*repayments, face=face, face_on=day(known_on)).face == 750


def test_without_a_dated_figure_the_face_is_the_principal_still_to_be_paid():
    assert bond(flow(-10, principal=400), flow(99, principal=600)).face == 600


@pytest.mark.fault("Tinkoff/investAPI#190")
def test_unset_coupons_after_an_offer_do_not_matter():
    offered = bond(flow(365, offer_price=100), flow(730, 365, principal=1000), coupon_type="fixed")
    assert rounded(offered.yield_at(Decimal(90)), 4) == Decimal("11.1111")  # 100/90 − 1
    assert offered.coupons_known


def test_an_offer_days_after_a_coupon_redeems_what_is_left():
    rows = [
        flow(90, 0, coupon=30, principal=400),
        flow(93, offer=True),
        flow(180, 90, principal=600),
    ]
    assert payments(bond(*rows)) == [(90, 430), (93, 600)]


def test_an_offer_in_mid_period_is_priced_with_its_accrued_coupon_and_quoted_without():
    offered = bond(flow(50, offer_price=101), flow(100, 0, coupon=30, principal=1000))
    assert payments(offered) == [(50, 1010)]
    assert offered.price_at(Decimal(0)) == Decimal("102.5")  # 1010 + 30 × 50/100


def test_an_assumed_coupon_that_drifts_just_past_an_offer_is_paid_with_it():
    offered = bond(**SNAPSHOT, coupon=24.93, coupon_rate=10, offer_date=day(149))
    assert payments(offered) == [(60, 24.93), (149, 1024.38)]  # 1000 × 10% × 89/365


def test_an_offer_on_the_day_itself_is_past():
    assert bond(HALF_YEAR, offer_date=D).term_days == 91


def test_a_perpetual_bond_has_no_term_until_it_has_an_offer():
    perpetual = SNAPSHOT | {"maturity": None, "coupon": 25}
    with pytest.raises(Missing, match="NO_TERM"):
        _ = bond(**perpetual).term_days
    assert bond(**perpetual, offer_date=day(151)).term_days == 151


def test_with_no_schedule_one_is_assumed_from_the_snapshot():
    assumed = bond(**SNAPSHOT, coupon=24.93, coupon_rate=10)
    assert payments(assumed) == [(60, 24.93), (151, 24.93), (242, 1024.93)]
    assert assumed.is_assumed
    assert assumed.accrued.amount == Decimal("8.49")  # 1000 × 10% × 31/365


def test_a_floaters_later_coupons_are_unknown_and_held_at_the_last_rate():
    floater = bond(flow(73, 0, coupon=20, principal=500), flow(146, 73, principal=500))
    assert not floater.coupons_known
    assert payments(floater) == [(73, 520), (146, 510)]  # 10% a year, on 1000 and then on 500
    assert not bond(**SNAPSHOT, coupon=25, coupon_type="floating").coupons_known


def test_a_schedule_that_stops_short_of_maturity_is_not_taken_for_the_whole():
    assert not bond(flow(91, 0, coupon=25), maturity=day(364)).coupons_known
    rows = [flow(91, 0, coupon=25, principal=100), flow(182, 91, coupon=22)]
    assert bond(*rows, maturity=day(182), face_on=D).is_assumed
    assert not bond(HALF_YEAR).is_assumed


def test_a_clean_price_of_zero_has_no_yield_though_coupon_has_accrued():
    with pytest.raises(Missing, match="NO_YIELD"):
        bond(HALF_YEAR).yield_at(Decimal(0))


@pytest.mark.parametrize("rate", [{"rate": 10}, {}])
def test_a_schedule_of_the_remaining_payments_does_not_accrue_from_the_issue_date(rate):
    rows = [flow(91, coupon=49.86, **rate), flow(273, coupon=49.86, principal=1000, **rate)]
    assert bond(*rows, issue_date=day(-91)).accrued.amount == Decimal("24.93")
    with pytest.raises(Missing, match="NO_ACCRUED"):
        _ = bond(*rows, issue_date=day(-1000)).accrued
    listed = bond(*rows, issue_date=day(-1000), next_coupon=day(91), coupon_days=182)
    assert listed.accrued.amount == Decimal("24.93")


def test_repayments_that_stop_short_of_maturity_do_not_tell_the_face():
    rows = [flow(-10, principal=100), flow(99, principal=100)]
    assert bond(*rows, maturity=day(900)).face == 900
    with pytest.raises(Missing, match="NO_FACE"):
        _ = bond(*rows, maturity=day(900), face=None).face


def accrued_of(*rows, **terms):
    found = bond(*rows, **terms).accrued
    return str(found.amount), found.doubt and found.doubt.code


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        (26.21, ("24.93", None)),  # the rate gives 25.21 for that day, so this is 0.1% of face off
        (26.22, ("25.96", "ACCRUED_DIFFERS")),  # 26.22 − (50 − 26.22) ÷ 90
    ],
)
def test_the_exchanges_figure_wins_over_a_schedule_that_it_contradicts(figure, expected):
    assert accrued_of(HALF_YEAR, accrued=figure, accrued_on=day(1)) == expected


@pytest.mark.parametrize("shown", [{}, {"accrued": 50.94, "accrued_on": day(1)}])
def test_a_replacement_bond_accrues_towards_its_whole_first_coupon(shown):
    """RU000A107QZ2, for which the exchange showed 50.94 on the next day."""
    first = flow(5, -10, coupon=51.5, rate=5.15, principal=1000)
    # 51.50 − 1,000 × 5.15% × 5 ÷ 365
    assert accrued_of(first, **shown) == ("50.79", "ACCRUED_COUNTED_BACK")


def test_a_large_coupon_accrues_by_its_rate_where_the_exchange_shows_so():
    first = flow(5, -10, coupon=51.5, rate=5.15, principal=1000)
    # 1,000 × 5.15% × 10 ÷ 365
    assert accrued_of(first, accrued=1.55, accrued_on=day(1)) == ("1.41", None)


@pytest.mark.parametrize("coupon", [20, 101], ids=["too little", "over a year's interest"])
def test_any_other_coupon_that_its_rate_does_not_explain_is_flagged(coupon):
    assert accrued_of(flow(91, -91, coupon=coupon, rate=10)) == ("24.93", "COUPON_DIFFERS")
    assert accrued_of(HALF_YEAR) == ("24.93", None)


def test_the_interest_on_a_face_under_one_is_not_rounded_away():
    small = bond(flow(91, -73, rate=7.5), face=0.095, maturity=day(91))
    assert small.accrued.amount == Decimal("0.001425")  # 0.095 × 7.5% × 73 ÷ 365
    assert payments(small) == [(91, 0.09820137)]  # 0.095 × (1 + 7.5% × 164 ÷ 365)
