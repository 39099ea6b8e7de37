// The explorer's two pictures, drawn in SVG at the size at which they are shown.
"use strict";

const ExplorerPlots = (() => {
  const LEFT = 44, RIGHT = 14;

  function add(parent, tag, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  const power = (n) => "10" + [...String(n)].map((x) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[x] ?? "⁻").join("");

  /** A number to some digits, from its logarithm: it may be too small for a float. */
  function fromLog(y, digits = 5) {
    if (y > Math.log(1e-3)) return Math.exp(y).toPrecision(digits);
    const n = Math.floor(y / Math.LN10 - Math.log10(1 - 0.5 * 10 ** -digits));
    return `${Math.exp(y - n * Math.LN10).toFixed(digits - 1)} × ${power(n)}`;
  }

  /** The least of 1, 2, 5, 10, 20, ... (or of their tenths) that is no less than x. */
  function round(x) {
    const unit = 10 ** Math.floor(Math.log10(x));
    return unit * [1, 2, 5, 10].find((m) => m * unit >= x);
  }

  /** An axis: `at` takes a value to a pixel, and `ticks` lists values with their labels. */
  function axis(low, high, from, to, spacing, label = String) {
    const ticks = [];
    for (let n = Math.ceil(low / spacing - 1e-9); n * spacing <= high + 1e-9; n++) {
      ticks.push([n * spacing, label(n * spacing)]);
    }
    return { from, to, ticks, at: (x) => from + ((x - low) / (high - low)) * (to - from) };
  }

  /** An axis for logarithms, ticked at whole decades, that covers the values and at least 10^floor to 1. */
  function logAxis(values, floor, from, to) {
    const low = values.reduce((least, y) => Math.min(least, Math.floor((3 * y) / Math.LN10) / 3), floor);
    const decades = Math.max(1, round((-low * 30) / Math.abs(to - from)));
    const label = (y) => (Math.abs(y) < 1 ? "1" : power(Math.round(y / Math.LN10)));
    return axis(low * Math.LN10, 0, from, to, decades * Math.LN10, label);
  }

  function frame(svg, x, y, labelled = true) {
    for (const [value, label] of y.ticks) {
      add(svg, "path", { class: "grid", d: `M${x.from} ${y.at(value)}H${x.to}` });
      add(svg, "text", { x: x.from - 6, y: y.at(value) + 4, "text-anchor": "end" }, label);
    }
    for (const [value, label] of x.ticks) {
      add(svg, "path", { class: "grid", d: `M${x.at(value)} ${y.from}V${y.to}` });
      if (labelled) add(svg, "text", { x: x.at(value), y: y.from + 15, "text-anchor": "middle" }, label);
    }
  }

  /** A line through the points, less those that the eye could not tell from the one before. */
  function line(svg, kind, points) {
    let last = [Infinity, Infinity];
    const kept = points.filter((p, n) =>
      (Math.hypot(p[0] - last[0], p[1] - last[1]) > 0.6 || n === points.length - 1) && (last = p));
    add(svg, "path", { class: `line ${kind}`, d: "M" + kept.map((p) => p.map((x) => x.toFixed(1))).join(" ") });
  }

  function title(svg, x, y, anchor, ...parts) {
    const text = add(svg, "text", { x, y, "text-anchor": anchor, class: "title" });
    parts.forEach(([kind, words], n) => add(text, "tspan", { class: kind, dx: n ? 14 : 0 }, words));
  }

  function clear(svg, description) {
    svg.replaceChildren();
    svg.setAttribute("aria-label", description);
    return svg.getBoundingClientRect();
  }

  function series(svg, { t, y, endemic }) {
    const { width, height } = clear(svg, "The proportions s, e and i against time");
    if (!t) return;
    const end = t.at(-1), split = Math.round(0.42 * height);
    const time = axis(0, end, LEFT, width - RIGHT, round((end * 60) / (width - LEFT)));
    const plain = axis(0, 1, split - 6, 20, 0.5);
    const log = logAxis([...y.map((row) => row[2]), ...endemic.map((x) => Math.log(x.i))], -6, height - 20, split + 18);
    frame(svg, time, plain, false);
    frame(svg, time, log);
    title(svg, LEFT, 13, "start", ["s", "susceptible, s"], ["e", "carriers, e"]);
    title(svg, LEFT, split + 11, "start", ["i", "infectious, i"]);
    title(svg, width - RIGHT, height - 25, "end", ["", "time"]);
    for (const { i } of endemic.slice(0, 1)) {
      add(svg, "path", { class: "level", d: `M${time.from} ${log.at(Math.log(i))}H${time.to}` });
    }
    const curve = (place) => y.map((row, n) => [time.at(t[n]), place(row)]);
    line(svg, "s", curve((row) => plain.at(Math.exp(row[0]))));
    line(svg, "e", curve((row) => plain.at(Math.exp(row[1]))));
    line(svg, "i", curve((row) => log.at(row[2])));
  }

  function phase(svg, { y, endemic, cycle }) {
    const ending = cycle ? `, with a stable cycle of period ${cycle.period.toFixed(1)}` : "";
    const { width, height } = clear(svg, `The phase portrait of i against s${ending}`);
    if (!y) return;
    const rests = endemic.map(({ s, e, i }) => [s, e, i].map(Math.log));
    const all = [...y, ...rests, ...(cycle?.y ?? [])];
    const across = logAxis(all.map((row) => row[0]), -2, LEFT, width - RIGHT);
    const up = logAxis(all.map((row) => row[2]), -5, height - 36, 20);
    const place = (row) => [across.at(row[0]), up.at(row[2])];
    frame(svg, across, up);
    title(svg, LEFT, 13, "start", ["", "infectious, i"]);
    title(svg, (LEFT + width - RIGHT) / 2, height - 4, "middle", ["", "susceptible, s"]);
    if (cycle) title(svg, width - RIGHT, 13, "end", ["cycle", "stable cycle"]);
    line(svg, cycle ? "orbit faint" : "orbit", y.map(place));
    if (cycle) line(svg, "cycle", cycle.y.map(place));
    const [x0, y0] = place(y[0]);
    add(svg, "rect", { class: "start", x: x0 - 2.5, y: y0 - 2.5, width: 5, height: 5 });
    rests.map(place).forEach(([cx, cy], n) =>
      add(svg, "circle", { class: endemic[n].stable ? "rest stable" : "rest", cx, cy, r: 3.2 }));
  }

  return { series, phase, fromLog };
})();
