// Why a design is as it is: what governs its goals, what stops its variables, and what its limits cost.

const OUTCOMES = { free: "nothing", lightest: "no option is lighter", not_tried: "not tried for this report" };
const labelText = (label) =>
  (typeof label === "boolean" ? (label ? "present" : "absent") : typeof label === "number" ? format(label) : (label ?? "–"));

function placeText({ where, where_kind: kind, case: name, lost, lost_kind: lostKind, clause }) {
  const parts = [where !== null && `${kind} ${where}`, name, lost !== null && `without ${lostKind} ${lost}`, clause];
  return parts.filter(Boolean).join(", ") || null;
}

function stopText({ status, failure, stopped_by: by }) {
  const breaches = Object.entries(by).map(([name, value]) => `${name} ${format(number(value))}`);
  return OUTCOMES[status] ?? failure ?? breaches.slice(0, 3).join(", ") + (breaches.length > 3 ? " …" : "");
}

/** Three parts: the goals, the variables, and the limits. */
function whyParts({ goals: governed, variables: stops, limits, objective, obstacles }) {
  const unitOf = (name) => goals.find((goal) => goal.name === name).unit, rows = Object.entries(stops);
  const estimated = rows.some(([, own]) => own.estimate) ? " Those of sizes are estimates." : "";
  const held = objectives.length > 1 ? " The other objectives count as limits, at their present values." : "";
  const part = (...children) => element("div", { className: "prose" }, ...children);
  return [
    part(element("h3", {}, "What governs"), table([
      textColumn("Goal", (goal) => titled(goal.name, goal.unit)),
      numberColumn("Value", "", (goal) => number(governed[goal.name].value)),
      textColumn("Limit", (goal) => (goal.sense ? null : bounds(goal))),
      textColumn("Governed by", (goal) => placeText(governed[goal.name])),
    ], goals), ...obstacles.map(note)),
    part(element("h3", {}, "What stops each variable from being lighter"),
      note(`${firstOf(rows.length, "first variables")}Each is changed alone, and the values are those of the lighter design.${estimated}`),
      table([
        textColumn("Variable", ([name]) => name),
        textColumn("Value", ([, own]) => labelText(own.value)),
        textColumn("Lighter", ([, own]) => labelText(own.lighter)),
        textColumn("Stopped by", ([, own]) => stopText(own)),
      ], rows.slice(0, content.mostRows), { empty: "The design has no answer." })),
    part(element("h3", {}, "What relaxing a limit by 10 % would save"),
      note(`Estimates, with only the sizes changed.${held}`),
      table([
        textColumn("Active limit", ([name]) => titled(name, unitOf(name))),
        numberColumn("Bound", "", ([, own]) => own.bound),
        numberColumn("Relaxed", "", ([, own]) => own.relaxed),
        { title: titled(`Saves ${objective}`, unitOf(objective)), right: true, show: ([, own]) => format(number(own.saving), 2) },
        { title: "Share", right: true, show: ([, own]) => (own.share === null ? "–" : `${(100 * own.share).toFixed(1)} %`) },
      ], Object.entries(limits), { empty: "No limit is active in a feasible design." })),
  ];
}

function showWhy(design) {
  if (!design.explanation) return fill("why", design.order && note(`This says what governs it: loadpath explain ${content.folder} ${design.id}`));
  const [governs, stops, saves] = whyParts(design.explanation);
  fill("why", element("div", { className: "row" }, element("div", {}, governs, saves), stops));
}
