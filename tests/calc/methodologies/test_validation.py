import json
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from calc.methodologies import schema
from calc.methodologies.loader import built_in_sources, from_toml
from calc.methodologies.methodology import MethodologyError
from calc.rules.catalogue import SECTIONS

HEAD = 'name = "own"\nversion = 1\nextends = "garant-invest@1"\n'


def faults(changes, head=HEAD):
    with pytest.raises(MethodologyError) as refusal:
        from_toml(head + changes)
    return refusal.value.faults


@pytest.mark.parametrize(
    ("changes", "place", "advice"),
    [
        ("tests.trading.min_trade = 5", "tests.trading.min_trade", "'min_trades'?"),
        ("tests.trading.min_trades = 1.5", "tests.trading.min_trades", "a whole number"),
        ('tests.trading.min_trades = "5"', "tests.trading.min_trades", "a whole number"),
        ("tests.trading.window_days = 0", "tests.trading.window_days", "1 or more"),
        ("tests.trading.min_turnover = nan", "tests.trading.min_turnover", "a number"),
        ("tests.trading.min_turnover = 1e999", "tests.trading.min_turnover", "a number"),
        ('tests.trading.turnover_currency = "usd"', "tests.trading.turnover_currency", "RUB"),
        ("tests.trading.clause = 3.10", "tests.trading.clause", "in quotes"),
        ('tests.listed = { rule = "has_trem", clause = "1" }', "tests.listed.rule", "'has_term'?"),
        (
            'tests.mainly_otc = { rule = "listed", clause = "1" }',
            "tests.mainly_otc.lookback_days",
            "Add it",
        ),
        ('tests.off_exchange.tests = ["off_exchange"]', "tests.off_exchange.tests", "circle"),
        ("tests.recent_close.max_age_days = 5", "tests.recent_close", "exclude each other"),
        ('steps.exchange.when = ["activ"]', "steps.exchange.when[1]", "'active'?"),
        ('steps.exchange.when = "active"', "steps.exchange.when", "a list"),
        ("steps.exchange.level = 4", "steps.exchange.level", "3 or less"),
        ("steps.exchange.level_when.activ = 2", "steps.exchange.level_when.activ", "'active'?"),
        (
            'steps.exchange.text.en = "{prise}"\nsteps.exchange.text.ru = "."',
            "steps.exchange.text",
            "'price'?",
        ),
        ('steps.quote.sources = ["BGN", "bval"]', "steps.quote.sources[2]", "'BVAL'?"),
        ("steps.quote.sources = []", "steps.quote.sources", "Give it a value"),
        ('steps.no_input.reason = "NO_PRISE"', "steps.no_input.reason", "'NO_PRICE'?"),
        ("adjustments.model_risk.percent = -5", "adjustments.model_risk.percent", "0 or more"),
        ("adjustments.model_risk.level = 1", "adjustments.model_risk.level", "2 or more"),
        ('adjustments.few_days.figure = "share_of_issue"', "adjustments.few_days.figure", "Add it"),
        ('order.bonds = ["exchange"]', "order.bonds", "'bond'?"),
        ('order.bond = ["cost"]', "order.bond[1]", "Take it out"),
        ('order.active_market = ["analogue"]', "order.active_market[1]", "quoted_price"),
        ('remove = ["order.active_market"]', "order.active_market", "List those steps"),
        ('remove = ["steps.analog"]', "remove", "'analogue'?"),
        ('messages.IMPAIRED = "{price}"', "messages.IMPAIRED", "none to choose"),
        ('messages.IMPARED = "Impaired."', "messages.IMPARED", "'IMPAIRED'?"),
        ('steps.no_input.reason = "NO_FX_RATE"', "steps.no_input.reason", "of your own"),
        ("adjustments.model_rsk.percent = 2", "adjustments.model_rsk", "'model_risk'?"),
        ('tests.lissted = { rule = "has_term", clause = "1" }', "tests.lissted", "'listed'?"),
        ('always.adjustments = ["judged", "judged"]', "always.adjustments", "once"),
        ('order.fund = ["no_input", "cost"]', "order.fund[1]", "Put it last"),
        ('steps.exchange.unless = ["active"]', "steps.exchange.unless", "out of one"),
        ("tests.trading.min_days = 31", "tests.trading", "more than window_days"),
        ("steps.cost.level = 1", "steps.cost.level", "2 or 3"),
        ('publication.title = ""', "publication.title", "Give it a value"),
        ("engine = 2", "engine", "another release"),
        ('wording = "standard@2"', "wording", "'standard@1'?"),
        ('publication.date = "June"', "publication.date", "2024-02-15"),
        ("retention_year = 5", "retention_year", "'retention_years'?"),
    ],
)
def test_a_fault_has_its_place_its_line_and_advice(changes, place, advice):
    found = faults(changes)
    assert {fault.path for fault in found} == {place}
    assert advice in str(found[0])
    assert found[0].line == (None if changes.startswith('remove = ["order') else 4)


def test_every_fault_is_reported_at_once_in_the_order_of_the_file():
    found = faults(
        '[steps.exchange]\nlevl = 1\nwhen = ["activ"]\n[tests.recent_close]\nmax_age_days = 5\n'
        '[order]\nbond = ["cost", "exchnge"]'
    )
    assert [fault.line for fault in found] == [5, 6, 7, 10, 10]


@pytest.mark.parametrize("base", ["garant-invest", "garant-invest@2"])
def test_what_is_extended_is_a_version_that_exists(base):
    (fault,) = faults("", HEAD.replace("garant-invest@1", base))
    assert (fault.line, fault.remedy) == (3, "Did you mean 'garant-invest@1'?")


def test_an_unknown_base_hides_no_other_fault():
    found = faults("[stepz]", 'name = "own\\n"\nversion = 0\nextends = "none@1"\n')
    assert [fault.path for fault in found] == ["name", "version", "extends", "stepz"]


def test_tests_cannot_nest_without_end():
    chain = [
        f'tests.t{n} = {{ rule = "all_of", clause = "1", tests = ["t{n + 1}"] }}'
        for n in range(400)
    ]
    chain += ['tests.t400 = { rule = "has_term", clause = "1" }', 'steps.analogue.when = ["t0"]']
    assert ["nest" in fault.cause for fault in faults("\n".join(chain))] == [True]


def test_broken_toml_is_refused_with_its_line():
    assert "line 4" in str(faults("engine = \n")[0])


def places(table, path=()):
    for key, value in table.items():
        yield (*path, key)
        if isinstance(value, dict):
            yield from places(value, (*path, key))


PLACES = sorted(places(tomllib.loads(built_in_sources()["baltinvest@1"])))
ODD = ["-1", "0.5", "true", '""', '"x"', "[]", "[[]]", '["x"]', "{}", "[{}]", "2024-01-01", "inf"]


@given(st.sampled_from(PLACES), st.sampled_from(ODD))
def test_any_value_in_any_place_is_accepted_or_refused_and_never_crashes(place, value):
    head = {"name": '"own"', "version": "1", "extends": '"baltinvest@1"', ".".join(place): value}
    try:
        assert from_toml("\n".join(f"{key} = {text}" for key, text in head.items())).digest
    except MethodologyError as error:
        assert all(fault.path and fault.cause for fault in error.faults)  # noqa: PT017


def test_the_editors_schema_takes_whole_files_and_extensions_and_finds_slips():
    Draft202012Validator.check_schema(schema.for_editors())
    valid = Draft202012Validator(schema.for_editors()).is_valid

    def as_json(text):
        return json.loads(json.dumps(tomllib.loads(text), default=str))

    assert all(valid(as_json(text)) for text in built_in_sources().values())
    assert valid(as_json(HEAD + "tests.trading.min_trades = 5"))
    assert not valid(as_json(built_in_sources()["primorye@1"].replace("review_days", "reviw_days")))
    assert not valid(as_json(HEAD + "tests.trading.min_trade = 5"))
    assert not valid(as_json('name = "own"\nversion = 1'))


@pytest.mark.parametrize("rule", [r for _, rules in SECTIONS.values() for r in rules.values()])
def test_every_parameter_of_every_rule_is_described(rule):
    assert schema.summary(rule)
    assert [each.name for each in schema.parameters(rule)] == [a.name for a in rule.__attrs_attrs__]
