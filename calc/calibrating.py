"""Calibration: what the market of one date says that the methodology's coefficients should be."""

from datetime import date

from calc.blocks import Evidence
from calc.canonical import Document
from calc.facts.instruments import Security
from calc.inputs import Inputs
from calc.messages import Missing
from calc.methodologies.methodology import Methodology
from calc.numbers import in_model_context
from calc.records import CALIBRATION, Calculated, completed
from calc.rules.case import Case


@in_model_context
def calibrate(on: date, methodology: Methodology, evidence: Evidence) -> Calculated:
    case = Case(Security(id=""), on, Inputs(evidence, methodology.digest), methodology)
    results: list[Document] = []
    for name, part in methodology.calibrations.items():
        heading = {"section": "calibrations", "name": name}
        try:
            seen = part.rule.calibrate(case, name)
            results.append(heading | {"outcome": "calibrated"} | seen.document())
        except Missing as missing:
            results.append(heading | {"outcome": "skipped", "cause": missing.cause.document()})
    return completed(CALIBRATION, case, methodology, {"results": results})
