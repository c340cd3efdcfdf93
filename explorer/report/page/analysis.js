// The tables of one design's load cases and modes. A click on a row draws it.

/** With a `viewer`, rows can be picked. */
function analysisParts(design, viewer) {
  const drawing = (action) => viewer && action;
  const { cases = [], envelopes = [], modes = [], buckling = [] } = design.response ?? {};
  const absent = design.response ? null : (design.failure ?? "Not analysed for this report.");
  const peak = numberColumn("Peak stress", units.stress, (row) => number(row.peak));
  const drawn = viewer && content.cases?.length < cases.length && note(`The first ${content.cases.length} can be drawn.`);
  const unknown = cases[0]?.unknown && note(`Stresses leave out ${counted(cases[0].unknown, "beam")} without Wy or Wz.`);
  const ofCases = [table([
    textColumn("Case", (row) => row.name),
    numberColumn("Displacement", units.length, (row) => row.displacement),
    textColumn("at node", (row) => (row.displacement ? row.node : null)),
    peak,
    textColumn("in member", (row) => (row.peak ? row.member : null)),
  ], cases, {
    pick: drawing((row) => row.shape && viewer.choose("deflected", `case ${row.name}`)),
    empty: absent ?? "The model has no load case.",
  }), drawn, envelopes.length && table([
    textColumn("Envelope", (row) => row.name),
    numberColumn("Displacement", units.length, (row) => row.displacement),
    textColumn("at node", (row) => (row.displacement ? row.node : null)),
    textColumn("in case", (row) => (row.displacement ? row.moves : null)),
    peak,
    textColumn("in member", (row) => (row.peak ? row.member : null)),
    textColumn("in case", (row) => (row.peak ? row.stresses : null)),
  ], envelopes), unknown];
  const ofModes = [table([
    numberColumn("Mode", "", (row) => modes.indexOf(row) + 1),
    numberColumn("Frequency", "Hz", (row) => row.frequency),
    ...indices(structure?.dimension ?? 0).map((axis) => ({
      ...numberColumn(`Mass in ${"xyz"[axis]}`, "", (row) => row.participation[axis]),
      show: (row) => percent(Number(row.participation[axis].toFixed(6))),
    })),
  ], modes, {
    pick: drawing((row) => viewer.choose(`modes ${modes.indexOf(row)}`)),
    empty: absent ?? `No modes: ${design.noModes}.`,
  })];
  const ofBuckling = [table([
    numberColumn("Mode", "", (row) => buckling.indexOf(row) + 1),
    numberColumn("Buckling factor", "", (row) => row.factor),
    textColumn("on case", (row) => row.case),
    textColumn("driven by member", (row) => row.member),
  ], buckling, {
    pick: drawing((row) => viewer.choose(`buckling ${buckling.indexOf(row)}`)),
    empty: absent ?? "No case makes the structure buckle.",
  }), buckling.length && note("Elastic, in the governing case. Truss members stay straight, and beams do not twist.")];
  return { cases: ofCases, modes: ofModes, buckling: ofBuckling };
}

function showAnalysis(design, viewer) {
  showForces(design, viewer);
  for (const [id, parts] of Object.entries(analysisParts(design, viewer))) fill(id, ...parts);
}

/** The sections of a design. The rows have a cost and carbon if some material has that rate. */
function takeoffTable(rows) {
  const rated = [["Cost", "cost"], ["Carbon", "carbon"]].filter(([, key]) => key in rows[0]);
  return table([
    textColumn("Section", (row) => row.section),
    textColumn("Material", (row) => row.material),
    numberColumn("Members", "", (row) => row.count),
    numberColumn("Length", units.length, (row) => row.length),
    numberColumn("Mass", units.mass, (row) => row.mass),
    ...rated.map(([title, key]) => numberColumn(title, "", (row) => row[key])),
  ], rows);
}
