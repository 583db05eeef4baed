"""How a record's operators are printed. The others are printed as they are."""

SIGNS = {">=": "≥", "<=": "≤"}
