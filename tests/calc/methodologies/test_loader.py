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


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("min_trades = 10", "min_trade = 10", "min_trade"),
        ("min_trades = 10", "min_trades = 10.5", "min_trades"),
        ("min_trades = 10", "min_trades = ", "not valid TOML"),
        ("national_ratings = false", 'national_ratings = "no"', "national_ratings"),
        ('rule = "net_assets"', 'rule = "assets"', "net_assets"),
        ('when = ["active_on_exchange"]', 'when = ["busy"]', "busy"),
        ('active_market = ["state', 'active_market = ["income", "state', "income"),
        ('international = "AA-"', 'international = "Z"', "bands"),
        ("level = 3", "level = 4", "level"),
        ("engine = 1", "engine = 2", "another release"),
        ('wording = "standard@1"', "", "wording"),
    ],
)
def test_a_faulty_methodology_is_refused_with_the_place(old, new, named):
    assert old in SOURCE
    with pytest.raises(MethodologyError, match=named):
        from_toml(SOURCE.replace(old, new))
