"""How far back a methodology reads the market, and which indices it names."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import attrs

from calc.facts.calendar import is_working_day, months_later
from calc.methodologies.methodology import Methodology
from calc.rules import activity, analogues, impairment, liquidity, market_prices, nearest, regime
from calc.rules.procedure import ACTIVE_MARKET

_RECENT_DAYS = 31  # a bond's face, an analogue's turnover and a carried price are sought so far
_ANY_AGE_DAYS = 366  # for a price that may be of any age
_DAYS = ("window_days", "max_age_days", "history_days", "index_max_age_days")
_MONTHS = ("months", "window_months")
_SEARCHING = (analogues.BondAnalogues, analogues.ShareAnalogues, nearest.NearestBond)
# Their ages and windows are of quotes and assessments, which no public service gives.
_NOT_OF_THE_MARKET = ("calc.rules.quotations", "calc.rules.loans", "calc.rules.monitors")
_EVERY_SECTION = ("tests", "steps", "adjustments", "checks", "monitors", "calibrations")


@attrs.frozen
class Reach:
    """First days of history. Each starts a month, as a valuation cites whole months."""

    held: date
    analogues: date  # of the market, to price analogues on the date
    followed: date  # and to price them on a share's last active day too
    whole_life: bool  # a held bond is graded on all its trading since its issue
    negotiated: bool
    indices: frozenset[str]


def reach_of(methodologies: Iterable[Methodology], on: date) -> Reach:
    """The longest of each. With no methodology it is the day itself."""
    each = [_reach(methodology, on) for methodology in methodologies]
    return Reach(
        held=min([r.held for r in each], default=on),
        analogues=min([r.analogues for r in each], default=on),
        followed=min([r.followed for r in each], default=on),
        whole_life=any(r.whole_life for r in each),
        negotiated=any(r.negotiated for r in each),
        indices=frozenset().union(*(r.indices for r in each)),
    )


def seeks_analogues(methodology: Methodology) -> bool:
    return any(isinstance(step.rule, _SEARCHING) for step in methodology.steps.values())


def _reach(methodology: Methodology, on: date) -> Reach:
    parts = [part for name in _EVERY_SECTION for part in getattr(methodology, name).values()]
    rules = [each for part in parts for each in _within(part.rule)]
    active = _pricing_an_active_market(methodology)
    steps = [step.rule for step in methodology.steps.values()]

    def active_since(day: date) -> date:
        return min([day - timedelta(_RECENT_DAYS), *(_first_day(rule, day) for rule in active)])

    def last_active(these: Iterable[Any], *, adjusted: bool) -> date:
        day = on - timedelta(max([getattr(rule, "lookback_days", 0) for rule in these], default=0))
        own = [r for r in active if adjusted or not isinstance(r, liquidity.Tier)]
        return min([day - timedelta(_RECENT_DAYS), *(_first_day(rule, day) for rule in own)])

    held = [last_active(steps, adjusted=False), *(_first_day(rule, on) for rule in rules)]
    held += [on - timedelta(r.lookback_days) for r in rules if isinstance(r, activity.Listed)]
    following = [rule for rule in steps if isinstance(rule, analogues.ShareAnalogues)]
    return Reach(
        held=min(held).replace(day=1),
        analogues=active_since(on).replace(day=1),
        followed=last_active(following, adjusted=True).replace(day=1),
        whole_life=any(isinstance(rule, liquidity.Tier) and rule.whole_life for rule in rules),
        negotiated=any(isinstance(rule, regime.RegimeScore) for rule in rules),
        indices=frozenset(name for rule in rules for name in _indices(rule)),
    )


def _pricing_an_active_market(methodology: Methodology) -> list[Any]:
    """Any test of securities may bar an analogue, so all of them count."""
    steps = [methodology.steps[name] for name in methodology.order.get(ACTIVE_MARKET, ())]
    adjustments = [name for step in (*steps, methodology.always) for name in step.adjustments]
    rules: list[object] = [step.rule for step in steps]
    rules += [test.rule for test in methodology.tests.values()]
    rules += [methodology.adjustments[name].rule for name in adjustments]
    return [each for rule in rules for each in _within(rule)]


def _within(rule: Any) -> Iterator[Any]:
    """A rule and its parts, such as its tiers."""
    if isinstance(rule, tuple | list):
        yield from (each for part in rule for each in _within(part))
    elif attrs.has(type(rule)):
        yield rule
        yield from _within(list(attrs.asdict(rule, recurse=False).values()))


def _first_day(rule: Any, on: date) -> date:
    module = type(rule).__module__
    if module.startswith(_NOT_OF_THE_MARKET) or isinstance(rule, market_prices.QuotedPrice):
        return on
    if isinstance(rule, market_prices.WeightedAveragePrice) and rule.max_age_days is None:
        return on - timedelta(_ANY_AGE_DAYS)
    if isinstance(rule, liquidity.Tier | impairment.PriceFall):  # they may end with last month
        on = _working_days_before(on.replace(day=1), 1)
    firsts = [on - timedelta(getattr(rule, name, None) or 0) for name in _DAYS]
    firsts += [months_later(on, -(getattr(rule, name, None) or 0)) for name in _MONTHS]
    if count := getattr(rule, "trading_days", None):
        if isinstance(rule, regime.RegimeScore):  # each day under review compares two windows
            count = 2 * count + 1 + rule.review_days
        firsts.append(_working_days_before(on, count) - timedelta(_RECENT_DAYS))
    return min(firsts)


def _working_days_before(day: date, count: int) -> date:
    while count:
        day -= timedelta(1)
        count -= is_working_day(day)
    return day


def _indices(rule: Any) -> Iterator[str]:
    if isinstance(index := getattr(rule, "index", None), str):
        yield index
    if isinstance(indices := getattr(rule, "indices", None), Mapping):
        for named in indices.values():
            yield from (named,) if isinstance(named, str) else named
