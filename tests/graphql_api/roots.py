"""Every root field: arguments that work on the demo, and the roles that may use it."""

from graphql_api.schema import compiled
from tests.graphql_api.calling import everything, upload

ALL = {"auditor", "valuer", "approver", "admin"}
VALUING, APPROVING = {"valuer", "admin"}, {"approver", "admin"}
DAY, SPAN = 'date: "2025-06-30"', 'from: "2025-06-30", to: "2025-06-30"'
JUNE = 'from: "2025-06-01", to: "2025-06-30"'
UNDER = 'methodology: "baltinvest", portfolio: "SYNTHETIC-BONDS"'
HOUSE = upload('name = "house"\nversion = 1\nextends = "interprogress@1"\n', "house.toml")
RATE = upload("date,currency,rate\n2010-01-12,CHF,30")
BOND = 'instrument: "SYN-GRID-27B"'
FIELDS = {
    "checkpoint": ("", ALL),
    "compare": (f'{DAY}, a: "baltinvest", b: "primorye", portfolio: "SYNTHETIC-BONDS"', ALL),
    "day": ("", ALL),
    "disposals": ("", ALL),
    "export": ("id: $filing", ALL),
    "exports": ("first: 5", ALL),
    "findings": (DAY, ALL),
    "holds": ("", ALL),
    "imports": ("", ALL),
    "instrumentHistory": (BOND, ALL),
    "job": ('id: "$job"', ALL),
    "jobs": ("", ALL),
    "judgement": ("id: $approved", ALL),
    "judgementQueue": ("", ALL),
    "judgements": ("", ALL),
    "keys": ("", ALL),
    "latestEntry": ("", ALL),
    "lots": (DAY, ALL),
    "me": ("", ALL),
    "methodologies": ("", ALL),
    "methodologyDiff": ('a: "baltinvest", b: "primorye"', ALL),
    "methodologyOutline": ('methodology: "baltinvest"', ALL),
    "pins": ("", ALL),
    "proof": ("id: $corrected", ALL),
    "record": ("id: $finding", ALL),
    "replay": ("id: $corrected", ALL),
    "restatement": ("id: $superseded", ALL),
    "retention": ("", ALL),
    "settings": ("", ALL),
    "sourceFile": ('digest: "$file"', ALL),
    "sourceRows": ('digest: "$file", rows: [2]', ALL),
    "users": ("", ALL),
    "valuation": ("id: $corrected", ALL),
    "valuations": ("first: 20", ALL),
    "addMethodology": (f"file: {HOUSE}", APPROVING),
    "approveJudgements": ("ids: [$one]", APPROVING),
    "calibrate": ('methodology: "baltinvest"', VALUING),
    "cancelJob": ('id: "$job"', ALL),
    "catchUp": (f'{SPAN}, methodology: "baltinvest"', VALUING),
    "confirmValuations": ('ids: [$awaiting], reason: "Checked."', ALL - {"auditor"}),
    "exportAdjustments": (f"{JUNE}, {UNDER}", ALL),
    "exportBundle": (f"{SPAN}, {BOND}", ALL),
    "exportIfrs13": (f"{JUNE}, {UNDER}", ALL),
    "exportJournal": (f'{SPAN}, methodology: "baltinvest"', VALUING),
    "exportMethodology": ('methodology: "baltinvest"', ALL),
    "exportRestatements": ("since: $filing", ALL),
    "exportValuations": (f"{SPAN}, {UNDER}", ALL),
    "importFiles": (f"files: [{RATE}]", VALUING),
    "monitor": (f"{DAY}, {UNDER}", VALUING),
    "pinMethodology": ('portfolio: "P", methodology: "primorye", from: "2025-01-01"', APPROVING),
    "placeHold": ('reason: "A claim."', APPROVING),
    "proposeJudgement": (
        'proposal: {kind: "price", value: "90", reason: "A bid.", valuation: $corrected}',
        ALL - {"auditor"},
    ),
    "rejectJudgements": ('ids: [$two], reason: "Too low."', APPROVING),
    "releaseHold": ('id: $hold, reason: "Settled."', APPROVING),
    "replayAll": ('date: "2025-05-30"', ALL),
    "restate": ('date: "2025-05-30"', ALL),
    "retractImport": ('id: $mistake, reason: "A slip."', VALUING),
    "reviewMethodology": ('methodology: "primorye", note: "No change."', APPROVING),
    "signCheckpoint": ("", ALL),
    "value": (f"{DAY}, {UNDER}", VALUING),
    "verify": ("", ALL),
    "withdrawJudgement": ('id: $approved, reason: "Sold.", from: "2025-07-01"', APPROVING),
}
ROOTS = compiled.query_type.fields | compiled.mutation_type.fields


def document(name, known, more=""):
    arguments = f"{FIELDS[name][0]} {more}".strip()
    for mark, value in known.items():
        arguments = arguments.replace(mark, value)
    operation = "query" if name in compiled.query_type.fields else "mutation"
    given = f"({arguments})" if arguments else ""
    return f"{operation} {{ {name}{given} {everything(ROOTS[name].type)} }}"
