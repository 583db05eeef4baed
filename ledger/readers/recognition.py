"""Recognising a file's format from its content, and reading it."""

import codecs

from ledger.readers import answers
from ledger.readers.files import SourceFile
from ledger.readers.headers import plain_table
from ledger.readers.tables import Reading, Table, Unreadable
from ledger.readers.text import csv_rows, decode, is_blank, parse_json, parse_xml


def read(file: SourceFile, *, keep_tables: bool = False) -> Reading:
    """Whatever is wrong with the file comes back among the reading's problems."""
    reading = Reading(file, tables=[] if keep_tables else None)
    try:
        _read(file.content, reading)
    except Unreadable as error:
        reading.sections.clear()
        reading.refuse(error.row, None, error.cause, error.remedy)
    if not reading.facts and not reading.problems:
        reading.warn(None, None, "The file holds no rows.", "Nothing was imported from it.")
    return reading


def _read(content: bytes, reading: Reading) -> None:
    content = content.removeprefix(codecs.BOM_UTF8)
    start = content.lstrip()[:1]
    if not start:
        raise Unreadable("The file is empty.", "Download or save it again.")
    if start == b"<":
        answers.read_xml(parse_xml(content), reading)
    elif start in b"{[":
        answers.read_json(parse_json(decode(content)), reading)
    elif answers.is_csv(decode(content)):
        answers.read_csv(decode(content), reading)
    else:
        _read_csv(decode(content), reading)


def _read_csv(text: str, reading: Reading) -> None:
    rows: list[tuple[int, list[str]]] = []
    try:
        for line, cells in csv_rows(text, ","):
            rows += [] if is_blank(cells) else [(line, cells)]
    except Unreadable as error:
        if not rows:
            raise
        reading.refuse(error.row, None, error.cause, f"{error.remedy} No later row was checked.")
    if not rows:
        raise Unreadable("The file has no header.", "Save it again.")
    line, header = rows[0]
    table = Table(header, rows[1:])
    if lone := answers.lone_table(header):
        answers.read_lone_table(lone, table, reading)
        return
    plain = plain_table(header, line, reading)
    reading.format = plain.name
    plain.read(table, reading)
