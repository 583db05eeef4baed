"""Names in an import that are allowed, and are probably slips."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from calc.facts import kinds
from calc.facts.kinds import fold, looks_like_isin
from calc.knowledge.merging import merge
from calc.knowledge.names import Names
from calc.knowledge.statements import Statements
from ledger.errors import Problem
from ledger.readers.consistency import Stated
from ledger.readers.tables import Fact, Reading


def unmatched(stated: Iterable[Stated], names: Names) -> Iterator[Problem]:
    """Subjects that no security or issuer answers to. They are kept: terms may follow."""
    files: dict[int, tuple[Reading, dict[int, list[str | None]]]] = {}
    for reading, fact in stated:
        # The exchange's history covers the whole market, which a bank need not have terms for.
        if reading.format != "moex_history":
            rows = files.setdefault(id(reading), (reading, defaultdict(list)))[1]
            rows[fact.number].append(_unknown(fact, names))
    for reading, rows in files.values():
        # A row that gives a name and a tax number is matched by either.
        lost = dict.fromkeys(", ".join(map(str, each)) for each in rows.values() if all(each))
        if lost:
            cause = f"These match no known security or issuer ({len(lost)}): {'; '.join(lost)}."
            yield reading.at(
                None, None, cause, "Check the spelling, or import or fetch their terms."
            )


def wrong_check_digits(stated: Iterable[Stated]) -> Iterator[Problem]:
    seen = set()
    for reading, fact in stated:
        named = {fact.kind.about.replace("either", "subject"): fact.name, **fact.row}
        for column in ("security", "subject", "instrument", "isin", "underlying", "main_issue"):
            code = named.get(column, "")
            if code not in seen and looks_like_isin(code) and not reading.format.startswith("moex"):
                seen.add(code)
                if code[-1] != (digit := check_digit(code)):
                    cause = (
                        f"The ISIN {code} has a wrong check digit: its other characters give "
                        f"{digit}, not {code[-1]}."
                    )
                    remedy = "One of its characters is mistyped. It is imported as it stands."
                    yield reading.at(
                        fact.number, column.replace("security", "instrument"), cause, remedy
                    )


def check_digit(isin: str) -> str:
    """ISO 6166: letters count from A as 10, and the digits are summed by Luhn's rule."""
    digits = "".join(str(int(each, 36)) for each in isin[:-1])
    weighted = (int(digit) * (2 - place % 2) for place, digit in enumerate(reversed(digits)))
    return str(-sum(sum(divmod(each, 10)) for each in weighted) % 10)


def drop_namesakes(reading: Reading, layers: Sequence[Statements], names: Names) -> None:
    """A name does not stand for an issuer with another tax number, nor for two in one file."""
    numbers = defaultdict(set)
    for fact in reading.facts if reading.tax_numbers else ():
        if fact.name != reading.tax_numbers.get(fact.number, fact.name):
            numbers[fold(fact.name)].add(reading.tax_numbers[fact.number])
    for name, given in numbers.items():
        said = [s for layer in layers for s in layer.about(kinds.ISSUER, "", names.issuer(name))]
        given.update(filter(None, (f.row.get("tax_number") for f in merge(kinds.ISSUER, said))))
    kept = []
    for fact in reading.facts:
        if fact.number in reading.tax_numbers and len(numbers.get(fold(fact.name), ())) > 1:
            cause = f"{fact.name} goes with more than one tax number, here or in the ledger."
            reading.warn(fact.number, None, cause, "This row is matched by its tax number alone.")
            reading.counts[fact.kind.name] -= 1
        else:
            kept.append(fact)
    reading.facts = kept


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
