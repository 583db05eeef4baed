// What a record was calculated from, down to the cells of the imported files.

import { ask } from "../api.js";
import { h } from "../dom.js";
import { saveSource } from "../files.js";
import { button, dotted, fold, form, muted, note, section, table } from "../parts.js";
import { t, term } from "../words.js";
import { rows } from "./trace.js";

const SOURCE = "{ file fileDigest section rows }";
const block = (inner) => `inputs { kind subject period rows entries sources ${SOURCE} ${inner} }`;
export const INPUTS = `positionSources ${SOURCE} ${block(block(block(block(""))))}`;
const CELLS = `query Cells($fileDigest: String!, $rows: [Int!]!, $section: String) {
  sourceRows(digest: $fileDigest, rows: $rows, section: $section) { row columns cells } }`;

export function inputs({ positionSources, inputs: blocks }) {
  const position = (each) => source(each, [h("strong", term("position")), " "]);
  return section(t("Inputs and source rows"), positionSources.map(position), blocks.map(input));
}

function input(b) {
  const about = dotted(b.subject || null, b.period || null, origin(b));
  const printed =
    b.sources.length > 1 && h("small", { class: "printed" }, b.sources.map(place).join("; "));
  return fold([h("strong", term(b.kind)), " ", muted(about), printed], () => [
    b.rows.length ? rows(b.rows) : note(t("The ledger held no such fact.")),
    b.sources.map((each) => source(each)),
    b.inputs?.map(input),
  ]);
}

function origin({ sources, entries, inputs: own }) {
  if (sources.length)
    return sources.length > 1 ? t("files: {0}", sources.length) : place(sources[0]);
  if (entries.length) return t("entries: {0}", span([...new Set(entries)]));
  return own?.length ? t("calculation") : null;
}

function source(s, before) {
  return fold([before, muted(place(s))], async () => {
    const { sourceRows: found } = await ask(CELLS, s);
    const cells = found.map((each) => [
      `${each.row}`,
      ...each.cells.map((cell) => h("code", cell)),
    ]);
    return [
      table([t("Row"), ...found[0].columns], cells),
      h(
        "div",
        { class: "screen" },
        form([button(t("Download the file")), h("code", `SHA-256 ${s.fileDigest}`)], () =>
          saveSource(s.file, s.fileDigest),
        ),
      ),
    ];
  });
}

const place = (s) => [s.file, s.section, t("row {0}", span(s.rows))].filter(Boolean).join(", ");

/** Such as `4–6, 9`. */
function span(numbers) {
  const runs = [];
  for (const n of numbers.map(Number).sort((a, b) => a - b)) {
    if (runs.at(-1)?.[1] === n - 1) runs.at(-1)[1] = n;
    else runs.push([n, n]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}–${last}`)).join(", ");
}
