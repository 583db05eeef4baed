// An instrument's value and level over time.

import { ask } from "../api.js";
import { chart } from "../chart.js";
import { h } from "../dom.js";
import * as p from "../parts.js";
import { go, here } from "../route.js";
import { day, number, t } from "../words.js";

const QUERY = `query History($instrument: String!, $asOf: Sequence) {
  instrumentHistory(instrument: $instrument, asOf: $asOf) {
    valuation date methodology portfolio quantity level price fairValue } }`;
const LISTED = 100;

export default async function view({ subject, params }) {
  const { instrumentHistory: all } = await ask(QUERY, { instrument: subject });
  if (!all.length) return [p.heading(subject || t("History")), p.note(t("No valuation matches."))];
  const positions = [
    ...new Map(all.map((each) => [`${each.portfolio} · ${each.methodology}`, each])),
  ];
  const same = (a) => (b) => a.portfolio === b.portfolio && a.methodology === b.methodology;
  const chosen = all.find(same(params)) ?? all.at(-1);
  const points = all.filter(same(chosen));
  const measures = { fairValue: t("Fair value, RUB"), price: t("Price") };
  const measure = params.measure === "price" ? "price" : "fairValue";
  const controls = [
    p.choice(
      t("Position"),
      "position",
      positions.map(([name], n) => [n, name]),
      `${positions.findIndex(([, each]) => same(chosen)(each))}`,
    ),
    p.choice(t("Measure"), "measure", Object.entries(measures), measure),
    p.button(t("Show")),
  ];
  function show(given) {
    const { portfolio, methodology } = positions[given.position][1];
    go(here({ portfolio, methodology, measure: given.measure }));
  }
  const latest = points.toReversed();
  return [
    p.heading(subject, t("History"), chosen.portfolio, chosen.methodology),
    h("section", p.form(controls, show), chart(points, measure, measures[measure])),
    p.section(
      t("Valuations"),
      listing(latest.slice(0, LISTED)),
      latest.length > LISTED && p.fold(t("Earlier dates"), () => listing(latest.slice(LISTED))),
    ),
  ];
}

function listing(points) {
  const rows = points.map((each) => [
    p.valuationLink(each.valuation, day(each.date)),
    p.level(each.level),
    ...[each.quantity, each.price, each.fairValue].map(number),
  ]);
  return p.table(
    [t("Date"), t("Level"), [t("Quantity")], [t("Price")], [t("Fair value, RUB")]],
    rows,
  );
}
