"""Securities, their issuers and their schedules."""

import datetime as dt
from decimal import Decimal

from attrs import frozen

ROUBLE = "RUB"
MOEX = "MOEX"
KINDS = ("bond", "share", "receipt", "fund")
COUPON_TYPES = ("fixed", "floating", "indexed", "zero")
MAIN_MARKETS = (MOEX, "foreign", "otc")
ISSUER_TYPES = ("sovereign", "central_bank", "subfederal", "municipal", "bank", "corporate")


@frozen(kw_only=True)
class Terms:
    """A row of the bank's own table of instruments."""

    as_of: dt.date | None = None
    code: str | None = None
    isin: str | None = None
    kind: str | None = None
    name: str | None = None
    issuer: str | None = None
    currency: str | None = None
    face: Decimal | None = None
    issue_size: Decimal | None = None
    issue_date: dt.date | None = None
    maturity: dt.date | None = None
    coupon_type: str | None = None
    placement_price: Decimal | None = None
    main_issue: str | None = None
    ratio: Decimal | None = None
    main_market: str | None = None
    in_index: bool | None = None
    first_index: str | None = None
    second_index: str | None = None


@frozen(kw_only=True)
class Listing:
    """A security's terms on one board, as a snapshot of the exchange gives them."""

    as_of: dt.date
    code: str
    board: str
    isin: str | None = None
    kind: str | None = None
    name: str | None = None
    issuer_type: str | None = None
    country: str | None = None
    face: Decimal | None = None
    face_currency: str | None = None
    board_currency: str | None = None
    issue_size: Decimal | None = None
    maturity: dt.date | None = None
    offer_date: dt.date | None = None
    offer_price: Decimal | None = None
    next_coupon: dt.date | None = None
    coupon_days: int | None = None
    coupon: Decimal | None = None
    coupon_rate: Decimal | None = None
    board_accrued: Decimal | None = None
    accrued_on: dt.date | None = None


@frozen(kw_only=True)
class Issuer:
    name: str | None = None
    type: str | None = None
    country: str | None = None
    industry: str | None = None
    tax_number: str | None = None


@frozen(kw_only=True)
class Cashflow:
    """One date of a schedule. Money is for one bond; `rate` and `offer_price` are percent."""

    date: dt.date
    as_of: dt.date | None = None
    start: dt.date | None = None
    coupon: Decimal | None = None
    rate: Decimal | None = None
    principal: Decimal | None = None
    offer: bool = False
    offer_price: Decimal | None = None


@frozen(kw_only=True)
class Dividend:
    """Money for one share, due to whoever holds it on `date`."""

    date: dt.date
    dividend: Decimal
    announced_on: dt.date | None = None


@frozen(kw_only=True)
class Security:
    """A security on the valuation date: its terms, its listing and its issuer taken together.

    A contract or a loan is one too, with its counterparty or borrower for an issuer.
    """

    id: str  # the ISIN, or the code when no ISIN is known
    code: str | None = None
    isin: str | None = None
    kind: str | None = None
    name: str | None = None
    currency: str | None = None
    main_market: str = MOEX
    listed: bool = False
    issue_size: Decimal | None = None
    issue_date: dt.date | None = None
    placement_price: Decimal | None = None
    main_issue: str | None = None
    ratio: Decimal | None = None
    in_index: bool = False
    first_index: str | None = None  # what monitoring holds it against, in place of the usual one
    second_index: str | None = None  # and where it fails against the first

    issuer: str | None = None
    issuer_unknown: bool = False  # a counterparty that nothing else in the ledger names
    issuer_name: str | None = None
    issuer_type: str | None = None
    country: str | None = None
    industry: str | None = None

    face: Decimal | None = None
    face_on: dt.date | None = None
    maturity: dt.date | None = None
    offer_date: dt.date | None = None
    offer_price: Decimal | None = None
    coupon_type: str | None = None
    next_coupon: dt.date | None = None
    coupon_days: int | None = None
    coupon: Decimal | None = None
    coupon_rate: Decimal | None = None
    accrued: Decimal | None = None
    accrued_on: dt.date | None = None

    @property
    def label(self) -> str:
        return self.code or self.id

    @property
    def is_agreement(self) -> bool:
        """Whether it is a contract or a loan."""
        return self.kind is not None and self.kind not in KINDS

    @property
    def is_domestic(self) -> bool:
        if self.country:
            return self.country == "RU"
        return self.isin is None or self.isin.startswith("RU")

    @property
    def is_federal_rouble_bond(self) -> bool:
        # The exchange's codes for federal loan bonds run SU, five digits, RMFS.
        by_code = self.label.startswith("SU") and self.label[7:11] == "RMFS"
        by_issuer = self.issuer_type == "sovereign" and self.is_domestic
        return self.currency == ROUBLE and (by_code or by_issuer)
