"""What programs may rely on, and its snapshot: `python -m tests.promises.interface`.

A line of the snapshot names something, and lists what it offers and what it `needs`. Later
releases may offer more and need less, never the reverse.
"""

import hashlib
import inspect
import re
import sys
import tomllib
import typing
from importlib.resources import files
from pathlib import Path
from pkgutil import resolve_name

import attrs
import click

import ledger
from calc.canonical import canonical_json
from calc.facts.kinds import FACT_KINDS
from calc.methodologies.loader import built_in, built_in_sources
from calc.rules.catalogue import SECTIONS
from ledger import results
from ledger.cli.commands import fairledger
from ledger.readers.plain import PLAIN_TABLES
from tests.examples import ROOT

SNAPSHOT = Path(__file__).with_name("interface.txt")
_HEADING = "# What programs may rely on: see docs/promises.md. `make docs` adds to it.\n"

CALLED = (
    *(f"ledger.{name}" for name in ledger.__all__),
    "calc.valuation.value_position",
    "calc.knowledge.answers.Knowledge",
    "calc.knowledge.statements.Facts",
    "calc.knowledge.statements.Facts.add",
    "calc.facts.judgements.Decision",
    "calc.facts.judgements.Judgement",
    "calc.methodologies.loader.built_in",
    "calc.methodologies.loader.built_in_sources",
    "calc.methodologies.loader.from_toml",
    *(f"{kind.type.__module__}.{kind.type.__name__}" for kind in FACT_KINDS.values()),
)
WITH_METHODS = ("ledger.Ledger", "ledger.results.OpenBundle")
INTERNAL = {f"calc.knowledge.answers.Knowledge.{name}" for name in ("settled", "recorded")}
# Of these, only the attributes named are public.
READ = {
    "calc.records.Calculated": ("record", "digest"),
    "calc.methodologies.methodology.Methodology": ("id", "name", "version", "digest"),
    "calc.methodologies.methodology.Fault": ("path", "cause", "remedy", "line"),
    "calc.methodologies.methodology.MethodologyError": (),
}


def current():
    return dict([*_commands(fairledger, "fairledger"), *_python(), *_files(), *_spelled()])


def _commands(command, name):
    offers, arguments = [], 0
    for each in command.params:
        if isinstance(each, click.Argument):
            arguments += 1
            names = [f"argument {arguments}"]
        else:
            names = [*each.opts, *each.secondary_opts]
        told, own = each.to_info_dict(), names[0]
        offers += names if told.get("is_flag") else [f"{n} VALUE" for n in names]
        offers += [f"{own} {choice}" for choice in told["type"].get("choices", ())]
        offers += [f"{own} repeats"] * (each.multiple or each.nargs == -1)
        offers += [f"{own} from ${each.envvar}"] * bool(each.envvar)
        offers += [f"needs {own}"] * each.required
        if isinstance(told["default"], str | int) and not told.get("is_flag"):
            offers.append(f"{own} = {told['default']}")
    yield name, offers
    context = click.Context(command)
    for own in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from _commands(command.get_command(context, own), f"{name} {own}")


def _python():
    for name in CALLED:
        offers = _parameters(resolve_name(name))
        yield name, [each for each in offers if f"{name}.{each.split()[0]}" not in INTERNAL]
    yield "ledger", [name for name in ("__version__",) if hasattr(ledger, name)]
    for owner in WITH_METHODS:
        for name, member in inspect.getmembers(resolve_name(owner)):
            if not name.startswith("_") or name in ("__enter__", "__exit__"):
                yield f"{owner}.{name}", _parameters(member) if callable(member) else []
    for name in (f"ledger.results.{each}" for each in results.__all__):
        if name not in WITH_METHODS:
            yield name, _attributes(resolve_name(name))
    for name, public in READ.items():
        yield name, [each for each in public if each in dir(resolve_name(name))]


def _attributes(kind):
    fields = [*attrs.fields_dict(kind)] if attrs.has(kind) else [*kind._fields]
    computed = [name for name, each in vars(kind).items() if isinstance(each, property)]
    return [name for name in (*fields, *computed) if not name.startswith("_")]


def _parameters(function, *, placed=True):
    offers = []
    listed = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, each in enumerate(listed, 1):
        if each.kind is each.VAR_POSITIONAL:
            offers.append(f"any number from {place}")
        elif each.kind is each.VAR_KEYWORD:
            offers += typing.get_type_hints(*typing.get_args(each.annotation))
        else:
            offers.append(each.name)
            if placed and each.kind is not each.KEYWORD_ONLY:
                offers.append(f"{each.name} at {place}")
            if each.default is each.empty:
                offers.append(f"needs {each.name}")
            elif each.default not in (None, attrs.NOTHING) and not callable(each.default):
                offers.append(f"{each.name} = {each.default}")
    return offers


def _files():
    """A stored methodology leaves out what it takes by default, so the defaults are fixed too."""
    for name in built_in_sources():
        yield f"methodology {name}", [built_in(name).digest]
    for file in sorted(files("calc.methodologies").joinpath("wording").iterdir(), key=str):
        texts = canonical_json(tomllib.loads(file.read_text("utf-8")))
        yield f"wording {file.name.removesuffix('.toml')}", [hashlib.sha256(texts).hexdigest()]
    for section, (part, rules) in SECTIONS.items():
        yield f"section {section}", _parameters(part, placed=False)
        for name, rule in rules.items():
            yield f"rule {section}.{name}", _parameters(rule, placed=False)
    for table in PLAIN_TABLES:
        needed = [f"needs {column.name}" for column in table.columns if column.required]
        yield f"table {table.name}", [*(column.name for column in table.columns), *needed]


def _spelled():
    """What only the source lists."""
    paths = (
        path for package in ("ledger", "graphql_api") for path in ROOT.glob(f"{package}/**/*.py")
    )
    source = "".join(path.read_text("utf-8") for path in paths)
    yield "variables", sorted(set(re.findall(r'"(FAIRLEDGER_[A-Z_]+)"', source)))
    yield "errors", sorted(set(re.findall(r'(?:LedgerError|_past)\(\s*"([A-Z_]+)"', source)))
    yield "routes", sorted(re.findall(r'Route\("(/\w+)"', source))


def text(interface):
    lines = (f"{name}: {'; '.join(offers)}".strip() + "\n" for name, offers in interface.items())
    return _HEADING + "".join(lines)


def parsed(snapshot):
    lines = (line.partition(":") for line in snapshot.splitlines() if not line.startswith("#"))
    return {name: [*filter(None, offers.strip().split("; "))] for name, _, offers in lines}


def breaks(promised, now):
    """What a program written against the first could no longer do."""
    found = [f"{name} is gone" for name in promised if name not in now]
    for name in promised.keys() & now.keys():
        for each in set(promised[name]) ^ set(now[name]):
            if each.startswith("needs ") == (each in now[name]):
                found.append(f"{name} now {each}" if each in now[name] else f"{name} lost {each}")
    return sorted(found)


def write(path):
    if path.exists() and (broken := breaks(parsed(path.read_text("utf-8")), current())):
        sys.exit("\n".join(["This would break programs, so the file was not written:", *broken]))
    path.write_text(text(current()), "utf-8")


if __name__ == "__main__":
    write(SNAPSHOT)
