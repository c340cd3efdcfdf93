"""From a SAF workbook to a native document."""

from dataclasses import asdict, dataclass
from functools import partial

from explorer.errors import InputError
from explorer.files.documents import in_bulk
from explorer.files.places import Document, Keys
from explorer.files.source import SourceFile
from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook
from explorer.formats.saf.cases import SafCases
from explorer.formats.saf.curves import Curve
from explorer.formats.saf.links import read_links
from explorer.formats.saf.loads import SafLoads, cut_at_gradients
from explorer.formats.saf.members import SafMembers
from explorer.formats.saf.panels import SafPanels
from explorer.formats.saf.sections import SafSections
from explorer.formats.saf.supports import SafSupports

#: The sheets that each native table comes from.
_SHEETS = {
    "nodes": (saf.NODES,),
    "materials": (saf.MATERIALS,),
    "sections": (saf.SECTIONS,),
    "rigid_links": (saf.LINKS, saf.CROSSES),
    "panels": (saf.PANELS, saf.SHELLS),
    "load_cases": (saf.CASES,),
    "combinations": (saf.COMBINATIONS,),
    "combination_rules": (saf.COMBINATIONS,),
}
_LOADS = frozenset(("self_weight", "nodal", "distributed", "point", "pressure", "settlements", "temperature"))


@dataclass(frozen=True)
class SafTranslation:
    """A native document, with the rows that its parts came from."""

    document: Document
    book: SafBook
    curves: dict[str, Curve]
    sections: SafSections
    supports: SafSupports


def translate(origin: SourceFile, source: str, *, shells_as_panels: bool) -> SafTranslation:
    with in_bulk():
        book = SafBook(origin.content, source)
        upright = book.conventions.upright
        book.named(saf.MEMBERS)
        book.named(saf.SUPPORTS)
        points = book.each(saf.NODES, lambda row: upright @ row.vector(saf.COORDINATES) + 0.0)
        sections = SafSections(book)
        curves = book.each(saf.MEMBERS, partial(Curve, book, points=points, sections=sections))
        members = SafMembers(book, curves, sections)
        links = read_links(book, points, curves)
        cut_at_gradients(book, curves)
        supports = SafSupports(book, points, curves, sections)
        members.build()
        panels = SafPanels(book, points, curves, sections)
        panels.add_shells(as_panels=shells_as_panels)
        cases = SafCases(book)
        SafLoads(book, cases.cases, curves, members.entries).add_all(supports, panels)
        notes = _notes(book)
    for layout, sheet in book.sheets.items():
        for row in sheet.rows if layout.refusal else ():
            book.refuse(row, layout.refusal)
    book.raise_refusals()
    if not curves:
        raise InputError(f"{source}: has no members, which SAF keeps on the sheet {saf.MEMBERS.name!r}")
    sections.add_spare()
    own = {name: one.entries for name, one in sections.used.items() if one.entries != {"catalogue": name}}
    data: Entries = {
        **notes,
        "units": asdict(book.conventions.units),
        "dimension": 3,
        "materials": sections.materials,
        "sections": own | members.interpolated,
        "nodes": {},
        "members": members.entries,
        "supports": supports.entries(),
        "rigid_links": links,
        "panels": panels.entries(),
        **cases.entries(has_one_way_members=any("acts" in entry for entry in members.entries.values())),
    }
    used = _used_nodes(data)
    data["nodes"] = {name: point.tolist() for name, point in points.items() if name in used}
    _note_doubts(book, cases.cases)
    locate = partial(_place, book, curves, supports)
    document = Document(
        {key: part for key, part in data.items() if part}, source, locate, book.warnings(), origin
    )
    return SafTranslation(document, book, curves, sections, supports)


def _used_nodes(data: Entries) -> set[str]:
    """A workbook also has nodes that only draw something."""
    listed = (entry["nodes"] for key in ("members", "rigid_links", "panels") for entry in data[key].values())
    return set(data["supports"]).union(
        *listed, *(case.get("nodal", ()) for case in data["load_cases"].values())
    )


def _note_doubts(book: SafBook, cases: dict[str, Entries]) -> None:
    conventions = book.conventions
    if conventions.vertical != "Z vertical":
        turned = f"the model's X, Y and Z are the workbook's {conventions.axes_said}, so that Z is up"
        book.note("assumed", turned)
    for name, case in cases.items():
        if not case.keys() & _LOADS:
            book.note("assumed", "the load cases {} hold no loads; make sure that those were exported", name)


def _notes(book: SafBook) -> Entries:
    """The origin and the warnings of an exported design."""
    rows = [row for row in book.rows(saf.NOTES) if "Text" in row]
    origin = {row.name: row.text("Text") for row in rows if row.name in ("store", "design_id")}
    warned = [row for row in rows if row.name == "warning"]
    warnings = [{"code": row.text("Code", "assumed"), "message": row.text("Text")} for row in warned]
    return {"exported_from": origin, "warnings": warnings}


def _place(book: SafBook, curves: dict[str, Curve], supports: SafSupports, keys: Keys) -> str | None:
    table, name = str(keys[0]), str(keys[1]) if len(keys) > 1 else ""
    rows = [book.named(layout).get(name) for layout in _SHEETS.get(table, ())]
    if table == "members":
        curve = curves.get(name) or curves.get(name.rpartition(".")[0])
        rows = [curve.row if curve else None]
    elif table == "supports":
        rows = [*supports.rows.get(name, ())]
    return next((row.place for row in rows if row), None)
