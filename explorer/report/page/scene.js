// Draws one design on a canvas.

/** With more members, they are drawn colour by colour rather than from back to front. */
const DEPTH_SORTED = 4000;

/** For 11 places along a beam, the weights of its offsets at ¼, ½ and ¾ in the quartic through them. */
const CURVE = indices(11).map((step) => {
  const xi = step / 10, knots = [0, 0.25, 0.5, 0.75, 1];
  const weight = (own) => knots.reduce((all, knot) => (knot === own ? all : (all * (xi - knot)) / (own - knot)), 1);
  return [xi, weight(0.25), weight(0.5), weight(0.75)];
});

function placeNodes(drawing, project, shape, factor) {
  const p = drawing.coordinates, u = shape && unpack(shape.nodes);
  const at = (i) => p[i] + (u ? factor * u[i] : 0);
  return indices(p.length / 3).map((node) => project(at(3 * node), at(3 * node + 1), at(3 * node + 2)));
}

const chord = (nodes, member) => [nodes[structure.ends[2 * member]], nodes[structure.ends[2 * member + 1]]];

/** Each member of the drawing as a line through points on the canvas. */
function traceMembers(drawing, nodes, project, shape, factor) {
  const offsets = shape ? unpack(shape.beams) : [], origin = project(0, 0, 0);
  let next = 0;
  return drawing.members.map((member) => {
    const [a, b] = chord(nodes, member);
    let points = [a, b];
    if (offsets.length && structure.beam[member]) {
      const bows = indices(shape.stations).map(() => project(...offsets.subarray(next, (next += 3)).map((w) => factor * w)));
      const along = (xi, bow) => [0, 1].map((i) => a[i] + xi * (b[i] - a[i]) + bow(i));
      points = bows.length === 3
        ? CURVE.map(([xi, ...weights]) => along(xi, (i) => weights.reduce((sum, weight, k) => sum + weight * (bows[k][i] - origin[i]), 0)))
        : [a, ...bows.map((bow, k) => along((k + 1) / (bows.length + 1), (i) => bow[i] - origin[i])), b];
    }
    return { member, points, nearness: a[2] + b[2] };
  });
}

function stroke(context, lines, colour, width, dash = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.setLineDash(dash);
  // A long path that crosses itself is slow to fill.
  for (let first = 0; first < lines.length; first += 50) {
    context.beginPath();
    for (const points of lines.slice(first, first + 50)) {
      points.forEach(([x, y], i) => (i ? context.lineTo(x, y) : context.moveTo(x, y)));
    }
    context.stroke();
  }
}

function drawSupport(context, [x, y], symbol, colour, size, hollow) {
  const corners = symbol === "fixed" ? [[-1, 0], [1, 0], [1, 1.2], [-1, 1.2]] : [[0, 0], [1, 1.6], [-1, 1.6]];
  const place = ([across, down]) => [x + size * across, y + size * down];
  stroke(context, [[...corners, corners[0]].map(place)], colour, 1.2);
  context.fillStyle = colour;
  if (!hollow) context.fill();
  if (symbol === "roller") stroke(context, [[[-1.1, 2.2], [1.1, 2.2]].map(place)], colour, 1.2);
}

function drawAxes(context, camera, height) {
  Object.assign(context, { fillStyle: COLOURS.soft, textAlign: "center", textBaseline: "middle" });
  [..."xyz"].forEach((name, axis) => {
    const [right, up] = [camera.axes[0][axis], camera.axes[1][axis]];
    if (Math.hypot(right, up) < 0.2) return;
    stroke(context, [[[30, height - 26], [30 + 15 * right, height - 26 - 15 * up]]], COLOURS.plain, 1);
    context.fillText(name, 30 + 22 * right, height - 26 - 22 * up);
  });
}

/** The supports of `one` that `other` lacks. */
function supportsOnlyIn(one, other) {
  const theirs = new Set(other.supports.map(String));
  return one.supports.filter((support) => !theirs.has(String(support)));
}

/**
 * `look` has the `colour` and `width` of a member, the `shape` to displace by and its `factor`, the `room`
 * that this needs, and the drawing to mark changes `from`. Gives the lines and nodes, to point at.
 */
function drawScene(canvas, camera, drawing, look) {
  const context = freshContext(canvas), { shape, factor, from } = look;
  const project = camera.projection(canvas.clientWidth, canvas.clientHeight, look.room);
  const rest = placeNodes(drawing, project), nodes = shape ? placeNodes(drawing, project, shape, factor) : rest;
  const lines = traceMembers(drawing, nodes, project, shape, factor);
  const few = lines.length <= DEPTH_SORTED;
  if (shape && few) stroke(context, drawing.members.map((member) => chord(rest, member)), COLOURS.rule, 1);
  if (from && !shape) {
    const before = placeNodes(from, project);
    stroke(context, drawing.movedFrom(from).map((member) => chord(before, member)), COLOURS.rule, 1);
    const removed = from.members.filter((member) => !drawing.present[member]);
    stroke(context, removed.map((member) => chord(rest, member)), COLOURS.removed, 0.8, [2, 4]);
  }
  const critical = look.isPlain ? [] : lines.filter(({ member }) => drawing.critical.has(member));
  stroke(context, critical.map((line) => line.points), COLOURS.critical, 3 * look.thickest);
  const picked = lines.filter(({ member }) => member === look.picked);
  stroke(context, picked.map((line) => line.points), COLOURS.picked, 2 * look.thickest + 7);

  const batches = new Map();
  if (few) lines.sort((a, b) => a.nearness - b.nearness);
  for (const { member, points } of lines) {
    const colour = look.colour(drawing, member), width = look.width(drawing, member);
    const name = few ? member : `${colour} ${width.toFixed(1)}`;
    if (!batches.has(name)) batches.set(name, { colour, width, members: [] });
    batches.get(name).members.push(points);
  }
  for (const { colour, width, members } of batches.values()) stroke(context, members, colour, width);

  const size = drawing.supports.length > 40 ? 2.5 : 5.5;
  const mark = (supports, colour, hollow) =>
    supports.forEach(([node, symbol]) => drawSupport(context, nodes[node], symbol, colour, size, hollow));
  if (from) mark(supportsOnlyIn(from, drawing), COLOURS.removed, true);
  mark(drawing.supports, COLOURS.ink);
  if (from) mark(supportsOnlyIn(drawing, from), COLOURS.added);
  drawAxes(context, camera, canvas.clientHeight);
  return { lines, nodes, context, project };
}

/** The line that passes nearest to a point, within a few pixels. Of equals, the last. */
function lineAt(lines, x, y) {
  let found = null, least = 6;
  for (const line of lines) {
    for (let i = 1; i < line.points.length; i++) {
      const [ax, ay] = line.points[i - 1], dx = line.points[i][0] - ax, dy = line.points[i][1] - ay;
      const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const distance = Math.hypot(ax + along * dx - x, ay + along * dy - y);
      if (distance <= least) [found, least] = [line, distance];
    }
  }
  return found;
}
