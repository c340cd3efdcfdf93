// The report on one model.

function showTiles({ mass, dofs, indeterminacy, critical, stress, modes }) {
  const peak = extent(unpack(stress))[1];
  fill("tiles",
    tile("Mass of the members", format(mass), units.mass),
    peak >= 0 && tile(`Peak stress, ${worstCase}`, format(peak), units.stress),
    modes.length && tile("First frequency", format(modes[0].frequency), "Hz"),
    tile("Critical members", format(unpack(critical).length)),
    tile("Static indeterminacy", format(indeterminacy)),
    tile("Freedoms", format(dofs)));
}

function showMembers(rows) {
  const some = rows.length < content.size.members ? `The ${rows.length} most stressed members. ` : "";
  fill("members-note", `${some}Over all ${content.combined ? "combinations" : "load cases"}. Tension is positive. ` +
    "Stress is axial plus bending; its ratio to fy is no code check.");
  const used = (row) => number(row.yield);
  fill("members", table([
    textColumn("Member", (row) => row.id),
    textColumn("Section", (row) => row.section),
    numberColumn("Length", units.length, (row) => row.length),
    numberColumn("Least axial", units.force, (row) => number(row.axial[0])),
    numberColumn("Greatest axial", units.force, (row) => number(row.axial[1])),
    numberColumn("Stress", units.stress, (row) => number(row.stress)),
    textColumn("in case", (row) => row.case),
    { title: "of fy", value: used, show: (row) => (used(row) >= 0 ? meter(used(row), used(row) > 1 ? "bad" : "plain") : "–") },
    {
      ...numberColumn("Redundancy", "", (row) => number(row.redundancy)),
      show: (row) => span(row.critical ? "bad" : "", row.critical && "critical · ", format(number(row.redundancy), 3)),
    },
  ], rows));
}

function showReactions({ freedoms, supported, rows }) {
  const some = rows.length && rows.length < supported ? `The first ${rows.length} of ${supported} supports. ` : "";
  fill("reactions-note", `${some}On the structure, in global axes, from the least to the greatest.`);
  const noise = 1e-9 * Math.max(...extent(...rows.flatMap((row) => [row.least, row.most])).map(Math.abs));
  const range = (...ends) => [...new Set(ends.map((end) => format(Math.abs(end) > noise ? end : 0)))].join(" … ");
  fill("reactions", table([
    textColumn("Node", (row) => row.node),
    ...freedoms.map(([kind, axis], at) => ({
      ...(kind === "u"
        ? numberColumn(`F${axis}`, units.force, (row) => row.most[at])
        : numberColumn(`M${axis}`, `${units.force}·${units.length}`, (row) => row.most[at])),
      show: (row) => range(row.least[at], row.most[at]),
      idle: kind === "r" && rows.every((row) => range(row.least[at], row.most[at]) === "0"),
    })).filter((column) => !column.idle),
  ], rows, { empty: "The model has no load case." }));
}

function showModel() {
  const { design, size } = content;
  showHeading([counted(size.nodes, "node"), counted(size.members, "member")]);
  if (design.failure) notice(`There are no results: ${design.failure}.`);
  const viewer = structure && new Viewer([design], 1);
  viewer?.show({ design, title: content.title });
  byId("viewer").hidden = !viewer;
  showAnalysis(design, viewer);
  fill("takeoff", takeoffTable(content.takeoff));
  if (design.response) {
    showTiles(design.response);
    showMembers(content.members);
    showReactions(content.reactions);
  } else {
    for (const id of ["tiles", "cases", "modes", "members", "reactions"]) byId(id).closest(".card").hidden = true;
  }
}

showModel();
