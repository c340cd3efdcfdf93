// The suggestion, the picked design against the starting one, and the list to pick from.

function exportCommand(design) {
  const code = element("code", {}, `loadpath export ${content.folder} ${design.id} -o design.yaml`);
  const copy = button("Copy", () => {
    getSelection().selectAllChildren(code);
    navigator.clipboard?.writeText(code.textContent).then(() => (copy.textContent = "Copied"), () => {});
  });
  return element("div", { className: "command" }, code, copy);
}

/** What a linear programme proves of the mass, if it does. */
function lowerBound() {
  if (!content.lowerBound) return false;
  const { value } = content.lowerBound, goal = objectives.find((each) => each.name === content.lowerBound.goal);
  const [least] = extent(listed.filter((design) => design.feasible).map(goal.of));
  return ` No feasible design has ${goal.name} below ${quantity(value, goal.unit)}, ` +
    `so at most ${percent(Math.max(1 - value / least, 0))} can still be saved.`;
}

function showAdvice() {
  const { front } = content.counts;
  const [title, reason] = !front
    ? ["No feasible design: the least violating is", "It does not meet the study's bounds. See which constraints govern, below."]
    : objectives.length === 1 || front === 1
      ? ["Best found:", "It meets every bound, and no feasible design that was analysed beats it."]
      : ["Suggested compromise:", `Of ${counted(front, "design")} on the front, the nearest to the ideal, with all objectives weighted alike.`];
  fill("advice-title", span(front ? "" : "bad", `${title} design ${shortId(suggested)}`));
  fill("advice-note", reason, !start.feasible && ` ${start.isOwn ? START.title : "The starting design"} is not feasible.`,
    front > 0 && lowerBound());
  fill("advice-command", exportCommand(suggested));
  fill("tiles", ...objectives.map((goal) =>
    tile(goal.name, format(goal.of(suggested)), goal.unit, improvement(goal, suggested, ` from ${START.short}`))));
}

/** How much of a bound a value uses. A bound of 0 is only met or broken. */
function usage(goal, value) {
  const over = excess(goal, value);
  if (Number.isNaN(over)) return "–";
  const tone = over > 1e-6 ? "bad" : over >= -content.near ? "warn" : "good";
  const upper = excess({ low: -Infinity, high: goal.high }, value) === over;
  const used = upper ? value / goal.high : goal.low / value;
  if (!((upper ? goal.high : goal.low) > 0 && used >= 0)) return span(tone === "bad" ? tone : "good", over > 1e-6 ? "broken" : "met");
  return meter(used, tone, percent(used) + (over > 1e-6 ? " broken" : ""));
}

function showPicked(design) {
  const name = design === start ? START.title : `Design ${shortId(design)}`;
  const verdict = design.feasible ? "feasible" : `not feasible: ${design.reason ?? "it breaks a bound"}`;
  fill("picked-title", `${name} · `, span(design.feasible ? "good" : "bad", verdict));
  fill("picked-command", design.order && exportCommand(design));
  const listing = `loadpath takeoff ${content.folder} ${design.id}`;
  fill("takeoff", design.takeoff ? takeoffTable(design.takeoff) : note(`This lists it: ${listing}`));
  fill("picked-goals", table([
    textColumn("Goal", (goal) => titled(goal.name, goal.unit)),
    { title: "Aim", show: (goal) => (goal.sense ? (goal.sense > 0 ? "least" : "greatest") : bounds(goal)) },
    { title: start.isOwn ? START.title : "Start", right: true, show: (goal) => span(excess(goal, goal.of(start)) > 1e-6 ? "bad" : "soft", format(goal.of(start))) },
    { title: "Picked", right: true, show: (goal) => element("b", {}, format(goal.of(design))) },
    { title: "Change, or use of the bound", show: (goal) => (goal.sense ? improvement(goal, design) : usage(goal, goal.of(design))) },
  ], goals));

  const differs = (variable) => variable.of(design) !== variable.of(start);
  const changed = variables.filter(differs);
  const direction = (variable) => (variable.of(design) > variable.of(start) ? "▲ " : "▼ ");
  fill("changes-title", `Variables: ${format(changed.length)} of ${format(variables.length)} changed`);
  fill("picked-variables", table([
    textColumn("Variable", (variable) => titled(variable.name, variable.unit)),
    { title: start.isOwn ? "Nearest to your model" : "Start", show: (variable) => span("soft", variable.text(variable.of(start))) },
    {
      title: "Picked",
      show: (variable) => (differs(variable)
        ? element("b", {}, variable.ordered && span("soft", direction(variable)), variable.text(variable.of(design)))
        : span("soft", variable.text(variable.of(design)))),
    },
  ], [...changed, ...variables.filter((variable) => !differs(variable))]));
}

function showList() {
  const first = objectives[0], feasible = content.counts.front > 0;
  const rows = feasible ? [...listed].sort((a, b) => first.sense * (first.of(a) - first.of(b))) : listed;
  const remark = (design) => (design === suggested && feasible ? " ★" : "");
  const list = table([
    { ...textColumn("Design", (design) => design.id), show: (design) => shortId(design) + remark(design) },
    ...[...shownGoals, ...(feasible ? [] : [violationColumn]), ...shownVariables.slice(0, 6)].map((column) => ({
      ...numberColumn(column.name, column.unit, column.of), show: (design) => column.text(column.of(design)),
    })),
  ], rows, { pick: (picked) => choose({ picked }), current: (design) => design === choice.picked });
  fill("list", list);
  const refresh = () => {
    list.refresh(passes);
    const kept = choice.ranges.size ? `${format(listed.filter(passes).length)} of ` : "";
    fill("list-title", `${kept}${counted(listed.length, "design")} to pick from`);
  };
  choice.listeners.push(refresh);
  refresh();
}
