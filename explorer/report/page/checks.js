// The tables of one design's code checks. A click on a member shows its working.

const STAGES = { cross_section: "Cross-section", stability: "Stability" };
const ratioColumn = (value) => ({
  title: "Ratio", value, show: (row) => meter(value(row), value(row) > 1 ? "bad" : "plain", value(row).toFixed(3)),
});

function working(check, member) {
  if (!member.clauses) return [note("The report has no room for this member's working. Export the design, and use analyze --code.")];
  return Object.entries(STAGES).filter(([stage]) => member.clauses[stage].length).flatMap(([stage, title]) => [
    element("h3", {}, `${title} of ${member.id} in ${member.case}`),
    note(member.values[stage].map(([symbol, value]) => `${symbol} = ${quantity(value, check.units[symbol])}`.replaceAll(" ", "\u00a0")).join("; ")),
    table([textColumn("Clause", ([clause]) => clause), ratioColumn(([, ratio]) => ratio)], member.clauses[stage]),
  ]);
}

function checkTables(check) {
  const detail = element("div");
  let picked;
  const members = table([
    textColumn("Member", (row) => row.id),
    ratioColumn((row) => row.ratio),
    textColumn("Clause", (row) => row.clause),
    textColumn("Case", (row) => row.case),
  ], check.rows, { pick, current: (row) => row === picked });

  function pick(row) {
    picked = row;
    detail.replaceChildren(...working(check, row));
    members.refresh();
  }

  if (check.rows.length) pick(check.rows[0]);
  const some = check.rows.length < check.members ? `The ${check.rows.length} most utilised of ${check.members} members. ` : "";
  return [
    element("h2", {}, `${check.name}: ${check.title}, stability ${check.stability}`),
    note(`${some}Click a member for its working. Connections, fatigue and fire are not checked.`),
    element("div", { className: "row" }, members, detail),
  ];
}

function showChecks(design) {
  const checks = design.response?.checks ?? [];
  fill("checks", ...checks.flatMap(checkTables));
  byId("checks").hidden = !checks.length;
}
