// Loads and reactions, as arrows over a scene.

/** In pixels: the longest arrow of a force and of a load per length, the shortest, and the gap between the latter. */
const ARROW = { force: 38, spread: 20, least: 12, gap: 16 };

function arrowhead(context, tip, [dx, dy], colour, size) {
  const length = Math.hypot(dx, dy), [ux, uy] = [(size * dx) / length, (size * dy) / length];
  const barbs = [-0.45, 0.45].map((side) => [tip[0] - ux - side * uy, tip[1] - uy + side * ux]);
  stroke(context, [[barbs[0], tip, barbs[1]]], colour, size / 4.5);
}

function arrow(context, tip, vector, colour, size = 6) {
  if (Math.hypot(...vector) < 1) return;
  stroke(context, [[shifted(tip, vector, -1), tip]], colour, size / 4.5);
  arrowhead(context, tip, vector, colour, size);
}

const towardsEye = (camera, vector) => camera.axes.map((axis) => axis.reduce((sum, part, i) => sum + part * vector[i], 0));

/** A force or moment along one global axis, whose arrow ends `gap` pixels short of a point. */
function drawComponent({ context, camera, labels }, point, { component, value, text, share, colour, gap = 3 }) {
  const [right, up, eye] = towardsEye(camera, indices(3).map((axis) => (axis === component % 3 ? Math.sign(value) : 0)));
  const isMoment = component > 2, seen = Math.hypot(right, up);
  if (seen < 0.2 && isMoment) {
    const arc = indices(13).map((step) => 0.5 * Math.PI + Math.sign(eye) * (step - 6) * 0.3)
      .map((angle) => shifted(point, [Math.cos(angle), -Math.sin(angle)], 15));
    stroke(context, [arc], colour, 1.3);
    arrowhead(context, arc[12], shifted(arc[12], arc[11], -1), colour, 6);
    if (text) labels.write(text, shifted(point, [10, -16]), colour, [1, -0.6]);
  } else if (seen < 0.2) {
    if (text) labels.write(`${eye > 0 ? "⊙" : "⊗"} ${text}`, point, colour, [1, 1]);
  } else {
    const along = [right / seen, -up / seen], length = Math.max(ARROW.force * share, ARROW.least);
    // A moment lies beyond the point, with two heads, so that it does not hide the force along its axis.
    const tip = shifted(point, along, isMoment ? gap + length + 4 : -gap);
    arrow(context, tip, along.map((part) => part * length), colour);
    if (isMoment) arrowhead(context, shifted(tip, along, -5), along, colour, 6);
    const outwards = along.map((part) => (isMoment ? part : -part));
    if (text) labels.write(text, isMoment ? tip : shifted(tip, along, -length), colour, outwards);
  }
}

/** Each of `items` has a `point`, a `component` of six, its `value` and its `text`. The greatest are written first. */
function drawComponents(scene, items, more) {
  const greatest = [false, true].map((isMoment) =>
    extent(items.filter((item) => item.component > 2 === isMoment).map((item) => Math.abs(item.value)))[1]);
  const shares = items.filter((item) => item.value).map((item) => ({ ...item, share: Math.abs(item.value) / greatest[+(item.component > 2)] }));
  shares.sort((a, b) => b.share - a.share).forEach((item, rank) =>
    drawComponent(scene, item.point, { ...item, ...more, text: (shares.length <= 60 || rank < 12) && item.text }));
}

function drawLoads(scene, drawing, state) {
  const { context, camera, nodes, labels } = scene, colour = COLOURS.heavier;
  const loads = loadsOf(drawing.response.inputs, unpack(state.factors));
  const components = (point, sizes) => sizes.map((value, component) => ({ point, component, value, text: format(Math.abs(value), 3) }));
  const ends = ({ at }) => chord(nodes, drawing.members[at[0]]);
  const kept = loads.members.filter(({ at }) => at[0] !== state.loss?.member);
  const spread = kept.filter(({ at }) => at[2] > at[1]);
  const sizes = (load) => [0, 6].map((first) => Math.hypot(...load.sizes.slice(first, first + 3)));
  const greatest = extent(spread.flatMap(sizes))[1];
  const figures = spread.map((load) => {
    const [start, end] = load.at.slice(1).map((xi) => between(ends(load), xi));
    const vectors = [0, 6].map((first) => towardsEye(camera, load.sizes.slice(first, first + 3)))
      .map(([right, up]) => [right, -up].map((part) => (part * ARROW.spread) / greatest));
    const count = Math.max(Math.round(Math.hypot(...shifted(end, start, -1)) / ARROW.gap), 1);
    for (const step of indices(count + 1)) arrow(context, between([start, end], step / count), between(vectors, step / count), colour, 3.5);
    const tails = [shifted(start, vectors[0], -1), shifted(end, vectors[1], -1)];
    stroke(context, [tails], colour, 0.8);
    return { sizes: sizes(load), at: between(tails, 0.5), away: between(vectors, 0.5).map((part) => -part) };
  });
  drawComponents(scene, [
    ...loads.nodal.flatMap((load) => components(nodes[load.at[0]], load.sizes)),
    ...kept.filter(({ at }) => at[2] === at[1]).flatMap((load) => components(between(ends(load), load.at[1]), load.sizes.slice(0, 6))),
  ], { colour });
  figures.sort((a, b) => Math.max(...b.sizes) - Math.max(...a.sizes));
  for (const figure of figures.slice(0, figures.length > 60 ? 12 : undefined)) {
    labels.write(`${rangeText(figure.sizes)} /${units.length}`, figure.at, colour, figure.away);
  }
}

/** An envelope's arrow is that of its greater end, and its figures have signs. */
function drawReactions(scene, state) {
  drawComponents(scene, state.supports().flatMap(({ node, ranges }) => ranges.map(([low, high], component) => {
    const value = -low > high ? low : high;
    const text = state.kind === "envelope" ? [low, high].map((end) => format(end, 3)).join(" … ") : format(Math.abs(value), 3);
    return { point: scene.nodes[node], component, value, text };
  })), { colour: COLOURS.added, gap: 12 });
}
