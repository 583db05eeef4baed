"""Files that are too large, damaged or made to harm end in a clear error."""

import gzip
import tracemalloc
import zipfile
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.errors import LedgerError
from ledger.readers import archives, limits
from ledger.readers.files import SourceFile, gather
from tests.ledger.readers.samples import (
    FORMS,
    SAMPLES,
    as_csv,
    as_xlsx,
    as_zip,
    column_of,
    reading_of,
    refusal_of,
)
from tests.ledger.readers.test_workbooks import HISTORIES

RATES = as_csv(SAMPLES["fx"])
ENTITY = b'<!DOCTYPE a [<!ENTITY e "x">]>'


def cause_of(content):
    try:
        return refusal_of(content).cause
    except LedgerError as error:
        return error.problems[0].cause


def with_part(workbook, name, change):
    source = zipfile.ZipFile(BytesIO(workbook))
    parts = {each: source.read(each) for each in source.namelist()}
    return as_zip(parts | {name: change(parts[name])})


def test_a_gzip_bomb_is_refused_in_little_memory():
    bomb = gzip.compress(bytes(limits.MEGABYTE)) * 4096
    tracemalloc.start()
    try:
        assert "unpacks to more than the limit, 256 MB" in cause_of(bomb)
        assert tracemalloc.get_traced_memory()[1] < 20 * limits.MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(LedgerError) as refused:
        gather([tmp_path / "large.csv"])
    assert "256 MB" in refused.value.problems[0].cause


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("UNPACKED_BYTES", as_zip({"a": RATES})),
        ("UNPACKED_BYTES", as_xlsx(A=SAMPLES["fx"])),
        ("MEMBERS", as_zip(dict.fromkeys("abcdef", RATES))),
        ("ROWS", RATES * 9),
        ("ROWS", as_xlsx(A=SAMPLES["fx"] * 9)),
        ("WORKBOOK_CELLS", as_xlsx(A=SAMPLES["fx"])),
        ("LINE_CHARACTERS", RATES),
        ("DOCUMENT_BYTES", b"[1, 2, 3]"),
        ("DOCUMENT_PARTS", b"[[], [], [], [], [], []]"),
        ("DOCUMENT_PARTS", b"<a>" + b"<b/>" * 9 + b"</a>"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_limit_is_named(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 5)
    assert "the limit" in cause_of(content)


def test_nesting_is_limited():
    assert "nested" in cause_of(b"[" * 33 + b"]" * 33)
    assert "nested" in cause_of(b"<a>" * 33)
    thrice = as_zip({"b.zip": as_zip({"c.csv.gz": gzip.compress(RATES)})})
    assert archives.unpacked([SourceFile("a.zip", thrice)]) == [
        SourceFile("a.zip/b.zip/c.csv", RATES)
    ]
    assert "3 deep" in cause_of(gzip.compress(thrice))


def test_a_cell_far_down_a_sheet_is_refused():
    def far(sheet):
        return sheet.replace(b'<row r="2"', b'<row r="9000000000"')

    assert "limit" in cause_of(with_part(as_xlsx(A=SAMPLES["fx"]), "xl/worksheets/sheet1.xml", far))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused(encoding):
    assert "entities" in cause_of((ENTITY.decode() + "<ValCurs>&e;</ValCurs>").encode(encoding))
    for part in ("xl/worksheets/sheet1.xml", "xl/workbook.xml"):
        book = with_part(as_xlsx(A=SAMPLES["fx"]), part, lambda xml: ENTITY + xml)
        assert "entities" in cause_of(book)


@pytest.mark.parametrize("form", ["gzip", "zip", "xlsx", "xls"])
def test_a_packed_file_that_is_cut_off_says_so(form):
    content = FORMS[form]("positions", SAMPLES["positions"])
    assert "cut off" in cause_of(content[: len(content) // 3])


def test_a_file_of_errors_is_read_no_further(monkeypatch):
    monkeypatch.setattr(limits, "PROBLEMS", 3)
    assert [p.row for p in reading_of("date,working\n" + "x,yes\n" * 9).problems] == [2, 3, 4, 4]


@given(
    st.lists(st.decimals(-(10**12), 10**12, places=4), min_size=1, max_size=4),
    st.sampled_from([(".", ","), (".", " "), (".", ""), (",", "."), (",", "\u00a0"), (",", "")]),
    st.sampled_from(",;\t"),
    st.integers(0, 4),
)
def test_numbers_in_any_locale_are_read_rightly_or_refused(numbers, marks, delimiter, places):
    numbers = [round(number, places) for number in numbers]
    written = str.maketrans({".": marks[0], ",": marks[1]})
    rows = [("quantity", "isin"), *((f"{n:,f}".translate(written), "A") for n in numbers)]
    table, held = as_csv(rows, delimiter), {"date": "2024-02-15", "portfolio": "P"}
    settled = column_of(table, "quantity", decimal="point" if marks[0] == "." else "comma", **held)
    assert [type(numbers[0])(each) for each in settled] == numbers
    reading = reading_of(table, **held)
    if reading.problems:
        assert "--decimal" in reading.problems[0].remedy
    elif (marks, delimiter) != ((",", "."), ","):  # no spreadsheet writes that
        assert [fact.row["quantity"] for fact in reading.facts] == settled


_SEEDS = [form("positions", SAMPLES["positions"]) for form in FORMS.values()]
_SEEDS += [as_csv(rows) for rows in (*SAMPLES.values(), *HISTORIES.values())]
_JUNK = st.binary(max_size=6) | st.sampled_from([*(bytes([c]) for c in b',;"\n\t-%/.0 '), b""])


@settings(max_examples=600)
@given(st.sampled_from(_SEEDS), st.lists(st.tuples(st.floats(0, 1), _JUNK), max_size=4))
def test_a_mangled_file_of_any_form_ends_in_facts_or_a_clear_message(content, changes):
    for share, junk in changes:
        place = int(share * len(content))
        content = content[:place] + junk + content[place + 1 :]
    try:
        files = archives.unpacked([SourceFile("file", content)])
    except LedgerError as error:
        said = error.problems
    else:
        reading = reading_of(files[0].content)
        said = reading.problems + reading.warnings
        assert said or reading.facts
    assert all(each.cause and each.remedy for each in said)
