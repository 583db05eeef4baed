"""Synthetic markets for what no single valuation reaches: checks, the journal, a calibration."""

from calc.facts.calendar import days_between, is_working_day
from tests.markets import D, Market, day

JANUARY, END, NEXT = -15, 14, 15
MONTH_END, NEXT_DAY = day(END), day(NEXT)


def market():
    """Of each pair, one passes its checks at the end of February and the other fails them."""
    made = Market().flat_curve(END).key_rate()
    made.issuer("STATE", type="sovereign", country="RU").issuer("FIRM", "BB")
    for code, issuer, price in [
        ("FEDERAL", "STATE", 90),
        ("FEDERAL-DEAR", "STATE", 97),
        ("CORPORATE", "FIRM", 80),
        ("CORPORATE-DEAR", "FIRM", 97),
        ("CORPORATE-FALLEN", "FIRM", 40),
    ]:
        _traded(made.zero(code, END + 365, issuer=issuer), code, 85, price)
        made.quote(code, END, "NSD", min(price, 90))
    for code, price in (("SHARE", 105), ("SHARE-DEAR", 150)):
        _traded(made.share(code, issuer="FIRM"), code, 100, price)
    for offset, close in ((JANUARY, 100), (END, 110)):
        made.add("indices", date=day(offset), index="IMOEX", close=close)
    corporate = {"index": "RUCBITR", "close": 100, "yield": 24, "duration_days": 365}
    made.add("indices", date=MONTH_END, **corporate)
    for code, offset, quality in (("FEDERAL", -10, 1), ("CORPORATE", -200, 5)):
        row = {"instrument": code, "intent": "sell", "quality": quality}
        made.add("classifications", date=day(offset), **row)
    return _dealt(_forwards(made))


def _traded(made, code, before, after):
    for on in filter(is_working_day, days_between(day(-35), NEXT_DAY)):
        price = before if on < D else after
        prices = {"market_price": price, "low": price - 1, "high": price + 1}
        made.trade(code, (on - D).days, price, 3, 500, value=20_000_000, **prices)
    made.hold(code, offset=-35)


def _forwards(made):
    for offset in range(-300, NEXT + 1, 15):
        made.add("fx", date=day(offset), currency="USD", rate=90 + offset // 15)
    for currency, rate in (("RUB", "36.5"), ("USD", 0)):
        row = {"series": "DEPOSIT", "currency": currency, "tenor_days": 100, "rate": rate}
        made.add("rates", date=MONTH_END, **row)
    common = {"underlying": "USD", "currency": "RUB", "expiry": day(END + 100), "strike": 95}
    swap = {"type": "fx_swap", "start": day(END + 40), "near_strike": 93}
    for code, terms, quantity in (("FORWARD", {"type": "forward"}, 1000), ("SWAP", swap, -1000)):
        made.add("contracts", instrument=code, margined="yes", **common | terms)
        made.hold(code, quantity=quantity, offset=-35)
    band = {"market": "indicative", "low": "2.5", "high": "2.6", "tenor_days": 30}
    return made.add("fx_market", date=MONTH_END, currency="USD", **band)


def _dealt(made):
    made.zero("DUE", -14).zero("EUROBOND", 700, currency="USD")
    made.trade("EUROBOND", END, 93, market_price=93)
    made.add("portfolios", portfolio="DEALT", allows_short="yes")
    for number, (on, code, side, quantity, price, category, more) in enumerate(
        [
            ("2023-06-01", "FEDERAL", "buy", 100, 80, "amortised_cost", {"fees": 70}),
            ("2023-06-01", "DUE", "buy", 10, 95, "amortised_cost", {}),
            ("2023-09-01", "CORPORATE", "buy", 50, 75, "FVOCI", {}),
            ("2023-09-01", "EUROBOND", "buy", 5, 91, "FVTPL", {"fees": 3}),
            ("2024-01-15", "FEDERAL", "sell", 4, 85, "amortised_cost", {}),
            ("2024-02-01", "DUE", "redeem", 10, 100, "amortised_cost", {}),
            ("2024-02-05", "SHARE", "sell", 20, 100, "FVTPL", {}),
            ("2024-03-01", "SHARE", "buy", 5, 105, "FVTPL", {}),
            ("2024-03-01", "CORPORATE", "sell", 20, 81, "FVOCI", {}),
            (
                "2024-03-01",
                "FEDERAL",
                "transfer",
                30,
                "",
                "amortised_cost",
                {"to_category": "FVOCI"},
            ),
        ]
    ):
        row = {"instrument": code, "side": side, "quantity": quantity, "price": price} | more
        made.add("deals", deal=number, date=on, portfolio="DEALT", category=category, **row)
    return made


def spreads():
    """One share in each of Baltinvest's groups of liquidity."""
    made = Market()
    working = [on for on in days_between(day(-60), day(-1)) if is_working_day(on)]
    for code, days, trades, half in (("A", 30, 40, 1), ("B", 10, 10, 2), ("C", 1, 1, 4)):
        made.share(code, issue_date=day(-900))
        for on in working[-days:]:
            made.trade(code, (on - D).days, 100, trades, volume=10_000, value=1_000_000)
        made.trade(code, 0, None, 0, 0, market_price=100, close=100, bid=100 - half, ask=100 + half)
    return made
