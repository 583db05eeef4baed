"""Names in an import that are allowed, and are probably slips."""

from collections.abc import Iterable, Iterator, Sequence

from calc.facts import kinds
from calc.facts.kinds import fold
from calc.knowledge.names import Names
from ledger.errors import Problem
from ledger.readers.tables import Fact, Reading


def unmatched(readings: Sequence[Reading], names: Names) -> Iterator[Problem]:
    """Subjects that no security or issuer answers to. They are kept: terms may follow."""
    for reading in readings:
        # The exchange's history covers the whole market, which a bank need not have terms for.
        facts = () if reading.format == "moex_history" else reading.facts
        lost = dict.fromkeys(filter(None, (_unknown(fact, names) for fact in facts)))
        if lost:
            cause = f"These match no known security or issuer ({len(lost)}): {'; '.join(lost)}."
            yield reading.at(None, None, cause, "Check the spelling, or import their terms.")


def _unknown(fact: Fact, names: Names) -> str | None:
    about = fact.kind.about
    # A volatility is of a currency or an index as often as of a security.
    if fact.kind in (kinds.VOLATILITY, kinds.PORTFOLIO):
        return None
    name = fact.row["instrument"] if about == "portfolio" else fact.name
    if about in ("name", "nothing") or (about != "issuer" and names.knows_security(fold(name))):
        return None
    of_issuer = about in ("issuer", "either")
    known = of_issuer and (names.knows_issuer(fold(name)) or fold(name) in names.debtors)
    return None if known else name


def doubled(
    readings: Sequence[Reading], names: Names, portfolios: Iterable[str]
) -> Iterator[Problem]:
    """Positions that would be counted twice under two names."""
    spelled = {fold(name): name for name in portfolios}
    reported = set()
    held: dict[tuple[str, str, str], str] = {}
    for reading in readings:
        for kind, portfolio, day, row, number in reading.facts:
            if kind.about != "portfolio":
                continue
            other = spelled.setdefault(fold(portfolio), portfolio)
            if other != portfolio and portfolio not in reported:
                reported.add(portfolio)
                cause = f"{portfolio} and {other} are two portfolios, and both are valued."
                yield reading.at(number, "portfolio", cause, "Spell them alike if they are one.")
            if kind is not kinds.POSITION:
                continue
            name = row["instrument"]
            other = held.setdefault((portfolio, day, names.security(fold(name))), name)
            if other != name:
                cause = f"{name} is the same security as {other}, and both rows are valued."
                yield reading.at(number, "instrument", cause, "Remove one if it is a repeat.")
