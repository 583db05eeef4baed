"""Credit ratings, and the notches that put each agency's spelling on one ladder."""

import datetime as dt

from attrs import frozen

INTERNATIONAL = "international"
NATIONAL = "national"
WITHDRAWN = "withdrawn"

_GRADED = ("AA", "A", "BBB", "BB", "B", "CCC")
LADDER = ("AAA", *(grade + sign for grade in _GRADED for sign in ("+", "", "-")), "CC", "C", "D")
_MOODYS = ("Aaa", *(g + n for g in ("Aa", "A", "Baa", "Ba", "B", "Caa") for n in "123"), "Ca", "C")


def _spellings(pattern: str) -> dict[str, int]:
    notches = {grade: notch for notch, grade in enumerate(LADDER)}
    notches |= dict.fromkeys(("RD", "SD"), notches["D"])
    return {pattern.format(grade): notch for grade, notch in notches.items()}


@frozen
class Agency:
    scale: str
    notches: dict[str, int]  # 0 is the best


AGENCIES = {
    "S&P": Agency(INTERNATIONAL, _spellings("{}")),
    "Fitch": Agency(INTERNATIONAL, _spellings("{}")),
    "Moody's": Agency(INTERNATIONAL, {grade: notch for notch, grade in enumerate(_MOODYS)}),
    "ACRA": Agency(NATIONAL, _spellings("{}(RU)")),
    "Expert RA": Agency(NATIONAL, _spellings("ru{}")),
    "NKR": Agency(NATIONAL, _spellings("{}.ru")),
    "NRA": Agency(NATIONAL, _spellings("{}|ru|")),
}


@frozen(kw_only=True)
class Rating:
    date: dt.date
    agency: str
    rating: str  # in the agency's own spelling, or "withdrawn"

    @property
    def scale(self) -> str:
        return AGENCIES[self.agency].scale

    @property
    def notch(self) -> int:
        return AGENCIES[self.agency].notches[self.rating]


@frozen(kw_only=True)
class OwnRating(Rating):
    """A rating of the bank that keeps the ledger."""
