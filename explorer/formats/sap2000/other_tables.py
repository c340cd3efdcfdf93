"""The tables that are neither read nor harmless."""

from explorer.files.places import fold, nearest
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Block, Export
from explorer.formats.sap2000.unread import MEANINGS

_MEANINGS = {sap.table_key(title): meaning for title, meaning in MEANINGS.items()}
_OBJECTS = "connectivity"


def refuse_other_tables(export: Export) -> tuple[dict[str, str], dict[str, str]]:
    """Refuses the tables that are not known, but for those that concern only some load patterns or cases.

    Gives the reasons against those patterns, and against those cases.
    """
    patterns: dict[str, str] = {}
    cases: dict[str, str] = {}
    keys = [sap.table_key(block.title) for block in export.others]
    # What a thing is says all that the tables of its details could.
    objects = tuple(
        key.removeprefix(_OBJECTS) for key in keys if key.startswith(_OBJECTS) and key in _MEANINGS
    )
    for key, block in zip(keys, export.others, strict=True):
        of_cases = key.startswith("case")
        wanted = ("case",) if of_cases else ("loadpat", "loadcase")
        of_loads = of_cases or "load" in key or key.startswith("auto")
        for row in () if key.startswith(objects) else block.rows():
            if "OutputCase" in row:  # Results may be exported with the model.
                break
            name = next((value for field, value in row.items() if fold(field) in wanted), None)
            if name is None or not of_loads:
                _refuse(export, block, key)
                break
            (cases if of_cases else patterns).setdefault(name, f"{block.place} is not supported")
    options = export.single(sap.OPTIONS, checked=False)
    if options and options.word("GeomMod", "None") not in ("none", "no"):
        export.refuse(options, "a modified undeformed geometry (GeomMod) is not supported", "")
    return patterns, cases


def _refuse(export: Export, block: Block, key: str) -> None:
    what = f"{_MEANINGS[key]} are" if key in _MEANINGS else "may change the results, and is"
    match = None if key in _MEANINGS else nearest(block.title, (kind.title for kind in sap.KINDS.values()))
    # Sharing a first word, as the tables of one kind of object do, is no sign of a slip.
    is_slip = match and abs(len(sap.table_key(match)) - len(key)) <= 2
    hint = f'; the nearest is "{match}"' if is_slip else ""
    message = f"{export.source}, {block.place}: {what} not supported{hint}"
    for row in block.rows():
        export.refusals.add(key, message, next(iter(row.values()), ""))
