// What members can be coloured by. Each way gives a colour for each member, and a legend for all panes.

const key = (colour, label, className = "") =>
  span("", styled(element("i", { className }), { background: colour }), label);
const dashedKey = (colour, label) => key(`repeating-linear-gradient(90deg, ${colour} 0 4px, #0000 0 7px)`, label);

function byValue(fields, ramp, [low, high], title, unknown = "not known") {
  if (low > high) return { colour: () => COLOURS.plain, legend: [span("", `${title}: ${unknown}`)] };
  const shade = shading(ramp, low, high);
  const bar = styled(element("i", { className: "ramp" }), { background: `linear-gradient(90deg, ${ramp})` });
  const gaps = [...fields].some(([one, values]) => one.response && one.members.some((m) => Number.isNaN(values[m])));
  return {
    colour: (drawing, member) => (drawing.response ? shade(fields.get(drawing)[member]) : COLOURS.plain),
    legend: [span("", `${title}: ${format(low, 3)}`, bar, format(high, 3)), gaps && key(COLOURS.ghost, unknown)],
  };
}

const fieldsOf = (drawings, pick) => new Map(drawings.map((one, at) => [one, one.field(one.response && pick(one, at))]));
/** The state that is drawn, or else the one over all design cases. */
const stateOr = (state, drawing) => state || statesOf(drawing.response)[0];
const worstCase = content.combined ? "worst combination" : "worst case";

const PAINTS = {
  changes: {
    label: "Changes",
    paint([picked, start]) {
      const found = new Map();
      for (const member of picked.members) {
        const change = picked.change(member, start);
        found.set(change, (found.get(change) ?? 0) + 1);
      }
      const colours = { ...COLOURS, other: COLOURS.ink, null: COLOURS.plain };
      const words = { other: "other section of equal area", null: "unchanged" };
      return {
        colour(drawing, member) {
          const change = picked.change(member, start);
          return colours[drawing === picked || change === "removed" ? change : null];
        },
        legend: ["heavier", "lighter", "other", "added", null]
          .filter((change) => found.has(change))
          .map((change) => key(colours[change], `${found.get(change)} ${words[change] ?? change}`)),
      };
    },
  },

  utilisation: {
    label: "Utilisation",
    needsCases: true,
    paint(drawings) {
      const fields = fieldsOf(drawings, (one) => governingChecks(one.response).map((check) => check?.ratio ?? NaN));
      const isElastic = drawings.some((one) => one.response?.isElastic);
      const title = isElastic ? "Stress / fy, or N / Euler load" : "Utilisation";
      const { colour, legend } = byValue(fields, RAMPS.used, [0, 1], title, "not checked");
      const fails = (drawing, member) => fields.get(drawing)[member] > 1 + 1e-5;
      const anyFails = drawings.some((one) => one.members.some((member) => fails(one, member)));
      return {
        colour: (drawing, member) => (fails(drawing, member) ? COLOURS.bad : colour(drawing, member)),
        legend: [...legend, anyFails && key(COLOURS.bad, "above 1")],
      };
    },
  },

  stress: {
    label: "Stress",
    needsCases: true,
    paint(drawings, states) {
      const fields = fieldsOf(drawings, (one, at) => {
        const { stress } = states[at] || one.response;
        return stress && unpack(stress);
      });
      const title = `${titled("Stress", units.stress)}, ${states[0]?.title ?? worstCase}`;
      const [low, high] = extent(...fields.values());
      const unknown = states[0]?.loss ? "see the diagrams" : "needs loads, and Wy and Wz of beams";
      return byValue(fields, RAMPS.rising, [low > high ? low : 0, high], title, unknown);
    },
  },

  axial: {
    label: "Axial force",
    needsCases: true,
    paint(drawings, states) {
      const fields = fieldsOf(drawings, (one, at) => one.members.map((_, place) => {
        const [low, high] = stateOr(states[at], one).peaks("N", place);
        return -low > high ? low : high;
      }));
      const [low, high] = extent(...fields.values());
      const most = Math.max(-low, high);
      const title = [titled("Tension", units.force), stateOr(states[0], drawings[0])?.title].filter(Boolean).join(", ");
      return byValue(fields, RAMPS.signed, [-most, most], title);
    },
  },

  redundancy: {
    label: "Redundancy",
    paint(drawings) {
      const fields = fieldsOf(drawings, (one) => unpack(one.response.redundancy));
      return byValue(fields, RAMPS.reserve, [0, 1], "Redundancy per deformation mode");
    },
  },

  section: {
    label: "Section",
    paint(drawings) {
      const areas = new Map(drawings.flatMap((one) => one.members.map((m) => [one.section(m), one.area(m)])));
      if (areas.size > CATEGORIES.length) {
        const [low, high] = extent(areas.values()), shade = shading(RAMPS.rising, low, high);
        const { legend } = byValue(new Map(), RAMPS.rising, [low, high], titled("Area", `${units.length}²`));
        return { colour: (drawing, member) => shade(drawing.area(member)), legend };
      }
      const names = [...areas.keys()].sort((a, b) => areas.get(a) - areas.get(b));
      const step = Math.floor(CATEGORIES.length / names.length);
      const colours = new Map(names.map((name, at) => [name, CATEGORIES[at * step]]));
      return {
        colour: (drawing, member) => colours.get(drawing.section(member)),
        legend: names.map((name) => key(colours.get(name), name)),
      };
    },
  },

  plain: { label: "None", paint: () => ({ colour: () => COLOURS.soft, legend: [] }) },
};
