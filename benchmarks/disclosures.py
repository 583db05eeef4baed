"""A quarter of 10,000 positions a day exported, beside a bare script that adds up its register.

Each day is imported and then valued, which takes minutes. Give a folder to keep the ledger in, and
it is made only once. A second argument is another number of securities.
"""

import csv
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

import xlsxwriter

from benchmarks.memory import peak_megabytes
from benchmarks.timing import FAIRLEDGER, report, seconds, timed
from calc.facts.calendar import days_between, is_working_day
from ledger import Ledger

SECURITIES, PORTFOLIOS, ROUNDS = 2_500, 4, 3
OPENING, LAST = date(2024, 3, 29), date(2024, 6, 30)
PEER = "Peer: a script that sums the register's CSV by level, and lists both dates in XLSX"


def tables(securities: int) -> Iterator[tuple[str, list[str]]]:
    """Half are bonds. One in 20 never trades, one in 50 stops, and one in 10 is bought monthly."""
    names = [f"SYN-{n}" for n in range(securities)]
    days = list(filter(is_working_day, days_between(OPENING - timedelta(31), LAST)))
    terms = ("share,,,", "bond,1000,zero,2026-06-30")
    yield (
        "instrument,issuer,currency,issue_size,kind,face,coupon_type,maturity",
        [f"{name},{name}-LTD,RUB,1000000,{terms[n % 2]}" for n, name in enumerate(names)],
    )
    yield "issuer,type", [f"{name}-LTD,corporate" for name in names]
    yield "date,subject,agency,rating", [f"2024-01-09,{name}-LTD,Fitch,BB" for name in names]
    yield "date,issuer,net_assets,shares", [f"2023-12-31,{n}-LTD,80000000,1000000" for n in names]
    yield "date,series,rate", [f"{day},KEY_RATE,16" for day in days]
    yield (
        "date,instrument,trades,volume,wap",
        [
            f"{day},{name},20,2000,{80 + (n + day.toordinal()) % 100 / 100:.2f}"
            for n, name in enumerate(names)
            for day in days
            if n % 40 > 1 and (n % 100 not in (2, 3) or day <= OPENING)
        ],
    )
    yield (
        "date,portfolio,instrument,quantity",
        [
            f"2024-{month:02}-15,SYNTHETIC-{p},{name},{100 + month * (n // 2 % 10 == 0)}"
            for month in (3, 4, 5, 6)
            for p in range(PORTFOLIOS)
            for n, name in enumerate(names)
        ],
    )


def fill(folder: Path, securities: int) -> None:
    days = defaultdict[str, dict[str, list[str]]](lambda: defaultdict(list))
    for header, rows in tables(securities):
        for row in rows:
            day = row[:10] if header.startswith("date") else ""
            days[max(day, str(OPENING))][header].append(row)
    folder.mkdir(parents=True, exist_ok=True)
    with Ledger(folder / "making.db") as ledger:
        for day, own in sorted(days.items()):
            paths = [folder / f"{number}.csv" for number in range(len(own))]
            for path, (header, rows) in zip(paths, own.items(), strict=True):
                path.write_text("\n".join([header, *rows]), "utf-8")
            ledger.import_files(*paths)
            if is_working_day(date.fromisoformat(day)):
                ledger.value(day, "interprogress")
    (folder / "making.db").rename(folder / "quarter.db")


def peer(register: Path, out: Path) -> None:
    sums: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    book = xlsxwriter.Workbook(out, {"constant_memory": True})
    levels, records, written = book.add_worksheet(), book.add_worksheet(), 0
    with register.open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            sums[row["Date"], row["Level"]] += Decimal(row["Fair value"] or 0)
            if row["Date"] in ("2024-04-01", "2024-06-28"):
                records.write_row(written := written + 1, 0, list(row.values())[:10])
    for place, (key, amount) in enumerate(sums.items()):
        levels.write_row(place, 0, [*key, amount])
    book.close()


def main(folder: Path, securities: int) -> None:
    if not (folder / "quarter.db").exists():
        fill(folder, securities)
    # After a correction, a report reads the envelopes of that date and of all that follow.
    shutil.copy(folder / "quarter.db", folder / "corrected.db")
    corrected = "date,instrument,trades,volume,wap\n2024-04-24,SYN-4,20,2000,70"
    (late := folder / "late.csv").write_text(corrected, "utf-8")
    seconds([FAIRLEDGER, "--db", folder / "corrected.db", "import", late])

    def export(
        kind: str, name: str, first: str = "2024-04-01", ledger: str = "quarter.db"
    ) -> list[str | Path]:
        asked = "--from", first, "--to", str(LAST), "--methodology", "interprogress"
        return [
            FAIRLEDGER,
            "--db",
            folder / ledger,
            "export",
            kind,
            *asked,
            "--out",
            folder / name,
        ]

    times = defaultdict(list)
    for _ in range(ROUNDS):
        for kind, form in (("ifrs13", "xlsx"), ("adjustments", "xlsx"), ("valuations", "csv")):
            times[f"`export {kind}`, {form}"].append(seconds(export(kind, f"{kind}.{form}")))
        again = export("ifrs13", "corrected.xlsx", ledger="corrected.db")
        times["`export ifrs13`, xlsx, after a price of 24 April is corrected"].append(
            seconds(again)
        )
        times[PEER].append(timed(partial(peer, folder / "valuations.csv", folder / "peer.xlsx")))
    report(times, PEER)
    for first, form in (("06-24", "csv"), ("04-01", "csv"), ("06-24", "xlsx"), ("06-01", "xlsx")):
        peak = peak_megabytes(export("valuations", f"register.{form}", f"2024-{first}"))
        print(f"The register from 2024-{first}, {form}: a peak of {peak:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        size = int(sys.argv[2]) if sys.argv[2:] else SECURITIES
        main(Path(sys.argv[1] if sys.argv[1:] else scratch), size)
