// The static states of a design that can be drawn: its cases, its envelopes and its worst losses.

const MOMENT = `${units.force}·${units.length}`;
/** Each is drawn along local y (0) or z (1), times `sign`. That puts a moment on the side that it stretches. */
const FORCES = {
  N: { title: "Axial force N", unit: units.force, axis: 1, sign: 1, rule: "tension is positive" },
  Vz: { title: "Shear Vz", unit: units.force, axis: 1, sign: 1, rule: "Vz = dMy/dx" },
  My: { title: "Moment My", unit: MOMENT, axis: 1, sign: -1, rule: "on the tension side" },
  Vy: { title: "Shear Vy", unit: units.force, axis: 0, sign: 1, rule: "Vy = dMz/dx" },
  Mz: { title: "Moment Mz", unit: MOMENT, axis: 0, sign: -1, rule: "on the tension side" },
  T: { title: "Torque T", unit: MOMENT, axis: 1, sign: 1, rule: "about local x" },
};

class State {
  /** `more` has what only some kinds have: a `shape`, a `stress`, the load cases' `factors`, a `loss`. */
  constructor(statics, own, more) {
    Object.assign(this, more, own, { statics, key: `${own.kind} ${own.name}` });
    this.title = { case: own.name, envelope: `envelope of ${own.name}`, loss: `worst loss for ${own.name}` }[own.kind];
  }

  /** The least and the greatest of a force along the member at a place among the design's. */
  peaks(force, place) {
    return this.forces[force] ? [...unpack(this.forces[force].peaks).subarray(2 * place, 2 * place + 2)] : [0, 0];
  }

  greatest(force) {
    return this.forces[force] ? Math.max(...extent(unpack(this.forces[force].peaks)).map(Math.abs)) : 0;
  }

  /** The member's curve, or an envelope's lower and upper one, as [ξ, value] pairs. */
  curves(force, place) {
    if (!this.forces[force]) return [];
    const xi = unpack(this.statics.xi), values = unpack(this.forces[force].curves), starts = unpack(this.statics.starts);
    const stations = indices(starts[place + 1] - starts[place]).map((i) => starts[place] + i);
    return indices(values.length / xi.length).map((side) => stations.map((at) => [xi[at], values[side * xi.length + at]]));
  }

  /** For each supported node, the least and the greatest of its six components. */
  supports() {
    const values = unpack(this.reactions);
    return Array.from(unpack(this.statics.supported), (node, at) =>
      ({ node, ranges: indices(6).map((i) => [values[12 * at + 2 * i], values[12 * at + 2 * i + 1]]) }));
  }
}

/** The first is over all the design cases. */
function statesOf(response) {
  if (!response?.statics) return [];
  const { statics, cases, losses } = response;
  const summary = (own) => (own.kind === "case" ? cases.find((one) => one.name === own.name) : {});
  return (response.states ??= [
    ...statics.states.map((own) => new State(statics, own, summary(own))),
    ...losses.filter((loss) => loss.statics).map((loss) =>
      new State(loss.statics, loss.statics.states[0], { loss, shape: loss.shape, factors: loss.factors })),
  ]);
}

const forcesIn = (states) => Object.keys(FORCES).filter((force) => states.some((state) => state.forces[force]));
const rangeText = (ends) => [...new Set(ends.map((end) => format(end)))].join(" … ");

function rowsOf(packed, width) {
  const values = unpack(packed);
  return indices(values.length / width).map((row) => [...values.subarray(width * row, width * (row + 1))]);
}

/** The loads of a sum of load cases: `nodal` sizes (6), and on `members` sizes (12) at both ends of a span. */
function loadsOf({ loads }, factors) {
  const summed = (packed, keys, width) => {
    const found = new Map();
    for (const [loadCase, ...row] of packed ? rowsOf(packed, 1 + keys + width) : []) {
      if (!factors[loadCase]) continue;
      const at = row.slice(0, keys), name = String(at);
      if (!found.has(name)) found.set(name, { at, sizes: new Array(width).fill(0) });
      row.slice(keys).forEach((size, i) => (found.get(name).sizes[i] += factors[loadCase] * size));
    }
    // Turning a load to a member's axes and back leaves rounding in its other components.
    for (const load of found.values()) {
      const noise = 1e-6 * Math.max(...load.sizes.map(Math.abs));
      load.sizes = load.sizes.map((size) => (Math.abs(size) > noise ? size : 0));
    }
    return [...found.values()];
  };
  return { nodal: summed(loads?.nodal, 1, 6), members: summed(loads?.members, 3, 12) };
}

/** What a sum of load cases has that no arrow shows. */
function undrawnLoads(factors) {
  const cases = content.basis.loadCases;
  const gravity = indices(3).map((axis) => cases.reduce((sum, one, at) => sum + factors[at] * one.gravity[axis], 0));
  const has = (kind) => cases.some((one, at) => factors[at] && one[kind]);
  return [
    Math.hypot(...gravity) && `${format(Math.hypot(...gravity))} × self-weight`,
    has("settles") && "settlement",
    has("strains") && "temperature",
  ].filter(Boolean);
}

/** A member's value under one of `memberChecks`, with its share of the bound. */
function checkOf(check, place) {
  const bounds = unpack(check.bounds), bound = bounds[bounds.length > 1 ? place : 0], value = unpack(check.values)[place];
  const lost = check.lost ? unpack(check.lost)[place] : -1, count = structure.members.length;
  return {
    name: check.name, unit: check.unit, value, bound, ratio: value / bound,
    case: content.basis.caseNames[unpack(check.cases)[place]],
    lost: lost < count ? structure.members[lost] : `the support at ${structure.nodes[lost - count]}`,
  };
}

/** For each of a design's members, the check of which it uses the most, if any applies to it. */
function governingChecks(response) {
  return (response.governing ??= indices(unpack(response.inputs.lengths).length).map((place) =>
    response.memberChecks.map((check) => checkOf(check, place)).filter(({ ratio }) => ratio >= 0)
      .reduce((worst, one) => (worst?.ratio >= one.ratio ? worst : one), undefined)));
}
