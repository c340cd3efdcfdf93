"""From a native document to tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from explorer.files.places import Document
from explorer.files.values import Entries
from explorer.formats.tables import layout as tables
from explorer.formats.tables.layout import FORCES, MOMENTS, SPREAD, SPREAD_AT_END, TableLayout
from explorer.formats.tables.reading_settings import SETTINGS
from explorer.model.load_schema import is_several
from explorer.model.own_catalogues import inline_catalogues
from explorer.model.schema import clean_model
from workers.structure import FREEDOMS

#: A header and the rows under it. A cell is text, a number or None.
Grid: TypeAlias = list[list[Any]]
Rows: TypeAlias = Iterator[tuple[TableLayout, Entries]]


def as_tables(document: Mapping[str, Any], target: str) -> dict[str, Grid]:
    """The tables that have rows, with the columns that have cells."""
    with Document(document, target).blamed():
        model, _ = inline_catalogues(clean_model(document), None)
    rows: dict[TableLayout, list[Entries]] = {layout: [] for layout in tables.LAYOUTS}
    rows[tables.WARNINGS] = model.get("warnings", [])
    for part in (_settings, _structure, _lists, _loads):
        for layout, row in part(model):
            rows[layout].append(row)
    grids: dict[str, Grid] = {}
    for layout, found in rows.items():
        if found:
            used = set[str]().union(*found)
            header = [column for column in layout.columns if column in used]
            grids[layout.name] = [header, *([_cell(row.get(column)) for column in header] for row in found)]
    return grids


def _cell(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _spread_over(columns: Sequence[str], values: Sequence[float]) -> Entries:
    return dict(zip(columns, values, strict=False))


def _flat(entries: Entries) -> Entries:
    """An entry with a column for each modifier, length and spring, and each component of a vector."""
    row = dict(entries)
    for name, factor in row.pop("modifiers", {}).items():
        row[tables.MODIFIERS[name]] = factor
    for key in row.keys() & {"x_axis", "z_axis"}:
        row |= _spread_over(tables.vector(key), row.pop(key))
    row |= {tables.LENGTHS[axis]: length for axis, length in row.pop("lengths", {}).items()}
    for end, offset in row.pop("offsets", {}).items():
        row |= _spread_over(tables.vector(f"{end}_offset"), offset)
    for end, springs in row.pop("end_springs", {}).items():
        row |= {tables.END_SPRINGS[end][name]: stiffness for name, stiffness in springs.items()}
    return row


def _settings(model: Entries) -> Rows:
    for name, (*parents, key) in SETTINGS.items():
        value = (model.get(parents[0], {}) if parents else model).get(key)
        if value is not None and not (name == "second_order" and isinstance(value, list)):
            yield (
                tables.SETTINGS,
                {"key": name, "value": " ".join(value) if isinstance(value, list) else value},
            )
    for case, factor in model.get("mass_source", {}).get("load_cases", {}).items():
        yield tables.MASS_SOURCE, {"case": case, "factor": factor}


def _structure(model: Entries) -> Rows:
    for layout in (tables.MATERIALS, tables.SECTIONS):
        for name, entries in model.get(layout.name, {}).items():
            yield layout, {"id": name, **_flat(entries)}
    for name, point in model["nodes"].items():
        yield tables.NODES, {"id": name, **_spread_over("xyz", point)}
    for name, member in model["members"].items():
        row = {"id": name, **_flat(member)}
        row["start"], row["end"] = row.pop("nodes")
        row |= {f"{end}_releases": " ".join(names) for end, names in row.pop("releases", {}).items() if names}
        # Names may hold any separator, so a list of groups takes a row for each.
        for group in row.pop("group") if isinstance(row.get("group"), list) else ():
            yield tables.GROUPS, {"group": group, "member": name}
        for stretch in row.pop("taper", ()):
            powers = {tables.POWERS[key]: power for key, power in stretch.get("powers", {}).items()}
            span = _spread_over(("from", "to"), stretch.get("span", ()))
            yield tables.TAPERS, {"member": name, **stretch, **span, **powers}
        yield tables.MEMBERS, row
    for name, support in model.get("supports", {}).items():
        yield tables.SUPPORTS, {"node": name, **_support(support)}
    for name, mass in model.get("masses", {}).items():
        yield (
            tables.MASSES,
            {"node": name, **(mass if mass and isinstance(mass, dict) else {"mass": mass or 0.0})},
        )
    yield from _substructures(model, 1)


def _lists(model: Entries) -> Rows:
    """The entries that take a row for each of their nodes, members or cases."""
    for layout in (tables.DIAPHRAGMS, tables.RIGID_LINKS, tables.EQUAL_FREEDOMS, tables.PANELS):
        for name, entry in model.get(layout.name, {}).items():
            row = {"id": name, **entry, **_spread_over(tables.vector("span"), entry.get("span", ()))}
            if "freedoms" in row:
                row["freedoms"] = " ".join(row["freedoms"])
            parts = [{"node": node} for node in row.pop("nodes")]
            parts += [{"member": member} for member in row.pop("members", ())]
            yield from ((layout, row | part) for part in parts)
    for name, cases in model.get("envelopes", {}).items():
        yield from ((tables.ENVELOPES, {"id": name, "case": case}) for case in cases)
    for layout in tables.CASE_LISTS:
        if isinstance(cases := model.get(layout.name), list):
            yield from ((layout, {"case": case}) for case in cases)
    for name, given in model.get("combination_rules", {}).items():
        rule = given if isinstance(given, dict) else {"rule": given}
        row = {"id": name, "rule": rule["rule"], **rule.get("parameters", {})}
        parts = [{"case": case} for case in rule.get("cases", ())]
        yield from ((tables.RULES, row | part) for part in parts or [{}])


def _support(support: Any) -> Entries:
    if not support or not isinstance(support, dict):
        return {"type": " ".join(support) if support and isinstance(support, list) else support or "free"}
    return {
        key: "spring 1" if key in FREEDOMS and value == 1 else value for key, value in _flat(support).items()
    }


def _substructures(parent: Entries, level: int) -> Rows:
    for name, entries in parent.get("substructures", {}).items():
        parts = [{"member": member} for member in entries.get("members", ())]
        parts += [{"group": group} for group in entries.get("group", ())]
        for part in parts or [{}]:
            yield tables.SUBSTRUCTURES, {"level": level, "id": name, **part}
        yield from _substructures(entries, level + 1)


def _loads(model: Entries) -> Rows:
    actions = (*FORCES, *MOMENTS) if model["dimension"] == 3 else ("Fx", "Fy", "Mz")
    for name, case in model.get("load_cases", {}).items():
        weight = case.get("self_weight")
        factors = _spread_over(tables.vector("self_weight"), weight) if isinstance(weight, list) else None
        kinds = {key: case[key] for key in ("kind", "category", "exclusive", "together") if key in case}
        kinds |= _spread_over(tables.PSI, case.get("psi", ()))
        yield tables.CASES, {"id": name, **kinds, **(factors or {"self_weight": weight})}
        for node, load in case.get("nodal", {}).items():
            yield tables.LOADS, {"case": name, "node": node, **_spread_over(actions, load)}
        for layout, kind, on, columns in (
            (tables.DISTRIBUTED, "distributed", "member", SPREAD),
            (tables.POINT, "point", "member", actions),
            (tables.PRESSURE, "pressure", "panel", tables.PRESSURES),
        ):
            for loaded, entry in case.get(kind, {}).items():
                for load in entry if is_several(entry) else [entry]:
                    row = dict(load) if isinstance(load, dict) else {"load": load}
                    for key, spread in (
                        ("load", columns),
                        ("end_load", SPREAD_AT_END),
                        ("span", ("from", "to")),
                    ):
                        row |= _spread_over(spread, row.pop(key, ()))
                    yield layout, {"case": name, on: loaded, **row}
        for node, movements in case.get("settlements", {}).items():
            yield tables.SETTLEMENTS, {"case": name, "node": node, **movements}
        for member, heat in case.get("temperature", {}).items():
            row = heat if heat and isinstance(heat, dict) else {"change": heat or 0.0}
            yield tables.TEMPERATURES, {"case": name, "member": member, **row}
    for name, parts in model.get("combinations", {}).items():
        for part, factor in parts.items():
            yield tables.COMBINATIONS, {"id": name, "case": part, "factor": factor}
