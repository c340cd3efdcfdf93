// One design's members, supports and results, over all the candidate members of the model.

const structure = content.structure && {
  ...content.structure,
  ...Object.fromEntries(
    ["coordinates", "ends", "beam", "kind", "optional"].map((key) => [key, unpack(content.structure[key])])),
};

/** A variable's entry of x, as the study's author wrote it. */
function valueText(variable, x) {
  const labels = typeof variable.labels === "number" ? content.variables[variable.labels].labels : variable.labels;
  const value = labels ? labels[x] : x;
  if (typeof value === "boolean") return value ? "present" : "absent";
  return typeof value === "number" ? format(value) : String(value);
}

class Drawing {
  constructor(design) {
    const { layout, response } = design;
    Object.assign(this, { design, response });
    this.present = new Uint8Array(structure.members.length).fill(1);
    const bits = unpack(layout.present);
    structure.optional.forEach((member, i) => (this.present[member] = (bits[i >> 3] >> (i & 7)) & 1));
    this.members = indices(this.present.length).filter((member) => this.present[member]);
    this.areas = unpack(layout.areas);
    this.supports = [...structure.supports, ...layout.supports];
    this.critical = new Set(response ? Array.from(unpack(response.critical), (at) => this.members[at]) : []);
    this.sections = structure.kinds.map(([name, ...variables]) => {
      if (design.isOwn) return name;
      const text = (at) => valueText(content.variables[at], unpack(design.x)[at]);
      const materials = variables.filter((at) => content.variables[at].sets === "material");
      const setters = variables.filter((at) => !materials.includes(at));
      const parts = setters.map((at) => {
        const { sets, unit } = content.variables[at];
        return sets ? `${sets} = ${text(at)} ${unit}` : text(at);
      });
      const sized = setters.some((at) => (content.variables[at].sets ?? "A") !== "A");
      return [...(sized || !parts.length ? [name] : []), ...parts, ...materials.map(text)].join(", ");
    });
  }

  area(member) {
    return this.areas[structure.kind[member]];
  }

  section(member) {
    return this.sections[structure.kind[member]];
  }

  loadCase(name) {
    return this.response?.cases.find((one) => one.name === name);
  }

  /** A result of the members present, over all candidates. NaN where there is none. */
  field(packed) {
    const values = new Float64Array(this.present.length).fill(NaN);
    if (packed) unpack(packed).forEach((value, at) => (values[this.members[at]] = value));
    return values;
  }

  /** How a member differs from that of another drawing: added, removed, heavier, lighter, other, or null. */
  change(member, from) {
    if (this.present[member] !== from.present[member]) return this.present[member] ? "added" : "removed";
    if (!this.present[member]) return null;
    const growth = this.area(member) / from.area(member) - 1;
    if (Math.abs(growth) > 1e-6) return growth > 0 ? "heavier" : "lighter";
    return this.section(member) === from.section(member) ? null : "other";
  }
}
