// A parallel projection that all panes share, so that they turn and zoom together. It needs no WebGL.

/** Turn about the vertical, and tilt. A plane model lies in X–Y, so it is seen from the top. */
const VIEWS = { "3D": [0.55, 0.36], Front: [0, 0], Side: [Math.PI / 2, 0], Top: [0, Math.PI / 2] };
const MARGIN = { x: 30, top: 34, bottom: 24 };

class Camera {
  constructor(coordinates, dimension) {
    this.coordinates = coordinates;
    this.plane = dimension === 2;
    const spans = [0, 1, 2].map((axis) => extent(coordinates.filter((_, i) => i % 3 === axis)));
    this.sides = spans.map(([low, high]) => high - low);
    this.size = Math.hypot(...this.sides);
    const [x, y, z] = this.sides.map((side) => side < 1e-6 * this.size);
    this.look(this.plane || z && !y ? "Top" : y ? "Front" : x ? "Side" : "3D");
    if (!this.plane && z && !x && !y) this.look("3D"); // a grillage moves out of its plane
  }

  look(view) {
    [this.turn, this.tilt] = VIEWS[view];
    // A long structure along y is seen from its side, and any long one less from above.
    if (view === "3D" && this.sides[1] > 2 * this.sides[0]) this.turn = Math.PI / 2 - this.turn;
    if (view === "3D" && Math.max(this.sides[0], this.sides[1]) > 0.98 * this.size) this.tilt = 0.27;
    this.zoom = 1;
    this.shift = [0, 0];
    this.aim();
  }

  aim() {
    const [c, s, ct, st] = [Math.cos(this.turn), Math.sin(this.turn), Math.cos(this.tilt), Math.sin(this.tilt)];
    this.axes = [[c, s, 0], [-s * st, c * st, ct], [s * ct, -c * ct, st]]; // right, up, towards the eye
    const p = this.coordinates;
    this.box = this.axes.slice(0, 2).map(([x, y, z]) =>
      extent(indices(p.length / 3).map((i) => x * p[3 * i] + y * p[3 * i + 1] + z * p[3 * i + 2])));
  }

  /** Pixels per length at which the structure fits a pane, with `room` around it to move in. */
  fit(width, height, room = 0) {
    const [wide, high] = this.box.map(([low, top]) => Math.max(top - low + 2 * room, 1e-3 * this.size));
    return Math.max(Math.min((width - 2 * MARGIN.x) / wide, (height - MARGIN.top - MARGIN.bottom) / high), 1e-30);
  }

  /** A function from a point to [pixels across, pixels down, nearness]. */
  projection(width, height, room) {
    const scale = this.zoom * this.fit(width, height, room);
    const [right, up, eye] = this.axes;
    const [across, along] = this.box.map(([low, high]) => (low + high) / 2);
    const left = width / 2 + this.shift[0] - scale * across;
    const top = (height + MARGIN.top - MARGIN.bottom) / 2 + this.shift[1] + scale * along;
    return (x, y, z) => [
      left + scale * (right[0] * x + right[1] * y + right[2] * z),
      top - scale * (up[0] * x + up[1] * y + up[2] * z),
      eye[0] * x + eye[1] * y + eye[2] * z,
    ];
  }

  /** Dragging turns, or with Shift moves. The wheel zooms with Ctrl, or once the drawing has been clicked. */
  steer(canvas, redraw) {
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      if (this.plane || event.shiftKey) {
        this.shift = [this.shift[0] + event.movementX, this.shift[1] + event.movementY];
      } else {
        this.turn -= event.movementX / 150;
        this.tilt = clamp(this.tilt + event.movementY / 150, -Math.PI / 2, Math.PI / 2);
        this.aim();
      }
      redraw();
    });
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      const factor = clamp(this.zoom * 1.2 ** -Math.sign(event.deltaY), 0.3, 300) / this.zoom;
      const from = [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
      this.shift = this.shift.map((shift, i) => from[i] + factor * (shift - from[i]));
      this.zoom *= factor;
      redraw();
    }, { passive: false });
  }
}
