// The calculation note: what the page becomes on paper. It is made anew for each printing.

/** The most load cases with a figure, members written out, and members whose names fit on a figure. */
const NOTE = { loadFigures: 8, worked: 12, named: 90 };
const FIGURE = { width: 680, least: 150, most: 330 };

const heading = (text) => element("h2", {}, text);
const subheading = (text) => element("h3", {}, text);
const bullets = (lines) => element("ul", {}, ...lines.map((line) => element("li", {}, line)));

class CalculationNote {
  /** `camera` gives the direction of view. `member` is written out beside those that govern. */
  constructor(design, camera, member) {
    Object.assign(this, { design, member, response: design.response, drawing: camera && new Drawing(design) });
    this.camera = camera && Object.assign(Object.create(camera), { zoom: 1, shift: [0, 0] });
    this.states = statesOf(design.response);
    this.pending = [];
  }

  /** `facts` and `summary` are what the kind of report has to say first. */
  write(facts, summary) {
    const { response, design } = this, { basis } = content;
    fill("note", ...[
      element("h1", {}, element("small", {}, "Calculation note"), ` ${content.title}`),
      bullets([...facts, `Made by ${content.made}`, `Versions: ${basis.versions.join(", ")}`]),
      heading("Warnings"),
      content.warnings.length ? bullets(content.warnings) : note("None."),
      design.unaudited && note("No run has audited this design. Export it, and report on that model."),
      heading("Assumptions"),
      bullets([`Units: ${units.length}, ${units.force} and ${units.mass}.`, ...basis.assumptions]),
      ...summary,
      ...(response ? [...this.model(), ...this.loads(), ...this.results(), ...this.checks()]
        : [heading("Results"), note(design.failure ?? "This design was not analysed for this report.")]),
      ...(design.takeoff ? [heading("Takeoff"), takeoffTable(design.takeoff)] : []),
    ].filter(Boolean));
    this.pending.forEach((draw) => draw()); // A canvas has no size until it is in the page.
  }

  figure(title, shown, state, paint = "plain") {
    const { camera, drawing } = this;
    const { looks: [look], legend } = looksOf([drawing], camera, { shown, stateKey: state?.key, paint });
    look.room = Math.max(look.room, 0.035 * camera.size); // which keeps the axes clear of a support
    const tall = camera.fit(FIGURE.width, Infinity, look.room) * (camera.box[1][1] - camera.box[1][0] + 2 * look.room);
    const height = clamp(tall + MARGIN.top + MARGIN.bottom, FIGURE.least, FIGURE.most);
    const canvas = styled(element("canvas", { pixelRatio: 2.5 }), { width: `${FIGURE.width}px`, height: `${height}px` });
    this.pending.push(() => drawLook(canvas, camera, { ...look, isPlain: true }));
    const caption = element("figcaption", {}, element("b", {}, title), look.caption && ` · ${look.caption}`);
    return element("figure", {}, caption, canvas, element("div", { className: "legend" }, ...legend.filter(Boolean)));
  }

  model() {
    const { drawing, response } = this, { inputs } = response, named = drawing.members.length <= NOTE.named;
    const held = new Map(drawing.supports.map(([node, , freedoms]) => [node, freedoms]));
    const coordinates = rowsOf(inputs.coordinates, 3), lengths = rowsOf(inputs.bucklingLengths, 3);
    const symbols = ["A", "Iy", "Iz", "Wy", "Wz", "E", "fy"].filter((symbol) => inputs.sections.some((row) => row[symbol]));
    return [
      heading("Model"),
      this.figure("Members and sections", named ? "names" : "rest", null, "section"),
      named && this.figure("Nodes", "nodes"),
      subheading("Sections and materials"),
      note(firstOf(inputs.sections.length, "first sections")),
      table([
        textColumn("Section", (row) => row.name),
        textColumn("Material", (row) => row.material),
        ...symbols.map((symbol) => numberColumn(symbol, SECTION_UNITS[symbol], (row) => number(row[symbol]))),
      ], inputs.sections.slice(0, content.mostRows)),
      subheading("Nodes"),
      note(firstOf(structure.nodes.length, "first nodes")),
      table([
        textColumn("Node", (node) => structure.nodes[node]),
        ...indices(structure.dimension).map((axis) => ({
          ...numberColumn("xyz"[axis], units.length), show: (node) => String(Number(coordinates[node][axis].toFixed(4))),
        })),
        textColumn("Held in", (node) => held.get(node) ?? ""),
      ], indices(coordinates.length)),
      subheading("Members"),
      note(firstOf(drawing.members.length, "first members")),
      table([
        textColumn("Member", (place) => structure.members[drawing.members[place]]),
        textColumn("Nodes", (place) => endNames(drawing.members[place]).join(" – ")),
        textColumn("Section", (place) => sectionAt(response, place).name),
        textColumn("Kind", (place) => memberKind(response, drawing.members[place], place)),
        numberColumn("L", units.length, (place) => unpack(inputs.lengths)[place]),
        ...["Lcr,y", "Lcr,z"].map((symbol, axis) => numberColumn(symbol, units.length, (place) => lengths[place][axis])),
      ], indices(Math.min(drawing.members.length, content.mostRows))),
    ];
  }

  /** Members or nodes with the same load share a row. */
  loadRows() {
    const vector = (sizes) => sizes.map((size, i) => size && `${i < 3 ? "F" : "M"}${"xyz"[i % 3]} ${format(size)}`).filter(Boolean).join(", ");
    const { loadCases } = content.basis;
    return loadCases.flatMap(({ name }, at) => {
      const factors = loadCases.map((_, other) => +(other === at)), loads = loadsOf(this.response.inputs, factors);
      const rows = new Map(undrawnLoads(factors).map((text) => [text, []]));
      const add = (text, id) => (rows.get(text) ?? rows.set(text, []).get(text)).push(id);
      for (const load of loads.nodal) add(`${vector(load.sizes)} on nodes`, structure.nodes[load.at[0]]);
      for (const { at: [place, from, to], sizes } of loads.members) {
        const ends = [...new Set([vector(sizes.slice(0, 6)), vector(sizes.slice(6))])].map((text) => text || "0");
        const where = to - from < 1 ? `, from ${format(from, 3)} to ${format(to, 3)} L` : "";
        add(from === to ? `${ends[0]} at ${format(from, 3)} L` : `${ends.join(" to ")} per ${units.length}${where}`,
          structure.members[this.drawing.members[place]]);
      }
      return [...rows].map(([text, ids]) => [name, text, ids.join(", ")]);
    });
  }

  loads() {
    const { loadCases, caseNames, combinations, envelopes } = content.basis, rows = this.loadRows();
    const drawn = this.states.filter((state) => state.kind === "case" && loadCases.some(({ name }) => name === state.name));
    const pictured = drawn.filter((state) => Object.values(loadsOf(this.response.inputs, unpack(state.factors))).some((own) => own.length));
    return [
      heading("Loads"),
      note(`${firstOf(rows.length, "first loads")}In global axes, in ${units.force} and ${MOMENT}.` +
        (this.response.inputs.loads ? "" : " Those on nodes and members are too many to list.")),
      table(["Load case", "Load", "On"].map((title, at) => textColumn(title, (row) => row[at])), rows.slice(0, content.mostRows)),
      ...pictured.slice(0, NOTE.loadFigures).map((state) => this.figure("Loads", "loads", state)),
      ...(combinations.length ? [subheading("Combinations"), note(firstOf(caseNames.length - loadCases.length, "first")), bullets(combinations)] : []),
      ...(envelopes.length ? [subheading("Envelopes"), bullets(envelopes)] : []),
    ];
  }

  results() {
    const { design, drawing, response, states } = this, [all] = states;
    const parts = analysisParts(design), single = states.filter((state) => state.kind === "case");
    const moving = single.reduce((a, b) => (b.shape.reach > a.shape.reach ? b : a), single[0]);
    return [
      heading("Results"),
      ...parts.cases,
      ...(all ? [
        ...forcesIn([all]).map((force) => this.figure(FORCES[force].title, force, all)),
        this.figure("Deflected shape", "deflected", moving),
        subheading("Reactions"),
        note(reactionsNote(all)),
        reactionsTable(all),
        ...(all.kind === "envelope" ? [note("The sums of the reactions, which balance the loads:"), this.sums(single)] : []),
        subheading("Members"),
        note(membersNote(drawing, all)),
        membersTable(drawing, all),
      ] : []),
      subheading("Natural modes"),
      ...parts.modes,
      subheading("Buckling"),
      ...parts.buckling,
      response.buckling.length && this.figure("First buckling mode", "buckling 0"),
      subheading("Worst loss"),
      ...lossesPart(drawing),
      ...states.filter((state) => state.loss).map((state) => this.figure(`After the ${state.title}`, "N", state)),
    ];
  }

  sums(states) {
    const sums = states.map((state) => {
      const own = indices(structure.dimension).map((i) => state.supports().reduce((sum, { ranges }) => sum + ranges[i][0], 0));
      const noise = 1e-6 * state.supports().reduce((sum, { ranges }) => sum + Math.hypot(...ranges.slice(0, 3).flat()), 0);
      return { name: state.name, own: own.map((sum) => (Math.abs(sum) > noise ? sum : 0)) };
    });
    return table([
      textColumn("Case", (row) => row.name),
      ...indices(structure.dimension).map((i) => numberColumn(`ΣF${"xyz"[i]}`, units.force, (row) => row.own[i])),
    ], sums);
  }

  /** The most utilised member of each section is written out, in the case that governs it if that is drawn. */
  checks() {
    const { drawing, response, states } = this;
    if (!states.length) return [];
    const seen = new Set(), governing = governingChecks(response), section = unpack(response.inputs.section);
    const worst = byUtilisation(response).filter((place) => !seen.has(section[place]) && seen.add(section[place]));
    const places = new Set([...worst.slice(0, NOTE.worked), drawing.members.indexOf(this.member)]);
    places.delete(-1);
    const some = worst.length > NOTE.worked ? `, for the first ${NOTE.worked} of ${format(worst.length)} sections` : "";
    return [
      heading("Checks"),
      note(utilisationBasis(response)),
      this.figure("Utilisation", "rest", null, "utilisation"),
      ...response.checks.flatMap((check) => [
        subheading(checkTitle(check)),
        note(`${firstOf(check.rows.length, "most utilised members")}${checkBasis(check)} Parameters: ${check.parameters.join(", ")}.`),
        checkTable(check),
      ]),
      heading("Members written out"),
      note(`The most utilised member of each section${some}, and any that was picked on the screen.`),
      ...[...places].flatMap((place) => {
        const member = drawing.members[place], worstCase = governing[place];
        const state = states.find((one) => (worstCase?.lost
          ? one.loss?.case === worstCase.case && one.loss.lost.endsWith(` ${worstCase.lost}`)
          : one.key === `case ${worstCase?.case}`)) ?? states[0];
        const sheet = element("div", { className: "whole sheet" }, ...memberSheet(drawing, member, state));
        return [sheet, ...response.checks.flatMap((check) => working(check, structure.members[member]))];
      }),
    ];
  }
}

/** `subject()` gives the `design` to print, with its `facts` and `summary`. */
function offerNote(viewer, subject) {
  document.body.classList.add("has-note");
  byId("facts").after(button("Print the calculation note", () => window.print()));
  window.addEventListener("beforeprint", () => {
    const { design, facts, summary } = subject();
    new CalculationNote(design, viewer?.camera, viewer?.member).write(facts, summary);
  });
}
