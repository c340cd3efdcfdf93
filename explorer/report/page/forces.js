// The tables of one design's members, reactions and worst losses.

const firstOf = (count, things) => (count > content.mostRows ? `The ${content.mostRows} ${things}, of ${format(count)}. ` : "");
const utilisationBasis = ({ isElastic, memberChecks, checks }) => (isElastic
  ? "Utilisation is the greater of stress over fy and N over the Euler load, which is no code check."
  : memberChecks.length === 1 && checks.length ? `Utilisation is that of ${checks[0].title}, as a share of its limit.`
    : `Utilisation is the most that a member uses of these limits: ${memberChecks.map((check) => check.name).join(", ")}.`);

/** The places of a design's members, the most utilised first. */
function byUtilisation(response) {
  const checks = governingChecks(response), stress = unpack(response.stress);
  return indices(checks.length).sort((a, b) => (checks[b]?.ratio ?? -1) - (checks[a]?.ratio ?? -1) || stress[b] - stress[a] || 0);
}

function membersTable(drawing, state, options) {
  const { response, members } = drawing, checks = governingChecks(response);
  const magnitude = (force, place) => Math.max(...state.peaks(force, place).map(Math.abs));
  const forces = state ? forcesIn([state]).filter((force) => force !== "N") : [];
  const stress = state?.stress && unpack(state.stress);
  return table([
    textColumn("Member", (place) => structure.members[members[place]]),
    textColumn("Section", (place) => drawing.section(members[place])),
    ratioColumn((place) => checks[place]?.ratio ?? NaN, "Utilisation"),
    ...(state ? ["min", "max"].map((word, side) => numberColumn(`N ${word}`, units.force, (place) => state.peaks("N", place)[side])) : []),
    ...forces.map((force) => numberColumn(`|${force}|`, FORCES[force].unit, (place) => magnitude(force, place))),
    ...(stress ? [numberColumn("Stress", units.stress, (place) => stress[place])] : []),
    {
      ...numberColumn("Redundancy", "", (place) => unpack(response.redundancy)[place]),
      show: (place) => (drawing.critical.has(members[place]) ? span("bad", "critical") : unpack(response.redundancy)[place].toFixed(3).replace("NaN", "–")),
    },
  ], byUtilisation(response).slice(0, content.mostRows), options);
}

function membersNote(drawing, state) {
  const forces = state ? `Forces: ${state.title}, with tension positive. ` : "";
  return `${firstOf(drawing.members.length, "most utilised members")}${forces}${utilisationBasis(drawing.response)}`;
}

/** With a last row for the sum of the forces, unless they come from different cases. */
function reactionsTable(state) {
  const all = state.supports(), rows = all.slice(0, content.mostRows);
  const components = indices(6).filter((i) => all.some(({ ranges }) => ranges[i].some(Boolean)));
  const box = table([
    textColumn("Node", (row) => structure.nodes[row.node]),
    ...components.map((i) => ({
      ...numberColumn(`${i < 3 ? "F" : "M"}${"xyz"[i % 3]}`, i < 3 ? units.force : MOMENT, (row) => row.ranges[i][1]),
      show: (row) => rangeText(row.ranges[i]),
    })),
  ], rows);
  if (state.kind !== "envelope" && rows.length) {
    const totals = components.map((i) => {
      const values = all.map(({ ranges }) => ranges[i][0]), sum = values.reduce((a, b) => a + b);
      const isRounding = Math.abs(sum) < 1e-6 * values.reduce((a, b) => a + Math.abs(b), 0);
      return element("th", { className: "right" }, i < 3 ? format(isRounding ? 0 : sum) : "");
    });
    box.firstChild.createTFoot().append(element("tr", {}, element("th", {}, "Sum"), ...totals));
  }
  return box;
}

const reactionsNote = (state) =>
  `${firstOf(unpack(state.statics.supported).length, "first supports")}On the structure, in global axes: ${state.title}.`;

function lossesPart(drawing, options) {
  const { losses } = drawing.response, critical = [...drawing.critical].map((member) => structure.members[member]);
  const more = critical.length > 12 ? ` and ${format(critical.length - 12)} more` : "";
  const unasked = losses.some((loss) => !loss.asked) &&
    ` Of the ${critical.length ? "other " : ""}members, this one leaves the greatest stress when it is lost slowly, with the loads unchanged.`;
  const absent = critical.length < drawing.members.length ? "The worst loss was not looked for. A goal such as loss_stress finds it." : "";
  return [
    note((critical.length ? `The loss of any of these is not survived: ${critical.slice(0, 12).join(", ")}${more}.`
      : "No member's loss leaves a mechanism.") + (unasked || "")),
    table([
      textColumn("Goal", (loss) => titled(loss.name, loss.unit)),
      numberColumn("Value", "", (loss) => number(loss.value)),
      textColumn("without", (loss) => loss.lost),
      textColumn("at", (loss) => loss.where),
      textColumn("in case", (loss) => loss.case),
    ], losses, { empty: absent, ...options }),
  ];
}

/** The cards of one design's results. They follow the viewer's case, and its picked member. */
function showForces(design, viewer) {
  const drawing = design.response && new Drawing(design);
  byId("results").hidden = !drawing;
  const pick = (member) => viewer.pick(member);
  const showWorking = showChecks(design, (id) => pick(structure.members.indexOf(id)));
  if (!viewer) return;
  viewer.follower = null;
  if (!drawing) return;
  fill("losses", ...lossesPart(drawing, { pick: (loss) => loss.statics && viewer.choose("N", `loss ${loss.name}`) }));
  let listed = null, members;
  viewer.follower = () => {
    const states = statesOf(design.response), state = states.find(({ key }) => key === viewer.stateKey) ?? states[0];
    const member = drawing.present[viewer.member] ? viewer.member : drawing.members[byUtilisation(design.response)[0]];
    drawing.picked = member;
    if (listed !== state) {
      members = membersTable(drawing, state, {
        pick: (place) => pick(drawing.members[place]), current: (place) => drawing.members[place] === drawing.picked,
      });
      fill("members", members);
      fill("members-note", membersNote(drawing, state));
      fill("reactions", ...(state ? [note(reactionsNote(state)), reactionsTable(state)] : [note("The model has no load case.")]));
      listed = state;
    }
    members.refresh();
    fill("member", ...memberSheet(drawing, member, state));
    showWorking(structure.members[member]);
  };
}
