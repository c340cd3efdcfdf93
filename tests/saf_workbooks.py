"""Builders of SAF workbooks, with the headings that the specification gives."""

import numpy as np
import openpyxl

import loadpath

E = 210e6
AREA, IY, IZ = 0.1 * 0.2, 0.1 * 0.2**3 / 12, 0.2 * 0.1**3 / 12
FREEDOMS = ("ux", "uy", "uz", "fix", "fiy", "fiz")
STEEL = {"Name": "S235", "Type": "Steel", "Quality": "S235", "Unit mass [kg/m3]": 7850}
STEEL |= {"E modulus [MPa]": 210000, "Poisson coefficient": 0.3, "Thermal expansion [1/K]": 1.2e-5}


def xyz(point):
    return {f"Coordinate {axis} [m]": float(x) for axis, x in zip("XYZ", point, strict=True)}


def parametric(name, shape, parameters, **more):
    row = {"Name": name, "Material": "S235", "Cross-section type": "Parametric", "Shape": shape}
    return row | {"Parameters [mm]": parameters} | more


def manufactured(name, profile, **more):
    return {"Name": name, "Material": "S235", "Cross-section type": "Manufactured", "Profile": profile} | more


def beam(name, nodes, z=(0, 0, 1), section="CS1", **more):
    row = {"Name": name, "Cross section": section, "Nodes": nodes, "Segments": "Line", "LCS": "z by vector"}
    return row | xyz(z) | more


def held(pattern):
    """R is rigid and F free."""
    return {key: {"R": "Rigid", "F": "Free"}[x] for key, x in zip(FREEDOMS, pattern, strict=True)}


def support(node, pattern="RRRRRR", **more):
    return {"Name": f"S{node}", "Node": node} | held(pattern) | more


def line_load(value, direction="Z", member="B1", **more):
    row = {"Name": "LF", "Force action": "On beam", "Distribution": "Uniform", "Direction": direction}
    row |= {"Value 1 [kN/m]": value, "Member": member, "Load case": "LC", "Coordinate system": "Global"}
    return row | {"Coordinate definition": "Relative", "Start point [m]": 0, "End point [m]": 1} | more


def force(value, direction="Z", node="B", **more):
    row = {"Name": "F", "Direction": direction, "Force action": "In node", "Reference node": node}
    return row | {"Value [kN]": value, "Load case": "LC", "Coordinate system": "Global"} | more


def cantilever(nodes=None, model=None, **sheets):
    """4 m along X, 100 × 200 mm. Sheets are named without `Structural`."""
    points = nodes or {"A": (0, 0, 0), "B": (4, 0, 0)}
    settings = {
        "SAF Version": "2.2.0",
        "Global coordinate system": "Z vertical",
        "LCS of cross-section": "ZYX",
    }
    usual = {
        "Material": [STEEL],
        "CrossSection": [parametric("CS1", "Rectangle", "200;100")],
        "PointConnection": [{"Name": name} | xyz(point) for name, point in points.items()],
        "CurveMember": [beam("B1", "A; B")],
        "PointSupport": [support("A")],
        "LoadCase": [{"Name": "LC", "Action type": "Permanent", "Load type": "Others"}],
    }
    grids = {"Model": list((settings | {"System of units": "Metric"} | (model or {})).items())}
    for name, rows in (usual | sheets).items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        title = name if name.startswith(("Rel", "Composite")) else f"Structural{name}"
        grids[title] = [columns, *([row.get(column) for column in columns] for row in rows)]
    return grids


def saved(grids, path):
    workbook = openpyxl.Workbook(write_only=True)
    for title, grid in grids.items():
        sheet = workbook.create_sheet(title)
        for row in grid:
            sheet.append(list(row))
    workbook.save(path)
    return path


def moved(model, node="B", case="LC"):
    results = loadpath.analyze(model)
    return results.cases[case].displacements[list(results.nodes).index(node)]


def assert_alike(model, other, rtol=1e-9):
    """The same mass, and the same movements of the nodes that both have."""
    ours, theirs = loadpath.analyze(model), loadpath.analyze(other)
    masses = [one.structure.member_masses.sum() for one in (model, other)]
    np.testing.assert_allclose(*masses, rtol=rtol)
    shared = [name for name in ours.nodes if name in theirs.nodes]
    rows = [[list(one.nodes).index(name) for name in shared] for one in (ours, theirs)]
    assert set(ours.cases) == set(theirs.cases)
    for name, case in ours.cases.items():
        wanted = case.displacements[rows[0]]
        found = theirs.cases[name].displacements[rows[1]]
        np.testing.assert_allclose(found, wanted, atol=rtol * np.abs(wanted).max(), err_msg=name)
