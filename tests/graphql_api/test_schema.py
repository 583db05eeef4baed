from pathlib import Path

import pytest
from graphql import get_introspection_query

from graphql_api import snapshot
from graphql_api.schema import compiled

COMMITTED = Path(__file__).parents[2] / "docs/schema.graphql"


def test_nothing_breaks_a_client_of_the_committed_schema():
    assert snapshot.breaks(COMMITTED.read_text("utf-8"), snapshot.text()) == []


def test_the_committed_schema_is_current():
    assert COMMITTED.read_text("utf-8") == snapshot.text(), "run `make docs`"


@pytest.mark.parametrize(
    ("now", "before"),
    [
        ("  activeMarket: Boolean!", "  active: Boolean!"),
        ("  fairValue: Decimal\n", "  fairValue: Decimal!\n"),
        ("    orderBy: ValuationOrder!", "    order: ValuationOrder!"),
    ],
)
def test_a_breaking_change_is_not_written(tmp_path, now, before):
    earlier = snapshot.text().replace(now, before)
    (path := tmp_path / "schema.graphql").write_text(earlier, "utf-8")
    with pytest.raises(SystemExit, match="would break clients"):
        snapshot.write(path)
    assert path.read_text("utf-8") == earlier


def test_every_type_field_argument_and_value_is_described():
    named = {}
    for name, kind in compiled.type_map.items():
        if not name.startswith("__"):
            named[name] = kind
            for own, field in (
                getattr(kind, "fields", None) or getattr(kind, "values", {})
            ).items():
                named[f"{name}.{own}"] = field
                named |= {f"{name}.{own}({n})": a for n, a in getattr(field, "args", {}).items()}
    assert len(named) > 500
    assert [name for name, each in named.items() if not each.description] == []


def test_the_usual_introspection_is_within_the_limits(auditor):
    assert auditor.one(get_introspection_query())["mutationType"]["name"] == "Mutation"
