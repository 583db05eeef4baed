"""The plain tables of loans."""

from calc.facts import kinds
from calc.facts.loans import REPAYMENTS
from calc.facts.rows import Row
from ledger.readers import cells
from ledger.readers.cells import BadCell, amount, day, name, number, one_of, percent, positive
from ledger.readers.plain_table import PlainTable, optional, required


def _stage(cell: str) -> str | None:
    return one_of("123")(number(cell))


def _check_loan(row: Row) -> None:
    if "start" in row and row["start"] >= row.get("maturity", "9"):
        raise BadCell("The loan does not start before it matures.", "Check the dates.", "start")


LOAN_TABLES = (
    PlainTable(
        "loans",
        kinds.LOAN,
        "instrument",
        required(instrument=cells.security, borrower=name)
        + optional(
            name=cells.text,
            currency=cells.currency,
            principal=positive,
            rate=cells.price,
            start=day,
            maturity=day,
            period_months=cells.months,
            repayment=one_of(REPAYMENTS),
            benchmark=cells.security_code,
            spread=cells.rate,
        ),
        _check_loan,
    ),
    PlainTable(
        "assessments",
        kinds.ASSESSMENT,
        "instrument",
        required(date=day, instrument=cells.security)
        + optional(
            market_rate=cells.rate,
            stage=cells.formed(cells.Form.COUNT, _stage),
            expected_loss=amount,
            pd=percent,
            lgd=percent,
        ),
    ),
)
