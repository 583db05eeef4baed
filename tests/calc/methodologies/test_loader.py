import re
from pathlib import Path

import pytest

import calc
from calc.methodologies.loader import built_in, built_in_sources, from_toml
from calc.methodologies.methodology import MethodologyError

SOURCE = built_in_sources()["interprogress@1"]
PYTHON = "".join(path.read_text("utf-8") for path in Path(calc.__file__).parent.rglob("*.py"))


@pytest.mark.parametrize("name", built_in_sources())
def test_every_text_is_in_both_languages_with_the_same_figures(name):
    methodology = built_in(name)
    sections = (methodology.tests, methodology.steps, methodology.adjustments, methodology.checks)
    parts = [part for section in sections for part in section.values()]
    texts = [text for part in parts for text in (part.title, part.text, part.ruling) if text]
    assert methodology.id == name
    assert all(re.match(r"\d|App\. \d", part.clause) for part in parts)
    for text in (*texts, *methodology.messages.values(), *methodology.terms.values()):
        assert re.search("[а-яА-Я]", text.ru), text
        assert set(re.findall("{.*?}", text.en)) == set(re.findall("{.*?}", text.ru)), text


def test_every_code_that_a_rule_can_give_has_a_text():
    codes = set(re.findall(r'(?:Missing|message)\(\s*"([A-Z_]+)"', PYTHON))
    assert len(codes) > 30
    assert codes - built_in("primorye@1").messages.keys() == set()


def test_no_code_asks_which_bank_it_serves():
    assert not re.search("interprogress|primorye|garant|baltinvest", PYTHON, re.IGNORECASE)


def test_the_digest_covers_the_content_and_not_its_spelling():
    respelled = "# a comment\n" + SOURCE.replace("min_trades = 10", "min_trades   = 10.0")
    assert from_toml(respelled).digest == built_in("interprogress@1").digest
    assert (
        from_toml(SOURCE.replace("min_trades = 10", "min_trades = 11")).digest
        != from_toml(SOURCE).digest
    )


@pytest.mark.parametrize("name", built_in_sources())
def test_each_that_ships_passes_the_checks_that_a_banks_own_must(name):
    assert from_toml(built_in_sources()[name]).digest == built_in(name).digest


def extending(changes, base="interprogress@1", **others):
    return from_toml(f'name = "own"\nversion = 1\nextends = "{base}"\n{changes}', others)


def test_tables_merge_and_lists_replace():
    own = extending('tests.active_on_exchange.min_trades = 20\norder.share = ["exchange"]')
    rule = own.tests["active_on_exchange"].rule
    assert (rule.min_trades, rule.min_days) == (20, 5)
    assert own.order["share"] == ("exchange",)
    assert own.order["bond"] == built_in("interprogress@1").order["bond"]


def test_a_part_with_another_rule_keeps_nothing_of_the_old():
    own = extending('steps.exchange = { rule = "exchange_market_price", clause = "1", level = 1 }')
    assert (own.steps["exchange"].when, own.steps["exchange"].title.en) == ((), "Market price (3)")


def test_what_is_removed_is_gone_through_a_chain_of_files():
    first = 'name = "a"\nversion = 1\nextends = "interprogress@1"\n'
    first += 'remove = ["steps.exchange.max_age_days"]'
    own = extending("retention_years = 7", "a@1", **{"a@1": first})
    assert (own.steps["exchange"].rule.max_age_days, own.retention_years) == (None, 7)


def test_one_string_serves_both_languages():
    title = extending('steps.exchange.title = "Биржа"').steps["exchange"].title
    assert (title.en, title.ru) == ("Биржа", "Биржа")


def test_a_name_that_does_not_ship_is_refused_with_those_that_do():
    with pytest.raises(MethodologyError, match="Give one of baltinvest@1"):
        built_in("primorye")


def test_a_file_extends_another_that_is_given_with_it():
    first = 'name = "own"\nversion = 1\nextends = "primorye@1"\nretention_years = 7'
    second = 'name = "own"\nversion = 2\nextends = "own@1"'
    assert from_toml(second, {"own@1": first}).retention_years == 7
    with pytest.raises(MethodologyError, match="must be added first"):
        from_toml(second)
