// The checks of monitoring that failed on a date.

import { ask } from "../api.js";
import { h } from "../dom.js";
import { outcome } from "../paper/trace.js";
import { PAGE, heading, link, note, pager, table, valuationLink } from "../parts.js";
import { here, href } from "../route.js";
import { day, number, sign, t } from "../words.js";

export const FINDING = `id valuation instrument portfolio methodology title clause outcome text
  measure figure operator bound reconstructed`;
const QUERY = `query Failed($date: Date!, $after: String, $asOf: Sequence) {
  findings(date: $date, outcome: "failed", first: 50, after: $after, asOf: $asOf) {
    ${PAGE} nodes { ${FINDING} } } }`;

export default async function view({ subject, params }) {
  const { findings } = await ask(QUERY, { date: subject, after: params.after });
  const listed = [findingsTable(findings.nodes, true), pager(findings, (after) => here({ after }))];
  return [
    heading(t("Failed checks"), link(href("day", subject), day(subject))),
    h(
      "section",
      findings.totalCount ? listed : note(t("No failed check is recorded for this date.")),
    ),
  ];
}

export function findingsTable(findings, named) {
  const rows = findings.map((f) => [
    [
      valuationLink(f.valuation, f.instrument ?? "—"),
      h("small", f.portfolio),
      h("small", f.methodology),
    ],
    [
      link(href("record", f.id), f.title),
      h("small", f.text),
      f.reconstructed &&
        h("small", t("The formula is lost from the document, and is reconstructed.")),
    ],
    h("span", { class: "clause" }, f.clause),
    f.measure && [number(f.figure), h("small", f.measure)],
    f.measure && `${sign(f.operator)} ${number(f.bound)}`,
    outcome(f.outcome),
  ]);
  const columns = [
    t("Instrument"),
    t("Check"),
    t("Clause"),
    [t("Figure")],
    [t("Threshold")],
    t("Outcome"),
  ];
  const shown = (cells) => cells.slice(named ? 0 : 1);
  return table(shown(columns), rows.map(shown));
}
