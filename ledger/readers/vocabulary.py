"""The words by which a header may name a column, in English and in Russian."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

from ledger.readers.cells import Form, form_of
from ledger.readers.tables import Column

# Units that a column has anyway. "тыс." is not one, so a scaled column is not taken for its own.
_UNITS = (
    r"(?:в )?(?:шт|штук|штуках|ед|pcs|units|дней|дн|days|руб|рублей|рублях|rub|₽"
    r"|%(?: годовых| (?:от )?номинала| of (?:face|par)| p\.a)?|percent|дд\.мм\.гггг|yyyy-mm-dd)\.?"
)
_UNIT = re.compile(rf"[(\[]?{_UNITS}[)\]]?|[-–—]", re.IGNORECASE)
_WITH_UNIT = re.compile(rf"(.+?)[,\s]*[(\[,\s]\s*({_UNITS})[)\]]?", re.IGNORECASE | re.DOTALL)
_ROUBLES = re.compile("руб|rub|₽", re.IGNORECASE)
_SCALE = re.compile(
    r"\b(тыс|тысяч\w*|млн|млрд|миллион\w*|thousands?|millions?|mln)\b", re.IGNORECASE
)
_NOT_A_LETTER = re.compile(r"[\W_]+")
_ALIKE = str.maketrans("аевкмнорстухіё", "aebkmhopctyxie")
_IN_PIECES = ("quantity", "volume", "issue_size", "shares", "trades")
_SIGNS = str.maketrans({"№": "n", "%": "percent", "₽": "руб"})
_LONGEST = 120


@lru_cache(maxsize=4096)
def word(header: str) -> str:
    """A header without regard to case, spacing, punctuation, or letters that look alike."""
    composed = unicodedata.normalize("NFKC", header[:_LONGEST].translate(_SIGNS))
    return _NOT_A_LETTER.sub("", composed.lower()).translate(_ALIKE)


def words_of(header: str) -> tuple[str, ...]:
    """As it stands, and then without its unit."""
    bare = _WITH_UNIT.fullmatch(header.strip()[:_LONGEST])
    return (word(header), word(bare[1])) if bare else (word(header),)


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell))


def unit_of(header: str) -> str:
    """The unit that a header ends in, if any."""
    match = _WITH_UNIT.fullmatch(header.strip()[:_LONGEST])
    return match[2] if match else ""


def in_roubles(unit: str) -> bool:
    return bool(_ROUBLES.search(unit))


def suits(unit: str, column: Column) -> bool:
    """A coupon in percent is no sum of money, and a balance in roubles is no quantity."""
    if "%" in unit or "percent" in unit.lower():
        return form_of(column.parse) is Form.PERCENT
    return not (in_roubles(unit) and column.name in _IN_PIECES)


def is_surest(header: str) -> bool:
    """Whether it counts before another name of the same column."""
    return word(header) == word("Букв. код")  # in the central bank's table, "Валюта" is a name


def is_scaled(text: str) -> bool:
    """Whether it speaks of thousands or millions."""
    return bool(_SCALE.search(text))


def other_names(table: str, column: str) -> list[str]:
    """The first is the column's name in Russian."""
    names = _vocabulary()
    return [*names["all"].get(column, ()), *names.get(table, {}).get(column, ())]


@cache
def _vocabulary() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
