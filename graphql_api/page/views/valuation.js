// One valuation as a working paper.

import { Refusal, ask } from "../api.js";
import { h } from "../dom.js";
import { INPUTS, inputs } from "../paper/inputs.js";
import { PAPER, notices, replay, seal, used } from "../paper/seal.js";
import { proposing } from "../paper/proposing.js";
import { trace } from "../paper/trace.js";
import { VERSIONS, versions } from "../paper/versions.js";
import { waterfall } from "../paper/waterfall.js";
import { badge, facts, heading, level, link, section } from "../parts.js";
import { href } from "../route.js";
import { day, number, t, term } from "../words.js";
import { FINDING, findingsTable } from "./findings.js";

const QUERY = `query Paper($id: ID!, $asOf: Sequence) { valuation(id: $id, asOf: $asOf) {
  ${PAPER} ${INPUTS} ${VERSIONS} isin name quantity reason { code message } level activeMarket method
  currency fxRate basePrice price face accrued accruedBasis baseValue fairValue side
  adjustments { kind amount justification clause } findings { ${FINDING} } } }`;

export default async function view({ subject, may }) {
  const { valuation: v } = await ask(QUERY, { id: subject });
  if (!v) throw new Refusal("NOT_FOUND", t("Entry {0} is not a valuation.", subject));
  const { portfolio, methodology } = v;
  const title = heading(
    [v.instrument, v.name && v.name !== v.instrument && ` · ${v.name}`],
    v.isin !== v.instrument && v.isin,
    link(href("day", v.date), day(v.date)),
    portfolio,
    methodology,
    link(href("instrument", v.instrument, { portfolio, methodology }), t("History")),
  );
  const figure = h(
    "p",
    { class: "headline" },
    level(v.level),
    v.fairValue && ` ${number(v.fairValue)} RUB`,
  );
  return [
    h("div", { class: "titled" }, title, figure),
    v.reason && h("p", { class: "notice bad" }, h("strong", v.reason.code), " ", v.reason.message),
    notices(v, "valuation"),
    h("section", terms(v), replay(v.id)),
    v.fairValue && section(t("From base value to fair value"), waterfall(v)),
    trace(v.trace),
    used(v.judgements),
    v.findings.length > 0 && section(t("Monitoring"), findingsTable(v.findings, false)),
    inputs(v),
    versions(v),
    may("propose") && !v.supersededBy && !v.voided && proposing(v),
    seal(v),
  ];
}

function terms(v) {
  const unit = v.face ? t("% of face") : v.currency;
  const amount = (value, after) => value && `${number(value)} ${after}`;
  return facts(
    [t("Quantity"), number(v.quantity)],
    [t("Market"), v.level && badge("", v.activeMarket ? term("active") : term("inactive"))],
    [t("Method"), v.method && term(v.method)],
    [t("Price before adjustments"), v.basePrice !== v.price && amount(v.basePrice, unit)],
    [t("Price"), amount(v.price, unit)],
    [t("Face"), amount(v.face, v.currency)],
    [
      t("Accrued coupon"),
      v.face && amount(v.accrued, `${v.currency}, ${term(`accrued_${v.accruedBasis}`)}`),
    ],
    [t("Exchange rate"), v.currency !== "RUB" && amount(v.fxRate, `RUB/${v.currency}`)],
    [t("Side"), v.side === "liability" && term(v.side)],
  );
}
