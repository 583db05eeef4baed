// English is the key, and `{0}` stands for an argument.

import { current } from "./route.js";
import { RUSSIAN, TERMS } from "./russian.js";

export function language() {
  return (current().params.lang ?? navigator.language).startsWith("ru") ? "ru" : "en";
}

export function t(english, ...values) {
  const text = (language() === "ru" && RUSSIAN[english]) || english;
  return text.replace(/\{(\d)\}/g, (_, index) => values[index]);
}

/** One of the API's own words, such as `not_due` or `monthly/regime`. */
export function term(code) {
  if (code == null) return "";
  const key = code
    .replace(/^monthly\//, "")
    .split("/")[0]
    .replace(/_history$/, "");
  const [russian, english] = Object.hasOwn(TERMS, key) ? TERMS[key] : [];
  return (language() === "ru" && russian) || english || key.replaceAll("_", " ");
}

/** A decimal is text from end to end: it never passes through a float. */
export function number(value) {
  if (value == null) return "—";
  const parts = `${value}`.match(/^(-?)(\d+)(?:\.(\d+))?$/);
  if (!parts) return `${value}`;
  const [, sign, whole, fraction] = parts;
  const [between, mark] = language() === "ru" ? ["\u00a0", ","] : [",", "."];
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, between);
  return `${sign && "−"}${grouped}${fraction ? mark + fraction : ""}`;
}

export function day(iso) {
  if (!iso) return "—";
  return language() === "ru" ? iso.split("-").reverse().join(".") : iso;
}

export function moment(stamp) {
  return `${day(stamp.slice(0, 10))} ${stamp.slice(11, 19)} UTC`;
}

export function sign(operator) {
  return { ">=": "≥", "<=": "≤" }[operator] ?? operator;
}
