"""Runs the cases in `tests/cases`."""

from decimal import Decimal

import pytest

from tests.case_files import cases, result_of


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


@pytest.mark.parametrize("case", [*cases()], ids=lambda case: f"{case['file']}: {case['name']}")
def test_case(case):
    result = result_of(case)
    assert case["clause"]
    assert case["expect"]
    assert {key: seen(result, key, each) for key, each in case["expect"].items()} == case["expect"]
