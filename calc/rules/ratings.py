"""Ratings as the rules use them: a table of percentages, and the likeness of two issuers."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Self

from attrs import frozen

from calc.facts.ratings import INTERNATIONAL, LADDER, NATIONAL, Rating
from calc.messages import Figures
from calc.rules.case import Case
from calc.rules.parameters import Agency, Grade, Percent


def reaches(rating: Rating, international: str | None, national: str | None) -> bool:
    """Whether a rating is as good as the floor for its scale."""
    floor = international if rating.scale == INTERNATIONAL else national
    return floor is not None and rating.notch <= LADDER.index(floor)


@frozen
class Band:
    """Ratings down to these, where no band before has taken them."""

    percent: Annotated[Percent, "The band's figure."]
    international: Annotated[Grade | None, "The lowest international rating in it."] = None
    national: Annotated[Grade | None, "The lowest national rating in it."] = None


@frozen
class RatingTable:
    """A percentage by rating, best band first. The best rating counts."""

    agencies: Annotated[tuple[Agency, ...], "The agencies that count."]
    bands: Annotated[tuple[Band, ...], "The bands."]
    unrated: Annotated[Percent, "The figure where no band takes a rating."]
    international_first: Annotated[
        bool, "A national rating counts only where there is no international one."
    ] = False

    def look_up(self, ratings: Iterable[Rating]) -> tuple[Decimal, Figures]:
        counted = sorted((r for r in ratings if r.agency in self.agencies), key=lambda r: r.notch)
        if self.international_first:
            counted = [r for r in counted if r.scale == INTERNATIONAL] or counted
        for band in self.bands:
            for rating in counted:
                if reaches(rating, band.international, band.national):
                    return band.percent, {"rating": rating.rating, "agency": rating.agency}
        return self.unrated, {"rating": "unrated"}


@frozen(kw_only=True)
class Standing:
    """What analogues are matched on. A notch is the best on its scale."""

    issuer: str | None = None
    industry: str | None = None
    international: int | None = None
    national: int | None = None

    @classmethod
    def of(cls, case: Case) -> "Standing":
        ratings = case.inputs.ratings(case.security)
        return Standing(
            issuer=case.security.issuer,
            industry=case.security.industry,
            international=min((r.notch for r in ratings if r.scale == INTERNATIONAL), default=None),
            national=min((r.notch for r in ratings if r.scale == NATIONAL), default=None),
        )

    def same_issuer(self, other: Self) -> bool:
        return self.issuer is not None and self.issuer == other.issuer

    def same_industry(self, other: Self) -> bool:
        known = self.industry is not None
        return self.same_issuer(other) or (known and self.industry == other.industry)

    def rated_within(self, other: Self, notches: int, *, national: bool) -> bool:
        """An issuer always matches itself. Otherwise an unknown rating never matches."""
        gaps = self.rating_gaps(other, national=national)
        return self.same_issuer(other) or any(gap <= notches for gap in gaps)

    def rating_gaps(self, other: "Standing", *, national: bool) -> list[int]:
        """In notches, on each scale on which both are rated."""
        scales = [(self.international, other.international)]
        scales += [(self.national, other.national)] if national else []
        return [abs(a - b) for a, b in scales if a is not None and b is not None]
