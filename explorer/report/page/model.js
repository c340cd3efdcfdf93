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

function showModel() {
  const { design, size } = content;
  showHeading([counted(size.nodes, "node"), counted(size.members, "member")]);
  if (design.failure) notice(`There are no results: ${design.failure}.`);
  const viewer = structure && new Viewer([design], 1);
  showAnalysis(design, viewer);
  viewer?.show({ design, title: content.title });
  byId("viewer").hidden = !viewer;
  offerNote(viewer, () => ({ design, facts: [`Model: ${content.basis.source}`, byId("facts").textContent], summary: [] }));
  fill("takeoff", takeoffTable(design.takeoff));
  if (design.response) {
    showTiles(design.response);
  } else {
    for (const id of ["tiles", "cases", "modes"]) byId(id).closest(".card").hidden = true;
  }
}

showModel();
