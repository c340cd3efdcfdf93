"""Sections and tapers as SAP2000's rows.

SAP2000 computes the properties of a shape anew, unless it is marked as from a file of sections. So a shape is
written as one only where that, with modifiers, gives the same stiffness.
"""

import math
from itertools import pairwise

import numpy as np

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.sections import NOMINAL_NOTE, leg_moduli
from explorer.formats.sap2000.shape_rules import own_properties
from explorer.model import Model
from explorer.model.member_schema import ENDS, TAPER_POWERS
from explorer.model.schema import MODIFIERS
from explorer.model.sections import Section, section_properties
from explorer.model.stated_properties import COLUMNS, entries_of
from workers.arrays import Floats
from workers.structure import Profile, Property
from workers.structure.principal import drawn_moments
from workers.structure.shapes import SHAPE_OF, SHAPES

_TITLES = {shape: (title, fields) for title, (shape, fields) in sap.SHAPES.items()}
_BENDING = [Property.A, Property.IY, Property.IZ, Property.WY, Property.WZ]
#: A property within this share of its shape's is that, but for the digits of a file.
_SAME_PROPERTY = 1e-6
#: Tables of rolled sections lie within this share of their plates and fillets. Sloping flanges need most.
_TABULATED = 0.3
#: The segments of a taper whose dimensions vary linearly. SAP2000's own law then comes close to it.
_SEGMENTS = 8


def section_fields(section: Section) -> Entries:
    """The fields of a section's row, but for its name and material."""
    row = section.properties
    known = {key: float(np.nan_to_num(row[column])) for key, column in COLUMNS.items()}
    known["Iy"], known["Iz"], product = np.nan_to_num(drawn_moments(row)).tolist()
    factors = dict(zip(MODIFIERS, section.extras, strict=False))
    surplus = known["A_nominal"] / known["A"]
    for key in ("mass", "weight"):
        factors[key] *= surplus
    # SAP2000 gives every shape shear areas, so only a modifier of 0 keeps them out.
    factors |= {key: 0.0 for key in ("Az", "Ay") if not known[key]}

    drawn = _drawn(row)
    is_tabulated = bool(drawn) and _is_tabulated(section, drawn)
    if drawn and not is_tabulated and not (_is_as_computed(row, drawn) and _has_usual_torsion(row, drawn)):
        drawn = {}
    if drawn:
        for key, value in _own(drawn).items():
            if not known[key] or not is_tabulated:
                ratio = known[key] / value
                factors[key] *= 1 if math.isclose(ratio, 1, rel_tol=_SAME_PROPERTY) else ratio
                known[key] = value
    if row[Property.TURN]:
        known["Wy"], known["Wz"] = leg_moduli(row) if drawn.get("shape") == "angle" else _box_moduli(row)
    return {
        **(_outline(drawn) if drawn else _general(row, known)),
        **{field: known[key] for key, field in sap.PROPERTIES.items()},
        **({"I23": -product} if product else {}),  # Local 3 is −y.
        "S33": known["Wy"],
        "S22": known["Wz"],
        **{field: known[key] for key, field in sap.FOR_DESIGN.items() if known[key]},
        "FromFile": is_tabulated,
        **({"Notes": f"{NOMINAL_NOTE}{surplus!r}"} if surplus != 1 else {}),
        **{field: factors[key] for key, field in sap.SECTION_MODIFIERS.items()},
        **({"SectInFile": section.entries.get("catalogue", section.name)} if is_tabulated else {}),
    }


def _drawn(row: Floats) -> Entries:
    """The shape and the dimensions of a section; empty if SAP2000 has no such shape."""
    entries = entries_of(row)
    if "shape" in entries and (entries["shape"] == "angle" or not row[Property.TURN]):
        return {
            key: entries[key]
            for key in ("shape", *SHAPES[entries["shape"]].dimensions, "r")
            if key in entries
        }
    area, inertia = row[[Property.A, Property.IY]].tolist()
    if not row[Property.ROUND] or math.isnan(inertia):
        return {}
    # The tube with this area and second moment, from d² ± dᵢ². It may not have the other properties.
    total, difference = 16 * inertia / area, 4 * area / math.pi
    outer = math.sqrt((total + difference) / 2)
    if total <= difference * (1 + _SAME_PROPERTY):
        return {"shape": "circle", "d": outer}
    return {"shape": "chs", "d": outer, "t": (outer - math.sqrt((total - difference) / 2)) / 2}


def _is_tabulated(section: Section, drawn: Entries) -> bool:
    """Whether a section is a catalogue's, with that catalogue's properties."""
    entries = section.entries
    if not section.properties[Property.PROFILE]:
        return False
    if "shape" not in entries:
        return not entries.keys() & {"A", "J", "Iy", "Iz", "Wy", "Wz"}
    is_rolled = (
        entries.get("made") in ("rolled", "hot")
        or "r" in drawn
        or drawn["shape"] in ("channel", "tee", "angle")
    )
    if is_rolled or {"A", "Iy", "Iz"} <= entries.keys():
        return _is_as_computed(section.properties, drawn, _TABULATED)
    return False


def _is_as_computed(row: Floats, drawn: Entries, tolerance: float = _SAME_PROPERTY) -> bool:
    plain = section_properties(drawn, 1.0)[_BENDING]
    return bool((np.isclose(row[_BENDING], plain, rtol=tolerance, atol=0) | np.isnan(row[_BENDING])).all())


def _has_usual_torsion(row: Floats, drawn: Entries) -> bool:
    """Whether a section's torsion constant is its shape's, to Loadpath or to SAP2000."""
    usual = np.array([section_properties(drawn, 1.0)[Property.J], _own(drawn)["J"]])
    return bool(np.isnan(row[Property.J]) or np.isclose(row[Property.J], usual, _SAME_PROPERTY, 0).any())


def _own(drawn: Entries) -> dict[str, float]:
    plain = section_properties(drawn, 1.0)
    return own_properties(drawn, {"A": float(plain[Property.A]), "J": float(plain[Property.J])})


def _outline(drawn: Entries) -> Entries:
    title, fields = _TITLES[drawn["shape"]]
    size = {field: drawn[key] for key, field in fields.items()}
    if drawn["shape"] == "i":
        size |= {"t2b": drawn["b"], "tfb": drawn["tf"]}
    if drawn["shape"] in ("rhs", "angle"):
        size["tf"] = drawn["t"]
    return {"Shape": title, **size, **({"FilletRadius": drawn["r"]} if "r" in drawn else {})}


def _general(row: Floats, known: dict[str, float]) -> Entries:
    if not np.isnan(row[Property.H]):
        return {"Shape": "General", "t3": float(row[Property.H]), "t2": float(row[Property.B])}
    pairs = ((known["Iy"], known["Wy"]), (known["Iz"], known["Wz"]))
    depth, width = (
        2 * inertia / modulus if inertia and modulus else math.sqrt(known["A"]) for inertia, modulus in pairs
    )
    return {"Shape": "General", "t3": depth, "t2": width}


def _box_moduli(row: Floats) -> list[float]:
    """The moduli, about the axes that it is drawn in, of the box around a section with turned axes."""
    fibres = row[[Property.IY, Property.IZ]] / row[[Property.WY, Property.WZ]]
    cosine, sine = abs(math.cos(row[Property.TURN])), abs(math.sin(row[Property.TURN]))
    moduli = np.array(drawn_moments(row)[:2]) / (cosine * fibres + sine * fibres[::-1])
    return [float(modulus) for modulus in np.nan_to_num(moduli)]


def taper_segments(model: Model, row: int, member: Entries) -> tuple[list[Entries], list[Section]]:
    """The rows of a tapered member's nonprismatic section, without its name, and the sections in them."""
    tapers = model.structure.tapers
    assert tapers
    library = model.library
    own = library.get(member["section"])
    stated = {stretch.get("span", [0.0])[0]: stretch for stretch in member["taper"]}
    rows = []
    sections = []
    for start, end in tapers.span[tapers.member == row].tolist():
        stretch = stated.get(start, {})
        drawn_for = stretch.get("drawn_for", own.name)
        first, last = (library.get(stretch.get(key, drawn_for)) for key in ENDS)
        shapes = [SHAPE_OF.get(one.properties[Property.PROFILE], [None])[0] for one in (first, last)]
        by_dimensions = (
            first is not last and shapes[0] and shapes[0] == shapes[1] and not stretch.get("powers")
        )
        places = np.linspace(start, end, (_SEGMENTS if by_dimensions else 1) + 1)
        steps = [_scaled(own, ratios) for ratios in tapers.at(np.array([row]), places[None])[0]]
        for at, named in ((0, first), (-1, last)):
            if library.get(drawn_for) is own and named.extras == own.extras:
                steps[at] = named
        powers = TAPER_POWERS | stretch.get("powers", {})
        for a, b in pairwise(steps):
            lengths = {"LengthType": "Variable", "VarLength": (end - start) / (len(steps) - 1)}
            laws = {"EI33Var": sap.VARIATIONS[powers["Iy"] - 1], "EI22Var": sap.VARIATIONS[powers["Iz"] - 1]}
            rows.append({"StartSect": a.name, "EndSect": b.name, **lengths, **laws})
        sections += steps
    return rows, sections


def _scaled(own: Section, ratios: Floats) -> Section:
    """The section whose properties are so many times a member's own. Its name tells it from any other."""
    if np.allclose(np.nan_to_num(ratios, nan=1), 1):
        return own
    properties = own.properties * ratios
    if np.isnan(properties[Property.H]):
        properties[Property.PROFILE] = Profile.UNKNOWN
    entries = entries_of(properties) | {key: own.entries[key] for key in own.entries.keys() & {"modifiers"}}
    sizes = " ".join(f"{ratios[column]:.6g}" for column in (Property.A, Property.IY, Property.IZ))
    return Section(f"{own.name} x {sizes}", properties, entries)
