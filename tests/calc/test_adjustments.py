"""What holds of every adjustment, under every methodology."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.markets import Market, day, judged

quantities = st.decimals(-(10**9), 10**9, places=3).filter(bool)
prices = st.decimals("0.01", 300, places=8)
percents = st.decimals("0.001", 100, places=3)


def thinly_traded(price, age):
    market = Market().example_bond(issue_date=day(-900))
    market.trade("BOND", -age, price, value=1000)
    return market.add("trading", date=day(0), instrument="BOND", trades=0, market_price=price)


def modelled(price, age):
    market = Market().flat_curve().example_bond(issuer="A").trade("BOND", -age, 95)
    market.zero("TWIN", 365, issuer="A").active("TWIN", price)
    return market.trade("TWIN", 0, price, market_price=price)


def unlisted_share(price, age):
    report = {"date": day(-age), "issuer": "A", "net_assets": price, "shares": 7}
    return Market().share("BOND", issuer="A").add("financials", **report)


@pytest.mark.parametrize(
    ("methodology", "market"),
    [
        ("baltinvest@1", thinly_traded),
        ("baltinvest@1", modelled),
        ("baltinvest@1", unlisted_share),
        ("garant-invest@1", thinly_traded),
        ("garant-invest@1", unlisted_share),
        ("interprogress@1", modelled),
        ("primorye@1", thinly_traded),
    ],
)
@given(quantity=quantities, price=prices, age=st.integers(6, 90), extra=percents)
def test_adjustments_sum_exactly_and_never_favour_the_holder(
    methodology, market, quantity, price, age, extra
):
    market = market(price, age).key_rate().add("fx", date=day(0), currency="USD", rate=90)
    judgements = [judged("adjustment", extra, "BOND")]
    result = market.value("BOND", methodology, quantity=quantity, judgements=judgements)
    amounts = [each.amount for each in result.adjustments]

    assert result.status == "valued"
    assert result.base_value + sum(amounts, Decimal(0)) == result.fair_value
    assert all(amount <= 0 for amount in amounts)
    assert (
        0 <= result.price <= result.base_price
        if quantity > 0
        else result.price >= result.base_price
    )
    assert not amounts or result.level > 1
    assert amounts or result.base_price * extra < Decimal("0.0001")  # under the sixth decimal
