// Tables. A column has a `title` and a `value` of each row, by which it sorts; `show` may draw the cell.

function activated(node, action) {
  node.tabIndex = 0;
  node.onclick = action;
  node.onkeydown = (event) => event.key === "Enter" && action();
}

/** Options: `pick(row)` makes rows clickable, `current(row)` marks one, and `empty` stands in for no rows. */
function table(columns, rows, { pick, current, empty = "None." } = {}) {
  if (!rows.length) return note(empty);
  const aligns = columns.map((column) => (column.right ? "right" : ""));
  const lines = new Map(rows.map((row) => {
    const cells = columns.map((column, at) => {
      const value = column.value?.(row);
      const shown = column.show ? column.show(row) : typeof value === "number" ? format(value) : (value ?? "–");
      return element("td", { className: aligns[at] }, shown);
    });
    const line = element("tr", {}, ...cells);
    if (pick) activated(line, () => pick(row));
    return [row, line];
  }));
  const body = element("tbody", {}, ...lines.values());
  const heads = columns.map((column, at) => {
    const head = element("th", { className: aligns[at] }, column.title);
    if (column.value) activated(head, () => sort(column, head));
    return head;
  });

  function sort(column, head) {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    for (const other of heads) other.ariaSort = null;
    head.ariaSort = sign > 0 ? "ascending" : "descending";
    const missing = (value) => value == null || Number.isNaN(value);
    const keyed = rows.map((row) => [column.value(row), lines.get(row)]);
    keyed.sort(([a], [b]) => missing(a) - missing(b) || sign * ((a > b) - (a < b)));
    body.append(...keyed.map(([, line]) => line));
  }

  const header = element("thead", {}, element("tr", {}, ...heads));
  const box = element("div", { className: "table" }, element("table", {}, header, body));
  box.refresh = (visible = () => true) => lines.forEach((line, row) => {
    line.hidden = !visible(row);
    line.ariaCurrent = current?.(row) ? "true" : null;
  });
  box.refresh();
  return box;
}

const textColumn = (title, value) => ({ title, value });
const numberColumn = (title, unit, value) => ({ title: titled(title, unit), value, right: true });

function meter(share, tone = "plain", label = percent(share)) {
  const bar = styled(element("i"), { width: `${100 * clamp(share || 0, 0, 1)}%` });
  return span(`meter ${tone}`, span("", bar), label);
}
