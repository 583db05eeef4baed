"""Runs the cases in `tests/cases`, whose README gives their form."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest

from calc.facts.calendar import days_between, is_working_day
from calc.methodologies.loader import from_toml
from tests.markets import D, facts_of, judged, value

CASES = [
    pytest.param(file, case, id=f"{path.stem}: {case['name']}")
    for path in sorted(Path(__file__).with_name("cases").glob("*.toml"))
    for file in [tomllib.loads(path.read_text("utf-8"), parse_float=Decimal)]
    for case in file["cases"]
]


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


def seen(result, key, expected):
    match key:
        case "reason":
            return result.why
        case "adjustments":
            return [each.kind for each in result.adjustments]
        case "amounts":
            return [each.amount for each in result.adjustments]
        case "warnings":
            return [code for code in expected if code in result.codes]
        case "no_warnings":
            return [code for code in expected if code not in result.codes]
        case "trace":
            return {name: result.trace[name].outcome for name in expected if name in result.trace}
        case "figures":
            return {
                part: {
                    name: text if isinstance(figure, str) else Decimal(text)
                    for name, figure in figures.items()
                    if (text := result.trace[part].figures.get(name))
                }
                for part, figures in expected.items()
            }
    return getattr(result, key)


@pytest.mark.parametrize(("file", "case"), CASES)
def test_case(file, case):
    given = file | case
    methodology = given["methodology"]
    imports = [[*map(spelled_out, each.get("tables", {}).values())] for each in (file, case)]
    result = value(
        facts_of(*imports),
        methodology=changed(methodology, given["changes"]) if "changes" in given else methodology,
        on=given.get("date", D),
        strict=given.get("strict", False),
        judgements=[judged(**each) for each in given.get("judgements", ())],
        **given["position"],
    )
    assert case["clause"]
    assert case["expect"]
    assert {key: seen(result, key, each) for key, each in case["expect"].items()} == case["expect"]
