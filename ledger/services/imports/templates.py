"""Empty plain tables, for people to fill in."""

import io
from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from ledger.errors import LedgerError
from ledger.readers import vocabulary
from ledger.readers.cells import Form, form_of
from ledger.readers.plain import TABLES_BY_NAME
from ledger.reports import files
from ledger.services.context import check_language

# As text, a code keeps its leading zeros, and a long one is not rounded.
_FORMATS = {Form.TEXT: "@", Form.DATE: "yyyy-mm-dd"}


@frozen(kw_only=True)
class TemplateColumn:
    name: str
    header: str  # in the language asked for
    required: bool
    other_names: Sequence[str]


@frozen(kw_only=True)
class Template:
    table: str
    columns: Sequence[TemplateColumn]


def templates(language: str = "en") -> list[Template]:
    return [template(name, language) for name in TABLES_BY_NAME]


def template(table: str, language: str = "en", out: str | Path | None = None) -> Template:
    """It has a header and no example, as a row left in would be imported."""
    check_language(language)
    if table not in TABLES_BY_NAME:
        message = f"There is no table {table!r}. The tables are: {', '.join(TABLES_BY_NAME)}."
        raise LedgerError("NOT_FOUND", message)
    columns = []
    for column in TABLES_BY_NAME[table].columns:
        others = vocabulary.other_names(table, column.name)
        header = others[0] if language == "ru" else column.name
        columns.append(
            TemplateColumn(
                name=column.name, header=header, required=column.required, other_names=others
            )
        )
    made = Template(table=table, columns=columns)
    if out is not None:
        _write(made, Path(out))
    return made


def _write(made: Template, path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise LedgerError("BAD_ARGUMENT", "A template's name ends in .csv or .xlsx.")
    files.check_writable(path)
    if path.exists():
        raise LedgerError("WRITE_FAILED", f"{path} exists, and may be filled in. Give a new name.")
    if path.suffix.lower() == ".csv":
        files.write_whole(path, files.as_csv([column.header for column in made.columns], ()))
    else:
        files.write_whole(path, [_workbook(made)])


def _workbook(made: Template) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(made.table)
        read_as = TABLES_BY_NAME[made.table].columns
        for index, (column, read) in enumerate(zip(made.columns, read_as, strict=True)):
            cells = book.add_format({"num_format": _FORMATS.get(form_of(read.parse), "General")})
            sheet.set_column(index, index, max(len(column.header) + 2, 15), cells)
            sheet.write_string(0, index, column.header, book.add_format({"bold": column.required}))
        sheet.freeze_panes(1, 0)
    return content.getvalue()
