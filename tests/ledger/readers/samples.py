"""A few rows of every plain table, and the forms in which people and spreadsheets save them."""

import csv
import datetime as dt
import gzip
import io
import re
import zipfile
from decimal import Decimal

import openpyxl
import xlwt

from ledger.readers import archives, recognition, vocabulary
from ledger.readers.files import SourceFile
from ledger.readers.options import Options

_TEXTS = {
    "positions": """date,portfolio,instrument,quantity,acquired_on,cost_price,category
2024-02-15,Торговый,SBER,1250,2023-01-05,1271.5,FVTPL
2024-02-15,Торговый,RU000A1038V6,-1203520,,99.125,""",
    "instruments": """instrument,kind,name,isin,issuer,currency,face,issue_size,maturity,in_index
SU26238RMFS4,bond,ОФЗ 26238,RU000A1038V6,Минфин,RUB,1000,500000000,2041-05-15,no
MOEX,share,"Биржа; ао, ""МБ""\",,Биржа,RUB,0.5,,,yes""",
    "issuers": "issuer,name,type,country,tax_number\nБиржа,ПАО Биржа,corporate,RU,0102030405",
    "cashflows": """instrument,date,start,coupon,rate,principal,offer_price
BOND,2024-06-05,2023-12-16,35.4,7.1,1000,100.5
BOND,2024-12-24,,,,,""",
    "trading": """date,instrument,trades,board,volume,value,wap,close,accrued
2024-02-15,SBER,120345,TQBR,1234567,356789012.25,289.125,289.5,
2024-02-01,BOND,0,TQCB,0,0,,,1.25""",
    "quotes": "date,instrument,source,price,bid,score\n2024-02-15,BOND,BVAL,99.125,98.5,7",
    "ratings": "date,subject,agency,rating\n2024-02-15,Биржа,ACRA,AA+(RU)",
    "fx": "date,currency,rate,nominal\n2024-02-15,HKD,116.9379,10",
    "rates": "date,series,rate,tenor_days\n2024-02-15,RUONIA,15.67,1",
    "indices": "date,index,close,yield,duration_days\n2024-02-15,RGBI,1119.75,12.3,1825",
    "financials": "date,issuer,net_assets,shares\n2023-12-31,Биржа,-1234567.5,2276401458",
    "calendar": "date,working\n2024-04-27,yes",
    "events": "date,subject,event,detail\n2024-02-15,Биржа,overdue,Купон не выплачен",
    "own_ratings": "date,agency,own_rating\n2024-02-15,Expert RA,ruBBB-",
    "contracts": """instrument,type,underlying,currency,strike,expiry,counterparty,margined
FWD-1,forward,USD,RUB,92.1234,2024-05-15,Биржа,no""",
    "baskets": "basket,underlying,weight\nK-1,SBER,0.25",
    "volatilities": "date,underlying,volatility,tenor_days\n2024-02-15,USD,18.5,30",
    "collateral": "date,portfolio,counterparty,amount\n2024-02-15,Торговый,Биржа,1500000.75",
    "dollar_rates": "date,pair,rate\n2024-02-15,USDCNY,7.1935",
    "commodities": "date,commodity,price,currency\n2024-02-15,BRENT,82.86,USD",
    "dividends": "date,instrument,dividend,announced_on\n2024-07-11,SBER,33.3,2024-04-23",
    "loans": """instrument,borrower,principal,rate,start,maturity,period_months
L-1,Биржа,2500000,14.5,2023-03-20,2026-03-20,3""",
    "assessments": "date,instrument,market_rate,stage,pd,lgd\n2024-02-15,L-1,17.25,2,3.5,45",
    "deals": """deal,date,portfolio,instrument,side,quantity,time,price,fees
D-1,2024-02-15,Торговый,SBER,buy,1500,14:05:30,289.5,12.75""",
    "portfolios": "portfolio,allows_short\nТорговый,yes",
    "accounts": "account,number,name\nsecurities,50104810000000000001,Бумаги",
    "classifications": "date,instrument,intent,quality\n2024-02-15,BOND,hold,2",
    "fx_market": "date,currency,market,low,high\n2024-02-15,USD,TOM,91.5,92.25",
}
SAMPLES = {name: list(csv.reader(text.splitlines())) for name, text in _TEXTS.items()}
PERCENTAGES = {"cost_price", "wap", "pd", "lgd", "volatility", "yield", "market_rate"}
_CODES = {"instrument", "isin", "currency", "board", "rating", "own_rating", "country", "series"}
_KEYWORDS = {"kind", "type", "side", "source", "agency", "event", "category", "working", "intent"}
_MONTHS = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"


def typed(column, cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return dt.date.fromisoformat(cell)
    if re.fullmatch(r"-?[\d.]+", cell) and column != "number":
        return cell if column == "tax_number" else Decimal(cell)
    return cell


def respelled(rows, *, number=str, day=str, text=lambda column, cell: cell):
    def spelled(column, cell):
        value = typed(column, cell)
        if isinstance(value, str):
            return text(column, value)
        return day(value) if isinstance(value, dt.date) else number(value)

    return [rows[0], *([spelled(*each) for each in zip(rows[0], r, strict=True)] for r in rows[1:])]


def as_csv(rows, delimiter=",", encoding="utf-8", **how):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **how).writerows(rows)
    return text.getvalue().encode(encoding)


def stored(rows):
    """Each cell as a spreadsheet holds it, with its format."""

    def held(column, cell):
        value = int(cell) if column == "tax_number" else typed(column, cell)
        if isinstance(value, Decimal):
            return (float(value) / 100, "0.00%") if column in PERCENTAGES else (float(value), "0")
        return value, "dd/mm/yy" if isinstance(value, dt.date) else "General"

    return [rows[0], *([held(*each) for each in zip(rows[0], r, strict=True)] for r in rows[1:])]


def _cells(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def as_xlsx(hidden=(), **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value, style in _cells(rows):
            sheet.cell(row + 1, column + 1, value).number_format = style
    book.save(content)
    return content.getvalue()


def as_xls(**sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value, style in _cells(rows):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=style))
    book.save(content)
    return content.getvalue()


def as_zip(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def in_russian(table, rows):
    return [[vocabulary.other_names(table, column)[0] for column in rows[0]], *rows[1:]]


def russian_number(number):
    return f"{number:,f}".replace(",", "\u00a0").replace(".", ",")


def as_report(rows):
    width = len(rows[0])
    title = [["Отчёт по состоянию на 15.02.2024"], ["Банк:", "АО «Пример»"], []]
    body = [line for row in rows[1:] for line in (row, [""] * width)]
    return [*title, rows[0], *body, ["Итого", *[""] * (width - 1)], ["Главный бухгалтер ______"]]


def _of_russian_excel(table, rows):
    spelled = respelled(rows, number=russian_number, day=lambda day: f"{day:%d.%m.%Y}")
    return as_report(in_russian(table, spelled))


def _cyrillic(column, cell):
    """One letter of a code is typed on the Russian keyboard."""
    if column in _CODES and len(re.findall("[A-Z]", cell)) > 1:
        return re.sub(
            "[ABCEHKMOPTX]", lambda m: "АВСЕНКМОРТХ"["ABCEHKMOPTX".index(m[0])], cell, count=1
        )
    return cell


def _lower(column, cell):
    return cell.lower() if column in _CODES | _KEYWORDS else cell


def _with_percent_signs(rows):
    signed = [column in PERCENTAGES for column in rows[0]]
    return [
        rows[0],
        *([c + " %" * (s and c != "") for c, s in zip(r, signed, strict=True)] for r in rows[1:]),
    ]


def _dated(day):
    return lambda _, rows: as_csv(respelled(rows, day=day))


FORMS = {
    "mark": lambda _, rows: as_csv(rows, encoding="utf-8-sig"),
    "unicode text": lambda _, rows: as_csv(rows, "\t", "utf-16"),
    "utf-16 with no mark": lambda _, rows: as_csv(rows, ",", "utf-16-be"),
    "windows": lambda table, rows: as_csv(_of_russian_excel(table, rows), ";", "cp1251"),
    "dos": lambda table, rows: as_csv(in_russian(table, rows), ";", "cp866"),
    "quoted": lambda _, rows: as_csv(rows, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "sep line": lambda _, rows: b"sep=;\r\n" + as_csv(rows, ";"),
    "padded": lambda _, rows: as_csv([["", *(f" {c}\u00a0" for c in r), ""] for r in rows], ";"),
    "capitals": lambda _, rows: as_csv(
        [[c.upper().replace("_", " ") for c in rows[0]], *respelled(rows, text=_lower)[1:]]
    ),
    "reversed": lambda _, rows: as_csv([row[::-1] for row in rows]),
    "look-alikes": lambda _, rows: as_csv(respelled(rows, text=_cyrillic)),
    "percent signs": lambda _, rows: as_csv(_with_percent_signs(rows)),
    "english thousands": lambda _, rows: as_csv(respelled(rows, number="{:,.4f}".format)),
    "day first": _dated("{:%d/%m/%Y}".format),
    "month first": _dated(lambda day: f"{day.month}/{day.day}/{day:%y} 12:00 AM"),
    "compact dates": _dated("{:%Y%m%d}".format),
    "english months": _dated("{:%d-%b-%y}".format),
    "russian months": _dated(lambda d: f"{d.day} {_MONTHS.split()[d.month - 1]} {d.year} г."),
    # Excel counts 1 January 2024 as day 45,292.
    "serial dates": _dated(lambda day: str((day - dt.date(2024, 1, 1)).days + 45292)),
    "xlsx": lambda _, rows: as_xlsx(Лист1=stored(rows)),
    "xlsx of texts": lambda table, rows: as_xlsx(Лист1=_of_russian_excel(table, rows)),
    "xls": lambda table, rows: as_xls(
        Пояснения=[["См. лист 2"]], Лист2=as_report(in_russian(table, stored(rows)))
    ),
    "gzip": lambda _, rows: gzip.compress(as_csv(rows)),
    "zip": lambda _, rows: as_zip({"папка/a.xlsx": as_xlsx(A=rows), "__MACOSX/._a.xlsx": "x"}),
}


def reading_of(content, **options):
    content = content.encode() if isinstance(content, str) else content
    (file,) = archives.unpacked([SourceFile("file", content)])
    return recognition.read(file, Options(**options))


def facts_in(content, **options):
    reading = reading_of(content, **options)
    assert reading.problems == []
    return [(fact.kind.name, fact.name, fact.period, fact.row) for fact in reading.facts]


def column_of(content, field, **options):
    return [row.get(field) for *_, row in facts_in(content, **options)]


def refusal_of(content, **options):
    (problem,) = reading_of(content, **options).problems
    return problem
