// One design's members, supports and results, over all the candidate members of the model.

const structure = content.structure && {
  ...content.structure,
  ...Object.fromEntries(
    ["coordinates", "moving", "ends", "beam", "kind", "optional"].map((key) => [key, unpack(content.structure[key])])),
};

/** A variable's entry of x, as the study's author wrote it. */
function valueText(variable, x) {
  const labels = typeof variable.labels === "number" ? content.variables[variable.labels].labels : variable.labels;
  const value = labels ? labels[x] : x;
  if (typeof value === "boolean") return value ? "present" : "absent";
  return typeof value === "number" ? format(value) : String(value);
}

/** Where a design has all the nodes. */
function coordinatesOf(design) {
  const coordinates = structure.coordinates.slice(), points = unpack(design.layout.points);
  structure.moving.forEach((node, at) => coordinates.set(points.subarray(3 * at, 3 * at + 3), 3 * node));
  return coordinates;
}

/** Points that enclose all of some designs: the model's nodes, and the extremes of each one that moves. */
function enclosing(designs) {
  const points = designs.map((design) => unpack(design.layout.points));
  const spans = indices(3 * structure.moving.length).map((at) => extent(points.map((own) => own[at])));
  return [...structure.coordinates, ...spans.map(([low]) => low), ...spans.map(([, high]) => high)];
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
    this.coordinates = coordinatesOf(design);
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

  /** The members of another drawing that this one has in another place. */
  movedFrom(other) {
    const differs = (node) => [0, 1, 2].some((i) => this.coordinates[3 * node + i] !== other.coordinates[3 * node + i]);
    const moved = new Set(structure.moving.filter(differs));
    return other.members.filter((member) => moved.has(structure.ends[2 * member]) || moved.has(structure.ends[2 * member + 1]));
  }

  area(member) {
    return this.areas[structure.kind[member]];
  }

  section(member) {
    return this.sections[structure.kind[member]];
  }

  /** A result of the members present, over all candidates. NaN where there is none. */
  field(own) {
    const values = new Float64Array(this.present.length).fill(NaN);
    own?.forEach((value, at) => (values[this.members[at]] = value));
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
