"""From the text of a cell to its one normal spelling."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache, partial

from calc.facts.calendar import YEARS
from calc.facts.instruments import ROUBLE
from calc.facts.kinds import fold, looks_like_isin
from calc.facts.rows import NO, YES
from calc.facts.venues import venue_code
from calc.numbers import normal

Parse = Callable[[str], str | None]
"""Takes a cell that is not empty. None means that it stands for no value."""

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
NORMAL_NUMBER = re.compile(r"(0|[1-9]\d{0,23})(\.\d{0,23}[1-9])?", re.ASCII)
_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_DOTTED_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_LATIN = str.maketrans("АВЕКМНОРСТУХІаевкмнорстухі−–‑", "ABEKMHOPCTYXIaebkmhopctyxi---")
_MAX_DIGITS = 24
_MAX_NAME = 300
_MAX_MONTHS = 600


class BadCell(ValueError):
    def __init__(self, cause: str, remedy: str, column: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.column = cause, remedy, column


class Form(Enum):
    """What a column holds, which decides the spellings that people's tables may use in it."""

    TEXT = auto()
    DATE = auto()
    COUNT = auto()
    SIZE = auto()  # a quantity or a sum, which seldom has three decimals
    PRICE = auto()
    PERCENT = auto()  # a price or a rate that may carry a percent sign


_FORMS: dict[Parse, Form] = {}


def form_of(parse: Parse) -> Form:
    return _FORMS.get(parse, Form.TEXT)


def formed(form: Form, parse: Parse) -> Parse:
    """The same check, for a column of this form."""
    _FORMS[marked := partial(parse)] = form
    return marked


def shown(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


def number(cell: str) -> str:
    if NORMAL_NUMBER.fullmatch(cell):
        return cell
    if not _NUMBER.fullmatch(cell):
        remedy = "Write digits with a decimal point and nothing else, such as 1234.5."
        raise BadCell(f"{shown(cell)} is not a number.", remedy)
    spelled = normal(Decimal(cell))
    if any(len(part) > _MAX_DIGITS for part in spelled.lstrip("-").split(".")):
        cause = f"{shown(cell)} has more than {_MAX_DIGITS} digits on one side of the point."
        raise BadCell(cause, "Check the value, or round it.")
    return spelled


def amount(cell: str) -> str:
    if NORMAL_NUMBER.fullmatch(cell):
        return cell
    spelled = number(cell)
    if spelled[0] == "-":
        raise BadCell(f"{shown(cell)} is negative.", "Give zero or more, or leave the cell empty.")
    return spelled


def positive(cell: str) -> str:
    spelled = number(cell)
    if spelled == "0" or spelled[0] == "-":
        raise BadCell(f"{shown(cell)} is not above zero.", "Give a number above zero.")
    return spelled


def count(cell: str) -> str:
    spelled = amount(cell)
    if "." in spelled:
        raise BadCell(f"{shown(cell)} is not a whole number.", "Give a whole number.")
    return spelled


def percent(cell: str) -> str:
    if Decimal(spelled := amount(cell)) > 100:
        raise BadCell(f"{shown(cell)} is above 100.", "Give a percentage from 0 to 100.")
    return spelled


def months(cell: str) -> str:
    if not 1 <= int(spelled := count(cell)) <= _MAX_MONTHS:
        raise BadCell(f"{shown(cell)} is not a period.", f"Give 1 to {_MAX_MONTHS} months.")
    return spelled


def unless(left_out: str, parse: Parse) -> Parse:
    """For a value that a row does not spell: a fact's default, or what stands for no figure."""
    return formed(form_of(parse), lambda c: None if (spelled := parse(c)) == left_out else spelled)


def unless_zero(parse: Parse) -> Parse:
    """For columns in which the exchange writes 0 when it has no figure."""
    return unless("0", parse)


@lru_cache(maxsize=16_384)
def day(cell: str) -> str:
    """2024-02-15, or 15.02.2024: with dots, the day always comes first."""
    if match := _ISO_DATE.fullmatch(cell):
        year, month, day_of_month = map(int, match.groups())
    elif match := _DOTTED_DATE.fullmatch(cell):
        day_of_month, month, year = map(int, match.groups())
    else:
        raise BadCell(f"{shown(cell)} is not a date.", "Write it as 2024-02-15 or 15.02.2024.")
    if year not in YEARS:
        raise BadCell(f"{shown(cell)} is not between 1900 and 2299.", "Check the year.")
    try:
        return date(year, month, day_of_month).isoformat()
    except ValueError:
        raise BadCell(f"There is no such day as {shown(cell)}.", "Correct the date.") from None


def day_or_zeros(cell: str) -> str | None:
    """The exchange writes zeros where there is no date."""
    return None if cell == "0000-00-00" else day(cell)


def day_of(timestamp: str) -> str:
    return day(timestamp[:10])


def text(cell: str) -> str:
    if _CONTROL.search(cell):
        raise BadCell(f"{shown(cell)} holds a control character.", "Remove it.")
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def latin(cell: str) -> str:
    """For a code that is Latin by nature: Cyrillic letters that look Latin are taken for those."""
    if cell.isascii():
        return cell
    alike = unicodedata.normalize("NFKC", _INVISIBLE.sub("", cell)).translate(_LATIN)
    return alike if alike.isascii() else cell


@lru_cache(maxsize=16_384)
def name(cell: str) -> str:
    if len(cell) > _MAX_NAME or not fold(text(cell)):
        raise BadCell(f"{shown(cell)} is not a name.", f"Use 1 to {_MAX_NAME} letters or digits.")
    return text(cell)


@lru_cache(maxsize=16_384)
def subject(cell: str) -> str:
    """A security's code, or a name that may be Russian. Only a mix of alphabets is a slip."""
    spelled = name(cell)
    mixed = " " not in spelled and re.search("[A-Za-z]", spelled)
    return latin(spelled) if mixed or looks_like_isin(latin(spelled).upper()) else spelled


@lru_cache(maxsize=16_384)
def security(cell: str) -> str:
    """A code or an ISIN, in Latin capitals. A name in words or in Russian stays as it is."""
    spelled = subject(cell.removeprefix('="').removesuffix('"') if cell[:2] == '="' else cell)
    if looks_like_isin(joined := spelled.replace(" ", "")) and joined[:2] == spelled[:3].strip():
        spelled = joined
    if spelled.isalpha() and spelled.isupper() and len(spelled) in (4, 5):  # МОЕХ
        spelled = latin(spelled)
    return spelled.upper() if spelled.isascii() and " " not in spelled else spelled


def security_code(cell: str) -> str:
    return fold(security(cell))


def tax_number(cell: str) -> str:
    """A Russian one has 10 digits or 12. A spreadsheet drops a leading zero."""
    spelled = code(cell).removesuffix(".0")
    return "0" + spelled if spelled.isdigit() and len(spelled) in (9, 11) else spelled


@lru_cache(maxsize=16_384)
def code(cell: str) -> str:
    return fold(name(cell))


@lru_cache(maxsize=512)
def board(cell: str) -> str:
    """A misspelt board would pass for one that is not a main one, and its trades be dropped."""
    spelled = code(latin(cell))
    if not (spelled.isascii() and spelled.isalnum()):
        raise BadCell(f"{shown(cell)} is not a board.", "Use its Latin code, such as TQBR.")
    return spelled


def venue(cell: str) -> str:
    return venue_code(security(cell))


def isin(cell: str) -> str:
    if not looks_like_isin(spelled := latin(cell).upper()):
        remedy = "An ISIN is two letters, nine letters or digits, and a check digit."
        raise BadCell(f"{shown(cell)} is not an ISIN.", remedy)
    return spelled


@lru_cache(maxsize=512)
def currency(cell: str) -> str:
    if cell.lower().rstrip(".") in ("руб", "рубль", "рубли", "₽"):
        return ROUBLE
    spelled = _letters(cell, 3, "currency", "RUB")
    return ROUBLE if spelled in ("SUR", "RUR") else spelled


def country(cell: str) -> str:
    return (
        "RU" if cell.lower() in ("россия", "рф", "russia") else _letters(cell, 2, "country", "RU")
    )


def _letters(cell: str, length: int, what: str, example: str) -> str:
    spelled = latin(cell)
    if not (len(spelled) == length and spelled.isascii() and spelled.isalpha()):
        raise BadCell(
            f"{shown(cell)} is not a {what} code.", f"Use the ISO code, such as {example}."
        )
    return spelled.upper()


def one_of(choices: Iterable[str], **others: str) -> Parse:
    """One of the choices in any letter case, or one of the other names for them."""
    listed = tuple(choices)
    spellings = {keyword(choice): choice for choice in listed}
    spellings |= {keyword(other): choice for other, choice in others.items()}

    def parse(cell: str) -> str:
        if (word := keyword(cell)) not in spellings:
            raise BadCell(f"{shown(cell)} is not known here.", f"Use one of: {', '.join(listed)}.")
        return spellings[word]

    return parse


def keyword(cell: str) -> str:
    """Without regard to case, quotes, spacing, or the alphabet of letters that look alike."""
    return fold(_INVISIBLE.sub("", cell)).replace("Ё", "Е").replace("_", "").translate(_LATIN)


yes_or_no = one_of(
    (YES, NO),
    **dict.fromkeys(("true", "y", "1", "да", "истина"), YES),
    **dict.fromkeys(("false", "n", "0", "нет", "ложь"), NO),
)

_FORMS |= dict.fromkeys((number, amount, positive), Form.SIZE)
_FORMS |= {count: Form.COUNT, months: Form.COUNT, percent: Form.PERCENT}
_FORMS |= {day: Form.DATE, day_or_zeros: Form.DATE}
price = formed(Form.PERCENT, amount)  # a bond's is in percent
positive_price = formed(Form.PERCENT, positive)
rate = formed(Form.PERCENT, number)
money = formed(Form.PRICE, amount)  # for one unit
positive_money = formed(Form.PRICE, positive)
signed_money = formed(Form.PRICE, number)
