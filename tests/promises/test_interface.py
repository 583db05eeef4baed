import inspect
import typing

import attrs
import pytest

import ledger
from ledger import results
from tests.promises import interface

PROMISED = interface.SNAPSHOT.read_text("utf-8")


def test_nothing_breaks_a_program_written_against_the_snapshot():
    assert interface.breaks(interface.parsed(PROMISED), interface.current()) == []


def test_the_snapshot_is_current():
    assert interface.text(interface.current()) == PROMISED, "run `make docs`"


@pytest.mark.parametrize(
    ("now", "before", "broken"),
    [
        ("fairledger lots:", "fairledger holdings:", "fairledger holdings is gone"),
        ("--recalculate;", "--again;", "fairledger value lost --again"),
        ("needs --role; ", "", "fairledger user add now needs --role"),
        ("--port = 8000", "--port = 80", "fairledger serve lost --port = 80"),
        ("path at 1", "path at 2", "ledger.Ledger.add_methodology lost path at 2"),
        ("results.Lot: ", "results.Lot: size; ", "ledger.results.Lot lost size"),
        ("methodology primorye@1: ", "methodology primorye@1: 0", "methodology primorye@1 lost 0"),
    ],
)
def test_a_breaking_change_is_not_written(tmp_path, now, before, broken):
    (path := tmp_path / "interface.txt").write_text(earlier := PROMISED.replace(now, before))
    with pytest.raises(SystemExit, match=broken):
        interface.write(path)
    assert path.read_text() == earlier


def test_to_offer_more_or_to_need_less_is_no_break():
    assert interface.breaks({"a": ["x", "needs x"]}, {"a": ["x", "y"], "b": ["needs z"]}) == []


def returned(annotation, found):
    for each in typing.get_args(annotation):
        returned(each, found)
    is_result = inspect.isclass(annotation) and (
        attrs.has(annotation) or hasattr(annotation, "_fields")
    )
    if is_result and annotation not in found:
        found.add(annotation)
        for each in typing.get_type_hints(annotation).values():
            returned(each, found)


def test_every_type_that_the_ledger_returns_has_a_public_name():
    found = {results.OpenBundle}
    for name, method in inspect.getmembers(ledger.Ledger, inspect.isfunction):
        if not name.startswith("_"):
            returned(typing.get_type_hints(method, localns=vars(results))["return"], found)
    assert found == {getattr(results, name) for name in results.__all__} | {ledger.Problem}
