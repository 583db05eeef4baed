"""A methodology as a document that a bank can publish, made from its file alone."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files

import attrs
import orjson
from attrs import field, frozen

from calc.canonical import Document
from calc.facts.instruments import KINDS
from calc.methodologies.loader import built_in, built_in_sources
from calc.methodologies.methodology import Language, Methodology
from calc.rules import activity, conditions, quotations, regime
from calc.rules.catalogue import SECTIONS
from calc.rules.contracts.exchange import ContractTrades
from calc.rules.judged import JudgedPrice
from calc.rules.parameters import INSTRUMENT_KINDS
from calc.rules.procedure import ACTIVE_MARKET, Conventions, Step
from calc.rules.verdicts import NotValued
from ledger.reports.methodology_settings import Cell, Describer, Line, Settings, Table
from ledger.reports.methodology_words import Vocabulary
from ledger.reports.printable import templates

_CHAPTERS = (
    *("scope", "activity", "order", "steps", "adjustments", "checks", "tests", "monitors"),
    *("calibrations", "policies", "rulings", "wording"),
)
_OF_ACTIVITY = (
    activity.TradingThresholds,
    activity.ExchangeQuotation,
    quotations.RecentQuote,
    quotations.QuoteScore,
    quotations.SteadyQuotes,
    regime.InactiveRegime,
    regime.InadequateRegime,
    ContractTrades,
)

Place = tuple[str, str]  # a part's section and name


@frozen(kw_only=True)
class Provision:
    title: str = ""
    number: str = ""
    anchor: str = ""
    clause: str = ""
    rule: str = ""
    about: str = ""
    settings: Settings = field(factory=Settings)
    ruling: str = ""


@frozen
class Chapter:
    code: str
    title: str
    introduction: str
    provisions: Sequence[Provision]


def as_html(methodology: Methodology, language: Language) -> bytes:
    """One printable file that needs nothing else. A methodology always gives the same bytes."""
    words, day = Vocabulary(language), methodology.publication.date
    page = templates().get_template("methodology.html")
    return page.render(
        methodology=methodology,
        words=words,
        dated=f"{day:%d.%m.%Y}" if language == "ru" else str(day),
        standing=_standing(methodology, words),
        chapters=_chapters(methodology, words),
    ).encode()


def _standing(methodology: Methodology, words: Vocabulary) -> str:
    """A copy of a built-in file, or a file at several removes from one, is known by its source."""
    shipped = [built_in(each) for each in built_in_sources()]
    if any(each.digest == methodology.digest for each in shipped):
        return words("built_in")
    bases = [each for each in shipped if each.id == methodology.extends]
    bases += [each for each in shipped if each.publication == methodology.publication]
    return words("derived", id=bases[0].id) if bases else ""


def _chapters(methodology: Methodology, words: Vocabulary) -> list[Chapter]:
    places = _places(methodology)
    # A chapter dropped further down is one of the last two, so it moves none of these numbers.
    codes = [code for code in _CHAPTERS if places.get(code, True)]
    numbers = {
        place: f"{codes.index(code) + 1}.{number}"
        for code, held in places.items()
        for number, place in enumerate(held, 1)
    }
    describer, document = Describer(methodology, words, numbers), orjson.loads(methodology.body)
    orders = list(_orders(describer, codes.index("order") + 1))
    provisions = {code: [_part(describer, document, p) for p in places[code]] for code in places}
    provisions |= {
        "scope": [_scope(describer, {k: order for kinds, order in orders for k in kinds})],
        "order": [order for _, order in orders] + _always(describer),
        "policies": list(_policies(describer)),
        "rulings": _rulings(describer, [p for code in codes for p in places.get(code, ())]),
        "wording": list(_wording(describer, document)),
    }
    return [Chapter(c, *words.chapter(c), provisions[c]) for c in codes if provisions[c]]


def _places(methodology: Methodology) -> dict[str, list[Place]]:
    """The parts of each chapter: steps by their order of use, the rest by clause."""

    def by_clause(place: Place) -> tuple[list[str], str]:
        pieces = re.findall(r"\d+|[^\W\d]+", methodology.part(*place).clause)
        return [each.zfill(9) if each.isdigit() else each for each in pieces], place[1]

    places = {
        section: sorted(((section, name) for name in getattr(methodology, section)), key=by_clause)
        for section in SECTIONS
    }
    used = [("steps", n) for kind in INSTRUMENT_KINDS for n in methodology.order.get(kind, ())]
    places["steps"] = list(dict.fromkeys(used + places["steps"]))
    tests = places["tests"]
    active = [p for p in tests if _of_activity(methodology, p[1])]
    return places | {"activity": active, "tests": [p for p in tests if p not in active]}


def _of_activity(methodology: Methodology, test: str) -> bool:
    rule = methodology.tests[test].rule
    if isinstance(rule, conditions.AnyOf | conditions.AllOf | conditions.NoneOf):
        return any(_of_activity(methodology, each) for each in rule.tests)
    return isinstance(rule, _OF_ACTIVITY)


def _part(describer: Describer, document: Document, place: Place) -> Provision:
    (section, name), words = place, describer.words
    part, rule_name = describer.methodology.part(*place), document[section][name]["rule"]
    rule = attrs.asdict(part, recurse=False)["rule"]
    return Provision(
        title=words.text(part.title),
        number=describer.numbers[place],
        anchor=f"{section}.{name}",
        clause=words.clause(part.clause),
        rule=rule_name,
        about=words.rule(rule_name, type(rule)),
        settings=describer.settings(part, rule),
        ruling=words.text(part.ruling) if part.ruling else "",
    )


def _named(describer: Describer, kinds: Sequence[str]) -> str:
    return ", ".join(describer.methodology.term(kind, describer.words.language) for kind in kinds)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _levels(step: Step) -> set[int]:
    if isinstance(step.rule, NotValued):
        return set()
    judged = [3] if isinstance(step.rule, JudgedPrice) else []
    return {step.level, *step.level_when.values(), *judged}


def _scope(describer: Describer, orders: dict[str, Provision]) -> Provision:
    methodology, words = describer.methodology, describer.words
    rows = []
    for kind in (kind for kind in INSTRUMENT_KINDS if kind in orders):
        steps = [methodology.steps[name] for name in methodology.order[kind]]
        levels = {level for step in steps for level in _levels(step)}
        name, order = _capital(_named(describer, [kind])), orders[kind]
        shown = ", ".join(map(str, sorted(levels))) or "—"
        rows.append([[Line(name)], [Line(shown)], [Line(f"§\xa0{order.number}", order.anchor)]])
    table = Table("", [words("instrument"), words("levels"), words("order_in")], rows, "plain")
    others = _named(describer, [kind for kind in INSTRUMENT_KINDS if kind not in orders])
    about = words("not_covered", kinds=others) if others else ""
    return Provision(about=about, settings=Settings(tables=[table]))


def _orders(describer: Describer, chapter: int) -> Iterator[tuple[list[str], Provision]]:
    """One table for the kinds that have the same steps."""
    order, words = describer.methodology.order, describer.words
    alike: dict[tuple[str, ...], list[str]] = {}
    for kind in INSTRUMENT_KINDS:
        if order.get(kind):
            alike.setdefault(order[kind], []).append(kind)
    groups = [(kinds, _capital(_named(describer, kinds))) for kinds in alike.values()]
    if order.get(ACTIVE_MARKET):
        groups.append(([ACTIVE_MARKET], words("active_market")))
    head = [words(each) for each in ("number", "step", "conditions", "level", "clause_column")]
    for number, (kinds, title) in enumerate(groups, 1):
        rows = [[[Line(str(n))], *_step(describer, s)] for n, s in enumerate(order[kinds[0]], 1)]
        settings = Settings(tables=[Table("", head, rows, "order")])
        place, anchor = f"{chapter}.{number}", f"order.{kinds[0]}"
        yield kinds, Provision(title=title, number=place, anchor=anchor, settings=settings)


def _step(describer: Describer, name: str) -> list[Cell]:
    step, words = describer.methodology.steps[name], describer.words
    needs = [describer.reference("tests", test, words("if")) for test in step.when]
    needs += [describer.reference("tests", test, words("unless")) for test in step.unless]
    judged = isinstance(step.rule, JudgedPrice) and step.level < 3
    levels = [Line(words("by_judgement") if judged else str(step.level))]
    for test, level in step.level_when.items():
        number = describer.numbers["tests", test]
        levels.append(Line(f"§\xa0{number}", f"tests.{test}", words("level_if", level=level)))
    return [
        [describer.reference("steps", name)],
        needs,
        levels if _levels(step) else [],
        [Line(words.clause(step.clause))],
    ]


def _always(describer: Describer) -> list[Provision]:
    settings = describer.settings(describer.methodology.always)
    return (
        [Provision(title=describer.words("always"), settings=settings)] if settings.values else []
    )


def _policies(describer: Describer) -> Iterator[Provision]:
    methodology, words = describer.methodology, describer.words
    calendar = describer.settings(methodology.calendar)
    yield Provision(title=words("calendar"), about=words("calendar_about"), settings=calendar)
    beyond_securities = methodology.order.keys() - {*KINDS, ACTIVE_MARKET}
    if beyond_securities or methodology.conventions != Conventions():
        conventions = describer.settings(methodology.conventions)
        yield Provision(title=words("conventions"), settings=conventions)
    yield Provision(title=words("accounting"), settings=describer.settings(methodology.accounting))
    retention = describer.settings(methodology, only=("retention_years", "retention_from"))
    yield Provision(title=words("retention"), settings=retention)


def _rulings(describer: Describer, places: Sequence[Place]) -> list[Provision]:
    words = describer.words
    rows = [
        [[describer.reference(*place)], [Line(words.clause(part.clause))]]
        for place in places
        if (part := describer.methodology.part(*place)).ruling
    ]
    table = Table("", [words("provision"), words("clause")], rows, "plain")
    return [Provision(settings=Settings(tables=[table]))] if rows else []


def _wording(describer: Describer, document: Document) -> Iterator[Provision]:
    """The texts that are the file's own. The shared ones would fill many pages."""
    methodology, words = describer.methodology, describer.words
    tables: dict[str, list[list[Cell]]] = {"texts": []}
    for section, name in describer.numbers:
        table = document[section][name]
        standard = (each["rules"].get(table["rule"], {}).get("text") for each in _shared())
        if table["text"] not in standard:
            text = words.blanked(methodology.part(section, name).text)
            tables["texts"].append([[describer.reference(section, name)], [Line(text)]])
    for section in ("messages", "terms"):
        tables[section] = [
            [[Line(code)], [Line(words.blanked(text))]]
            for code, text in getattr(methodology, section).items()
            if document[section][code] not in (each[section].get(code) for each in _shared())
        ]
    for name, rows in tables.items():
        if rows:
            head = [words("provision" if name == "texts" else "code"), words("text")]
            settings = Settings(tables=[Table("", head, rows, "texts")])
            yield Provision(title=words(name), settings=settings)


@cache
def _shared() -> list[Document]:
    folder = files("calc.methodologies").joinpath("wording")
    found = (each for each in folder.iterdir() if each.name.endswith(".toml"))
    return [tomllib.loads(each.read_text("utf-8")) for each in found]
