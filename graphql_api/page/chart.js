// A line over time, with the level as a band below it. Floats place the marks and nothing else.

import { h, svg } from "./dom.js";
import { level } from "./parts.js";
import { day, number, t } from "./words.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [1100, 350, 130, 1050, 34, 270];

export function chart(points, measure, title) {
  const times = points.map((each) => Date.parse(each.date));
  const x = scale(times[0], times.at(-1), LEFT + 12, RIGHT - 12);
  const values = points
    .filter((each) => each[measure] != null)
    .map((each) => Number(each[measure]));
  const { ticks, digits } = axis(values);
  const y = scale(ticks[0], ticks.at(-1), BOTTOM, TOP);
  const placed = points.map((each, n) => ({
    ...each,
    x: x(times[n]),
    y: each[measure] && y(each[measure]),
  }));
  // A date with no value breaks the line.
  const line = placed.map((p, n) =>
    p.y == null ? "" : `${placed[n - 1]?.y == null ? "M" : "L"}${p.x} ${p.y}`,
  );
  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "chart", role: "img", "aria-label": title },
    svg("text", { x: LEFT, y: 14 }, title),
    values.length > 0 &&
      ticks.map((tick) => [
        svg("line", { x1: LEFT, x2: RIGHT, y1: y(tick), y2: y(tick), class: "grid" }),
        svg(
          "text",
          { x: LEFT - 8, y: y(tick) + 4, "text-anchor": "end" },
          number(tick.toFixed(digits)),
        ),
      ]),
    svg("path", { d: line.join(""), class: "line" }),
    placed.filter((p) => p.y != null).map((p) => dot(p, measure, placed.length > 120 ? 2 : 4)),
    svg("text", { x: LEFT - 8, y: BOTTOM + 32, "text-anchor": "end" }, t("Level")),
    band(placed),
    dates(placed),
  );
  return h("figure", drawing, h("figcaption", [1, 2, 3, null].map(level)));
}

function scale(low, high, from, to) {
  return (value) => from + (to - from) * (high > low ? (value - low) / (high - low) : 0.5);
}

function axis(values) {
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const rough = (high - low || Math.abs(high) / 50 || 1) / 4;
  const power = Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((n) => n * 10 ** power).find((each) => each >= rough);
  const [first, last] = [Math.ceil(low / step) - 1, Math.floor(high / step) + 1];
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
  return { ticks, digits: Math.min(Math.max(0, -power), 20) };
}

function dot(p, measure, r) {
  const title = svg("title", `${day(p.date)}: ${number(p[measure])}`);
  return svg("circle", { cx: p.x, cy: p.y, r, class: `level${p.level}` }, title);
}

function band(placed) {
  const starts = placed
    .map((p, n) => ({ level: p.level, x: n ? (p.x + placed[n - 1].x) / 2 : LEFT }))
    .filter((p, n) => !n || p.level !== placed[n - 1].level);
  return starts.map(({ level: n, x }, index) => {
    const width = (starts[index + 1]?.x ?? RIGHT) - x;
    return [
      svg("rect", { x, y: BOTTOM + 18, width, height: 20, class: n ? `level${n}` : "none" }),
      width > 14 && svg("text", { x: x + width / 2, y: BOTTOM + 33, class: "inside" }, n ?? "—"),
    ];
  });
}

function dates(placed) {
  let last = -Infinity;
  const spaced = placed.filter((p) => p.x - last > 120 && (last = p.x));
  return spaced.map((p) =>
    svg("text", { x: p.x, y: BOTTOM + 60, "text-anchor": "middle" }, day(p.date)),
  );
}
