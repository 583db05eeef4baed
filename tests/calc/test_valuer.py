"""Positions that share a price get the records that each would get alone."""

from decimal import Decimal
from itertools import product

import pytest

from calc.facts.positions import Position
from calc.knowledge.answers import Knowledge
from calc.methodologies.loader import built_in, built_in_sources
from calc.valuation import Valuer, value_position
from ledger import synthetic
from tests.markets import facts_of, judged

DAY = synthetic.DAY


@pytest.fixture(scope="module")
def facts():
    return facts_of([*synthetic.files().values()])


@pytest.mark.parametrize("name", built_in_sources())
def test_sharing_changes_no_record_and_nothing_that_was_asked(facts, name):
    only_in_b = judged("price", 50, synthetic.JUDGED, portfolio="B")
    knowledge, methodology = Knowledge(facts, DAY, {1: only_in_b}), built_in(name)
    valuer = Valuer(DAY, methodology, knowledge)
    unlike = [
        {"quantity": Decimal(7)},
        {"quantity": Decimal("1000003.5")},
        {"quantity": Decimal(-3)},
        {"quantity": Decimal(7), "cost_price": Decimal(90), "acquired_on": DAY},
        {"quantity": Decimal(7), "category": "AC"},
    ]
    held = {
        (row["portfolio"], row["instrument"]) for p in knowledge.holdings().values() for row, _ in p
    }
    shared = 0
    for own, instrument in sorted(held):
        before = None
        for terms, portfolio in product(unlike, (own, "B")):
            position = Position(portfolio=portfolio, instrument=instrument, **terms)
            done, alone = (
                valuer.value(position),
                value_position(position, DAY, methodology, knowledge),
            )
            assert (done.digest, done.absent) == (alone.digest, alone.absent), position
            shared += done.inputs is before
            before = done.inputs
    assert shared > 2 * len(held)
