"""Monitoring a small market through the public API."""

import re
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger import Ledger
from tests.markets import D, day

LONG, SHORT = 10, -10
RUSSIAN = re.compile("[а-я]{3}")


def load(ledger, market):
    with TemporaryDirectory() as folder:
        ledger.import_files(market.write(Path(folder)))


def extend(ledger, methodology, changes):
    with TemporaryDirectory() as folder:
        path = Path(folder, "own.toml")
        path.write_text(f'name = "own"\nversion = 1\nextends = "{methodology}"\n{changes}')
        ledger.add_methodology(path)
    return "own"


def monitored(ledger, methodology, on=D):
    """The findings by instrument and check. Each must also replay, and read in both languages."""
    findings = ledger.monitor(on, methodology).findings
    russian = {
        (each.id, each.check): each
        for each in ledger.findings(date=on, methodology=methodology, language="ru")
    }
    assert russian.keys() == {(each.id, each.check) for each in findings}
    for each in findings:
        other = russian[each.id, each.check]
        assert each.clause
        assert (each.reason is not None) == (each.outcome == "skipped")
        assert not re.search("[—{]", each.text), each.text  # a dash stands for a missing figure
        for text in _wording(other):
            assert RUSSIAN.search(text), text
        for text in _wording(each):
            assert not RUSSIAN.search(text), text
    assert ledger.replay(date=on).differences == []
    return {(each.instrument, each.check): each for each in findings}


def _wording(finding):
    labels = [each.label for each in finding.comparisons]
    warnings = [each.message for each in finding.warnings]
    return [finding.title, finding.text, *labels, *warnings, *filter(None, [finding.ruling])]


def findings_of(market, methodology, on=D, changes=None):
    """For a market that needs a ledger only once."""
    with TemporaryDirectory() as folder, Ledger(Path(folder, "fairledger.db")) as ledger:
        load(ledger, market)
        chosen = extend(ledger, methodology, changes) if changes else methodology
        return monitored(ledger, chosen, on)


def bought(market, code, price, quantity=LONG, offset=0, **position):
    """Bought on the day at its market price, so that it has no grade of liquidity yet."""
    if price is not None:
        market.trade(code, offset, price, market_price=price)
    row = {"portfolio": "P", "instrument": code, "quantity": quantity} | position
    return market.add("positions", date=day(offset), acquired_on=day(offset), **row)


def index(market, name, close=100, offset=0, **more):
    row = {"yield" if key == "yields" else key: each for key, each in more.items()}
    return market.add("indices", date=day(offset), index=name, close=close, **row)


def verdict(finding):
    """Why it was skipped, or else how it came out."""
    return finding.reason.code if finding.reason else finding.outcome


def compared(finding):
    return finding.outcome, finding.figure, finding.operator, finding.bound


def figure(finding, name):
    return Decimal(finding.figures[name])


def values(ledger, on, methodology):
    return {each.instrument: each for each in ledger.value(on, methodology).valuations}


def codes(warned):
    return {warning.code for warning in warned.warnings}


def decide(signed_in, kind, value, **scope):
    """A judgement, proposed by one user and approved by another."""
    proposed = signed_in(f"{kind}-desk", "valuer").propose(kind, value, "A test.", **scope)
    signed_in(f"{kind}-risk", "approver").approve(proposed.id)
