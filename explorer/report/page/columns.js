// A study's designs, and the columns that they can be plotted, filtered and listed by.

const [start, ...listed] = content.designs;
const suggested = listed[0];
/** Where the variables cannot show the model as it is drawn, `start` has that model's values. */
const START = start.isOwn ? { title: "Your model", short: "your model" } : { title: "Starting design", short: "the start" };

/** A column gives `of(design)` for a design that can be picked, and `sampled` for those in the background. */
function goalColumn(goal, at) {
  const values = unpack(content.sample.values), count = content.goals.length;
  return {
    ...goal,
    low: number(goal.low),
    high: number(goal.high),
    of: (design) => unpack(design.values)[at],
    sampled: values.filter((_, i) => i % count === at),
    text: (value) => format(value),
  };
}

function variableColumn(variable, at) {
  const { variables } = content.shown, place = variables.indexOf(at);
  return {
    ...variable,
    of: (design) => unpack(design.x)[at],
    sampled: place < 0 ? [] : unpack(content.sample.x).filter((_, i) => i % variables.length === place),
    text: (value) => valueText(variable, value),
  };
}

const goals = content.goals.map(goalColumn);
const objectives = goals.filter((goal) => goal.sense);
const variables = content.variables.map(variableColumn);
const shownGoals = content.shown.goals.map((at) => goals[at]);
const shownVariables = content.shown.variables.map((at) => variables[at]);
const sampleFeasible = unpack(content.sample.feasible);

const orderColumn = {
  name: "design no.", of: (design) => design.order ?? NaN, sampled: unpack(content.sample.order), text: format,
};
const violationColumn = {
  name: "violation", of: (design) => number(design.violation), sampled: unpack(content.sample.violation), text: format,
};

/** What the reader has chosen. Every part of the page listens, and changes it only through `choose`. */
const choice = { picked: suggested ?? start, ranges: new Map(), colourBy: null, listeners: [] };

function choose(changes) {
  Object.assign(choice, changes);
  for (const listener of choice.listeners) listener(changes);
}

const within = (valueOf) =>
  [...choice.ranges].every(([column, [low, high]]) => valueOf(column) >= low && valueOf(column) <= high);
const passes = (design) => within((column) => column.of(design));
const shortId = (design) => design.id.slice(0, 8);

function bounds({ low, high }) {
  if (low === -Infinity) return `≤ ${format(high)}`;
  return high === Infinity ? `≥ ${format(low)}` : `${format(low)} … ${format(high)}`;
}

/** The relative excess over the nearer bound, below 0 inside the bounds. */
function excess({ low, high }, value) {
  if (!Number.isFinite(value)) return Math.abs(value);
  const over = (bound, side) => (Number.isFinite(bound) ? (side * (value - bound)) / (Math.abs(bound) || 1) : -Infinity);
  return Math.max(over(high, 1), over(low, -1));
}

/** A goal's change from the starting design, green if it is for the better. */
function improvement(goal, design, suffix = "") {
  const ratio = (goal.of(design) - goal.of(start)) / Math.abs(goal.of(start));
  if (goal.of(design) === goal.of(start) || Math.abs(ratio) < 1e-9) return span("soft", start.isOwn ? "as in your model" : "as at the start");
  if (!Number.isFinite(ratio) || Math.abs(ratio) > 1e3) return span("soft", `${START.short}: ${format(goal.of(start))}`);
  const tone = !goal.sense ? "soft" : ratio * goal.sense < 0 ? "good" : "bad";
  return span(tone, `${ratio < 0 ? "−" : "+"}${format(100 * Math.abs(ratio), Math.abs(ratio) < 0.1 ? 2 : 3)} %${suffix}`);
}
