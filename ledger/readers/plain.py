"""The plain tables: their columns, and the facts that their rows state."""

import re
from decimal import Decimal
from functools import partial

from calc.facts import kinds
from calc.facts.instruments import COUPON_TYPES, ISSUER_TYPES, KINDS, MAIN_MARKETS, MOEX, ROUBLE
from calc.facts.issuers import EVENTS
from calc.facts.kinds import looks_like_isin
from calc.facts.rates import SPOT_MARKETS, SWAP_MARKETS
from calc.facts.ratings import AGENCIES, WITHDRAWN
from calc.facts.rows import Row
from calc.facts.trading import QUOTE_SOURCES
from calc.numbers import MODELS, normal
from ledger.readers import cells
from ledger.readers.cells import BadCell, amount, count, day, keyword, number, one_of, positive
from ledger.readers.plain_contracts import CONTRACT_TABLES
from ledger.readers.plain_deals import DEAL_TABLES, category
from ledger.readers.plain_loans import LOAN_TABLES
from ledger.readers.plain_table import PlainTable, optional, required
from ledger.readers.tables import Column

_WITHDRAWALS = {keyword(word) for word in (WITHDRAWN, "WD", "WR", "NR", "отозван")}
_OTHER_AGENCY_NAMES = {"SP": "S&P", "АКРА": "ACRA", "Эксперт РА": "Expert RA"}
_OTHER_AGENCY_NAMES |= {"НКР": "NKR", "НРА": "NRA", "RAEX": "Expert RA", "Fitch Ratings": "Fitch"}
_OTHER_AGENCY_NAMES |= dict.fromkeys(("Standard & Poor's", "S&P Global Ratings"), "S&P")
_LEGAL_FORM = re.compile(r"^(АО|ООО)\b ?| ?\((АО|ООО)\)$", re.IGNORECASE)
_COUPONS_IN_RUSSIAN = ("фиксированный", "плавающий", "индексируемый", "нулевой")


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
    spellings = {keyword(rating): rating for rating in AGENCIES[row["agency"]].notches}
    given = keyword(row["rating"])
    if given not in spellings and given not in _WITHDRAWALS:
        cause = f"{cells.shown(row['rating'])} is not a rating of {row['agency']}."
        example = list(spellings.values())[3]
        raise BadCell(cause, f"Write it as the agency does, such as {example}, or WD.", column)
    row["rating"] = spellings.get(given, WITHDRAWN)


def _agency(cell: str) -> str | None:
    return _agencies(_LEGAL_FORM.sub("", cell))


_name = cells.name
_agencies = one_of(AGENCIES, **_OTHER_AGENCY_NAMES)
quote_source = one_of(QUOTE_SOURCES, НРД="NSD", НКЦ="NCC", оценщик="appraiser")

PLAIN_TABLES = (
    PlainTable(
        "positions",
        kinds.POSITION,
        "portfolio",
        required(date=day, portfolio=_name, instrument=cells.security, quantity=number)
        + optional(acquired_on=day, cost_price=cells.price, category=category),
        ruled_out_by=("deal", "side", "trades"),
    ),
    PlainTable(
        "instruments",
        kinds.TERMS,
        "instrument",
        required(instrument=cells.security)
        + optional(
            kind=one_of(KINDS, облигация="bond", акция="share", расписка="receipt", пай="fund"),
            name=cells.text,
            isin=cells.isin,
            issuer=_name,
            currency=cells.currency,
            face=positive,
            issue_size=positive,
            issue_date=day,
            maturity=day,
            coupon_type=one_of(
                COUPON_TYPES, **dict(zip(_COUPONS_IN_RUSSIAN, COUPON_TYPES, strict=True))
            ),
            placement_price=cells.positive_price,
            main_issue=cells.security_code,
            ratio=cells.positive_money,
            main_market=one_of(MAIN_MARKETS),
            in_index=cells.yes_or_no,
            first_index=cells.security_code,
            second_index=cells.security_code,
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
            tax_number=cells.tax_number,
        ),
    ),
    PlainTable(
        "cashflows",
        kinds.SCHEDULE,
        "instrument",
        required(instrument=cells.security, date=day)
        + optional(
            start=day,
            coupon=cells.money,
            rate=cells.price,
            principal=amount,
            offer_price=cells.positive_price,
            as_of=day,
        ),
        check_period,
    ),
    PlainTable(
        "trading",
        kinds.TRADING,
        "instrument",
        required(date=day, instrument=cells.security, trades=count)
        + optional(
            venue=cells.unless(MOEX, cells.venue),
            board=cells.board,
            volume=amount,
            value=amount,
            wap=cells.price,
            close=cells.price,
            market_price=cells.price,
            low=cells.price,
            high=cells.price,
            bid=cells.price,
            ask=cells.price,
            accrued=cells.money,
            settlement_price=cells.signed_money,
        ),
    ),
    PlainTable(
        "quotes",
        kinds.QUOTE,
        "instrument",
        required(date=day, instrument=cells.security, source=quote_source)
        + optional(
            price=cells.price,
            bid=cells.price,
            ask=cells.price,
            score=cells.formed(cells.Form.PRICE, _score),
            contributors=count,
            unit_value=cells.signed_money,
        ),
    ),
    PlainTable(
        "ratings",
        kinds.RATING,
        "subject",
        required(date=day, subject=cells.subject, agency=_agency, rating=_name),
        _spell_rating,
    ),
    PlainTable(
        "fx",
        kinds.FX,
        "currency",
        required(date=day, currency=cells.currency, rate=cells.positive_money)
        + optional(nominal=positive),
        per_unit,
    ),
    PlainTable(
        "rates",
        kinds.RATE,
        None,
        required(date=day, series=cells.security_code, rate=cells.rate)
        + optional(currency=cells.unless(ROUBLE, cells.currency), tenor_days=count),
    ),
    PlainTable(
        "indices",
        kinds.INDEX,
        "index",
        (
            *required(date=day, index=cells.security, close=cells.positive_money),
            Column("yield", cells.rate, field="index_yield"),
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
            net_assets=number,
            shares=positive,
            preferred_dividend=cells.money,
            nav_per_unit=cells.money,
        ),
    ),
    PlainTable("calendar", kinds.CALENDAR, None, required(date=day, working=cells.yes_or_no)),
    PlainTable(
        "events",
        kinds.EVENT,
        "subject",
        required(date=day, subject=cells.subject, event=one_of(EVENTS))
        + optional(detail=cells.text),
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
            low=cells.signed_money,
            high=cells.signed_money,
        )
        + optional(tenor_days=count),
        _check_range,
    ),
)
TABLES_BY_NAME = {table.name: table for table in PLAIN_TABLES}
