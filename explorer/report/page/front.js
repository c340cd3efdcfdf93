// The plot of the front, in which designs are picked.

const PLOTTED = [...goals, violationColumn, orderColumn];

function hoverText(design) {
  const lines = objectives.map((goal) => `${goal.name}: ${quantity(goal.of(design), goal.unit)}`);
  return [design === start ? START.title : `Design ${shortId(design)}`, ...lines].map(literal).join("<br>");
}

function frontTraces(across, up) {
  const background = (feasible, name, marker) => {
    const rows = indices(sampleFeasible.length).filter((row) => sampleFeasible[row] === feasible);
    const values = (column) => rows.map((row) => column.sampled[row]);
    return { x: values(across), y: values(up), name, marker, mode: "markers", hoverinfo: "skip" };
  };
  const marked = (designs, name, marker, more) => ({
    x: designs.map(across.of), y: designs.map(up.of), name, marker, mode: "markers", hoverinfo: "text",
    hovertext: designs.map(hoverText), customdata: designs.map((design) => content.designs.indexOf(design)), ...more,
  });
  const by = choice.colourBy, [cmin, cmax] = by ? extent(listed.map(by.of)) : [];
  const colorscale = RAMPS.designs.map((colour, at) => [at / (RAMPS.designs.length - 1), colour]);
  const title = by && { text: literal(titled(by.name, by.unit)), side: "right" };
  const colorbar = { title, thickness: 9, outlinewidth: 0, xpad: 4, exponentformat: "power", minexponent: 5 };
  const size = listed.map((design) => (design.response || design.failure ? 11 : 7.5));
  const marker = {
    size, opacity: listed.map((design) => (passes(design) ? 1 : 0.12)), line: { color: "#fff", width: 1 },
    ...(cmin <= cmax ? { color: listed.map(by.of), cmin, cmax, colorscale, colorbar } : { color: COLOURS.accent }),
  };
  const roles = new Set(listed.map((design) => design.role));
  const name = roles.has("infeasible") ? "least violating" : roles.has("feasible") ? "best" : "front";
  const outline = { color: COLOURS.ink, width: 1.5 };
  return [
    background(0, "infeasible", { color: "#f1e0dd", size: 3.5 }),
    background(1, "feasible", { color: "#c6ced9", size: 4 }),
    marked(listed, name, marker),
    marked([start], start.isOwn ? START.short : "start", { symbol: "diamond", size: 11, color: "#fff", line: outline }),
    marked(suggested?.feasible ? [suggested] : [], "suggested", { symbol: "star", size: 15, color: "#ff7a2f", line: { ...outline, width: 1 } }),
    marked([choice.picked], "picked", { symbol: "circle-open", size: 23, color: COLOURS.ink, line: { width: 2 } },
      { hoverinfo: "skip", showlegend: false }),
  ];
}

/** Room for the designs that matter, so that a few wild ones do not squeeze them into a corner. */
function focus(column) {
  const inner = column.sampled.filter((value, row) => Number.isFinite(value) && (sampleFeasible[row] || !content.counts.feasible)).sort();
  const bulk = [0.1, 0.9].map((share) => inner[Math.floor(share * inner.length)]);
  const [low, high] = extent(content.designs.map(column.of), bulk);
  const margin = 0.09 * (high - low) || 0.1 * Math.abs(high) || 1;
  return low <= high && column !== orderColumn ? { range: [low - margin, high + margin] } : {};
}

function boundLines(column, axis, other) {
  return [column.low, column.high].filter(Number.isFinite).map((bound) => ({
    type: "line", [`${axis}0`]: bound, [`${axis}1`]: bound, [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1,
    line: { color: COLOURS.bad, width: 1, dash: "dash" },
  }));
}

function drawFront() {
  const [across, up] = ["front-x", "front-y"].map((id) => PLOTTED[byId(id).value]);
  const axis = (column) => {
    const sense = column.sense ? `, ${column.sense > 0 ? "less" : "more"} is better` : "";
    return chartAxis(titled(column.name, column.unit) + sense, { ...focus(column), ...wholeTicks(column, column.sampled) });
  };
  return Plotly.react("front", frontTraces(across, up), chartLayout(axis(across), axis(up), {
    // The toolbar is at the top.
    legend: { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom", itemsizing: "constant", font: { size: 11.5 } },
    margin: { l: 10, r: 10, t: 30, b: 74 },
    shapes: [...boundLines(across, "x", "y"), ...boundLines(up, "y", "x")],
    uirevision: `${byId("front-x").value} ${byId("front-y").value}`,
  }), CHART);
}

function frontNote() {
  const { front, designs } = content.counts, analysed = listed.filter((one) => one.response || one.failure).length;
  const onFront = listed.filter((design) => design.role === "front").length;
  return [
    "Click a design to draw it.",
    onFront < front && `${format(onFront)} of the front's ${format(front)} designs are shown, evenly spread.`,
    structure && analysed < listed.length && (analysed === 1 ? "The larger dot also has" : `The ${analysed} larger dots also have`) + " stresses and modes.",
    sampleFeasible.length < designs && `Behind them: ${format(sampleFeasible.length)} of ${counted(designs, "design")}.`,
  ].filter(Boolean).join(" ");
}

async function showFront() {
  const feasible = content.counts.front > 0, single = objectives.length === 1;
  const [across, up] = !feasible ? [goals[0], violationColumn] : single ? [orderColumn, goals[0]] : goals;
  choice.colourBy = feasible ? (objectives[2] ?? null) : null;
  const options = PLOTTED.map((column, at) => [at, column.name]);
  offer("front-x", options, PLOTTED.indexOf(across), drawFront);
  offer("front-y", options, PLOTTED.indexOf(up), drawFront);
  const colours = [...PLOTTED, ...shownVariables.filter((variable) => variable.labels === undefined)];
  offer("front-colour", [[-1, "none"], ...colours.map((column, at) => [at, column.name])],
    colours.indexOf(choice.colourBy), (event) => choose({ colourBy: colours[event.target.value] ?? null }));
  fill("front-title", feasible && !single ? "Pareto front" : "Designs");
  fill("front-note", frontNote());
  choice.listeners.push(drawFront);
  const plot = await drawFront();
  plot.on("plotly_click", ({ points }) => choose({ picked: content.designs[points[0].customdata] ?? choice.picked }));
  new ResizeObserver(() => plot.offsetParent && Plotly.Plots.resize(plot)).observe(plot);
}
