"""Recognising a file's format from its content, and reading it."""

import codecs
from collections.abc import Callable

from ledger.readers import answers, archives, charsets, grids, limits, sheets, workbooks
from ledger.readers.files import SourceFile
from ledger.readers.headers import NoTable
from ledger.readers.options import NO_OPTIONS, Options
from ledger.readers.tables import Fact, Reading, TooManyProblems, Unreadable
from ledger.readers.text import parse_json, parse_xml, whole_text

_OTHER_DOCUMENTS = {
    b"%PDF": "a PDF document",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"SQLite format 3": "a database",
}


def read(
    file: SourceFile,
    options: Options = NO_OPTIONS,
    *,
    keep_tables: bool = False,
    divert: Callable[[Fact], None] | None = None,
) -> Reading:
    """Whatever is wrong with the file comes back among the reading's problems."""
    reading = Reading(file, options, tables=[] if keep_tables else None, divert=divert)
    try:
        _read(file.content, reading)
    except Unreadable as error:
        reading.sections.clear()
        reading.refuse(error.row, None, error.cause, error.remedy)
    except TooManyProblems:
        pass
    if not reading.counts and not reading.problems:
        reading.warn(None, None, "The file holds no rows.", "Nothing was imported from it.")
    return reading


def _read(content: bytes, reading: Reading) -> None:
    if len(content) > limits.FILE_BYTES:
        cause = f"The file is larger than the limit, {limits.megabytes(limits.FILE_BYTES)}."
        raise Unreadable(cause, "Split it, and import the parts together.")
    if content.startswith((*archives.ZIP, workbooks.XLS)):
        _read_workbook(content, reading)
        return
    for mark, what in _OTHER_DOCUMENTS.items():
        if content.startswith(mark):
            raise Unreadable(f"The file is {what}.", "Give CSV or XLSX, bare or in a zip archive.")
    if content[:4096].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"<"):
        answers.read_xml(parse_xml(content), reading)  # it declares its own encoding
        return
    encoding = charsets.encoding_of(content, reading.options.encoding)
    start = content[:4096].decode(encoding, "ignore").lstrip()
    if not start and len(content) <= 4096:
        raise Unreadable("The file is empty.", "Download or save it again.")
    if start.startswith("<"):
        answers.read_xml(parse_xml(whole_text(content, encoding)), reading)
    elif start.startswith(("{", "[")):
        answers.read_json(parse_json(whole_text(content, encoding)), reading)
    elif answers.is_csv(start):
        answers.read_csv(whole_text(content, encoding), reading)
    else:
        reading.note(f"The encoding is {encoding.removesuffix('-sig')}.")
        reading.format = sheets.read(grids.delimited(content, encoding), reading)


def _read_workbook(content: bytes, reading: Reading) -> None:
    """Each sheet is a table of its own. Rows are counted on through the sheets."""
    found = workbooks.sheets(content)
    chosen = {name.casefold() for name in reading.options.sheets}
    if chosen and chosen.isdisjoint(each.grid.sheet.casefold() for each in found):
        cause = f"Its sheets are: {', '.join(each.grid.sheet for each in found)}."
        raise Unreadable(cause, "Name one of them with --sheet.")
    formats, skipped, before = [], [], 0
    for grid, hidden, last_row in found:
        if not last_row or (chosen and grid.sheet.casefold() not in chosen):
            continue
        reading.sections.append((grid.sheet, before))
        try:
            if hidden and not chosen:
                raise NoTable("The sheet is hidden.", "Name it with --sheet to read it.")
            formats.append(sheets.read([grid], reading))
        except NoTable as error:
            cause = error.cause.replace("The file", "The sheet")
            skipped.append(reading.at(error.row or before + 1, None, cause, error.remedy))
        except Unreadable as error:
            others = " Or choose the other sheets with --sheet." * (len(found) > 1)
            reading.refuse(error.row or before + 1, None, error.cause, error.remedy + others)
        before += last_row
    reading.format = "+".join(dict.fromkeys(formats))
    (reading.warnings if formats and not chosen else reading.problems).extend(skipped)
