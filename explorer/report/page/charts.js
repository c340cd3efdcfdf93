// What the Plotly charts share, and the charts of convergence.

/** Plotly reads tags, entities and %{fields} in its labels, so users' names are escaped. */
const literal = (text) => text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const CHART = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

function chartAxis(title, more = {}) {
  return {
    title: { text: literal(title), standoff: 8 }, type: "linear", automargin: true, zeroline: false,
    gridcolor: "#eef0f4", linecolor: COLOURS.ghost, exponentformat: "power", minexponent: 5, separatethousands: true,
    ...more,
  };
}

/** A count has no ticks between whole numbers. */
function wholeTicks(column, values) {
  const [low, high] = extent(values);
  return column?.whole && high - low < 8 ? { dtick: 1 } : {};
}

function chartLayout(xaxis, yaxis, more = {}) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.soft };
  return { xaxis, yaxis, font, margin: { l: 10, r: 10, t: 14, b: 10 }, hovermode: "closest", ...more };
}

function showConvergence() {
  const { convergence, counts } = content;
  const boxes = convergence.map(() => element("div"));
  fill("convergence", ...boxes);
  convergence.forEach(({ goal: at, name, x, y }, place) => {
    const goal = goals[at];
    const other = name === "violation" ? "least violation" : "hypervolume, share of final";
    const trace = {
      x: [...x, counts.designs], y: [...y, y.at(-1)], mode: "lines", line: { shape: "hv", color: COLOURS.accent },
      hovertemplate: "%{y:.5~g} after %{x:,} designs<extra></extra>",
    };
    // Refinement makes most of its gain in the first few designs, which a linear scale would hide.
    const across = chartAxis("designs analysed", { type: "log", dtick: 1, exponentformat: "SI", minexponent: 3 });
    const up = chartAxis(goal ? `best ${titled(goal.name, goal.unit)}` : other, wholeTicks(goal, y));
    Plotly.newPlot(boxes[place], [trace], chartLayout(across, up), { ...CHART, displayModeBar: false });
  });
  fill("convergence-note", convergenceVerdict(convergence.at(-1)));
}

function convergenceVerdict(curve) {
  if (!curve) return "No design has been solved, so there is nothing to plot.";
  const { x, y, name } = curve, final = y.at(-1);
  const before = y[x.findLastIndex((count) => count <= 0.75 * content.counts.designs)];
  const subject = { hypervolume: "the front's hypervolume", violation: "the least violation" }[name] ??
    `the best ${goals[curve.goal].name}`;
  if (before === undefined || (name === "hypervolume" && !before)) {
    return "These results came only in the last quarter of the run: a longer one may well find better.";
  }
  const gain = before === final ? 0 : Math.abs(final - before) / Math.max(Math.abs(final), Math.abs(before));
  if (gain < 1e-6) {
    const settled = x[y.findIndex((value) => Math.abs(value - final) <= 1e-3 * Math.abs(final))];
    return `After ${counted(settled, "design")}, ${subject} was within 0.1 % of its final value. ` +
      "It did not improve in the last quarter of the run.";
  }
  const advice = gain > 0.01 ? ": a longer run may find better designs" : "";
  return `In the last quarter of the run, ${subject} improved by ${format(100 * gain, 2)} %${advice}.`;
}
