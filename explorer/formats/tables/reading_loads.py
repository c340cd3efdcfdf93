"""The tables of load cases, loads and combinations."""

from itertools import zip_longest

from explorer.files import values as v
from explorer.files.places import nearest
from explorer.files.values import Entries
from explorer.formats.tables import layout as tables
from explorer.formats.tables.book import Book
from explorer.formats.tables.layout import FORCES, MOMENTS, SPREAD, SPREAD_AT_END
from explorer.formats.tables.table import NOT_IN_PLANE, TableRow
from workers.structure import FREEDOMS

#: The load case of a table that has no column for it.
DEFAULT_CASE = "load"
_SELF_WEIGHT = tables.vector("self_weight")


def read_cases(book: Book, dimension: int) -> Entries:
    cases = {name: _kind(row) | _self_weight(row, dimension) for name, row in book.by_name(tables.CASES)}
    listed = list(cases)
    repeats = list[TableRow]()

    def place(row: TableRow, kind: str, column: str) -> tuple[Entries, str]:
        """The mapping that a row's load goes into, and its key there."""
        case = row.name("case") if "case" in row.table.columns else DEFAULT_CASE
        if listed and case not in cases:
            cause = f"the load case {case!r} is added, as {book.tables[tables.CASES].place} does not list it"
            hint = f"; did you mean {match!r}?" if (match := nearest(case, listed)) else ""
            book.warnings.append(f"{book.source}, {row.place}: {cause}{hint}")
        name = row.name(column)
        book.places.setdefault(("load_cases", case), row)
        if kind in ("settlements", "temperature"):
            book.claim(("load_cases", case, kind, name), row, column)
        book.places.setdefault(("load_cases", case, kind, name), row)
        return cases.setdefault(case, {}).setdefault(kind, {}), name

    for layout in (tables.LOADS, tables.DISTRIBUTED, tables.POINT):
        for row in book.rows(layout):
            if "member" not in row and layout is not tables.DISTRIBUTED:
                row.refuse(
                    row.cells.keys() - {"case", "node", *FORCES, *MOMENTS}, "is for a load on a member"
                )
                loads, name = place(row, "nodal", "node")
                action = _action(row, dimension)
                before = loads.get(name, [])
                repeats += [row] * bool(before)
                loads[name] = (
                    [a + b for a, b in zip_longest(before, action, fillvalue=0.0)] if before else action
                )
                continue
            if "node" in row:
                raise row.error("a load is on a node or on a member, not both", "node")
            kind = "point" if layout is tables.POINT else "distributed"
            loads, name = place(row, kind, "member")
            loads.setdefault(name, []).append(
                _point(row, dimension) if kind == "point" else _spread(row, dimension)
            )
    for row in book.rows(tables.PRESSURE):
        loads, name = place(row, "pressure", "panel")
        loads.setdefault(name, []).append(_pressure(row, dimension))
    for case in cases.values():
        for kind in case.keys() & {"distributed", "point", "pressure"}:
            case[kind] = {name: loads[0] if len(loads) == 1 else loads for name, loads in case[kind].items()}
    if repeats:
        book.warnings.append(
            f"{book.source}, {repeats[0].place}: node {repeats[0].text('node')!r} has a load in this case "
            "already; such loads are added up"
        )

    for row in book.rows(tables.SETTLEMENTS):
        loads, name = place(row, "settlements", "node")
        loads[name] = row.given(FREEDOMS)
    for row in book.rows(tables.TEMPERATURES):
        loads, name = place(row, "temperature", "member")
        gradients = row.given(("gradient_y", "gradient_z"))
        loads[name] = row.given(["change"]) | gradients if gradients else row.number("change")
    return cases


def _kind(row: TableRow) -> Entries:
    """How a code's rules combine the case."""
    psi = {"psi": [row.number(column) for column in tables.PSI]} if row.has_any(tables.PSI) else {}
    return row.given(("kind", "category", "exclusive", "together")) | psi


def _pressure(row: TableRow, dimension: int) -> object:
    if not row.has_any(tables.PRESSURES):
        raise row.error("has no load")
    load = row.vector(tables.PRESSURES, dimension)
    more = row.given(("axes", "projected"))
    return {"load": load} | more if more else load


def _self_weight(row: TableRow, dimension: int) -> Entries:
    if row.has_any(_SELF_WEIGHT):
        if "self_weight" in row:
            raise row.error("give one factor, or factors along the axes, not both", "self_weight")
        return {"self_weight": row.vector(_SELF_WEIGHT, dimension)}
    if "self_weight" not in row:
        return {}
    text = row.text("self_weight")
    return {"self_weight": text if v.is_flag(text) else row.number("self_weight")}


def _action(row: TableRow, dimension: int) -> list[float]:
    if not row.has_any((*FORCES, *MOMENTS)):
        raise row.error("has no force and no moment")
    unused = 0 if dimension == 3 else 2
    row.refuse(MOMENTS[:unused], NOT_IN_PLANE)
    moments = MOMENTS[unused:]
    return row.vector(FORCES, dimension) + (row.numbers(moments) if row.has_any(moments) else [])


def _point(row: TableRow, dimension: int) -> Entries:
    return {"at": row.number("at"), "load": _action(row, dimension)} | row.given(["axes"])


def _spread(row: TableRow, dimension: int) -> object:
    row.refuse(
        (*FORCES, *MOMENTS), "a load along a member goes under wx, wy, wz; one at a place, in point_loads"
    )
    if not row.has_any((*SPREAD, *SPREAD_AT_END)):
        raise row.error("has no load")
    load: Entries = {"load": row.vector(SPREAD, dimension)}
    if row.has_any(SPREAD_AT_END):
        # An empty end cell leaves that component uniform.
        ends = zip(SPREAD_AT_END, row.vector(SPREAD_AT_END, dimension), load["load"], strict=False)
        load["end_load"] = [last if column in row else first for column, last, first in ends]
    load |= row.span() | row.given(["axes"])
    return load if len(load) > 1 else load["load"]


def read_combinations(book: Book) -> Entries:
    """The combinations, from a row for each factor, or a row for each with a column for each case."""
    combinations: Entries = {}
    for row in book.rows(tables.COMBINATIONS):
        name = row.name("id")
        book.places.setdefault(("combinations", name), row)
        factors = combinations.setdefault(name, {})
        columns = {case: f"case {case}" for case in row.table.cases if f"case {case}" in row}
        for case, column in (columns if row.table.cases else {row.name("case"): "factor"}).items():
            book.claim(("combinations", name, case), row, column)
            factors[case] = row.number(column)
    return combinations
