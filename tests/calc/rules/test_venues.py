import pytest

from calc.methodologies.loader import from_toml
from tests.markets import Market


@pytest.mark.parametrize("name", ["ММВБ", "misx", "RTSX", "Moscow Exchange"])
def test_the_moscow_exchange_is_known_by_its_other_names(name):
    assert Market().share("S").active("S", 100).trade("S", 0, 7, venue=name).value("S").price == 7


@pytest.mark.parametrize(
    ("in_methodology", "in_table"),
    [
        ("XLON", "XLON"),
        ("XLON", "LSE"),
        ("lse", "London Stock Exchange"),
        ("Euronext Paris", "Euronext Paris"),
    ],
)
def test_a_methodology_names_its_main_venue_as_a_table_does(in_methodology, in_table):
    own = from_toml(
        'name = "own"\nversion = 1\nextends = "baltinvest@1"\n'
        f'[steps.foreign]\nmain_venue = "{in_methodology}"'
    )
    market = Market().share("S", main_market="foreign")
    market.trade("S", 0, 20, 1, 10, venue=in_table, close=20)
    market.trade("S", 0, 21, 1, 1000, venue="NYSE", close=21)  # the busier one
    assert market.value("S", own).price == 20
