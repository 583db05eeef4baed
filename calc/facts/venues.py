"""The names by which tables and methodologies know an exchange."""

from calc.facts.instruments import MOEX
from calc.facts.kinds import fold

# Replay reads a methodology's `main_venue` through these, so a name added here can change a record.
_OTHER_NAMES = {
    MOEX: (
        *("MISX", "RTSX", "MICEX", "FORTS", "Moscow Exchange"),
        *("ММВБ", "Мосбиржа", "Московская биржа"),
    ),
    "LSE": ("XLON", "London Stock Exchange", "Лондонская фондовая биржа"),
}
_CODES = {fold(name): code for code, names in _OTHER_NAMES.items() for name in (code, *names)}


def venue_code(name: str) -> str:
    folded = fold(name)
    return _CODES.get(folded, folded)
