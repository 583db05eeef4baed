// A record of monitoring, of a calibration or of a journal.

import { Refusal, ask } from "../api.js";
import { h } from "../dom.js";
import { INPUTS, inputs } from "../paper/inputs.js";
import { PAPER, notices, replay, seal, used } from "../paper/seal.js";
import { trace } from "../paper/trace.js";
import { heading, valuationLink } from "../parts.js";
import { day, t, term } from "../words.js";

const QUERY = `query Record($id: ID!, $asOf: Sequence) {
  record(id: $id, asOf: $asOf) { kind valuation ${PAPER} ${INPUTS} } }`;

export default async function view({ subject }) {
  const { record: r } = await ask(QUERY, { id: subject });
  if (!r) throw new Refusal("NOT_FOUND", t("Entry {0} is not such a record.", subject));
  const checked = r.valuation && valuationLink(r.valuation, t("Valuation {0}", r.valuation));
  return [
    heading(
      t("Record {0}", r.id),
      term(r.kind),
      r.instrument,
      day(r.date),
      r.portfolio,
      r.methodology,
      checked,
    ),
    notices(r, "record"),
    h("section", replay(r.id)),
    trace(r.trace),
    used(r.judgements),
    inputs(r),
    seal(r),
  ];
}
