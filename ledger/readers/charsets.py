"""Telling the encoding of a text file."""

import codecs
import re

from ledger.readers.tables import Unreadable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_RUSSIAN = ("windows-1251", "cp866")
_NAME_IT = "Name it with --encoding, such as windows-1251 or cp866, or save the file in UTF-8."
_SAMPLE = 20_000
_PIECE = 2**20
_STRETCH = re.compile(rb"[\x80-\xff](?:[\x00-\x7f]{0,2}[\x80-\xff]){0,200}")
_USUAL = re.compile("[А-яЁё№«»„“”’–—…°\u00a0]")
# What the wrong one of these encodings, or a third, makes of ordinary text.
_ODD = re.compile(
    r"(?<=\d)[ая](?=\d{3})"  # a no-break space between thousands
    r"|(?<![А-яЁё])[ьъы]|(?<![А-яЁё])\u00a0(?=[а-я])|(?<=[А-яЁё])«|(?<=[а-я])[№„“…°](?=[а-я])"
    r"|(?<![А-яЁё])[а-я][А-Я]{3}"  # KOI8-R swaps the cases
    r"|(?<=[a-z])[б-джзи-нптф-я]|[б-джзи-нптф-я](?=[a-z])"  # an accent of Western Europe
)


def encoding_of(content: bytes, named: str | None) -> str:
    """A byte-order mark, or text that is valid UTF-8, counts before what the user names."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content)
    if encoding is None:
        if b"\x00" in content:
            line = content.count(b"\n", 0, content.index(b"\x00")) + 1
            cause = "The file is not text, or is damaged: it holds a zero byte."
            raise Unreadable(cause, "Save it again as CSV or XLSX.", line)
        if (row := _first_bad_row(content, "utf-8")) is None:
            return "utf-8"
        encoding = named or _russian(content, row)
    if (row := _first_bad_row(content, encoding)) is not None:
        cause = f"The text is not valid {encoding.removesuffix('-sig')}."
        raise Unreadable(cause, "It may be cut off or damaged. Save it again in UTF-8.", row)
    return encoding


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 every other byte of Latin or Russian text is 0 or 4."""
    start = content[:200]
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 0 in high and high.count(0) + high.count(4) > 0.8 * len(high):
            return encoding
    return None


def _first_bad_row(content: bytes, encoding: str) -> int | None:
    decoder, row = codecs.getincrementaldecoder(encoding)(), 1
    for start in range(0, len(content), _PIECE):
        piece = content[start : start + _PIECE]
        try:
            row += decoder.decode(piece, final=start + _PIECE >= len(content)).count("\n")
        except UnicodeError as error:
            return row + piece.count(b"\n", 0, getattr(error, "start", 0))
    return None


def _russian(content: bytes, row: int) -> str:
    """The one of the two encodings in which the text reads as Russian."""
    sample = b""
    for match in _STRETCH.finditer(content):
        sample += content[max(match.start() - 1, 0) : match.end() + 3].strip(b"\r\n") + b"\n"
        if len(sample) > _SAMPLE:
            break
    high = sum(byte > 127 for byte in sample)
    texts = {encoding: sample.decode(encoding, "replace") for encoding in _RUSSIAN}
    misfits = {
        encoding: high - len(_USUAL.findall(text)) + len(_ODD.findall(text))
        for encoding, text in texts.items()
    }
    best, other = sorted(_RUSSIAN, key=misfits.__getitem__)
    mostly_utf8 = sum(ord(each) > 127 for each in sample.decode("utf-8", "ignore")) > 0.4 * high > 2
    if mostly_utf8:
        cause = "The text is in UTF-8, apart from a byte in this row."
        raise Unreadable(cause, "It may be cut off or damaged. Save it again in UTF-8.", row)
    if misfits[best] > 0.1 * high:
        raise Unreadable("The text is not in UTF-8, UTF-16, windows-1251 or cp866.", _NAME_IT, row)
    if misfits[best] == misfits[other]:
        raise Unreadable("The text could be in windows-1251 or in cp866.", _NAME_IT, row)
    return best
