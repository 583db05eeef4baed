// The searchable table.

import { ask } from "../api.js";
import { h } from "../dom.js";
import * as p from "../parts.js";
import { go, here, href } from "../route.js";
import { day, number, t, term } from "../words.js";

const QUERY = `query Valuations($filter: ValuationFilter, $after: String, $asOf: Sequence) {
  methodologies(asOf: $asOf) { id }
  valuations(filter: $filter, orderBy: LATEST, first: 50, after: $after, asOf: $asOf) { ${p.PAGE}
    nodes { id date instrument name portfolio methodology level method quantity price fairValue
      reason { code } } } }`;

export default async function view({ params }) {
  const { date, portfolio, methodology, search, level, after } = params;
  const which = level === "none" ? { status: "not_valued" } : { level: Number(level) || level };
  const filter = { date, portfolio, methodology, search, ...which };
  const { valuations, methodologies } = await ask(QUERY, { filter, after });
  const columns = [
    ...[t("Instrument"), t("Date"), t("Portfolio"), t("Methodology"), t("Level"), t("Method")],
    ...[[t("Quantity")], [t("Price")], [t("Fair value, RUB")]],
  ];
  return [
    p.heading(t("Valuations"), t("Latest versions, by date and then by size")),
    h(
      "section",
      filters(params, methodologies),
      valuations.totalCount
        ? [
            p.table(columns, valuations.nodes.map(row)),
            p.pager(valuations, (at) => here({ after: at })),
          ]
        : p.note(t("No valuation matches.")),
    ),
  ];
}

function filters(params, methodologies) {
  const any = ["", t("All")];
  const names = new Set(
    [...methodologies.map((each) => each.id), params.methodology].filter(Boolean),
  );
  const levels = [any, ...[1, 2, 3].map((n) => [n, t("Level {0}", n)]), ["none", t("Not valued")]];
  const controls = [
    p.field(t("Code, ISIN or name"), "search", { type: "search", value: params.search }),
    p.field(t("Date"), "date", { type: "date", value: params.date }),
    p.field(t("Portfolio"), "portfolio", { value: params.portfolio }),
    p.choice(
      t("Methodology"),
      "methodology",
      [any, ...[...names].map((n) => [n, n])],
      params.methodology,
    ),
    p.choice(t("Level"), "level", levels, params.level),
    p.button(t("Search"), { class: "primary" }),
  ];
  return p.form(controls, (given) => go(href("valuations", null, given)));
}

function row(v) {
  return [
    [p.valuationLink(v.id, v.instrument), h("small", v.name)],
    h("time", day(v.date)),
    v.portfolio,
    v.methodology,
    p.level(v.level),
    v.reason ? h("code", v.reason.code) : term(v.method),
    ...[v.quantity, v.price, v.fairValue].map(number),
  ];
}
