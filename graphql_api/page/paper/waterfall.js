// From the base value, through each adjustment, to the fair value.

import { h, svg } from "../dom.js";
import { note, table } from "../parts.js";
import { number, t } from "../words.js";

const WIDTH = 280;

export function waterfall({ baseValue, adjustments, fairValue }) {
  const marks = [Number(baseValue)];
  for (const each of adjustments) marks.push(marks.at(-1) + Number(each.amount));
  const [low, high] = [Math.min(...marks), Math.max(...marks)];
  // Small adjustments would be invisible beside the whole value, so the scale is then cut.
  const room = 2 * (high - low);
  const start = room && low > 2 * room ? low - room : room && high < -2 * room ? high + room : 0;
  const [left, right] = [Math.min(start, low), Math.max(start, high)];
  const x = (value) => ((value - left) / (right - left || 1)) * (WIDTH - 2);
  const bar = (from, to, kind) =>
    svg(
      "svg",
      { width: WIDTH, height: 18, "aria-hidden": "true" },
      svg("rect", {
        x: x(Math.min(from, to)),
        width: Math.abs(x(to) - x(from)) || 2,
        height: 18,
        class: kind,
      }),
      from === start &&
        start !== 0 &&
        svg("path", {
          d: `M${x(start) + (start > 0 ? 10 : -22)} 19l6 -20m6 0l-6 20`,
          class: "cut",
        }),
    );
  const steps = adjustments.map((each, n) => [
    each.justification,
    h("span", { class: "clause" }, each.clause),
    bar(marks[n], marks[n + 1], marks[n + 1] < marks[n] ? "down" : "up"),
    number(each.amount),
  ]);
  return [
    table(
      [t("Step"), t("Clause"), t("Size"), [t("Amount, RUB")]],
      [[t("Base value"), "", bar(start, marks[0], "base"), number(baseValue)], ...steps],
      [t("Fair value"), "", bar(start, marks.at(-1), "whole"), number(fairValue)],
    ),
    start !== 0 && note(t("The bars do not start at zero.")),
    !adjustments.length && note(t("No adjustment is due.")),
  ];
}
