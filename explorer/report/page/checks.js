// One design's code checks: its members by their ratio, and the working of the picked one.

const STAGES = { cross_section: "Cross-section", stability: "Stability" };
const ratioMeter = (ratio) => (ratio >= 0 ? meter(ratio, ratio > 1 ? "bad" : "plain", ratio.toFixed(3)) : "–");
const ratioColumn = (value, title = "Ratio") => ({ title, value, show: (row) => ratioMeter(value(row)) });
const unbroken = (text) => text.replaceAll(" ", "\u00a0");

function working(check, id) {
  const rank = check.rows.findIndex((row) => row[0] === id), starts = unpack(check.starts);
  if (rank < 0) return [note(`This check leaves out ${id}.`)];
  if (rank + 1 >= starts.length) return [note("The report has no room for this member's working. Export the design, and use analyze --code.")];
  const lines = indices(starts[rank + 1] - starts[rank]).map((i) =>
    [...check.labels[unpack(check.lines)[starts[rank] + i]], unpack(check.numbers)[starts[rank] + i]]);
  return Object.entries(STAGES).flatMap(([stage, title]) => {
    const [clauses, values] = ["clauses", "values"].map((kind) =>
      lines.filter((line) => line[0] === kind && line[1] === stage).map((line) => line.slice(2)));
    return !clauses.length ? [] : [element("div", { className: "whole" },
      element("h3", {}, `${title} of ${id} in ${check.rows[rank][3]}`),
      element("p", { className: "working" }, values.map(([symbol, value]) => unbroken(`${symbol} = ${quantity(value, check.units[symbol])}`)).join("; ")),
      table([textColumn("Clause", ([clause]) => clause), ratioColumn(([, ratio]) => ratio)], clauses))];
  });
}

function checkBasis({ stability, lean }) {
  if (stability === "none") return "It takes the model's forces as they stand.";
  return `Its forces are those of a second-order analysis with a sway imperfection of 1/${format(1 / lean, 3)}, ` +
    "so they differ from the diagrams.";
}

const checkTitle = (check) => `${check.name}: ${check.title}, stability ${check.stability}`;

function checkTable(check, options) {
  return table([
    textColumn("Member", (row) => row[0]),
    ratioColumn((row) => row[1]),
    textColumn("Clause", (row) => row[2]),
    textColumn("Case", (row) => row[3]),
  ], check.rows.slice(0, content.mostRows), options);
}

/** Gives a function that shows the working of a member, by its id. */
function showChecks(design, pick) {
  const checks = design.response?.checks ?? [];
  let picked;
  const parts = checks.map((check) => ({
    check, detail: element("div"), members: checkTable(check, { pick: (row) => pick(row[0]), current: (row) => row[0] === picked }),
  }));
  fill("checks", ...parts.flatMap(({ check, members, detail }) => [
    element("h2", {}, checkTitle(check)),
    note(`${firstOf(check.rows.length, "most utilised members")}Click a member here or in the drawing for its working. ` +
      `${checkBasis(check)} Connections, fatigue and fire are not checked.`),
    element("div", { className: "row" }, members, detail),
  ]));
  byId("checks").hidden = !checks.length;
  return (id) => {
    picked = id;
    for (const { check, members, detail } of parts) {
      detail.replaceChildren(...working(check, id));
      members.refresh();
    }
  };
}
