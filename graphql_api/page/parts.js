// What the views are made of.

import { h, nodes } from "./dom.js";
import { href } from "./route.js";
import { number, sign, t } from "./words.js";

export const link = (address, ...text) => h("a", { href: address }, text);
export const muted = (...text) => h("span", { class: "muted" }, text);
export const note = (...text) => h("p", { class: "muted" }, text);
export const badge = (tone, text) => h("span", { class: `badge ${tone}` }, text);
export const section = (title, ...body) => h("section", h("h2", title), body);
export const dotted = (...items) => nodes(items).flatMap((each, n) => (n ? [" · ", each] : each));
export const valuationLink = (id, text) => (id ? link(href("valuation", id), text) : text);

export function level(n) {
  return n ? badge(`level${n}`, t("Level {0}", n)) : badge("bad", t("Not valued"));
}

export function heading(title, ...below) {
  return h("div", { class: "heading" }, h("h1", title), h("p", { class: "muted" }, dotted(below)));
}

/** A column is its title, or `[title]` for one of figures. */
export function table(columns, rows, total) {
  const align = (n) => ({ class: Array.isArray(columns[n]) && "figure" });
  const row = (cells) =>
    h(
      "tr",
      cells.map((cell, n) => h("td", align(n), cell)),
    );
  return h(
    "div",
    { class: "scroll", tabindex: 0 },
    h(
      "table",
      h(
        "thead",
        h(
          "tr",
          columns.map((title, n) => h("th", { scope: "col", ...align(n) }, title)),
        ),
      ),
      h("tbody", rows.map(row)),
      total && h("tfoot", row(total)),
    ),
  );
}

/** Pairs of a name and a value. Those with no value are left out. */
export function facts(...pairs) {
  const given = pairs.filter(([, value]) => nodes(value).length);
  return h(
    "dl",
    given.map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );
}

export function comparisons(listed) {
  const rows = listed.map((each) => [
    each.label,
    number(each.value),
    `${sign(each.operator)} ${number(each.threshold)}`,
    each.met ? badge("good", t("met")) : badge("bad", t("missed")),
  ]);
  return table([t("Measure"), [t("Figure")], [t("Threshold")], t("Outcome")], rows);
}

export function refusal(error) {
  const known = {
    BAD_QUERY: t("The address is mistyped."),
    FOUR_EYES: t("Another user must decide on your proposal."),
    FORBIDDEN: t("Your role does not allow this."),
    INCOMPLETE: t("Something is missing."),
    NOT_FOUND: t("Not found."),
    UNAUTHENTICATED: t("The token is unknown, expired or revoked."),
  }[error.code];
  const detail = error.code !== "UNAUTHENTICATED" && error.message;
  return h(
    "p",
    { class: "notice bad", role: "alert" },
    h("strong", known ?? error.code),
    " ",
    detail,
  );
}

export function field(label, name, attributes = {}) {
  return h("label", h("span", label), h("input", { name, ...attributes }));
}

/** `options` are pairs of a value and its title. */
export function choice(label, name, options, chosen) {
  const listed = options.map(([value, title]) =>
    h("option", { value, selected: `${value}` === chosen }, title),
  );
  return h("label", h("span", label), h("select", { name }, listed));
}

export function button(text, attributes = {}) {
  return h("button", attributes, text);
}

/** A form whose `work` gets the filled fields, and whose outcome is shown and announced below it. */
export function form(controls, work) {
  const outcome = h("div", { role: "status" });
  const report = ({ done, total }) =>
    outcome.replaceChildren(
      h("progress", { value: done, max: total, "aria-label": t("Working…") }),
    );
  async function onsubmit(event) {
    event.preventDefault();
    if (element.ariaBusy) return;
    const given = [...new FormData(element, event.submitter)].filter(
      ([, v]) => (v.size ?? v.length) > 0,
    );
    element.ariaBusy = "true";
    outcome.replaceChildren(note(t("Working…")));
    try {
      outcome.replaceChildren(...nodes(await work(Object.fromEntries(given), report, element)));
    } catch (error) {
      outcome.replaceChildren(refusal(error));
    }
    element.ariaBusy = null;
  }
  const element = h("form", { onsubmit }, controls);
  return h("div", { class: "action" }, element, outcome);
}

export function verdict(good, ...text) {
  return h("p", { class: `notice ${good ? "good" : "bad"}` }, text);
}

/** Its content is made, or fetched, when it is opened. */
export function fold(summary, content) {
  const body = h("div");
  let made = false;
  async function ontoggle({ target }) {
    if (!target.open || made) return;
    try {
      body.replaceChildren(...nodes(await content()));
      made = true;
    } catch (error) {
      body.replaceChildren(refusal(error));
    }
  }
  return h("details", { ontoggle }, h("summary", summary), body);
}

/** Where a connection stands, with a link to its next page. */
export function pager({ nodes: shown, totalCount, pageInfo }, at) {
  return h(
    "p",
    { class: "pager" },
    muted(t("{0} shown of {1}", number(shown.length), number(totalCount))),
    pageInfo.hasPreviousPage && link(at(null), t("First page")),
    pageInfo.hasNextPage && link(at(pageInfo.endCursor), t("Next page")),
  );
}

export const PAGE = "totalCount pageInfo { hasNextPage hasPreviousPage endCursor }";
