// What is drawn over a scene: diagrams of a force, what has been lost, names, and the picked member.

const SIGNS = [["#b9261f", "negative"], ["#174f9e", "positive"]];
/** No more figures are written on one drawing. */
const MOST_LABELS = 90;

/** Writes text on a canvas wherever it would not cover earlier text. */
class Labels {
  constructor(context) {
    this.context = context;
    this.boxes = [];
  }

  /** Beside a point, on the side that `away` points to. */
  write(text, [x, y], colour, away = [0, 0]) {
    if (this.boxes.length >= MOST_LABELS) return;
    const { context } = this, half = context.measureText(text).width / 2 + 2, length = Math.hypot(...away) || 1;
    [x, y] = [x + (away[0] / length) * (half + 1), y + (away[1] / length) * 8];
    x = clamp(x, half, context.canvas.clientWidth - half);
    if (this.boxes.some((box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < 12)) return;
    this.boxes.push({ x, y, half });
    Object.assign(context, { textAlign: "center", textBaseline: "middle", fillStyle: colour, strokeStyle: "#fffd", lineWidth: 3 });
    context.setLineDash([]);
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

const between = ([a, b], xi) => [a[0] + xi * (b[0] - a[0]), a[1] + xi * (b[1] - a[1])];
const shifted = (point, by, times = 1) => [point[0] + times * by[0], point[1] + times * by[1]];

/** A vector in space, as pixels. */
function projected(project, vector) {
  const [origin, end] = [project(0, 0, 0), project(...vector)];
  return [end[0] - origin[0], end[1] - origin[1]];
}

/** A curve in runs of one sign, each from the axis to the axis. */
function lobes(curve) {
  const runs = [];
  curve.forEach(([xi, value], at) => {
    const [before, was] = curve[at - 1] ?? [xi, 0];
    if (!runs.length || value * runs.at(-1).sign < 0) {
      const zero = [before + ((xi - before) * was) / (was - value || 1), 0];
      runs.at(-1)?.points.push(zero);
      runs.push({ sign: 0, points: [zero] });
    }
    runs.at(-1).sign ||= Math.sign(value);
    runs.at(-1).points.push([xi, value]);
  });
  runs.at(-1).points.push([curve.at(-1)[0], 0]);
  return runs.filter((run) => run.sign);
}

/** A member's extremes that are worth writing: each with its `value`, and the `xi` where it is drawn. */
function extremes(state, force, place) {
  const points = state.curves(force, place).flat(), peaks = state.peaks(force, place);
  return [-1, 1].map((sign, side) => {
    const [xi, drawn] = points.reduce((a, b) => (sign * b[1] > sign * a[1] ? b : a));
    const near = points.filter(([, value]) => Math.abs(value - drawn) <= 0.02 * Math.abs(drawn)).map(([at]) => at);
    const isLevel = near.length >= points.length / 2 && Math.max(...near) - Math.min(...near) > 0.99;
    return { xi: isLevel ? 0.5 : xi, value: peaks[side], sign };
  }).filter(({ value, sign }) => sign * value > 0);
}

/** `scale` is the length that a force of 1 is drawn with. */
function drawDiagrams({ context, project, nodes, labels }, drawing, state, force, scale) {
  if (!state.forces[force]) return;
  const { axis, sign } = FORCES[force], axes = unpack(state.statics.axes), greatest = state.greatest(force);
  const shapes = [[], []], figures = [];
  drawing.members.forEach((member, place) => {
    const ends = chord(nodes, member), first = 6 * place + 3 * axis;
    const across = projected(project, Array.from(axes.subarray(first, first + 3), (part) => part * sign * scale));
    const point = ([xi, value]) => shifted(between(ends, xi), across, value);
    if (Math.max(...state.peaks(force, place).map(Math.abs)) < 1e-3 * greatest) return;
    for (const lobe of state.curves(force, place).flatMap(lobes)) shapes[+(lobe.sign > 0)].push(lobe.points.map(point));
    for (const { xi, value } of extremes(state, force, place)) {
      const at = point([clamp(xi, 0.08, 0.92), value]);
      figures.push({ value, at, away: across.map((part) => part * Math.sign(value)) });
    }
  });
  shapes.forEach((polygons, side) => {
    context.fillStyle = `${SIGNS[side][0]}24`;
    for (const points of polygons) {
      context.beginPath();
      points.forEach(([x, y]) => context.lineTo(x, y));
      context.fill();
    }
    stroke(context, polygons, SIGNS[side][0], polygons.length > 400 ? 0.4 : 0.9);
  });
  figures.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  for (const { value, at, away } of figures.slice(0, drawing.members.length > 100 ? 12 : undefined)) {
    labels.write(format(value, 3), at, SIGNS[+(value > 0)][0], away);
  }
}

function drawLoss({ context, nodes }, drawing, { member, node }) {
  const ends = member === null ? [nodes[node], nodes[node]] : chord(nodes, drawing.members[member]);
  stroke(context, [ends], COLOURS.bad, 1.5, [5, 5]);
  const cross = [-7, 7].map((down) => [-1, 1].map((end) => shifted(between(ends, 0.5), [7, down], end)));
  stroke(context, cross, COLOURS.bad, 2.5);
}

function drawNames({ nodes, labels }, drawing, ofNodes) {
  if (ofNodes) return structure.nodes.forEach((name, node) => labels.write(name, nodes[node], COLOURS.accent, [1, -1]));
  for (const member of drawing.members) {
    // Members that cross would have their names in one place.
    const ends = chord(nodes, member), count = labels.boxes.length;
    for (const xi of [0.5, 0.27, 0.73]) {
      if (labels.boxes.length === count) labels.write(structure.members[member], between(ends, xi), COLOURS.ink);
    }
  }
}
