"""The exchange and the central bank, on loopback. No name or figure of `made_up` is real."""

import json
import random
import re
import threading
from datetime import date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qsl, unquote, urlsplit

from calc.facts.calendar import days_between, is_working_day

DAY = date(2024, 2, 15)
SCHEDULE = ("coupons", "amortizations", "offers")
ENVELOPE = (
    '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">'
    "<soap:Body>{}</soap:Body></soap:Envelope>"
)
GROUPS = {"bonds": "stock_bonds", "shares": "stock_shares"}
IDENTIFIERS = {"R01235": "USD", "R01239": "EUR", "R01375": "CNY"}


def block(records):
    columns = list(dict.fromkeys(name for record in records for name in record))
    return {"columns": columns, "data": [[each.get(name) for name in columns] for each in records]}


def answer(**tables):
    return json.dumps({name: block(records) for name, records in tables.items()}).encode()


class Market:
    def __init__(self):
        self.securities = {"bonds": [], "shares": []}
        self.marketdata = {"bonds": [], "shares": []}
        self.history = {name: [] for name in ("bonds", "shares", "index", "ndm", "forts")}
        self.schedules = {}
        self.issuers = {}  # by code: a title and a tax number
        self.curve = []
        self.fx = {}  # by currency and day
        self.rate_days = []

    def snapshot(self, market, code=None):
        tables = {"securities": self.securities[market], "marketdata": self.marketdata[market]}
        return answer(
            **{n: [r for r in rows if code in (None, r["SECID"])] for n, rows in tables.items()}
        )

    def directory(self, text):
        return [
            {"secid": row["SECID"], "isin": row["ISIN"], "group": GROUPS[market]}
            | dict(zip(("emitent_title", "emitent_inn"), self.issuers[row["SECID"]], strict=True))
            for market, rows in self.securities.items()
            for row in rows
            if text in (row["SECID"], row["ISIN"]) and row["SECID"] in self.issuers
        ]

    def write(self, folder):
        """The same data, as a person would save it: unpaged, and partly as plain tables."""
        files = {f"{market}.json": self.snapshot(market) for market in self.securities}
        files |= {
            f"history-{m}.json": answer(history=rows) for m, rows in self.history.items() if rows
        }
        files |= {f"{code}.json": answer(**tables) for code, tables in self.schedules.items()}
        files["curve.json"] = answer(params=self.curve)
        rates = [f"{day},{code},{rate}" for (code, day), rate in self.fx.items()]
        tables = {"fx": ["date,currency,rate", *rates], "rates": ["date,series,rate,tenor_days"]}
        tables["rates"] += [
            f"{d},{s}" for d in self.rate_days for s in ("KEY_RATE,16,", "RUONIA,15.8,1")
        ]
        if self.issuers:
            tables["terms"] = [
                "instrument,issuer",
                *(f"{c},{i[0]}" for c, i in self.issuers.items()),
            ]
        files |= {f"{name}.csv": "\n".join([*rows, ""]).encode() for name, rows in tables.items()}
        folder.mkdir()
        for name, content in files.items():
            (folder / name).write_bytes(content)
        return folder


def with_rates(market, days):
    market.rate_days = days
    for number, day in enumerate(days):
        for code, level in (("USD", 90), ("EUR", 97), ("CNY", 12), ("THB", 2)):
            market.fx[code, day + timedelta(1)] = f"{level}.{number:04}"
    return market


def made_up():
    """Two active bonds, one in baht, and a quiet one; an active share, and one that went quiet."""
    draw, market = random.Random(9), Market()
    days = [day for day in days_between(date(2023, 9, 1), DAY) if is_working_day(day)]
    listed = (
        ("bonds", "BUSY", "RU000TEST014", "SUR", DAY),
        ("bonds", "PEER", "RU000TEST022", "SUR", DAY),
        ("bonds", "BAHT", "RU000TEST030", "THB", DAY),
        ("bonds", "QUIET", "RU000TEST048", "SUR", date.min),
        ("shares", "STEEL", "RU000TEST055", "SUR", DAY),
        ("shares", "FADED", "RU000TEST063", "SUR", date(2023, 11, 20)),
    )
    for number, (name, code, isin, currency, trades_until) in enumerate(listed):
        is_bond = name == "bonds"
        board = {"SECID": code, "BOARDID": "TQCB" if is_bond else "TQBR", "CURRENCYID": "SUR"}
        face = {"FACEVALUE": 1000, "FACEUNIT": currency} if is_bond else {}
        terms = {"ISIN": isin, "SECTYPE": "6" if is_bond else "1", "ISSUESIZE": 100_000}
        terms |= {"MATDATE": "2026-06-01"} if is_bond else {}
        market.securities[name].append(board | face | terms | {"PREVDATE": "2024-03-01"})
        market.issuers[code] = f"Maker {number}", f"770000000{number}"
        for day in days:
            trades = draw.randint(20, 60) if day <= trades_until else 0
            price = round(draw.uniform(97, 99), 2) if trades else None
            results = {"NUMTRADES": trades, "VOLUME": trades * 50, "VALUE": trades * 49_000}
            results |= {"WAPRICE": price, "CLOSE": price, "MARKETPRICE3": price}
            market.history[name].append(board | face | results | {"TRADEDATE": str(day)})
        if is_bond:
            ends = [date(2023 + month // 12, month % 12 + 1, 1) for month in range(5, 42)]
            bond = {"secid": code, "isin": isin, "faceunit": currency}
            market.schedules[code] = {
                "coupons": [
                    bond | {"startdate": str(start), "coupondate": str(end), "value": 10}
                    for start, end in pairwise(ends)
                ],
                "amortizations": [bond | {"amortdate": "2026-06-01", "value": 1000}],
                "offers": [],
            }
    for number, day in enumerate(days):
        market.history["index"].append(
            {"SECID": "IMOEX", "TRADEDATE": str(day), "CLOSE": 3200 - number}
        )
        fit = {"tradedate": str(day), "B1": 1200, "B2": 300, "B3": 0, "T1": 2}
        market.curve.append(fit | {f"G{n}": 0 for n in range(1, 10)})
    return with_rates(market, days)


class Services(ThreadingHTTPServer):
    """`fault` sees each request first. It returns True once it has answered it."""

    daemon_threads = True

    def __init__(self, market):
        super().__init__(("127.0.0.1", 0), Handler)
        self.market, self.page_size, self.cursors = market, 40, True
        self.fault = lambda handler: False
        self.asked, self.sent = [], {}
        self.stopped = threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def __exit__(self, *_):
        self.stopped.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """A client that gave up has closed its end."""

    def count(self, text):
        return sum(text in path for path in self.asked)

    def respond(self, path, query, body):
        market = self.market
        if found := re.fullmatch(
            r"/iss/history/engines/\w+/markets/(\w+)/securities(/.+)?\.json", path
        ):
            first, last = query.get("from") or query["date"], query.get("till") or query["date"]
            rows = [r for r in market.history.get(found[1], ()) if first <= r["TRADEDATE"] <= last]
            return self.paged(
                query, history=[r for r in rows if found[2] in (None, f"/{r['SECID']}")]
            )
        if found := re.fullmatch(
            r"/iss/engines/stock/markets/(\w+)/securities(?:/(.+))?\.json", path
        ):
            return market.snapshot(*found.groups())
        if found := re.fullmatch(r"/iss/securities/(.+)/bondization\.json", path):
            return self.paged(query, **market.schedules.get(found[1], dict.fromkeys(SCHEDULE, ())))
        if found := re.fullmatch(r"/iss/securities/(.+)\.json", path):
            rows = [row for row in market.directory(found[1]) if row["secid"] == found[1]]
            lines = [{"name": n.upper(), "value": v} for row in rows for n, v in row.items()]
            return answer(description=lines, boards=[])
        if path == "/iss/securities.json":
            return answer(securities=market.directory(query["q"]))
        if path == "/iss/engines/stock/zcyc.json":
            return answer(params=[fit for fit in market.curve if fit["tradedate"] == query["date"]])
        text = self.of_the_bank(path, query, body)
        return text and f'<?xml version="1.0" encoding="windows-1251"?>{text}'.encode("cp1251")

    def paged(self, query, **tables):
        start, size = int(query.get("start", 0)), self.page_size
        page = {name: rows[start : start + size] for name, rows in tables.items()}
        for name, rows in tables.items() if self.cursors else ():
            page[f"{name}.cursor"] = [{"INDEX": start, "TOTAL": len(rows), "PAGESIZE": size}]
        return answer(**page)

    def of_the_bank(self, path, query, body):
        days = [
            datetime.strptime(f"{v}Z", "%d/%m/%Y%z").date() for k, v in query.items() if "date" in k
        ]
        fx = {
            key: f"<Nominal>1</Nominal><Value>{r.replace('.', ',')}</Value>"
            for key, r in self.market.fx.items()
        }
        if path == "/scripts/XML_dynamic.asp":
            wanted = query["VAL_NM_RQ"]
            rows = [
                f'<Record Date="{day:%d.%m.%Y}" Id="{wanted}">{rate}</Record>'
                for (code, day), rate in fx.items()
                if code == IDENTIFIERS.get(wanted) and days[0] <= day <= days[1]
            ]
            return f"<ValCurs>{''.join(rows)}</ValCurs>"
        if path == "/scripts/XML_daily.asp":
            day = max((day for _, day in fx if day <= days[0]), default=days[0])
            rows = [
                f"<Valute><CharCode>{c}</CharCode>{r}</Valute>"
                for (c, d), r in fx.items()
                if d == day
            ]
            return f'<ValCurs Date="{day:%d.%m.%Y}">{"".join(rows)}</ValCurs>'
        if path == "/scripts/xml_metall.asp":
            dated = sorted({day for _, day in fx if days[0] <= day <= days[1]})
            rows = [
                f'<Record Date="{d:%d.%m.%Y}" Code="1"><Buy>5900,5</Buy></Record>' for d in dated
            ]
            return f"<Metall>{''.join(rows)}</Metall>"
        if found := re.search(r"<(\w+)XML .*<fromDate>(.{10}).*<ToDate>(.{10})", body):
            row = {"KeyRate": "<KR><DT>{}T00:00:00+03:00</DT><Rate>16.00</Rate></KR>"}.get(
                found[1], "<ro><D0>{}T00:00:00+03:00</D0><ruo>15.8000</ruo></ro>"
            )
            rows = [row.format(d) for d in self.market.rate_days if found[2] <= str(d) <= found[3]]
            return ENVELOPE.format(f"<{found[1]}>{''.join(rows)}</{found[1]}>")
        return None


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.asked.append(self.path + self.headers.get("SOAPAction", ""))
        if not self.server.fault(self):
            content = self.server.sent[self.server.asked[-1]] = self.usual()
            self.send(404 if content is None else 200, content or b"")

    do_POST = do_GET

    def usual(self):
        url = urlsplit(self.path)
        return self.server.respond(unquote(url.path), dict(parse_qsl(url.query)), self.body)

    def send(self, status, content=b"", **headers):
        self.send_response(status)
        for name, value in ({"Content_Length": len(content)} | headers).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(content)
        return True

    def log_message(self, *_):
        pass
