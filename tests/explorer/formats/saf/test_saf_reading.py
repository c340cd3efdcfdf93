"""SAF workbooks against closed forms."""

import math

import numpy as np
import pytest

import loadpath
from explorer.errors import InputError
from explorer.formats.saf.profiles import profile_entries
from tests.saf_workbooks import (
    AREA,
    IY,
    IZ,
    E,
    beam,
    cantilever,
    force,
    held,
    line_load,
    manufactured,
    moved,
    parametric,
    saved,
    support,
    xyz,
)
from workers.structure import Property

TIP = 4**3 / (3 * E)


@pytest.fixture
def read(tmp_path):
    def model(grids=None, *, shells=False, **sheets):
        path = saved(grids or cantilever(**sheets), tmp_path / "model.xlsx")
        return loadpath.load_model(path, shells_as_panels=shells)

    return model


def reactions(model, case="LC"):
    return loadpath.analyze(model).cases[case].reactions


@pytest.mark.parametrize(
    ("axes", "model", "inertia"),
    [
        ({}, {}, IY),
        ({"LCS Rotation [deg]": 90}, {}, IZ),
        ({"LCS": "Y by vector"}, {}, IZ),
        ({"LCS": "z by point"} | xyz((2, 5, 0)), {}, IZ),
        ({"LCS": "y by point"} | xyz((9, 5, 0)), {}, IY),
        ({"LCS": "Standard"}, {"SAF Version": "1.0.5"}, IY),
        ({}, {"LCS of cross-section": "MinusYZX"}, IZ),
        ({}, {"LCS of cross-section": "ZMinusYMinusX"}, IY),
    ],
)
def test_local_axes_turn_the_section(read, axes, model, inertia):
    found = read(CurveMember=[beam("B1", "A;B") | axes], PointAction=[force(-5)], model=model)
    assert moved(found)[2] == pytest.approx(-5 * TIP / inertia)
    assert not found.warnings


def test_a_rotation_of_the_axes_is_right_handed(read):
    turned = beam("B1", "A;B") | {"LCS Rotation [deg]": 30}
    found = read(CurveMember=[turned], CurveAction=[line_load(1, "Y") | {"Coordinate system": "Local"}])
    assert -reactions(found)[0, :3] == pytest.approx([0, 4 * math.cos(math.pi / 6), 2])


@pytest.mark.parametrize("vertical", ["X", "Y", "Z", "minus X", "minus Y", "minus Z"])
def test_any_axis_can_be_the_vertical(read, vertical):
    axis = "XYZ".index(vertical[-1])
    sign = -1 if "minus" in vertical else 1
    found = read(
        nodes={"A": (0, 0, 0), "B": 4 * np.eye(3)[axis - 1]},
        model={"Global coordinate system": f"{vertical} vertical"},
        CurveMember=[beam("B1", "A;B", z=np.eye(3)[axis])],
        LoadCase=[{"Name": "LC", "Action type": "Permanent", "Load type": "Self weight"}],
        PointAction=[force(-5 * sign, vertical[-1])],
    )
    assert moved(found)[2] == pytest.approx(-(5 * TIP + 7.85 * 9.80665 * AREA * 4**4 / (8 * E)) / IY)


def test_imperial_units(read):
    spring = {"fiy": "Flexible", "Stiffness Fiy [MNm/rad]": 300}
    grids = cantilever(
        model={"System of units": "Imperial"},
        Material=[{"Name": "S235", "Type": "Steel", "Quality": "A992", "E modulus": 29000, "Unit mass": 490}],
        CrossSection=[parametric("CS1", "Rectangle", "6;2")],
        PointSupport=[support("A") | spring],
        PointAction=[force(-2)],
    )
    with pytest.raises(InputError, match=r"its unit is \[m\], but the sheet 'Model' has the Imperial"):
        read(grids)
    for grid in list(grids.values())[1:]:
        grid[0] = [heading.partition(" [")[0] for heading in grid[0]]
    found = read(grids)
    inches = 2 * 48**3 / (3 * 29000 * 36) + 48 * math.radians(2 * 4 / 300)
    assert moved(found)[2] == pytest.approx(-inches / 12)
    assert found.structure.member_masses.sum() == pytest.approx(490 * 4 * 12 / 144)
    assert found.document["materials"]["S235"]["fy"] == pytest.approx(50 * 144)


def test_loads_keep_their_places_on_a_polyline_with_an_internal_node(read):
    nodes = {"A": (0, 0, 0), "M": (1, 0, 0), "K": (4, 0, 0), "B": (7, 0, 4)}
    from_end = {"Origin": "From end", "Coordinate definition": "Absolute"}
    rising = {"Distribution": "Trapez", "Value 2 [kN/m]": -9, "Start point [m]": 6, "End point [m]": 9}
    repeated = {"Force action": "On beam", "Reference member": "B1", "Position x [m]": 5, "Repeat (n)": 3}
    loads = {
        "trapez": ({"CurveAction": [line_load(0) | from_end | rising]}, 13.5, 1.0),
        "projected": ({"CurveAction": [line_load(-1) | {"Location": "Projection"}]}, 7, 3.5),
        "span": ({"CurveAction": [line_load(-2) | {"Extent": "Span"}]}, 2, 0.5),
        "repeated": ({"PointAction": [force(-1) | from_end | repeated | {"Delta x [m]": 1.5}]}, 3, 2.5),
    }
    for sheets, total, arm in loads.values():
        member = beam("B1", "A;K;B") | {"Segments": "Line;Line", "Internal nodes": "M"}
        found = read(nodes=nodes, CurveMember=[member], **sheets)
        assert found.structure.members.ids == ("B1.1", "B1.2", "B1.3")
        assert reactions(found)[0, [2, 4]] == pytest.approx([total, -total * arm])


@pytest.mark.parametrize(
    ("columns", "arm"),
    [
        ({"System line": "Top"}, -0.1),
        ({"System line": "Bottom", "Eccentricity ez [mm]": 50}, 0.15),
        ({f"Analysis Z Eccentricity of {end} Node [mm]": 70 for end in ("Beg", "End")}, 0.07),
        ({f"Structural Z Eccentricity of {end} Node [mm]": 70 for end in ("Beg", "End")}, 0),
    ],
)
def test_an_eccentric_member_bends_under_a_pull(read, columns, arm):
    found = read(CurveMember=[beam("B1", "A;B") | columns], PointAction=[force(10, "X")])
    assert moved(found)[2] == pytest.approx(10 * arm * 4**2 / (2 * E * IY), abs=1e-15)


def test_distributed_moments_and_eccentric_loads(read):
    moment = line_load(None, "My") | {"Value 1 [kNm/m]": 3}
    del moment["Value 1 [kN/m]"]
    assert moved(read(CurveMoment=[moment]))[2] == pytest.approx(-3 * 4**3 / (3 * E * IY))
    beside = read(CurveAction=[line_load(-2) | {"Eccentricity ey [mm]": 250}])
    assert reactions(beside)[0, 3] == pytest.approx(2 * 4 * 0.25)


def test_temperatures(read):
    heat = {"Name": "T", "Member": "B1", "Load case": "LC", "Coordinate definition": "Relative"}
    heat |= {"Start point [m]": 0, "End point [m]": 0.5}
    even = read(CurveActionThermal=[heat | {"Variation": "Constant", "deltaT [°C]": 30}])
    assert moved(even)[0] == pytest.approx(1.2e-5 * 30 * 2)
    sunny = read(CurveActionThermal=[heat | {"Variation": "Linear", "TempT [°C]": 20, "TempB [°C]": 0}])
    assert moved(sunny)[[0, 2]] == pytest.approx([1.2e-5 * 10 * 2, -1.2e-5 * 100 * 2 * 3])


def test_hinges_supports_on_members_and_their_movements(read):
    hinge = {"Name": "H", "Member": "B1", "Position": "Begin"} | held("RRRRRR")
    spring = hinge | {"fiy": "Flexible", "Stiffness Fiy [MNm/rad]": 2}
    found = read(RelConnectsStructuralMember=[spring], PointAction=[force(-5)])
    assert moved(found)[2] == pytest.approx(-5 * TIP / IY - 5 * 16 / 2000)
    prop = {"Name": "P", "Member": "B1", "Coordinate definition": "Absolute", "Position x [m]": 1} | held(
        "FFRFFF"
    )
    sinks = {
        "Name": "D",
        "Point support": "P",
        "Direction": "Z",
        "Translation value [mm]": -3,
        "Load case": "LC",
    }
    found = read(
        RelConnectsStructuralMember=[hinge | {"fiy": "Free"}],
        PointSupport=[support("A"), prop],
        PointSupportDef=[sinks],
    )
    assert moved(found)[2] == pytest.approx(-0.012)


def test_a_line_support_is_an_elastic_foundation(read):
    bed = {"Name": "L", "Member": "B1", **held("RRFRFF"), "uz": "Flexible", "Stiffness Z [MN/m2]": 56}
    found = read(
        nodes={"A": (0, 0, 0), "B": (8, 0, 0)},
        PointSupport=[],
        CurveConnection=[bed],
        PointAction=[force(-5)],
    )
    assert moved(found)[2] == pytest.approx(-2 * 5 * (56e3 / (4 * E * IY)) ** 0.25 / 56e3, rel=0.02)


def test_rigid_links_and_crosses(read):
    nodes = {"A": (0, 0, 0), "B": (4, 0, 0), "C": (2, -2, 0), "D": (2, 2, 0)}
    link = {"Name": "L", "Nodes": "B; D", "Hinge position": "None"}
    found = read(nodes=nodes, RelConnectsRigidLink=[link], PointAction=[force(-1, node="D")])
    assert reactions(found)[0, 2:5] == pytest.approx([1, 2, -2])
    found = read(
        nodes=nodes,
        CurveMember=[beam("B1", "A;B"), beam("B2", "C;D")],
        PointSupport=[support("A"), support("C")],
        RelConnectsRigidCross=[{"Name": "X", "1D Members": "B1; B2", "Type": "Hinged"}],
        PointAction=[
            force(-1, "Z", None, **{"Force action": "On beam", "Reference member": "B1"})
            | {"Coordinate definition": "Relative", "Position x [m]": 0.5}
        ],
    )
    assert reactions(found)[[0, 2], 2] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("alignment", ["Centre", "Top"])
def test_a_haunch_cut_by_a_node(read, alignment):
    haunch = {"Name": "AD", "Cross sections 1": "Deep,CS1", "Span 1": 0.5, "Alignment 1": alignment}
    found = read(
        nodes={"A": (0, 0, 0), "M": (1, 0, 0), "B": (4, 0, 0)},
        CrossSection=[parametric("CS1", "Rectangle", "200;100"), parametric("Deep", "Rectangle", "400;100")],
        CurveMember=[beam("B1", "A;B") | {"Arbitrary definition": "AD", "Internal nodes": "M"}],
        CurveMemberVarying=[haunch | {"Cross sections 2": "CS1", "Span 2": 0.5, "Alignment 2": alignment}],
        PointAction=[force(-5)],
    )
    x = np.linspace(0, 4, 4001)
    depth = np.maximum(0.4 - 0.1 * x, 0.2)
    sag = np.trapezoid(5 * (4 - x) ** 2 / (E * 0.1 * depth**3 / 12), x)
    assert moved(found)[2] == pytest.approx(-sag, rel=1e-5 if alignment == "Centre" else 2e-3)
    assert found.structure.members.offsets[0, 0, 2] == pytest.approx(-0.1 * (alignment == "Top"))


def test_one_way_members_act_so_in_the_nonlinear_combinations(read):
    combination = {"Category": "ULS (Ultimate Limit State)", "Load factor 1": 1, "Load case name 1": "LC"}
    found = read(
        nodes={"A": (0, 0, 0), "B": (4, 0, 0), "C": (4, 0, -1)},
        CurveMember=[
            beam("B1", "A;B"),
            beam("B2", "B;C", z=(1, 0, 0)) | {"Behavior in analysis": "Tension only"},
        ],
        PointSupport=[support("A"), support("C")],
        PointAction=[force(-5)],
        LoadCombination=[{"Name": kind, "Type": kind} | combination for kind in ("Linear", "Nonlinear")],
    )
    assert moved(found, case="Nonlinear")[2] == pytest.approx(-5 * TIP / IY)
    assert moved(found, case="Linear")[2] == pytest.approx(-5 / (IY / TIP + E * AREA))


@pytest.mark.parametrize(
    ("profile", "name"),
    [
        ("IPE 300 | Euronorm 19-57; ... | ArcelorMittal (2018)", "IPE300"),
        ("HE 200 A", "HEA200"),
        ("HE-B 200", "HEB200"),
        ("IPBl 200", "HEA200"),
        ("U 200", "UPN200"),
        ("HFLeq80x80x8", "L80x80x8"),
        ("CAE 80x8", "L80x80x8"),
        ("SHS100/100/5.0", "SHS100x100x5"),
        ("QRO 100x5 (EN 10219-2)", "CFSHS100x100x5"),
        ("CFRHS200X100X8", "CFRHS200x100x8"),
        ("RRO 200x100x8", "RHS200x100x8"),
        ("TCAR 100x5", "SHS100x100x5"),
        ("RO 114,3x5", "CHS114.3x5"),
        ("CHS114.3/5.0", "CHS114.3x5"),
        ("UB457/191/67", "UB457x191x67"),
        ("W(Imp)14X90", "W14X90"),
        ("HSS8X4X1/4", "HSS8X4X1/4"),
        ("L4X4X1/2", "L4X4X1/2"),
    ],
)
def test_programs_spell_profiles_in_their_own_ways(profile, name):
    assert profile_entries(profile, "", 1.0) == {"catalogue": name}


def test_sections_keep_what_they_state_but_for_another_unit(read):
    stated = {"Iy [m4]": 8e-5, "Wply [m3]": 628e3}
    found = read(CrossSection=[manufactured("CS1", "IPE300") | stated], PointAction=[force(-5)])
    assert moved(found)[2] == pytest.approx(-5 * TIP / 8e-5)
    assert found.structure.sections.properties[0, Property.WPL_Y] == pytest.approx(628e-6, rel=1e-3)
    assert [warning.code for warning in found.warnings] == ["left_out"]


def test_a_general_section_is_its_polygons(read):
    box = {"Name": "box", "Material name 1": "S235", "Polygon contour 1": "0;0|100;0|100;200|0;200"}
    box["Polygon contour 2"] = "10;10|10;190|90;190|90;10"
    general = manufactured("CS1", "box") | {"Cross-section type": "General", "It [m4]": 2e-5}
    found = read(CrossSection=[general], CompositeShapeDef=[box])
    inertia = IY - 0.08 * 0.18**3 / 12
    wanted = [AREA - 0.08 * 0.18, inertia, inertia / 0.1]
    assert found.structure.sections.properties[0, [Property.A, Property.IY, Property.WY]] == pytest.approx(
        wanted
    )


def test_a_mirrored_angle_bends_to_the_other_side(read):
    tips = [
        moved(read(CrossSection=[parametric("CS1", shape, f"150;100;10;{t}")], PointAction=[force(-1)]))[1:3]
        for t in (10, 10.001)
        for shape in ("L section", "L section opposite")
    ]
    assert abs(tips[0][0]) > 1e-3
    np.testing.assert_allclose(tips, tips[0] * np.array([[1, 1], [-1, 1]] * 2), rtol=1e-3)


def floor(**more):
    corners = {"A": (0, 0, 0), "B": (4, 0, 0), "C": (4, 2, 0), "D": (0, 2, 0)}
    return {
        "nodes": corners,
        "CurveMember": [beam(f"B{a}", f"{a};{b}") for a, b in ("AB", "BC", "CD", "DA")],
        "PointSupport": [support(node) for node in corners],
    } | more


@pytest.mark.parametrize(
    ("way", "carriers"), [("One way - X", {0, 2}), ("One way - Y", {1, 3}), ("Two way", {0, 1, 2, 3})]
)
def test_a_panel_loads_the_members_along_its_direction(read, way, carriers):
    panel = {
        "Name": "P",
        "Type": "Edges",
        "Nodes": "D;C;B;A",
        "LCS Type": "x by vector",
        "Distribution to": way,
    }
    load = {
        "Name": "Q",
        "Direction": "Z",
        "Value [kN/m2]": -3,
        "2D Member Distribution": "P",
        "Load case": "LC",
    }
    found = read(
        **floor(
            SurfaceActionDistri=[panel | xyz((1, 0, 0))],
            SurfaceAction=[load | {"Coordinate system": "Local"}],
        )
    )
    assert set(found.structure.loads.on_members.member.tolist()) == carriers
    assert reactions(found)[:, 2] == pytest.approx([6] * 4)


def test_a_slab_is_a_panel_only_on_request(read):
    slab = {"Name": "S", "Material": "S235", "Thickness [mm]": 10, "Nodes": "A;B;C;D"}
    sheets = floor(
        SurfaceMember=[slab],
        LoadCase=[{"Name": "LC", "Action type": "Permanent", "Load type": "Self weight"}],
    )
    with pytest.raises(InputError, match="--shells-as-panels"):
        read(**sheets)
    found = read(shells=True, **sheets)
    assert reactions(found)[:, 2].sum() == pytest.approx(7.85 * 9.80665 * (8 * 0.01 + 12 * AREA))
    assert "panel" in [warning.code for warning in found.warnings]


def test_combinations_follow_the_load_groups(read):
    groups = [
        ("G", "Permanent", "Standard", None),
        ("W", "Variable", "Exclusive", "Wind"),
        ("S", "Variable", "Standard", "Snow"),
    ]
    cases = {"LC": "G", "W1": "W", "W2": "W", "S1": "S", "S2": "S"}

    def combination(name, names, **more):
        row = {"Name": name} | more
        for at, case in enumerate(names, 1):
            row |= {
                f"Load Factor {at}": 1.5,
                f"Multiplier {at}": 2 if case == "W2" else 1,
                f"Load Case name {at}": case,
            }
        return row

    national = {"Category": "According National Standard", "National standard": "EN-ULS(STR/GEO) Set B"}
    found = read(
        LoadGroup=[
            dict(zip(("Name", "Load group type", "Relation", "Load type"), x, strict=True)) for x in groups
        ],
        LoadCase=[
            {"Name": x, "Load group": group, "Action type": "Variable" if x != "LC" else "Permanent"}
            for x, group in cases.items()
        ],
        LoadCombination=[
            combination("plain", ["LC", "W2"], Category="SLS (Serviceability Limit State)"),
            combination("all", cases, Type="Envelope"),
            combination("code", ["LC", "W1", "S1"], **national),
            combination("scaled", ["LC", "W1", "W2"], **national),
        ],
    )
    loads = found.structure.loads

    def factors(name):
        return {tuple(row) for row in loads.factors[list(loads.envelopes[name])].round(9).tolist()}

    assert factors("SLS") == {(1.5, 0, 3, 0, 0)}
    assert factors("all") == {
        (1.5, *wind, a, b) for wind in ((0, 0), (1.5, 0), (0, 3)) for a in (0, 1.5) for b in (0, 1.5)
    }
    assert factors("code") == {
        (g, w, 0, s, 0) for g in (1, 1.35) for w, s in ((0, 0), (1.5, 0), (0, 1.5), (1.5, 0.75), (0.9, 1.5))
    }
    assert factors("scaled") == {(g, *wind, 0, 0) for g in (1, 1.35) for wind in ((0, 0), (1.5, 0), (0, 3))}


def test_all_that_blocks_a_workbook_is_named_at_once(read):
    with pytest.raises(InputError) as refused:
        read(
            CurveMember=[
                beam("B1", "A;B"),
                *(beam(x, "A;B") | {"Segments": "Circular Arc"} for x in ("C1", "C2")),
            ],
            PointSupport=[support("A") | {"uz": "Compression only"}],
            PointActionFree=[{"Name": "FF"}],
            CurveAction=[line_load(-1, member="B11"), line_load(-1, member="C1")],
            PointAction=[force("5 kN")],
            Novelty=[{"Name": "N"}],
        )
    said = str(refused.value)
    assert "for 6 reasons" in said
    for part in (
        "row 3: the member 'C1' is curved",
        "2 in all",
        "'Compression only'",
        "free point load",
        "did you mean 'B1'",
        "'5 kN'",
        "StructuralNovelty",
    ):
        assert part in said


def test_a_workbook_that_people_have_edited(read):
    grids = cantilever(
        nodes={1: (0, 0, 0), 2: (4, 0, 0)},
        CurveMember=[beam(7, " 1 ;2;") | {"Remarks": "checked"}],
        PointSupport=[support(1)],
        PointAction=[force(None, node=2) | {"Value [N]": "-5000,0"}],
    )
    grids["StructuralPointAction"] = [
        [cell for at, cell in enumerate(row) if at != 4] for row in grids["StructuralPointAction"]
    ]
    edited = {"My notes": [["=1/0"]]}
    for title, (header, *rows) in reversed(grids.items()):
        header = [f" {x.upper()}" if "[" not in x else x for x in header]
        untidy = [[None, *row[::-1]] for row in (header, [], *rows)]
        edited[title.lower()] = [header, *rows] if title == "Model" else [["Project 12"], [], *untidy]
    found = read(edited)
    assert moved(found, "2")[2] == pytest.approx(-5 * TIP / IY)
    assert not found.warnings


def test_units_in_capitals_or_under_their_headings(read):
    grids = cantilever(nodes={"A": (0, 0, 0), "B": (4000, 0, 0)}, PointAction=[force(-5)])
    grids["StructuralPointAction"][0] = [heading.upper() for heading in grids["StructuralPointAction"][0]]
    grids["StructuralPointConnection"].insert(1, ["-", "mm", "[mm]", "mm"])
    assert moved(read(grids))[2] == pytest.approx(-5 * TIP / IY)


def test_a_column_that_is_not_known_is_said(read):
    found = read(CurveMember=[beam("B1", "A;B") | {"Sistem line": "Top"}], PointAction=[force(1)])
    (said,) = found.warnings
    assert "'Sistem line' are not read" in said
