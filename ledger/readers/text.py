"""Splitting text as CSV, JSON or XML."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, iterparse

from ledger.readers import limits
from ledger.readers.tables import Unreadable

_DOWNLOAD_AGAIN = "It may be cut off. Download it again."
_WEB_PAGE = re.compile(
    r"[^<]*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table|meta|h1|div)\b", re.IGNORECASE
)
_NESTED = f"nested too deeply: the limit is {limits.NESTING} levels."
_IN_PAGES = "Download it in pages."


def whole_text(content: bytes, encoding: str) -> str:
    _check_size(len(content))
    return content.decode(encoding)


def _check_size(size: int) -> None:
    if size > limits.DOCUMENT_BYTES:
        limit = limits.megabytes(limits.DOCUMENT_BYTES)
        raise Unreadable(f"The answer is larger than the limit, {limit}.", _IN_PAGES)


def csv_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line that it starts on."""
    return csv_records(io.StringIO(text, newline=""), delimiter, 1)


def csv_records(
    lines: Iterable[str], delimiter: str, first: int, *, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + first
    except csv.Error as error:
        remedy = "Look for a quotation mark that is not closed or not doubled."
        raise Unreadable(f"The row is not valid CSV: {error}.", remedy, line) from None


def is_blank(cells: list[str]) -> bool:
    return not any(cell.strip() for cell in cells)


def parse_json(text: str) -> Any:
    """Numbers stay text, so that none passes through a float."""
    if text.count("[") + text.count("{") > limits.DOCUMENT_PARTS:
        cause = f"The JSON has more lists and objects than the limit, {limits.DOCUMENT_PARTS:,}."
        raise Unreadable(cause, _IN_PAGES)
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        cause = f"The JSON is broken at character {error.colno}: {error.msg.lower()}."
        raise Unreadable(cause, _DOWNLOAD_AGAIN, error.lineno) from None
    except RecursionError:
        raise Unreadable(f"The JSON is {_NESTED}", "Check the file.") from None
    level = [document] if isinstance(document, list | dict) else []
    for _ in range(limits.NESTING):
        inside = (each.values() if type(each) is dict else each for each in level)
        level = [part for parts in inside for part in parts if type(part) in (list, dict)]
    if level:
        raise Unreadable(f"The JSON is {_NESTED}", "Check the file.")
    return document


def parse_xml(content: bytes | str) -> Element:
    """Bytes are read in the encoding that they declare."""
    _check_size(len(content))
    start = content[:1024] if isinstance(content, str) else content[:1024].decode("latin-1")
    if _WEB_PAGE.match(start):
        remedy = "Download the data again: this may be an error page. Save a table as XLSX or CSV."
        raise Unreadable("The file is a web page.", remedy)
    if "urn:schemas-microsoft-com:office:spreadsheet" in start:
        raise Unreadable("The file is an XML spreadsheet of Excel 2003.", "Save it as XLSX.")
    if isinstance(content, str):
        return _tree(content.lstrip().encode(), "utf-8")
    return _tree(content.removeprefix(b"\xef\xbb\xbf").lstrip(), None)


def _tree(content: bytes, encoding: str | None) -> Element:
    parser = DefusedXMLParser(encoding=encoding, forbid_dtd=True)
    depth, root = 0, Element("")
    try:
        events = iterparse(io.BytesIO(content), ("start", "end"), parser)
        for count, (event, element) in enumerate(events):
            depth += 1 if event == "start" else -1
            root = element
            if depth > limits.NESTING:
                raise Unreadable(f"The XML is {_NESTED}", "Check the file.")
            if count > 2 * limits.DOCUMENT_PARTS:
                cause = f"The XML has more elements than the limit, {limits.DOCUMENT_PARTS:,}."
                raise Unreadable(cause, _IN_PAGES)
    except DefusedXmlException:
        cause = "The file declares a document type or entities, which are not read."
        raise Unreadable(cause, "Download the data again: this may be an error page.") from None
    except ParseError as error:
        cause = f"The XML is broken: {error}."
        raise Unreadable(cause, _DOWNLOAD_AGAIN, error.position[0]) from None
    except (LookupError, ValueError):
        raise Unreadable("The XML declares an unknown encoding.", _DOWNLOAD_AGAIN) from None
    return root
