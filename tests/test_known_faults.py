"""`pytest -m fault` runs the tests against faults that were reported in similar software."""

import re
from pathlib import Path


def test_each_listed_fault_has_a_test(data):
    rows = (data.parent / "faults.md").read_text("utf-8").splitlines()
    listed = {row.split("|")[2].strip() for row in rows if row.startswith("|") and "#" in row}
    sources = (path.read_text("utf-8") for path in Path(__file__).parent.rglob("test_*.py"))
    marked = {each for text in sources for each in re.findall(r'mark\.fault\("(.+?)"\)', text)}
    assert listed
    assert listed - marked == set()
