// Parallel coordinates, on a plain canvas: Plotly's need WebGL, which remote desktops often lack.

const AXES = { top: 58, bottom: 22, side: 56, gap: 76, background: 400, variables: 10 };

/** A few round values from `low` to `high`, no closer together than four digits can tell. */
function roundTicks(low, high, whole) {
  if (high - low <= 5e-3 * Math.abs(high)) return [high];
  const least = Math.max((high - low) / 6, whole ? 1 : 0), power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
  const first = Math.ceil(low / step - 1e-9);
  return indices(Math.floor(high / step + 1e-9) - first + 1).map((at) => (first + at) * step);
}

class Parallel {
  constructor(canvas) {
    this.canvas = canvas;
    this.rows = indices(Math.min(sampleFeasible.length, AXES.background));
    this.axes = [...shownGoals, ...shownVariables.slice(0, AXES.variables)]
      .map((column) => this.axis(column)).filter(Boolean);
    if (variables.length > AXES.variables) {
      byId("parallel-note").append(` The ${AXES.variables} variables that matter most are shown.`);
    }
    canvas.onpointerdown = (event) => this.press(event);
    canvas.onpointermove = (event) => this.drag(event);
    canvas.onpointerup = (event) => this.release(event);
    byId("unfilter").onclick = () => choose({ ranges: new Map() });
    choice.listeners.push(() => this.draw());
    new ResizeObserver(() => this.draw()).observe(canvas.parentElement);
  }

  /** A goal's axis spans the designs that can be picked; the others may run off its ends. */
  axis(column) {
    const own = content.designs.map(column.of), isGoal = "sense" in column;
    const limits = isGoal ? [column.low, column.high] : column.sampled;
    let [low, high] = extent(own, limits);
    if (low === high && isGoal) [low, high] = extent(own, column.sampled);
    if (low > high) return null;
    const steps = Math.min(high - low, 8);
    const ticks = column.labels === undefined
      ? roundTicks(low, high, column.whole)
      : indices(steps + 1).map((at) => Math.round(low + (at * (high - low)) / (steps || 1)));
    return { column, low, high, isGoal, ticks };
  }

  y({ low, high }, value) {
    const share = high > low ? (value - low) / (high - low) : 0.5 + Math.sign(value - low);
    return AXES.top + (1 - clamp(share, -0.03, 1.03)) * this.length;
  }

  valueAt({ low, high }, y) {
    return low + (1 - (y - AXES.top) / this.length) * (high - low || 1) - (high > low ? 0 : 0.5);
  }

  trace(valueOf) {
    return this.axes.map((axis) => [axis.x, this.y(axis, valueOf(axis.column))]).filter(([, y]) => !Number.isNaN(y));
  }

  draw() {
    const { canvas, axes } = this;
    const width = Math.max(canvas.parentElement.clientWidth, 2 * AXES.side + AXES.gap * (axes.length - 1));
    canvas.style.width = `${width}px`;
    const context = freshContext(canvas);
    this.gap = (width - 2 * AXES.side) / Math.max(axes.length - 1, 1);
    this.length = canvas.clientHeight - AXES.top - AXES.bottom;
    axes.forEach((axis, at) => (axis.x = AXES.side + at * this.gap));

    const behind = this.rows.filter((row) => within((column) => column.sampled[row]));
    for (const row of behind) stroke(context, [this.trace((column) => column.sampled[row])], "#98a2b012", 1);
    const by = choice.colourBy ?? objectives[0], shade = shading(RAMPS.designs, ...extent(listed.map(by.of)));
    const line = (design) => ({ design, points: this.trace((column) => column.of(design)) });
    this.lines = listed.filter(passes).map(line);
    context.globalAlpha = clamp(5 / Math.sqrt(this.lines.length), 0.2, 0.8);
    for (const { design, points } of this.lines) stroke(context, [points], shade(by.of(design)), 1.1);
    context.globalAlpha = 1;
    stroke(context, [line(start).points], COLOURS.ink, 1.3, [5, 5]);
    stroke(context, [line(choice.picked).points], "#fff", 5.5);
    stroke(context, [line(choice.picked).points], COLOURS.heavier, 2.8);
    axes.forEach((axis, at) => this.drawAxis(context, axis, at));
    byId("unfilter").hidden = !choice.ranges.size;
  }

  drawAxis(context, axis, at) {
    const { column, x } = axis, range = choice.ranges.get(column);
    const write = (text, y, room, colour) => {
      let shown = text;
      for (let end = Math.min(text.length, 60); end && context.measureText(shown).width > room; end--) shown = `${text.slice(0, end - 1)}…`;
      Object.assign(context, { fillStyle: colour, strokeStyle: "#ffffffd9", lineWidth: 3.5 });
      context.strokeText(shown, x, y);
      context.fillText(shown, x, y);
    };
    stroke(context, [[[x, AXES.top], [x, AXES.top + this.length]]], axis.isGoal ? COLOURS.ink : COLOURS.plain, 1);
    if (range) stroke(context, [range.map((value) => [x, this.y(axis, value)])], "#1c5fb866", 12);
    for (const y of [column.low, column.high].filter(Number.isFinite).map((bound) => this.y(axis, bound))) {
      stroke(context, [[[x - 10, y], [x + 10, y]]], COLOURS.bad, 2.5);
    }
    Object.assign(context, { textAlign: "center", textBaseline: "bottom" });
    const font = context.font, staggered = this.gap < 130;
    context.font = font.replace("11px", "9.5px");
    for (const tick of axis.ticks) {
      write(column.text(tick), this.y(axis, tick) - 2, this.gap - 2, COLOURS.ink);
    }
    context.font = `bold ${font}`;
    const room = Math.min((staggered ? 2 : 1) * this.gap - 6, at % (this.axes.length - 1) ? Infinity : 2 * AXES.side);
    write(titled(column.name, column.unit), staggered && at % 2 ? 36 : 20, room, axis.isGoal ? COLOURS.ink : COLOURS.soft);
    context.font = font;
  }

  press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.grip = { axis: this.axes.find(({ x }) => Math.abs(x - event.offsetX) < 12), y: event.offsetY, moved: false };
  }

  drag(event) {
    const { grip } = this;
    if (!grip?.axis || (!grip.moved && Math.abs(event.offsetY - grip.y) < 4)) return;
    grip.moved = true;
    choice.ranges.set(grip.axis.column, extent([grip.y, event.offsetY].map((y) => this.valueAt(grip.axis, y))));
    this.draw();
  }

  release(event) {
    const { axis, moved } = this.grip ?? {};
    this.grip = null;
    if (moved || (axis && choice.ranges.delete(axis.column))) return choose({ ranges: choice.ranges });
    const line = lineAt(this.lines, event.offsetX, event.offsetY);
    if (line) choose({ picked: line.design });
  }
}
