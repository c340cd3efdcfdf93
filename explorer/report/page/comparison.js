// The report on several stores.

const { stores } = content;
const goals = content.goals.map((goal, at) => ({ ...goal, at, of: (store) => unpack(store.values[at]) }));

/** After Okabe and Ito, with a symbol too, so that the fronts stay apart without colour. */
const INKS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const SYMBOLS = ["circle", "diamond", "square", "triangle-up", "cross", "star"];
const inkOf = (store) => INKS[stores.indexOf(store) % INKS.length];
const labelOf = (store) => span("", styled(span("", "● "), { color: inkOf(store) }), store.label);

/** The axis for studies that share only one goal. */
const storeAxis = { name: "store", unit: "", aims: [], of: (store) => store.ids.map(() => literal(store.label)) };
const AXES = [...goals, storeAxis];

function frontTrace(store, across, up) {
  const at = stores.indexOf(store);
  const isCurve = store.objectives === 2 && across !== up && across.aims[at] && up.aims[at];
  const text = store.ids.map((id, row) => [
    `${store.label}: design ${id.slice(0, 8)}`,
    ...goals.slice(0, 12).map((goal) => `${goal.name}: ${quantity(goal.of(store)[row], goal.unit)}`),
  ].map(literal).join("<br>"));
  return {
    x: [...across.of(store)], y: [...up.of(store)], text, hovertemplate: "%{text}<extra></extra>",
    name: literal(store.label), mode: isCurve ? "lines+markers" : "markers", line: { color: inkOf(store), width: 1 },
    marker: { color: inkOf(store), symbol: SYMBOLS[at % SYMBOLS.length], size: store.ids.length > 1 ? 7 : 12, opacity: 0.8 },
  };
}

function limitLines(goal, axis, other) {
  return stores.flatMap((store) => (store.bounds[goal.at] ?? []).map((bound) => ({
    type: "line", [`${axis}0`]: bound, [`${axis}1`]: bound, [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1,
    line: { color: inkOf(store), width: 1, dash: "dash" },
  })));
}

function drawFronts() {
  const [across, up] = ["front-x", "front-y"].map((id) => AXES[byId(id).value]);
  const axis = (goal) => chartAxis(titled(goal.name, goal.unit), goal === storeAxis ? { type: "category" } : {});
  return Plotly.react("front", stores.map((store) => frontTrace(store, across, up)), chartLayout(axis(across), axis(up), {
    showlegend: true, legend: { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom" },
    margin: { l: 10, r: 10, t: 30, b: 70 },
    shapes: [...limitLines(across, "x", "y"), ...limitLines(up, "y", "x")],
  }), CHART);
}

/** The objectives. One alone is shown against a limit that the studies set differently, if there is one. */
function firstAxes() {
  const aimed = goals.filter((goal) => goal.aims.some(Boolean));
  if (aimed.length > 1) return aimed;
  const up = aimed[0] ?? goals[0];
  const moved = goals.find((goal) => goal !== up && new Set(stores.map((store) => `${store.bounds[goal.at]}`)).size > 1);
  return [moved ?? storeAxis, up];
}

function showFronts() {
  byId("front-card").hidden = !goals.length;
  if (!goals.length) return notice("The studies share no goal in the same unit, so their fronts cannot be plotted together.");
  const options = AXES.map((goal, at) => [at, goal.name]), [across, up] = firstAxes();
  offer("front-x", options, AXES.indexOf(across), drawFronts);
  offer("front-y", options, AXES.indexOf(up), drawFronts);
  const thinned = stores.some((store) => store.ids.length < store.front);
  fill("front-note", "Each front meets its own study's limits, which are dashed.", thinned && " A large front is thinned evenly.");
  return drawFronts();
}

function showDifferences() {
  fill("differences", ...stores.slice(1).flatMap((store) => {
    const more = store.differenceCount - store.differences.length;
    const lines = [...store.differences, ...(more ? [`and ${format(more)} more`] : [])];
    const list = table([textColumn("Difference", (line) => line)], lines, { empty: "The study and the model are the same." });
    list.classList.add("prose");
    return [element("h3", {}, "From ", labelOf(stores[0]), " to ", labelOf(store)), list];
  }));
}

function showTotals() {
  const extremes = goals.flatMap((goal) => [["min", "Least", 0], ["max", "Greatest", 1]]
    .filter(([aim]) => goal.aims.includes(aim))
    .map(([, word, end]) => numberColumn(`${word} ${goal.name}`, goal.unit, (store) => (store.front ? extent(goal.of(store))[end] : null))));
  const ranked = stores[0].hypervolume !== null;
  const standing = [
    numberColumn("Not beaten", "", (store) => store.unbeaten),
    { ...numberColumn("Hypervolume", "", (store) => store.hypervolume), show: (store) => meter(store.hypervolume) },
  ];
  fill("totals", table([
    { ...textColumn("Store", (store) => store.label), show: labelOf },
    textColumn("Status", (store) => store.status),
    numberColumn("Designs", "", (store) => store.designs),
    numberColumn("Feasible", "", (store) => store.feasible),
    numberColumn("Front", "", (store) => store.front),
    ...extremes,
    ...(ranked ? standing : []),
  ], stores));
  fill("totals-note", ranked && "Not beaten: its designs that no design of another front beats in every objective. " +
    "Hypervolume: its share of what all the fronts dominate together.");
}

function showLists() {
  fill("fronts", ...stores.map((store) => element("div", {}, element("h3", {}, labelOf(store)), table([
    textColumn("Design", (row) => store.ids[row].slice(0, 8)),
    ...goals.map((goal) => numberColumn(goal.name, goal.unit, (row) => goal.of(store)[row])),
  ], indices(store.ids.length), { empty: "No design is feasible." }))));
}

fill("facts", counted(stores.length, "store"));
fill("made", `${content.made}.`);
stores.forEach((store) => store.warnings.forEach((warning) => notice(`${store.label}: ${warning}`)));
showDifferences();
showTotals();
showLists();
showFronts();
