// Which constraints govern, and which variables matter.

function showGoverning() {
  const { governing, counts, near } = content;
  const best = counts.front ? (objectives.length > 1 ? "the front" : "the best designs") : "the least violating designs";
  const explained = governing[0]?.stops !== null && content.designs.filter((design) => design.explanation?.feasible).length;
  const governs = (row) => (explained ? row.stops > 0 : row.holds >= 0.25);
  const names = governing.filter(governs).slice(0, 8).map((row) => goals[row.goal].name);
  const verdict = names.length ? `Governing: ${names.join(", ")}.` : `No bound holds much of ${best}.`;
  const among = explained > 1 ? `${explained} designs spread over the front` : "the suggested design";
  fill("governing-note", governing.length && element("b", {}, `${verdict} `),
    governing.length && explained && `A bound governs if it stops some variable from being lighter, in ${among}. `,
    governing.length && `It is near a design that is within ${percent(near)} of it, or beyond it. ` +
    "The last two columns are shares of all the designs that could be solved.");
  const share = (title, name) => ({ title, value: (row) => row[name], show: (row) => meter(row[name]) });
  fill("governing", table([
    textColumn("Constraint", (row) => titled(goals[row.goal].name, goals[row.goal].unit)),
    textColumn("Metric", (row) => goals[row.goal].metric),
    { title: "Bound", show: (row) => bounds(goals[row.goal]) },
    ...(explained ? [share("Stops a variable", "stops")] : []),
    share(`Near ${best}`, "holds"),
    share("Rules out", "breaks"),
    share("Alone rules out", "alone"),
  ], governing, { empty: "The study has no constraints." }));
}

/** The values that a variable takes in the designs that can be picked. */
function habit(variable) {
  const values = listed.map(variable.of), counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [usual, count] = [...counts].reduce((a, b) => (b[1] > a[1] ? b : a));
  if (counts.size === 1) return `always ${variable.text(usual)}`;
  if (variable.ordered && counts.size > 2 && count < 0.6 * values.length) return extent(values).map(variable.text).join(" … ");
  return `${variable.text(usual)} in ${percent(count / values.length)}`;
}

function showInfluence() {
  const { influence } = content;
  if (!influence) return fill("influence-note", "Too few designs have been solved to tell.");
  const some = shownVariables.length < variables.length ? ` The ${shownVariables.length} of ${format(variables.length)} that matter most are shown.` : "";
  fill("influence-note", `The share of each goal's variation that a variable explains, in a fit to ${counted(influence.designs, "design")} ` +
    "of this search. ▲ the goal rises with the variable, ▼ it falls. What is not explained comes from variables acting " +
    `together, or from too few designs.${some}`);
  const cell = (row, at) => {
    const share = influence.shares[row][at], trend = ["▼ ", "", "▲ "][influence.trends[row][at] + 1];
    if (share < 0.01) return span("soft", "·");
    const depth = Math.min(1.1 * Math.sqrt(share), 1) * 0.9;
    return styled(span("heat", trend + percent(share)), { background: `rgb(28 95 184 / ${depth ** 1.5})`, color: depth > 0.7 ? "#fff" : "" });
  };
  const box = table([
    textColumn("Variable", (row) => titled(shownVariables[row].name, shownVariables[row].unit)),
    ...shownGoals.map((goal, at) => ({
      ...numberColumn(goal.name, "", (row) => influence.shares[row][at]), show: (row) => cell(row, at),
    })),
    { title: content.counts.front > 1 && objectives.length > 1 ? "On the front" : "In the best designs", show: (row) => habit(shownVariables[row]) },
  ], indices(shownVariables.length));
  const totals = influence.explained.map((share) => element("th", { className: "right" }, percent(number(share))));
  box.firstChild.createTFoot().append(element("tr", {}, element("th", {}, "Explained in all"), ...totals, element("th")));
  fill("influence", box);
}
