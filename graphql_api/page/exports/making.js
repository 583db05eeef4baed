// Making a report: it is recorded, then downloaded, and what it lacks is said at once.

import { STARTED, run } from "../api.js";
import { h } from "../dom.js";
import { saveExport } from "../files.js";
import * as p from "../parts.js";
import { language, number, t, term } from "../words.js";

const REPORTS = {
  ifrs13: "exportIfrs13",
  adjustments: "exportAdjustments",
  valuations: "exportValuations",
};
const COMMON = {
  from: "Date!",
  to: "Date!",
  methodology: "String",
  portfolio: "String",
  format: "ExportFormat!",
  language: "Language",
  strict: "Boolean!",
  asOf: "Sequence",
};
const OF_IFRS13 = { transfers: "TransferPolicy!", shifts: "ShiftsInput" };
const MADE = "export { id name digest gaps { title count } }";

export const DOCUMENT = mutation("exportMethodology", {
  methodology: "String!",
  language: "Language",
});
export const RESTATED = mutation("exportRestatements", { since: "ID!", format: "ExportFormat!" });
export const isReport = (kind) => Object.hasOwn(REPORTS, kind);

export function languages() {
  const options = [
    ["EN", "English"],
    ["RU", "Русский"],
  ];
  return p.choice(t("Language"), "language", options, language().toUpperCase());
}

export function policies() {
  return {
    EVENT: t("on the date of the event"),
    START: t("at the start of the period"),
    END: t("at the end of the period"),
  };
}

/** A form's work. `then` is called once the export is recorded. */
export function made(operation, then) {
  return async (given, report) => {
    const { export: recorded } = await run(operation, given, MADE, report);
    await then();
    return download(recorded);
  };
}

export async function download(recorded) {
  const { name, digest, gaps } = recorded;
  await saveExport(recorded);
  return [
    p.verdict(true, t("Saved as {0}.", name), ` SHA-256 ${digest}`),
    gaps.length > 0 &&
      h(
        "div",
        { class: "notice warn" },
        h("strong", t("The report is incomplete.")),
        h(
          "ul",
          gaps.map((gap) => h("li", counted(gap))),
        ),
      ),
  ];
}

export const counted = ({ title, count }) => `${title}: ${number(count)}`;

export function reportForm(day, methodologies, then) {
  const own = ifrs13Options();
  const kinds = Object.keys(REPORTS).map((kind) => [kind, term(`report_${kind}`)]);
  const kind = p.choice(t("Report"), "kind", kinds);
  kind.addEventListener("change", ({ target }) => {
    own.hidden = own.disabled = target.value !== "ifrs13";
  });
  const formats = ["XLSX", "CSV", "JSON", "HTML"].map((each) => [each, each]);
  const controls = [
    kind,
    scope(day, methodologies),
    h("details", h("summary", t("More options")), h("div", h("fieldset", options()), own)),
    p.choice(t("Format"), "format", formats),
    languages(),
    p.button(t("Make the report"), { class: "primary" }),
  ];
  function work({ kind, strict, rate, volatility, price, ...given }, report) {
    const operation = mutation(REPORTS[kind], { ...COMMON, ...(kind === "ifrs13" && OF_IFRS13) });
    const variables = { ...given, strict: Boolean(strict), shifts: { rate, volatility, price } };
    return made(operation, then)(variables, report);
  }
  return p.section(
    t("Reports for a period"),
    p.note(t("A report is recorded in the ledger with its bytes, in your name.")),
    p.form(controls, work),
  );
}

/** From the start of the last valued date's quarter. A bare name takes in all its versions. */
function scope(day, methodologies) {
  const totals = day?.totals ?? [];
  const names = new Set(methodologies.map((each) => each.name));
  const several = ({ name }) => methodologies.filter((each) => each.name === name).length > 1;
  const references = [...names, ...methodologies.filter(several).map((each) => each.id)].sort();
  const held = new Set(totals.flatMap((each) => each.portfolios.map((own) => own.portfolio)));
  const date = (label, name, value) =>
    p.field(label, name, { type: "date", value, required: true });
  return [
    date(t("From"), "from", day && quarterStart(day.date)),
    date(t("To"), "to", day?.date),
    p.choice(
      t("Methodology"),
      "methodology",
      [["", t("As pinned")], ...references.map((each) => [each, each])],
      totals[0]?.methodology.split("@")[0],
    ),
    // Typed, and not only chosen: an earlier period may have a portfolio that is now closed.
    p.field(t("Portfolio"), "portfolio", { list: "portfolios", placeholder: t("All"), size: 14 }),
    h(
      "datalist",
      { id: "portfolios" },
      [...held].map((value) => h("option", { value })),
    ),
  ];
}

function options() {
  const completeness = [
    ["", t("list it in the report")],
    ["yes", t("make no report")],
  ];
  return [
    p.choice(t("If anything is missing"), "strict", completeness),
    p.field(t("As of entry"), "asOf", { type: "number", min: 0, placeholder: t("the latest") }),
  ];
}

function ifrs13Options() {
  const shift = (label, name, value) =>
    p.field(label, name, { type: "number", min: 0, max: 100, step: "any", value, required: true });
  return h(
    "fieldset",
    p.choice(t("A transfer between levels counts"), "transfers", Object.entries(policies())),
    shift(t("Shift of rates, points"), "rate", 1),
    shift(t("Shift of volatility, points"), "volatility", 5),
    shift(t("Shift of prices, %"), "price", 10),
  );
}

function quarterStart(iso) {
  const [year, month] = iso.split("-");
  return `${year}-${`${month - ((month - 1) % 3)}`.padStart(2, "0")}-01`;
}

function mutation(name, types) {
  const declared = Object.entries(types).map(([each, type]) => `$${each}: ${type}`);
  const passed = Object.keys(types).map((each) => `${each}: $${each}`);
  return `mutation Make(${declared}) { ${name}(${passed}) ${STARTED} }`;
}
