"""The requests of the two services. docs/fetching.md says what each was checked against."""

from collections.abc import Mapping
from datetime import date
from urllib.parse import quote, urlencode

from attrs import evolve, frozen

BASES = {"moex": "https://iss.moex.com", "cbr": "https://www.cbr.ru"}
BONDS, SHARES = "stock/markets/bonds", "stock/markets/shares"
INDICES, NEGOTIATED = "stock/markets/index", "stock/markets/ndm"
FUTURES, OPTIONS = "futures/markets/forts", "futures/markets/options"

_NAMESPACE = "http://web.cbr.ru/"
_ENVELOPE = (
    '<?xml version="1.0" encoding="utf-8"?>'
    '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>'
    '<{method} xmlns="{namespace}">{arguments}</{method}></soap:Body></soap:Envelope>'
)


@frozen
class Request:
    path: str
    query: tuple[tuple[str, str], ...]
    format: str  # of its answer, as the readers name it
    tables: tuple[str, ...] = ()  # of an answer of the exchange, which has one of them at least
    paged: bool = False
    soap_method: str | None = None  # the query is then its arguments

    def from_row(self, start: int) -> "Request":
        return evolve(self, query=(*self.query, ("start", str(start)))) if start else self

    @property
    def name(self) -> str:
        query = (("op", self.soap_method), *self.query) if self.soap_method else self.query
        return f"{self.path}?{urlencode(query, safe='/:,')}"

    @property
    def soap(self) -> tuple[dict[str, str], bytes]:
        """Its headers and its body. The arguments are only ever dates."""
        arguments = "".join(f"<{name}>{value}</{name}>" for name, value in self.query)
        body = _ENVELOPE.format(method=self.soap_method, namespace=_NAMESPACE, arguments=arguments)
        action = f'"{_NAMESPACE}{self.soap_method}"'
        return {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": action}, body.encode()


def search(text: str) -> Request:
    return _iss("securities", "moex_search", ("securities",), {"q": text})


def description(code: str) -> Request:
    return _iss(f"securities/{_segment(code)}", "moex_description", ("description",), {})


def snapshot(market: str, code: str | None = None) -> Request:
    path = f"engines/{market}/securities" + (f"/{_segment(code)}" if code else "")
    return _iss(path, "moex_snapshot", ("securities",), {})


def schedules(code: str, isin: str | None) -> list[Request]:
    """The usual address, then others for the same answer. The usual limit is 20 rows a table."""
    paths = [
        f"securities/{_segment(name)}/bondization" for name in dict.fromkeys((code, isin or code))
    ]
    paths.append(f"statistics/engines/{BONDS}/bondization/{_segment(code)}")
    tables, query = ("coupons", "amortizations", "offers"), {"limit": "unlimited"}
    return [_iss(path, "moex_schedule", tables, query, paged=True) for path in paths]


def history(market: str, code: str, first: date, last: date) -> Request:
    path = f"history/engines/{market}/securities/{_segment(code)}"
    return _iss(path, "moex_history", ("history",), {"from": first, "till": last}, paged=True)


def market_day(market: str, day: date) -> Request:
    path = f"history/engines/{market}/securities"
    return _iss(path, "moex_history", ("history",), {"date": day}, paged=True)


def curves(day: date) -> list[Request]:
    """The day's closing fit. The second address gives every fit of the day, which is thousands."""
    paths = ("engines/stock/zcyc", "history/engines/stock/zcyc")
    return [_iss(path, "moex_gcurve", ("params",), {"date": day}) for path in paths]


def currency_history(identifier: str, first: date, last: date) -> Request:
    query = (*_span(first, last), ("VAL_NM_RQ", identifier))
    return Request("/scripts/XML_dynamic.asp", query, "cbr_exchange_rates")


def daily_rates(day: date) -> Request:
    query = (("date_req", f"{day:%d/%m/%Y}"),)
    return Request("/scripts/XML_daily.asp", query, "cbr_exchange_rates")


def metal_prices(first: date, last: date) -> Request:
    return Request("/scripts/xml_metall.asp", _span(first, last), "cbr_metal_prices")


def key_rates(first: date, last: date) -> list[Request]:
    return _web_service("KeyRate", "cbr_key_rate", first, last)


def ruonia(first: date, last: date) -> list[Request]:
    return _web_service("Ruonia", "cbr_ruonia", first, last)


def _iss(
    path: str,
    form: str,
    tables: tuple[str, ...],
    query: Mapping[str, object],
    *,
    paged: bool = False,
) -> Request:
    pairs = [(name, str(value)) for name, value in query.items()]
    return Request(f"/iss/{path}.json", (*pairs, ("iss.meta", "off")), form, tables, paged)


def _segment(name: str) -> str:
    """A name is one step of a path, whatever it holds: `..` must not lead up."""
    escaped = quote(name, safe="")
    return escaped if escaped.strip(".") else escaped.replace(".", "%2E")


def _span(first: date, last: date) -> tuple[tuple[str, str], ...]:
    return ("date_req1", f"{first:%d/%m/%Y}"), ("date_req2", f"{last:%d/%m/%Y}")


def _web_service(method: str, form: str, first: date, last: date) -> list[Request]:
    """Each method has a twin, which wraps the same rows in a data set."""
    arguments = ("fromDate", f"{first}T00:00:00"), ("ToDate", f"{last}T00:00:00")
    path = "/DailyInfoWebServ/DailyInfo.asmx"
    return [Request(path, arguments, form, soap_method=name) for name in (f"{method}XML", method)]
