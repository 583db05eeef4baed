"""The plain tables: their columns, and the facts that their rows state."""

from decimal import Decimal
from functools import partial

from calc.facts import kinds
from calc.facts.instruments import COUPON_TYPES, ISSUER_TYPES, KINDS, MAIN_MARKETS, MOEX, ROUBLE
from calc.facts.issuers import EVENTS
from calc.facts.kinds import fold, looks_like_isin
from calc.facts.rates import SPOT_MARKETS, SWAP_MARKETS
from calc.facts.ratings import AGENCIES, WITHDRAWN
from calc.facts.rows import Row
from calc.facts.trading import QUOTE_SOURCES
from calc.numbers import MODELS, normal
from ledger.readers import cells
from ledger.readers.cells import BadCell, amount, count, day, number, one_of, positive
from ledger.readers.plain_contracts import CONTRACT_TABLES
from ledger.readers.plain_deals import DEAL_TABLES, category
from ledger.readers.plain_loans import LOAN_TABLES
from ledger.readers.plain_table import PlainTable, optional, required
from ledger.readers.tables import Column

_WITHDRAWALS = {fold(word) for word in (WITHDRAWN, "WD", "WR", "NR", "отозван")}
_OTHER_AGENCY_NAMES = {"SP": "S&P", "АКРА": "ACRA", "Эксперт РА": "Expert RA"}
_OTHER_AGENCY_NAMES |= {"НКР": "NKR", "НРА": "NRA"}


def _score(cell: str) -> str:
    if Decimal(score := amount(cell)) > 10:
        raise BadCell(f"{cells.shown(cell)} is above 10.", "A score runs up to 10.")
    return score


def _keep_code(row: Row) -> None:
    name = row["instrument"].upper()
    if not looks_like_isin(name) or row.get("isin", name) != name:
        row["code"] = name


def check_period(row: Row) -> None:
    if row.get("start", "") >= row["date"]:
        raise BadCell("The period does not start before its payment.", "Check the dates.", "start")


def per_unit(row: Row) -> None:
    """A rate for 10 or 100 units becomes the rate for one."""
    nominal = Decimal(row.pop("nominal", 1))
    row["rate"] = normal(MODELS.divide(Decimal(row["rate"]), nominal))


def _check_range(row: Row) -> None:
    if Decimal(row["low"]) > Decimal(row["high"]):
        raise BadCell("It is above the high.", "Swap the two.", "low")
    if row["market"] in SWAP_MARKETS and row.get("tenor_days", "0") == "0":
        raise BadCell("A swap's points are for some days.", "Give 1 or more.", "tenor_days")
    if row["market"] in SPOT_MARKETS and Decimal(row["low"]) <= 0:
        raise BadCell("A rate is above zero.", "Correct it.", "low")


def _spell_rating(row: Row, column: str = "rating") -> None:
    spellings = {fold(rating): rating for rating in AGENCIES[row["agency"]].notches}
    given = fold(row["rating"])
    if given not in spellings and given not in _WITHDRAWALS:
        cause = f"{cells.shown(row['rating'])} is not a rating of {row['agency']}."
        example = list(spellings.values())[3]
        raise BadCell(cause, f"Write it as the agency does, such as {example}, or WD.", column)
    row["rating"] = spellings.get(given, WITHDRAWN)


_name = cells.name
_agency = one_of(AGENCIES, **_OTHER_AGENCY_NAMES)

PLAIN_TABLES = (
    PlainTable(
        "positions",
        kinds.POSITION,
        "portfolio",
        required(date=day, portfolio=_name, instrument=_name, quantity=number)
        + optional(acquired_on=day, cost_price=amount, category=category),
        ruled_out_by=("deal", "side"),
    ),
    PlainTable(
        "instruments",
        kinds.TERMS,
        "instrument",
        required(instrument=_name)
        + optional(
            kind=one_of(KINDS),
            name=cells.text,
            isin=cells.isin,
            issuer=_name,
            currency=cells.currency,
            face=positive,
            issue_size=positive,
            issue_date=day,
            maturity=day,
            coupon_type=one_of(COUPON_TYPES),
            placement_price=positive,
            main_issue=cells.code,
            ratio=positive,
            main_market=one_of(MAIN_MARKETS),
            in_index=cells.yes_or_no,
            first_index=cells.code,
            second_index=cells.code,
            as_of=day,
        ),
        _keep_code,
    ),
    PlainTable(
        "issuers",
        kinds.ISSUER,
        "issuer",
        required(issuer=_name)
        + optional(
            name=_name,
            type=one_of(ISSUER_TYPES),
            country=cells.country,
            industry=_name,
            tax_number=cells.code,
        ),
    ),
    PlainTable(
        "cashflows",
        kinds.SCHEDULE,
        "instrument",
        required(instrument=_name, date=day)
        + optional(
            start=day, coupon=amount, rate=amount, principal=amount, offer_price=positive, as_of=day
        ),
        check_period,
    ),
    PlainTable(
        "trading",
        kinds.TRADING,
        "instrument",
        required(date=day, instrument=_name, trades=count)
        + optional(
            venue=cells.unless(MOEX, cells.venue),
            board=cells.board,
            volume=amount,
            value=amount,
            wap=amount,
            close=amount,
            market_price=amount,
            low=amount,
            high=amount,
            bid=amount,
            ask=amount,
            accrued=amount,
            settlement_price=number,
        ),
    ),
    PlainTable(
        "quotes",
        kinds.QUOTE,
        "instrument",
        required(date=day, instrument=_name, source=one_of(QUOTE_SOURCES))
        + optional(
            price=amount,
            bid=amount,
            ask=amount,
            score=_score,
            contributors=count,
            unit_value=number,
        ),
    ),
    PlainTable(
        "ratings",
        kinds.RATING,
        "subject",
        required(date=day, subject=_name, agency=_agency, rating=_name),
        _spell_rating,
    ),
    PlainTable(
        "fx",
        kinds.FX,
        "currency",
        required(date=day, currency=cells.currency, rate=positive) + optional(nominal=positive),
        per_unit,
    ),
    PlainTable(
        "rates",
        kinds.RATE,
        None,
        required(date=day, series=cells.code, rate=number)
        + optional(currency=cells.unless(ROUBLE, cells.currency), tenor_days=count),
    ),
    PlainTable(
        "indices",
        kinds.INDEX,
        "index",
        (
            *required(date=day, index=_name, close=positive),
            Column("yield", number, field="index_yield"),
            Column("duration_days", amount),
            Column("currency", cells.unless(ROUBLE, cells.currency)),
        ),
    ),
    PlainTable(
        "financials",
        kinds.FINANCIALS,
        "issuer",
        required(date=day, issuer=_name)
        + optional(
            net_assets=number, shares=positive, preferred_dividend=amount, nav_per_unit=amount
        ),
    ),
    PlainTable("calendar", kinds.CALENDAR, None, required(date=day, working=cells.yes_or_no)),
    PlainTable(
        "events",
        kinds.EVENT,
        "subject",
        required(date=day, subject=_name, event=one_of(EVENTS)) + optional(detail=cells.text),
    ),
    PlainTable(
        "own_ratings",
        kinds.OWN_RATING,
        None,
        (*required(date=day, agency=_agency), Column("own_rating", _name, True, field="rating")),
        partial(_spell_rating, column="own_rating"),
    ),
    *CONTRACT_TABLES,
    *LOAN_TABLES,
    *DEAL_TABLES,
    PlainTable(
        "fx_market",
        kinds.FX_MARKET,
        "currency",
        required(
            date=day,
            currency=cells.currency,
            market=one_of((*SPOT_MARKETS, *SWAP_MARKETS)),
            low=number,
            high=number,
        )
        + optional(tenor_days=count),
        _check_range,
    ),
)
