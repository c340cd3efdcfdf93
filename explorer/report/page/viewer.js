// The card that draws a design, beside the starting one if there is one, with its controls.

/** The largest movement is drawn as this share of the structure's size. */
const REACH = 0.04;

class Viewer {
  /** `designs` are all that it may be asked to show. */
  constructor(designs, paneCount) {
    this.camera = new Camera(enclosing(designs), structure.dimension);
    this.panes = indices(paneCount).map(() => this.makePane());
    const update = () => this.update();
    const most = (kind) => indices(Math.max(...designs.map((design) => design.response?.[kind].length ?? 0)));
    const paints = Object.entries(PAINTS).filter(([name]) =>
      (name !== "changes" || paneCount > 1) && (content.cases.length || !["stress", "axial"].includes(name)));
    const analysed = designs.some((design) => design.response);
    const first = paneCount > 1 ? "changes" : !analysed ? "section" : content.cases.length ? "stress" : "redundancy";
    offer("colour", paints.map(([name, { label }]) => [name, label]), first, update);
    offer("shape", [
      ["", "At rest"],
      ...content.cases.map((name, at) => [`case ${at}`, `Deflected: ${name}`]),
      ...most("modes").map((at) => [`mode ${at}`, `Mode ${at + 1}`]),
      ...most("buckling").map((at) => [`buckling ${at}`, `Buckling mode ${at + 1}`]),
    ], "", update);
    byId("magnify").oninput = byId("animate").onchange = update;
    const views = structure.dimension === 2 ? [["Fit", "Top"]] : Object.keys(VIEWS).map((name) => [name, name]);
    fill("views", ...views.map(([label, view]) => button(label, () => {
      this.camera.look(view);
      this.redraw();
    })));
    new ResizeObserver(() => this.redraw()).observe(byId("panes"));
  }

  makePane() {
    const canvas = element("canvas", { tabIndex: 0, role: "img" });
    const pane = { canvas, caption: element("div", { className: "caption" }) };
    byId("panes").append(element("div", { className: "pane" }, canvas, pane.caption));
    this.camera.steer(canvas, () => this.redraw());
    canvas.onpointermove = (event) => this.point(pane, event);
    canvas.onpointerleave = () => (byId("tip").hidden = true);
    return pane;
  }

  /** For each pane, a `design`, its `title`, and perhaps a `remark` for when it has no results. */
  show(...subjects) {
    subjects.forEach((subject, at) => Object.assign(this.panes[at], subject, { drawing: new Drawing(subject.design) }));
    this.update();
  }

  choose(shape) {
    byId("shape").value = shape;
    byId("viewer").scrollIntoView({ block: "nearest" });
    this.update();
  }

  update() {
    const drawings = this.panes.map((pane) => pane.drawing), [picked, start] = drawings;
    const [kind, at] = byId("shape").value.split(" ");
    this.caseName = kind === "case" ? content.cases[at] : undefined;
    const { colour, legend } = PAINTS[byId("colour").value].paint(drawings, this.caseName);
    const modes = { mode: "modes", buckling: "buckling" }[kind];
    const states = drawings.map((one) => (modes ? one.response?.[modes][at] : one.loadCase(this.caseName)));
    const target = REACH * this.camera.size;
    const wanted = target * 5 ** byId("magnify").value;
    // Deflections share one scale so that they can be compared. A mode has no size of its own.
    const reach = Math.max(...states.map((state) => state?.shape?.reach ?? 0));
    const common = reach ? Number((wanted / reach).toPrecision(2)) : 1;
    const largest = extent(...drawings.map((one) => one.areas))[1];
    const thickest = clamp(55 / Math.sqrt(structure.members.length), 0.6, 5);
    const width = (drawing, member) => thickest * Math.max(Math.sqrt(drawing.area(member) / largest), 0.22);

    this.panes.forEach((pane, place) => {
      const state = states[place], shape = state?.shape;
      const factor = modes && shape ? wanted / shape.reach : common;
      pane.look = { colour, width, thickest, shape, factor, room: kind ? target : 0, from: place ? null : start };
      pane.fields = null;
      pane.canvas.ariaLabel = pane.title;
      pane.caption.replaceChildren(element("b", {}, pane.title), ...this.describe(pane, kind, state, common));
    });
    const removed = start ? start.members.filter((member) => !picked.present[member]).length : 0;
    fill("legend", ...legend,
      start && !kind && picked.movedFrom(start).length && key(COLOURS.rule, "before the nodes moved"),
      removed && !kind && dashedKey(COLOURS.removed, `${removed} removed`),
      drawings.some((one) => one.critical.size) && key(COLOURS.critical, "critical: its loss leaves a mechanism", "halo"),
      start && supportsOnlyIn(picked, start).length && span("", span("good", "▲"), "new support"),
      start && supportsOnlyIn(start, picked).length &&
        span("", styled(span("", "△"), { color: COLOURS.removed }), "former support"));
    byId("magnify-control").hidden = byId("animate-control").hidden = !kind;
    this.redraw();
  }

  describe({ design, drawing, remark }, kind, state, factor) {
    if (design.failure) return [span("bad", design.failure)];
    if (!design.response) return remark ?? [];
    if (kind === "case") {
      const movement = quantity(state.displacement, units.length, 3);
      return [span("soft", `nodes move up to ${movement}, drawn\u00a0×\u00a0${format(factor)}`)];
    }
    if (kind === "mode") {
      const hidden = state && !state.shape ? ": members vibrate between their nodes, or twist" : "";
      return [span("soft", state ? quantity(state.frequency, "Hz") + hidden : "has no such mode")];
    }
    if (kind === "buckling") {
      return [span("soft", state ? `buckles at ${format(state.factor)} × ${state.case}` : "has no such mode")];
    }
    const { mass, indeterminacy } = design.response, critical = drawing.critical.size;
    const facts = [quantity(mass, units.mass), counted(drawing.members.length, "member"), `indeterminacy ${indeterminacy}`];
    return [span("soft", `${facts.join(" · ")} · `, span(critical ? "bad" : "", `${critical || "none"} critical`))];
  }

  redraw() {
    this.frame ||= requestAnimationFrame((time) => {
      this.frame = 0;
      const { clientWidth: width, clientHeight: height } = byId("panes");
      const beside = this.camera.fit(width / 2, height) > this.camera.fit(width, height / 2);
      if (!this.panes.some(({ canvas }) => canvas.matches(":active"))) byId("panes").classList.toggle("beside", beside);
      const moving = byId("animate").checked && byId("shape").value;
      const swing = !moving ? 1 : this.caseName ? Math.sin(time / 600) ** 2 : Math.sin(time / 300);
      for (const pane of this.panes) {
        const look = { ...pane.look, factor: pane.look.factor * swing };
        pane.scene = drawScene(pane.canvas, this.camera, pane.drawing, look);
      }
      if (moving) this.redraw();
    });
  }

  point(pane, event) {
    const text = pane.scene && !event.buttons && this.thingAt(pane, event.offsetX, event.offsetY);
    const tip = Object.assign(byId("tip"), { hidden: !text, textContent: text || "" });
    const left = Math.min(event.clientX + 14, window.innerWidth - tip.offsetWidth - 20);
    styled(tip, { left: `${left}px`, top: `${event.clientY + 14}px` });
  }

  thingAt(pane, x, y) {
    const { drawing, scene, look } = pane;
    const support = drawing.supports.find(([node]) => Math.hypot(scene.nodes[node][0] - x, scene.nodes[node][1] + 6 - y) < 7);
    if (support) return `Node ${structure.nodes[support[0]]}\nheld in ${support[2]}`;
    const member = lineAt(scene.lines, x, y)?.member;
    if (member === undefined) return null;
    const change = look.from && drawing.change(member, look.from);
    const was = change === "added" ? " (added)" : change ? ` (was ${look.from.section(member)})` : "";
    const lines = [`Member ${structure.members[member]}`, drawing.section(member) + was];
    if (drawing.response) {
      const own = drawing.loadCase(this.caseName), first = own ?? drawing.loadCase(content.cases[0]);
      pane.fields ??= [(own ?? drawing.response).stress, first?.axial, drawing.response.redundancy]
        .map((packed) => drawing.field(packed));
      const [stress, axial, redundancy] = pane.fields.map((values) => values[member]);
      if (first) {
        lines.push(`stress ${quantity(stress, units.stress)}, ${own?.name ?? worstCase}`);
        lines.push(`tension ${quantity(axial, units.force)}, ${first.name}`);
      }
      lines.push(`redundancy ${format(redundancy, 3)}${drawing.critical.has(member) ? ", critical" : ""}`);
    }
    return lines.join("\n");
  }
}
