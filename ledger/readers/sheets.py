"""Finding the table in a sheet or a CSV file, and reading it."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, repeat, zip_longest

from ledger.readers import answers, bloomberg, headers, vocabulary
from ledger.readers.cells import Form, form_of, shown
from ledger.readers.grids import DELIMITERS, Grid
from ledger.readers.layout import Body
from ledger.readers.spelling import IN_ROUBLES, Line
from ledger.readers.tables import Reading, Table, Unreadable

_DATE = re.compile(r"\d\d\.\d\d\.\d{4}|\d{4}-\d\d-\d\d")


def read(grids: Sequence[Grid], reading: Reading) -> str:
    """The grids are ways to split one text. Returns the format that was read."""
    failures: list[tuple[int, Unreadable]] = []
    for grid in grids:
        if bloomberg.fits(grid):
            bloomberg.read(grid, reading)
            return "bloomberg_prices"
    for known, grid, (line, header) in _candidates(grids, reading):
        if not reading.options.table and (lone := answers.lone_table(header)):
            body = _body(grid, (line, header), (), reading)
            answers.read_lone_table(lone, Table(header, list(body), grid.dialect), reading)
            return reading.format
        try:
            match = headers.matched(header, reading.rows_before + line, reading.options)
        except Unreadable as error:
            failures.append((known, error))
        else:
            _read_plain(grid, line, match, reading)
            return match.table.name
    if not failures:
        raise headers.NoTable("The file has no header.", "Save it again.")
    raise max(failures, key=lambda failure: failure[0])[1]


def _candidates(grids: Sequence[Grid], reading: Reading) -> Iterator[tuple[int, Grid, Line]]:
    """Rows that may be the header, from the top down, with how many known words each has."""
    for place in range(max(len(grid.top) for grid in grids)):
        found = []
        for grid in (grid for grid in grids if place < len(grid.top)):
            line, cells = grid.top[place]
            forms = [cells]
            above_line, upper = grid.top[place - 1]
            if place and above_line == line - 1 and not _DATE.search(" ".join(upper)):
                # In a header of two rows, a cell merged over both is in the upper one.
                pairs = zip_longest(cells, upper, fillvalue="")
                forms.append([cell if cell.strip() else above for cell, above in pairs])
            for header in forms:
                known = headers.known_words(header, reading.options)
                if known > 1 or not place or answers.lone_table(header):
                    found.append((known, grid, (line, header)))
        yield from sorted(found, key=lambda each: -each[0])


def _read_plain(grid: Grid, line: int, match: headers.Match, reading: Reading) -> None:
    plain, at = match.table, reading.rows_before + line
    forms = {column.name: form_of(column.parse) for column in plain.columns}
    naming = {c.name for c in plain.columns if c.required} | set(plain.stand_ins)
    keys = [
        index
        for index, name in enumerate(match.names)
        if name in naming and forms.get(name, Form.TEXT) in (Form.TEXT, Form.DATE)
    ]
    body = _body(grid, (line, match.header), keys, reading)
    table = Table(match.header, body, grid.dialect, match.names, reading.options.columns)
    columns = {column.name: column for column in plain.columns}
    for cell, name, below in zip(
        match.header, match.names, chain(body.units, repeat("")), strict=False
    ):
        if name and vocabulary.word(cell) != vocabulary.word(name):
            reading.note(f"{shown(cell.strip())} is the column {name}.")
        if name in columns and not vocabulary.suits(below, columns[name]):
            cause = f"Its unit is given as {shown(below)}, which the column {name} is not in."
            reading.refuse(at, cell.strip(), cause, "Correct the header, or the unit.")
        roubles = vocabulary.in_roubles(vocabulary.unit_of(cell) + below)
        if forms.get(name) is Form.PERCENT and roubles:
            reading.warn(at, cell.strip(), *IN_ROUBLES)
    for cell in match.unknown:
        remedy = f"Rename it if it is {hint}." if (hint := match.hint(cell)) else "It is ignored."
        reading.warn(at, cell, f"The {plain.name} table has no such column.", remedy)
    supplied = {}
    for name, cell in match.supplied.items():
        index = match.names.index(name) if name in match.names else None
        if index is None or not any("".join(row[index : index + 1]).strip() for _, row in body):
            supplied[name] = cell
            reading.note(f"The {name} of every row is {cell}, from the options.")
        else:
            cause = f"The table has its own {name}, so --{name} is not used for it."
            reading.warn(at, table.label(name), cause, "Remove the column if the option is meant.")
    titles = " ".join(cell for number, cells in grid.top if number < line for cell in cells)
    days = {"-".join(reversed(each.split("."))) for each in _DATE.findall(titles)}
    if "date" in supplied and days and supplied["date"] not in days:
        cause = f"The title speaks of {min(days)}, and --date is {supplied['date']}."
        reading.warn(at, None, cause, "The option counts. Check it.")
    before = len(reading.facts)
    plain.read(table, supplied, reading)
    if "quantity" in match.names and not reading.problems:
        held = [fact.row["quantity"] for fact in reading.facts[before:]]
        body.check_total(match.names.index("quantity"), held, reading)


def _body(grid: Grid, header: Line, keys: Sequence[int], reading: Reading) -> Body:
    line, cells = header
    split = DELIMITERS.get(grid.dialect.delimiter)
    reading.note(f"The header is in row {line}{f', separated by {split}' if split else ''}.")
    for number, title in (each for each in grid.top if each[0] < line):
        filled = [cell.strip() for cell in title if cell.strip()]
        at = reading.rows_before + number
        if vocabulary.is_scaled(" ".join(filled)):
            cause = "The title speaks of thousands or millions, and the numbers are read as units."
            reading.warn(at, None, cause, "If they are scaled, multiply them out.")
        elif len(filled) > 1 and len(filled) >= len(cells) - 1 and filled[-1][-1].isdigit():
            cause = "The row lies above the header, and is left out."
            reading.warn(at, None, cause, "Move it down if it is data.")
    return Body(grid, line, cells, keys, reading)
