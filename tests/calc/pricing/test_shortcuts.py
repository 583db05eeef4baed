"""The shortcuts give the digits of exact arithmetic, or nothing."""

import random
from decimal import ROUND_HALF_UP, Decimal, localcontext

import pytest

from calc.messages import Missing
from calc.pricing.discounting import Flow
from calc.pricing.shortcuts import Leg

TENTH_PLACE = Decimal("1e-10")
A_YEAR = [Flow(365, Decimal(110))]


def worth_and_duration(flows, percent):
    """By the definition, to 45 digits."""
    with localcontext(prec=45):
        force = (1 + percent / 100).ln()
        present = [(days, amount * (-force * days / 365).exp()) for days, amount in flows]
        worth = sum(each for _, each in present)
        return worth, sum(days * each for days, each in present) / worth / 365


def bonds(count):
    draw = random.Random(13)
    for _ in range(count):
        first, gap = draw.randint(1, 182), draw.choice([30, 91, 182, 365])
        coupon, periods = Decimal(draw.randint(0, 9000)) / 100, draw.choice([1, 2, 5, 12, 40])
        flows = [Flow(first + gap * n, coupon) for n in range(periods)]
        flows.append(Flow(flows[-1].days, Decimal(1000)))
        percent = draw.randint(-20 * 10**10, draw.choice([30, 30, 900]) * 10**10) * TENTH_PLACE
        yield flows, percent


def test_a_yield_is_found_again_from_its_price_and_mostly_by_the_shortcut():
    taken = 0
    for flows, percent in bonds(150):
        price, years = worth_and_duration(flows, percent)
        assert str(Leg(flows).rounded_yield(price, 10)) == str(percent)
        assert Leg(flows).rounded_duration(percent, 10) == years.quantize(
            TENTH_PLACE, ROUND_HALF_UP
        )
        taken += bool(
            Leg(flows).yield_if_certain(price, 10) and Leg(flows).duration_if_certain(percent, 10)
        )
    assert taken > 120


@pytest.mark.parametrize("off", ["1e-20", "-1e-20", "1e-13", "-1e-13", "2e-12", "-2e-12"])
def test_a_yield_beside_a_tie_is_rounded_to_its_own_side(off):
    for flows, percent in bonds(40):
        exact = percent + TENTH_PLACE / 2 + Decimal(off)
        price, _ = worth_and_duration(flows, exact)
        assert Leg(flows).rounded_yield(price, 10) == exact.quantize(TENTH_PLACE, ROUND_HALF_UP)


@pytest.mark.parametrize(("off", "expected"), [("1e-20", "1.3"), ("-1e-20", "1.2")])
def test_a_duration_beside_a_tie_is_rounded_to_its_own_side(off, expected):
    flows = [Flow(365, Decimal(3)), Flow(730, 1 + Decimal(off))]  # (3 × 1 + 1 × 2) / 4 = 1.25
    assert Leg(flows).rounded_duration(Decimal(0), 1) == Decimal(expected)


@pytest.mark.parametrize(
    "flows",
    [
        [],
        [Flow(365, Decimal(0))],
        [Flow(100, Decimal(-5)), *A_YEAR],
        [Flow(10**6, Decimal(110))],
        [Flow(365, Decimal("1e400"))],
        [Flow(365, Decimal("1e-400"))],
    ],
)
def test_flows_beyond_the_bounds_are_left_to_exact_arithmetic(flows):
    assert Leg(flows).yield_if_certain(Decimal(100), 4) is None
    assert Leg(flows).duration_if_certain(Decimal(10), 4) is None


def test_a_yield_too_large_for_floating_point_is_left_too():
    assert Leg([Flow(1, Decimal(1000))]).yield_if_certain(Decimal(1), 4) is None


def test_the_reasons_are_those_of_exact_arithmetic():
    with pytest.raises(Missing, match="NO_YIELD"):
        Leg(A_YEAR).rounded_yield(Decimal(0), 4)
    with pytest.raises(Missing, match="IMPOSSIBLE_YIELD"):
        Leg(A_YEAR).rounded_duration(Decimal(-100), 4)
