import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from html.parser import HTMLParser
from importlib.resources import files
from typing import Any, get_args
from xml.etree.ElementTree import Element, TreeBuilder

import attrs
import pytest

from calc.methodologies import schema
from calc.methodologies.loader import built_in, built_in_sources, from_toml
from calc.methodologies.methodology import Language
from calc.rules.catalogue import SECTIONS
from calc.rules.policies import Accounting, Calendar
from calc.rules.procedure import Clause, Conventions
from ledger.reports.methodology import as_html
from ledger.reports.methodology_words import Vocabulary

each_built_in = pytest.mark.parametrize("name", built_in_sources())
each_language = pytest.mark.parametrize("language", ["en", "ru"])

WORDS = tomllib.loads(files("ledger.reports").joinpath("methodology_words.toml").read_text("utf-8"))
STANDARD = tomllib.loads(
    files("calc.methodologies").joinpath("wording", "standard@1.toml").read_text("utf-8")
)
TERMS = STANDARD["terms"]
CYRILLIC = re.compile("[а-яё]", re.IGNORECASE)
HOUSE = """
name = "house"
version = 1
engine = 1
wording = "standard@1"
retention_years = 7
publication = { bank = "Synthetic Bank", title = "Fair value policy", date = 2025-01-15 }
order.share = ["exchange"]
steps.exchange = { rule = "weighted_average_price", clause = "3.2", level = 1 }
"""


class Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tree.start(tag, {key: value or "" for key, value in attrs})
        if tag == "meta":
            self.tree.end(tag)

    def handle_endtag(self, tag: str) -> None:
        self.tree.end(tag)

    def handle_data(self, data: str) -> None:
        self.tree.data(data)


def parsed(html: bytes) -> Element:
    parser = Parser()
    parser.feed(html.decode())
    return parser.tree.close()


@cache
def page_of(name: str, language: Language = "en") -> Element:
    return parsed(as_html(built_in(name), language))


def own_page(toml: str, language: Language = "en") -> Element:
    return parsed(as_html(from_toml(toml), language))


def text(element: Element) -> str:
    return " ".join(" ".join(element.itertext()).split())


def at(page: Element, anchor: str) -> Element:
    (found,) = page.findall(f".//*[@id='{anchor}']")
    return found


def rows(element: Element) -> list[list[str]]:
    return [[text(cell) for cell in row] for row in element.iter("tr")]


def links(element: Element) -> list[str]:
    return [each.attrib["href"].removeprefix("#") for each in element.iter("a")]


def leaves(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for inner, each in value.items():
            if key in ("level_when", "skip_when", "same_percent", "indices", "percent", "series"):
                yield key, inner
            yield from leaves(inner, each)
    elif isinstance(value, list):
        for each in value:
            yield from leaves(key, each)
    else:
        yield key, value


def holds(cells: list[Element], key: str, value: Any, language: Language) -> bool:
    """Only the cells of values count, so that a number in a label or a reference proves nothing."""
    shown = [re.sub(r"§ [\d.]+", "", text(cell)) for cell in cells]
    if isinstance(value, bool):
        return {"en": ("no", "yes"), "ru": ("нет", "да")}[language][value] in shown
    if not isinstance(value, str):
        figures = " ; ".join(shown)
        if language == "ru":
            figures = re.sub(r"(?<=\d) (?=\d{3})", "", figures).replace(",", ".")
        found = re.findall(r"\d+(?:\.\d+)?", figures.replace(",", ""))
        return value in map(Decimal, found)
    if any(link.endswith(f".{value}") for cell in cells for link in links(cell)):
        return True
    choice = WORDS["choices"].get(key, {}).get(value)
    word = choice[language == "ru"] if choice else TERMS.get(value, {}).get(language, value)
    return any(word in each for each in shown)


def in_both(value: Any, language: Language) -> str:
    said = value if isinstance(value, str) else value[language]
    return " ".join(re.sub(r"\{.*?\}", "[…]", said).replace("`", "").split())


def squeezed(words: str) -> str:
    return words.replace(" ", "")


@each_built_in
@each_language
def test_every_value_of_a_part_is_shown_under_that_part(name: str, language: Language) -> None:
    file = tomllib.loads(built_in_sources()[name], parse_float=Decimal)
    page = page_of(name, language)
    whole = text(page)
    for section in SECTIONS:
        for part, table in file.get(section, {}).items():
            shown = at(page, f"{section}.{part}")
            clause = table.pop("clause").replace("App.", "прил." if language == "ru" else "App.")
            rule = table.pop("rule")
            assert f": {clause} {section}.{part} · {rule}" in text(shown)
            for key in table.keys() & {"title", "ruling"}:
                assert squeezed(in_both(table.pop(key), language)) in squeezed(text(shown))
            standard = STANDARD["rules"][rule]["text"]
            if (said := table.pop("text", standard)) != standard:
                assert in_both(said, language) in whole
            cells = list(shown.iter("td"))
            assert [e for e in leaves("", table) if not holds(cells, *e, language)] == [], part


@each_built_in
@each_language
def test_everything_else_in_the_file_is_shown(name: str, language: Language) -> None:
    file = tomllib.loads(built_in_sources()[name], parse_float=Decimal)
    page = page_of(name, language)
    cover = text(next(page.iter("header")))
    assert f"{file.pop('name')}@{file.pop('version')}" in cover
    assert built_in(name).digest in cover
    publication = file.pop("publication")
    assert in_both(publication["bank"], language) in cover
    assert in_both(publication["title"], language) in cover
    assert f"{publication['date']:{'%d.%m.%Y' if language == 'ru' else '%Y-%m-%d'}}" in cover
    for said in (*file.pop("messages", {}).values(), *file.pop("terms", {}).values()):
        assert in_both(said, language) in text(page)
    orders = [
        [link.removeprefix("steps.") for link in links(table) if link.startswith("steps.")]
        for table in page.findall(".//table[@class='order']")
    ]
    assert set(map(tuple, orders)) == set(map(tuple, file.pop("order").values()))
    rest = {key: file[key] for key in file.keys() - {*SECTIONS, "wording"}}
    unnumbered = [each for each in page.iter("section") if "id" not in each.attrib]
    cells = [
        cell
        for each in (*unnumbered, *page.iter("header"))
        for cell in each.findall("table[@class='values']//td")
    ]
    assert [each for each in leaves("", rest) if not holds(cells, *each, language)] == []


def test_the_tiers_of_liquidity_are_a_table() -> None:
    tiers = at(page_of("baltinvest@1"), "adjustments.bond_liquidity").findall("table")[-1]
    assert rows(tiers) == [
        [
            "No.",
            "Window, trading days",
            "Window, months",
            "Trades, at least",
            "Days with trades, at least",
            "Volume, % of the issue, at least",
            "Adjustment if last missed, %",
        ],
        ["1", "22", "—", "10", "5", "0.1", "1"],
        ["2", "—", "3", "25", "20", "0.2", "2.5"],
        ["3", "—", "12", "35", "30", "0.3", "6"],
        ["4", "—", "—", "40", "35", "0.4", "12"],
    ]


def test_the_measures_of_a_score_share_one_table() -> None:
    measures = at(page_of("primorye@1", "ru"), "checks.regime").findall("table")[-1]
    assert [row[1:] for row in rows(measures)[1:]] == [
        ["0,07", "0,2", "0,1"],
        ["0,7", "0,3", "0,3"],
        ["20", "10", "0,1"],
        ["1", "0,8", "0,1"],
        ["0,0008", "0,0012", "0,2"],
        ["70", "50", "0,2"],
    ]


def test_the_order_gives_each_steps_conditions_level_and_clause() -> None:
    order = at(page_of("primorye@1"), "order.bond")
    assert [row[3:] for row in rows(order)[1:]] == [
        ["3, or 2 if the judgement says so", "11"],
        ["2", "1.4"],
        ["2", "1.2"],
        ["1", "1.1"],
        ["1", "1.1"],
    ]
    conditions = order.findall(".//tbody/tr")[3][2]
    assert [(line.text, *links(line)) for line in conditions] == [
        ("If: ", "tests.trades_abroad"),
        ("Unless: ", "tests.inactive_regime"),
    ]


def test_a_test_that_combines_tests_of_activity_stands_with_them() -> None:
    page = own_page(
        HOUSE.replace("level = 1", 'level = 1, when = ["active"]')
        + """
        tests.busy = { rule = "trading_thresholds", clause = "2", window_days = 45, min_days = 9 }
        tests.active = { rule = "any_of", clause = "10", tests = ["busy"] }
        """
    )
    assert text(at(page, "activity")) == "2. Tests of an active market"
    assert text(at(page, "tests.busy")).startswith("2.1.")
    assert text(at(page, "tests.active")).startswith("2.2.")


def test_a_threshold_that_nobody_has_set_is_said_to_be_unset() -> None:
    assert ["Fall of more than, %", "not set"] in rows(
        at(page_of("baltinvest@1"), "tests.price_fell")
    )


@each_built_in
def test_every_reference_leads_to_the_number_that_it_names(name: str) -> None:
    page = page_of(name)
    targets = {each.attrib["id"]: text(each) for each in page.iterfind(".//*[@id]")}
    for link in page.iter("a"):
        target = targets[link.attrib["href"].removeprefix("#")]
        if number := re.search(r"§ ([\d.]+)", text(link)):
            assert target.startswith(f"{number[1]}. ")
    chapter = ""
    for each in next(page.iter("main")):
        if each.tag == "h2":
            chapter = text(each).partition(".")[0]
        elif "id" in each.attrib:
            assert text(each).startswith(f"{chapter}.")


@each_built_in
def test_the_russian_document_has_no_english(name: str) -> None:
    page = parsed(as_html(built_in(name), "ru"))
    for code in page.iter("code"):
        code.text = ""
    for label in (each for tag in ("h1", "h2", "h3", "th", "caption") for each in page.iter(tag)):
        assert CYRILLIC.search(text(label)) or text(label) == "№"
    for cell in next(page.iter("main")).iter("td"):
        assert CYRILLIC.search(text(cell)) or not re.search(r"\b[a-z]{2}", text(cell))
    assert not re.search("[A-Za-z]+ [a-z]+ [a-z]+", text(next(page.iter("body"))))


def classes_in(annotation: Any) -> Iterator[type]:
    inner = get_args(annotation)
    if isinstance(annotation, type) and attrs.has(annotation):
        yield annotation
        inner = tuple(each.type for each in own_parameters(annotation))
    for each in inner:
        yield from classes_in(each)


def own_parameters(of: type) -> list[schema.Parameter]:
    heading = attrs.fields_dict(Clause) if issubclass(of, Clause) else ()
    return [each for each in schema.parameters(of) if each.name not in heading]


def test_every_rule_is_described_in_both_languages() -> None:
    rules = {name: rule for _, named in SECTIONS.values() for name, rule in named.items()}
    assert WORDS["rules"].keys() == rules.keys()
    for name, rule in rules.items():
        assert CYRILLIC.search(Vocabulary("ru").rule(name, rule))
        assert re.fullmatch("[^`_а-я]+", Vocabulary("en").rule(name, rule)), name


def test_every_parameter_and_choice_has_words_in_both_languages() -> None:
    owners = [Calendar, Accounting, Conventions]
    owners += [each for part, rules in SECTIONS.values() for each in (part, *rules.values())]
    for owner in {inner for each in owners for inner in classes_in(each)}:
        for each in own_parameters(owner):
            assert CYRILLIC.search(Vocabulary("ru").label(owner, each.name))
            assert re.fullmatch("[^`_а-я]+", Vocabulary("en").label(owner, each.name))
            takes = schema.of_value(each.type)
            for choice in (takes.get("items") or takes.get("propertyNames") or takes).get(
                "enum", ()
            ):
                worded = choice in TERMS or choice in WORDS["choices"].get(each.name, ())
                assert worded or not choice.islower(), (each.name, choice)


def test_a_label_for_one_rule_names_a_parameter_that_it_has() -> None:
    owners = [each for part, rules in SECTIONS.values() for each in (part, *rules.values())]
    known = {c.__name__: c for each in (Conventions, *owners) for c in classes_in(each)}
    for owner in WORDS["labels"].keys() - {"any"}:
        assert WORDS["labels"][owner].keys() <= attrs.fields_dict(known[owner]).keys()


@each_built_in
def test_a_built_in_methodology_says_that_the_bank_has_not_endorsed_it(name: str) -> None:
    assert "The bank has not endorsed it." in text(page_of(name))
    assert "Банк это прочтение не утверждал." in text(page_of(name, "ru"))


def test_a_banks_own_file_has_no_such_statement_and_no_empty_chapter() -> None:
    page = own_page(HOUSE)
    assert "endorsed" not in text(page)
    assert [text(each) for each in next(page.iter("main")).iter("h2")] == [
        "1. Scope",
        "2. Order of valuation",
        "3. Valuation steps",
        "4. Policies and retention",
    ]
    assert ["Period of retention, years", "7"] in rows(page)


def test_an_extending_file_shows_what_it_changes_and_what_it_inherits() -> None:
    page = own_page("""
        name = "house"
        version = 2
        extends = "primorye@1"
        remove = ["monitors.intent"]
        publication.bank = "Synthetic Bank"
        steps.mean.trading_days = 45
    """)
    mean = rows(at(page, "steps.mean"))
    assert ["Window, trading days", "45"] in mean
    assert ["Warning of a price older than, days", "30"] in mean
    assert "monitors.intent" not in text(page)
    assert ["Based on", "primorye@1"] in rows(page)
    assert "What is taken from primorye@1" in text(page)


@each_language
def test_a_users_text_stays_text(language: Language) -> None:
    hostile = '</title></td><script>alert("x")</script><img src=x onerror=1> &amp;'
    page = own_page(
        f"""
        name = "house"
        version = 1
        extends = "primorye@1"
        publication.bank = '{hostile}'
        publication.title = '{hostile}'
        messages.IMPAIRED = '{hostile}'
        terms.bond = '{hostile}'
        [steps.mean]
        clause = '{hostile}'
        title = '{hostile} {{{{ 7 * 7 }}}}'
        text = '{hostile}'
        ruling = '`{hostile}` {hostile}'
        """,
        language,
    )
    assert not {"script", "img"} & {each.tag for each in page.iter()}
    assert text(at(page, "steps.mean")[0]).endswith(hostile + " {{ 7 * 7 }}")
    assert text(next(page.iter("header"))).count(hostile) == 2


@each_built_in
def test_the_file_needs_nothing_else_and_is_the_same_each_time(name: str) -> None:
    html = as_html(built_in(name), "ru")
    assert html == as_html(from_toml(built_in_sources()[name]), "ru")
    assert b"content=\"default-src 'none'; style-src 'unsafe-inline'\"" in html
    assert not re.search(rb'<script|<link|src=|url\(|@import|href="[^#]', html)
