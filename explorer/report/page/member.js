// One member's sheet: its section, its diagrams and its checks.

const SECTION_POWERS = { A: "²", Iy: "⁴", Iz: "⁴", J: "⁴", Wy: "³", Wz: "³", "Wpl,y": "³", "Wpl,z": "³", Iw: "⁶", h: "", b: "", tw: "", tf: "", r: "" };
const SECTION_UNITS = {
  ...Object.fromEntries(Object.entries(SECTION_POWERS).map(([symbol, power]) => [symbol, units.length + power])),
  E: units.stress, fy: units.stress, weight: `${units.force}/${units.length}`,
};

const sectionAt = ({ inputs }, place) => inputs.sections[unpack(inputs.section)[place]];
const endNames = (member) => [0, 1].map((end) => structure.nodes[structure.ends[2 * member + end]]);

function memberKind({ inputs }, member, place) {
  const releases = (inputs.releases[place] ?? []).map((freedoms, end) => freedoms && `${["start", "end"][end]} free in ${freedoms}`);
  const acts = ["compression only", "", "tension only"][unpack(inputs.acts)[place] + 1];
  return [structure.beam[member] ? "beam" : "truss", acts, ...releases].filter(Boolean).join(", ");
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** A force along one member, from its start on the left. */
function smallDiagram(state, force, place) {
  const { sign, unit } = FORCES[force], peaks = state.peaks(force, place);
  const [low, high] = extent(peaks.map((peak) => sign * peak), [0]);
  const point = ([xi, value]) => [4 + 192 * xi, 4 + 48 * clamp((high - sign * value) / (high - low), 0, 1)];
  const polygons = state.curves(force, place).flatMap(lobes).map((lobe) => {
    const [colour] = SIGNS[+(lobe.sign > 0)];
    return svg("polygon", { points: lobe.points.map(point).join(" "), fill: `${colour}24`, stroke: colour });
  });
  const axis = svg("polyline", { points: [[0, 0], [1, 0]].map(point).join(" "), stroke: COLOURS.ink, "stroke-width": 1.5 });
  const caption = element("figcaption", {}, element("b", {}, force), ` ${rangeText(peaks)} ${unit}`);
  return element("figure", {}, caption, svg("svg", { viewBox: "0 0 200 56" }, ...polygons, axis));
}

function memberSheet(drawing, member, state) {
  const { response } = drawing, place = drawing.members.indexOf(member), section = sectionAt(response, place);
  const [y, z, lt] = unpack(response.inputs.bucklingLengths).subarray(3 * place);
  const lengths = { L: unpack(response.inputs.lengths)[place], "Lcr,y": y, "Lcr,z": z, ...(structure.beam[member] && { "L,LT": lt }) };
  const facts = [
    ...Object.entries(lengths).map(([symbol, value]) => [symbol, value, units.length]),
    ...Object.entries(SECTION_UNITS).map(([symbol, unit]) => [symbol, section[symbol], unit]),
  ].filter(([, value]) => value);
  const forces = state ? Object.keys(FORCES).filter((force) => state.peaks(force, place).some(Boolean)) : [];
  const checks = response.memberChecks.map((check) => checkOf(check, place)).filter(({ ratio }) => ratio >= 0);
  const [from, to] = endNames(member);
  return [
    element("h3", {}, `Member ${structure.members[member]}: ${drawing.section(member)}, ${section.material}`),
    element("p", { className: "working" }, `From ${from} to ${to}; ${memberKind(response, member, place)}. `,
      facts.map(([symbol, value, unit]) => unbroken(`${symbol} = ${quantity(value, unit)}`)).join("; ")),
    state && note(`${forces.length ? "Forces" : "No force"} from ${from} to ${to}, ${state.title}${forces.length ? ":" : "."}`),
    element("div", { className: "diagrams" }, ...forces.map((force) => smallDiagram(state, force, place))),
    table([
      textColumn("Check", (row) => titled(row.name, row.unit)),
      numberColumn("Value", "", (row) => row.value),
      numberColumn("Limit", "", (row) => row.bound),
      ratioColumn((row) => row.ratio),
      textColumn("Case", (row) => row.case),
      ...(checks.some((row) => row.lost) ? [textColumn("Without", (row) => row.lost)] : []),
    ], checks, { empty: "No check applies to this member." }),
  ].filter(Boolean);
}
