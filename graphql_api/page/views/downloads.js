// What a reader can take away.

import { STARTED, ask, change, run } from "../api.js";
import { DOCUMENT, languages, made, reportForm } from "../exports/making.js";
import { recorded } from "../exports/recorded.js";
import { save, saveWritten } from "../files.js";
import * as p from "../parts.js";
import { t } from "../words.js";

const QUERY = `query Downloads {
  day { date totals { methodology portfolios { portfolio } } } methodologies { id name } }`;
const SPAN = "$from: Date!, $to: Date!, $methodology: String";
const BUNDLE = `mutation Bundle(${SPAN}) {
  exportBundle(from: $from, to: $to, methodology: $methodology) ${STARTED} }`;
const JOURNAL = `mutation Journal(${SPAN}) {
  exportJournal(from: $from, to: $to, methodology: $methodology) ${STARTED} }`;
const SIGN =
  "mutation Sign { signCheckpoint { errors { code message } checkpoint { size note } } }";
const TOML =
  "query Toml($methodology: String!) { methodologyOutline(methodology: $methodology) { toml } }";

export default async function view({ may, params }) {
  const { day, methodologies } = await ask(QUERY);
  const list = await recorded(params.after);
  const names = methodologies.map((each) => [each.id, each.id]);
  const methodology = (...first) =>
    p.choice(
      t("Methodology"),
      "methodology",
      [...first, ...names],
      !first.length && day?.totals[0].methodology,
    );
  const date = (label, name) =>
    p.field(label, name, { type: "date", value: day?.date, required: true });
  const span = () => [date(t("From"), "from"), date(t("To"), "to")];
  const offer = (title, about, controls, work) =>
    p.section(title, p.note(about), p.form([controls, p.button(t("Download"))], work));
  return [
    p.heading(t("Downloads")),
    reportForm(day, methodologies, list.refresh),
    list.element,
    offer(
      t("Audit bundle"),
      t(
        "The records of a period with their inputs, source files and proofs. It is verified and replayed without the ledger.",
      ),
      [span(), methodology(["", t("All")])],
      written(BUNDLE),
    ),
    offer(
      t("Signed checkpoint"),
      t("Keep it outside the bank. It proves later that the ledger up to today was not rewritten."),
      [],
      async () => {
        const { size, note } = (await change(SIGN)).checkpoint;
        return saved(`ledger-${size}.checkpoint`, note);
      },
    ),
    may("value") &&
      offer(
        t("Journal"),
        t("The accounting entries of a period, as CSV."),
        [span(), methodology()],
        written(JOURNAL),
      ),
    offer(
      t("Methodology document"),
      t("Its rules in words, with their clauses, as a page to print or publish."),
      [methodology(), languages()],
      made(DOCUMENT, list.refresh),
    ),
    offer(
      t("Methodology file"),
      t("Its rules, parameters and clauses, as TOML."),
      methodology(),
      async (given) =>
        saved(`${given.methodology}.toml`, (await ask(TOML, given)).methodologyOutline.toml),
    ),
  ];
}

function written(mutation) {
  return async (given, report) => {
    const { id, file } = await run(mutation, given, "file { name digest }", report);
    await saveWritten(file.name, id);
    return p.verdict(true, t("Saved as {0}.", file.name), ` SHA-256 ${file.digest}`);
  };
}

function saved(name, text) {
  save(name, [text]);
  return p.verdict(true, t("Saved as {0}.", name));
}
