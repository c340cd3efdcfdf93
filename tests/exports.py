"""Small SAP2000 exports, and a native model that has every feature."""

from dataclasses import replace

from explorer.analysis import analyze
from explorer.formats import load_model
from tests import documents

E, G, AREA, I33, I22, TORSION, LENGTH, ALPHA = 1000.0, 400.0, 2.0, 3.0, 0.5, 0.7, 4.0, 0.01
SECTION = "SectionName=S Material=M Shape=General Area=2 TorsConst=0.7 I33=3 I22=0.5 AS2=0 AS3=0 S33=1 S22=1"
FIXED = "U1=Yes U2=Yes U3=Yes R1=Yes R2=Yes R3=Yes"
#: Along X, from the fixed joint A to the free joint B.
CANTILEVER = {
    "PROGRAM CONTROL": ['ProgramName=SAP2000 Version=22.0.0 CurrUnits="KN, m, C"'],
    "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": [
        "Material=M UnitWeight=5 UnitMass=0.5 E1=1000 G12=400 U12=0.25 A1=0.01"
    ],
    "FRAME SECTION PROPERTIES 01 - GENERAL": [SECTION],
    "JOINT COORDINATES": ["Joint=A XorR=0 Y=0 Z=0", "Joint=B XorR=4 Y=0 Z=0"],
    "CONNECTIVITY - FRAME": ["Frame=F JointI=A JointJ=B"],
    "FRAME SECTION ASSIGNMENTS": ["Frame=F AnalSect=S MatProp=Default"],
    "JOINT RESTRAINT ASSIGNMENTS": [f"Joint=A {FIXED}"],
    "LOAD PATTERN DEFINITIONS": ["LoadPat=P SelfWtMult=0"],
}


def export_text(changes=None):
    """The cantilever with tables replaced, added to (a title that begins with +) or removed (None)."""
    tables = dict(CANTILEVER)
    for title, rows in (changes or {}).items():
        rows = [rows] if isinstance(rows, str) else rows
        tables[title.lstrip("+")] = tables[title[1:]] + rows if title[0] == "+" else rows
    blocks = (f'TABLE:  "{title}"\n   ' + "\n   ".join(rows) for title, rows in tables.items() if rows)
    return "File test.s2k\n \n" + "\n \n".join(blocks) + "\n \nEND TABLE DATA\n"


def framed(points, frames):
    """Joints with one-letter names, and frames named for their two joints."""
    return {
        "JOINT COORDINATES": [f"Joint={name} XorR={x} Y={y} Z={z}" for name, (x, y, z) in points.items()],
        "CONNECTIVITY - FRAME": [f"Frame={a}{b} JointI={a} JointJ={b}" for a, b in frames],
        "FRAME SECTION ASSIGNMENTS": [f"Frame={name} AnalSect=S" for name in frames],
    }


def exported(folder, changes=None, **options):
    path = folder / "model.s2k"
    path.write_text(export_text(changes))
    model = load_model(path, **options)
    # The material has round numbers for sums by hand, which no real one has.
    return replace(model, warnings=tuple(one for one in model.warnings if one.code != "units"))


def solved(folder, changes, case="P"):
    """The displacements and the reactions, by joint."""
    results = analyze(exported(folder, changes)).to_dict()["cases"][case]
    return results["displacements"], results["reactions"]


def every_feature(dimension):
    """With lumped mass, which is all that SAP2000 has."""
    shared = {
        "mass_matrix": "lumped",
        "materials.timber": {"E": 1.1e10, "G": 7e8, "density": 450, "weight": 5000, "alpha": 5e-6},
        "mass_source": {"members": False, "load_cases": {"dead": 1.0, "snow": 0.3}},
    }
    if dimension == 2:
        changes = {
            "units": {"length": "mm", "force": "N", "mass": "kg"},
            "nodes.d": [8, 0],
            "members.prop": {"nodes": ["d", "c"], "type": "truss", "section": "bar", "material": "steel"},
            "members.flat.releases": {"end": ["rz"]},
            "members.slope.divisions": 3,
            "members.slope.modifiers": {"Iy": 0.5, "mass": 2, "weight": 3},
            "sections.bar.Az": 2.5,
            "materials.steel.nu": 0.3,
            "supports": {"a": "fixed", "c": {"uy": 40, "angle": 60}, "d": ["ux", "uy"]},
            "masses": {"b": {"ux": 3, "rz": 2}},
            "load_cases": {
                "dead": {"self_weight": True, "distributed": {"slope": [0, -2]}},
                "snow": {"point": {"flat": {"at": 0.25, "load": [0, -3]}}},
                "wind": {
                    "self_weight": [0.1, 0],
                    "nodal": {"b": [1, 2, 3]},
                    "distributed": {"slope": {"load": [1, 2], "end_load": [0, 3], "axes": "local"}},
                    "point": {"slope": {"at": 0.5, "load": [1, 2, 3], "axes": "local"}},
                    "temperature": {"slope": {"change": 2, "gradient_y": 3}},
                    "settlements": {"c": {"uy": 0.1}, "a": {"rz": 0.01}},
                },
            },
        }
        return documents.plane(shared | changes)
    changes = {
        "sections.joist": {"shape": "rect", "b": 0.1, "h": 0.3, "modifiers": {"Iy": 0.7, "weight": 1.2}},
        "sections.joist.line_mass": 12,
        "sections.girder": {"shape": "i", "b": 0.2, "h": 0.4, "tw": 0.01, "tf": 0.02, "family": "plated"},
        "sections.deep": {"catalogue": "IPE300", "Az": 0.002, "Ay": 0.003},
        "sections.wire": {"A": 1e-3, "Iy": 1e-6, "Iz": 1e-6, "J": 2e-6, "round": True},
        "nodes.f": [0, 2, 3],
        "nodes.g": [4, 2, 3.0000000000000004],
        "members.joist": {"nodes": ["b", "f"], "type": "beam", "section": "joist", "material": "timber"},
        "members.joist.z_axis": [1, 0, 2],
        "members.edge": {"nodes": ["f", "g"], "type": "beam", "section": "girder", "material": "steel"},
        "members.edge.releases": {"start": ["rx", "ry"], "end": ["rx"]},
        "members.post": {"nodes": ["g", "e"], "type": "beam", "section": "deep", "material": "steel"},
        "members.post.modifiers": {
            "A": 2,
            "J": 3,
            "Iy": 4,
            "Iz": 5,
            "Az": 6,
            "Ay": 7,
            "mass": 0,
            "weight": 2,
        },
        "members.post.line_mass": 30,
        "members.tie": {"nodes": ["c", "g"], "type": "beam", "section": "CHS114.3x5", "material": "timber"},
        "supports.e": {
            "ux": "fixed",
            "uy": 1,
            "uz": "fixed",
            "rx": 2e4,
            "x_axis": [1, 2, 3],
            "z_axis": [0, 1, 0],
        },
        "masses.g": {"ux": 40, "uy": 50, "rz": 9},
        "diaphragms": {"roof": {"nodes": ["b", "c", "f"], "normal": "z"}},
        "substructures": {"frame": {"group": ["columns"], "substructures": {"frame": {"members": ["top"]}}}},
        "load_cases.snow": {"distributed": {"edge": {"load": [0, 0, -900], "span": [0.25, 1]}}},
        "load_cases.none": {},
        "load_cases.quake": {
            "self_weight": [0.2, -0.1, 0.05],
            "nodal": {"g": [1e3, 2e3, 3e3, 400, 500, 600]},
            "distributed": {
                "joist": [{"load": [10, 20, 30], "end_load": [0, -40, 50], "axes": "local"}, [1.234, 0, 0]]
            },
            "point": {"post": {"at": 0.4, "load": [100, 200, 300, 40, 50, 60], "axes": "local"}},
            "settlements": {"e": {"ux": 0.001, "rx": 0.002}},
            "temperature": {"joist": {"change": 5, "gradient_y": 70, "gradient_z": -90}},
        },
        "load_cases.half": {"self_weight": 0.5},
        "combinations.worse": {"ultimate": 0.9, "quake": -1},
    }
    return documents.frame(shared | changes)
