"""Reads and values the cases in `tests/cases`, whose README gives their form."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

from calc.facts.calendar import days_between, is_working_day
from calc.methodologies.loader import from_toml
from tests.markets import D, facts_of, judged, value


def cases():
    """Each case laid over its file, with the tables of both as two `imports`."""
    for path in sorted(Path(__file__).with_name("cases").glob("*.toml")):
        file = tomllib.loads(path.read_text("utf-8"), parse_float=Decimal)
        for case in file["cases"]:
            imports = [each.get("tables", {}).values() for each in (file, case)]
            defaults = {"date": D, "strict": False, "judgements": ()}
            yield defaults | file | case | {"file": path.stem, "imports": imports}


def imports_of(case):
    return [[*map(spelled_out, tables)] for tables in case["imports"]]


def spelled_out(table):
    header, *rows = [line.strip() for line in table.strip().splitlines()]
    lines = [header]
    for row in rows:
        span = next((cell for cell in row.split(",") if ".." in cell), None)
        days = days_between(*map(date.fromisoformat, span.split(".."))) if span else ()
        lines += [row.replace(span, str(d)) for d in days if is_working_day(d)] if span else [row]
    return "\n".join(lines)


@cache
def changed(methodology, changes):
    return from_toml(f'name = "changed"\nversion = 1\nextends = "{methodology}"\n{changes}')


def result_of(case):
    methodology = case["methodology"]
    return value(
        facts_of(*imports_of(case)),
        methodology=changed(methodology, case["changes"]) if "changes" in case else methodology,
        on=case["date"],
        strict=case["strict"],
        judgements=[judged(**each) for each in case["judgements"]],
        **case["position"],
    )
