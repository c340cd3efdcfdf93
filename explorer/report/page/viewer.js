// The card that draws a design, beside the starting one if there is one, with its controls.

class Viewer {
  /** `designs` are all that it may be asked to show. */
  constructor(designs, paneCount) {
    this.camera = new Camera(enclosing(designs), structure.dimension);
    this.panes = indices(paneCount).map(() => this.makePane());
    const update = () => this.update();
    const most = (kind) => indices(Math.max(...designs.map((design) => design.response?.[kind].length ?? 0)));
    const states = designs.flatMap((design) => statesOf(design.response)), forces = forcesIn(states);
    this.states = [...new Map(states.map((state) => [state.key, state])).values()];
    const paints = Object.entries(PAINTS).filter(([name, { needsCases }]) =>
      (name !== "changes" || paneCount > 1) && (states.length || !needsCases));
    const analysed = designs.find((design) => design.response)?.response;
    const loaded = analysed?.checks.length ? "utilisation" : "stress";
    const first = paneCount > 1 ? "changes" : !analysed ? "section" : states.length ? loaded : "redundancy";
    offer("colour", paints.map(([name, { label }]) => [name, label]), first, update);
    const offered = ({ label, accepts, force }) => label && (!accepts || states.length) && (!force || forces.includes(force));
    offer("shape", [
      ...Object.entries(SHOWN).filter(([, view]) => offered(view)).map(([name, { label }]) => [name, label]),
      ...most("modes").map((at) => [`modes ${at}`, `Mode ${at + 1}`]),
      ...most("buckling").map((at) => [`buckling ${at}`, `Buckling mode ${at + 1}`]),
    ], "rest", update);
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
    canvas.addEventListener("pointerdown", (event) => (pane.pressed = [event.offsetX, event.offsetY]));
    canvas.onclick = ({ offsetX: x, offsetY: y }) => {
      const isDrag = Math.hypot(x - pane.pressed[0], y - pane.pressed[1]) > 3;
      const member = lineAt(pane.scene.lines, x, y)?.member;
      if (isDrag || member === undefined) return;
      if (pane !== this.panes[0]) this.onOther?.(pane.design);
      this.pick(member);
      byId("member").scrollIntoView({ block: "nearest" });
    };
    canvas.onpointerleave = () => (byId("tip").hidden = true);
    return pane;
  }

  /** For each pane, a `design`, its `title`, and perhaps a `remark` for when it has no results. */
  show(...subjects) {
    subjects.forEach((subject, at) => Object.assign(this.panes[at], subject, { drawing: new Drawing(subject.design) }));
    this.update();
  }

  choose(shown, stateKey = this.stateKey) {
    byId("shape").value = shown;
    this.stateKey = stateKey;
    byId("viewer").scrollIntoView({ block: "nearest" });
    this.update();
  }

  /** The `follower` shows the member, and the tables of the chosen case. */
  pick(member) {
    this.member = member;
    this.follower?.();
    this.redraw();
  }

  /** Offers the states that a view can show. Without any in the view, the tables still follow the choice. */
  offerStates({ accepts = () => true, label }) {
    const states = this.states.filter(accepts);
    if (!states.some(({ key }) => key === this.stateKey)) this.stateKey = states[0]?.key;
    offer("state", states.map(({ key, title }) => [key, title]), this.stateKey, (event) => {
      this.stateKey = event.target.value;
      this.update();
    });
    byId("state-control").hidden = !states.length || !label;
  }

  update() {
    const drawings = this.panes.map((pane) => pane.drawing), [picked, start] = drawings;
    const shown = byId("shape").value, view = (this.view = SHOWN[shown.split(" ")[0]]), atRest = shown === "rest";
    this.offerStates(view);
    const { looks, legend } = looksOf(drawings, this.camera,
      { shown, stateKey: this.stateKey, paint: byId("colour").value, magnify: 5 ** byId("magnify").value });
    this.panes.forEach((pane, place) => {
      pane.look = { ...looks[place], from: place || view.draw ? null : start };
      pane.canvas.ariaLabel = pane.title;
      pane.caption.replaceChildren(element("b", {}, pane.title), ...this.describe(pane));
    });
    const removed = start ? start.members.filter((member) => !picked.present[member]).length : 0;
    fill("legend", ...legend,
      start && atRest && picked.movedFrom(start).length && key(COLOURS.rule, "before the nodes moved"),
      removed && atRest && dashedKey(COLOURS.removed, `${removed} removed`),
      !view.draw && drawings.some((one) => one.critical.size) && key(COLOURS.critical, "critical: its loss leaves a mechanism", "halo"),
      start && supportsOnlyIn(picked, start).length && span("", span("good", "▲"), "new support"),
      start && supportsOnlyIn(start, picked).length &&
        span("", styled(span("", "△"), { color: COLOURS.removed }), "former support"));
    byId("magnify-control").hidden = !view.scales;
    byId("animate-control").hidden = !view.moves;
    this.follower?.();
    this.redraw();
  }

  describe({ design, drawing, remark, look }) {
    if (design.failure) return [span("bad", design.failure)];
    if (!design.response) return remark ?? [];
    if (look.caption) return [span("soft", look.caption)];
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
      const moving = byId("animate").checked && this.view.moves;
      const swing = !moving ? 1 : this.view.accepts ? Math.sin(time / 600) ** 2 : Math.sin(time / 300);
      for (const pane of this.panes) {
        const look = { ...pane.look, factor: pane.look.factor * swing, picked: this.member };
        pane.scene = drawLook(pane.canvas, this.camera, look);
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
      const { response } = drawing, place = drawing.members.indexOf(member), redundancy = unpack(response.redundancy)[place];
      const state = statesOf(response).find(({ key }) => key === this.stateKey), check = governingChecks(response)[place];
      if (check) lines.push(`utilisation ${format(check.ratio, 3)}, by ${check.name}`);
      if (state) lines.push(`${state.title}:`);
      if (state?.stress) lines.push(`stress ${quantity(unpack(state.stress)[place], units.stress)}`);
      for (const force of state ? new Set(["N", this.view.force ?? "N"]) : []) {
        lines.push(`${force} ${rangeText(state.peaks(force, place))} ${FORCES[force].unit}`);
      }
      lines.push(`redundancy ${format(redundancy, 3)}${drawing.critical.has(member) ? ", critical" : ""}`);
    }
    return lines.join("\n");
  }
}
