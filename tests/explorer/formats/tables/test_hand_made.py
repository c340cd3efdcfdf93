"""Tables as an engineer types them."""

import datetime
import random
import re

import openpyxl
import pytest

from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.formats import load_model, write_model
from tests.exports import every_feature

TRUSS = {
    "nodes": "id,x,y\n1,0,0\n2,8,0\n3,4,3",
    "members": "id,start,end,section,material\na,1,3,rod,steel\nb,2,3,rod,steel",
    "sections": "id,A\nrod,0.001",
    "materials": "id,E\nsteel,2e11",
    "supports": "node,type\n1,pinned\n2,pinned",
    "loads": "case,node,Fx,Fy\nsnow,3,0,-1500",
}


def in_folder(folder, changes=None):
    for name, text in (TRUSS | (changes or {})).items():
        if text:
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_model(folder)


def in_workbook(folder, cells=None):
    workbook = openpyxl.Workbook()
    for name, text in TRUSS.items():
        sheet = workbook.create_sheet(name.title())
        sheet.append([f"{name} of the shed"])
        sheet.append([])
        for line in text.splitlines():
            sheet.append([None, *(float(x) if re.fullmatch(r"[-\d.e]+", x) else x for x in line.split(","))])
    for (name, place), value in (cells or {}).items():
        workbook[name][place] = value
    workbook.save(folder / "model.xlsx")
    return load_model(folder / "model.xlsx")


def assert_is_the_truss(model):
    case = analyze(model).cases["snow"]
    assert case.axial == pytest.approx([-1250, -1250])
    assert case.displacements[2] == pytest.approx([0, -1250 * 5 / 2e8 / 0.6])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "nodes": "Shed;;\r\n\r\nNode ID;X;Y;Notes\r\n1;0,0;0;Fuß\r\n;;\r\n2;8,00;0\r\n3;4;3\r\n".encode(
                "utf-16"
            )
        },
        {"nodes": "id,x,y,z\n1,0,0,\n2,8,0,\n3,4,3,"},
        {"nodes": "id,x,y,z\n1,0,0,0\n2,8,0,0\n3,4,3,0", "Settings": "key,value\nDimension,2D"},
        {"members": None, "Elements": "No.,Node i,Node j,Profile,Type\na,1,3,rod,Bar\nb,2,3,rod,TRUSS"},
        {"supports": "node,ux,uy,rz\n1,1,1,0\n2,x,Yes,"},
        {"supports": "node,fixed\n1,ux uy\n2,Pin"},
        {
            "sections": "name,Area [cm²]\nrod,10",
            "materials": "name,E (N/mm2),rho [kg/m^3]\nsteel,200000,7850",
        },
        {"units": "length,force\nm,N", "loads": "Load case,Joint,Fy_kN,Fz\nsnow,3,-1.5,0"},
        {"loads": "case,node,Fy\nsnow,3,-1000\nsnow,3,-500"},
        {"sections": "id,A\n-,[cm²]\nrod,10", "materials": "id,E,nu\n,GPa,-\nsteel,200,0.3"},
        {"loads": "case,node,Fy,notes\nsnow,3,-1500,\nTotal,,-1500,\n,,,checked"},
    ],
)
def test_spellings_of_one_truss(tmp_path, changes):
    assert_is_the_truss(in_folder(tmp_path, changes))


def test_total_can_be_a_name(tmp_path):
    changes = {"nodes": TRUSS["nodes"] + "\nTotal,5,5", "combinations": "id,snow\nhalf,1\nTotal,1"}
    document = in_folder(tmp_path, changes).document
    assert "Total" in document["nodes"].keys() & document["combinations"].keys()


def test_a_workbook_with_titles_and_numbers_for_ids(tmp_path):
    model = in_workbook(tmp_path)
    assert_is_the_truss(model)
    assert (model.structure.nodes.ids, model.warnings) == (("1", "2", "3"), ())


def test_headings_set_the_units_where_nothing_else_does(tmp_path):
    changes = {"nodes": TRUSS["nodes"].replace("x,y", "x [mm],y [cm]"), "loads": "node,Fy [kN]\n3,1"}
    document = in_folder(tmp_path, changes | {"materials": "id,E [GPa]\nsteel,200"}).document
    assert document["units"] == {"length": "mm", "force": "kN", "mass": "kg"}
    assert (document["nodes"]["3"], document["materials"]["steel"]) == ([4, 30], {"E": 200})


def test_short_forms_of_loads_springs_and_combinations(tmp_path):
    changes = {
        "loads": "case,node,member,Fx,wy\nwind,3,,5,\nsnow,,a,,-2",
        "combinations": "combination,snow,wind\nuls,1.5,0.9\nsls,1,",
        "supports": "node,type,kx,uy\n1,pinned,,\n2,,1,300",
    }
    document = in_folder(tmp_path, changes).document
    assert document["load_cases"] == {
        "wind": {"nodal": {"3": [5, 0]}},
        "snow": {"distributed": {"a": [0, -2]}},
    }
    assert document["combinations"] == {"uls": {"snow": 1.5, "wind": 0.9}, "sls": {"snow": 1}}
    assert document["supports"]["2"] == {"ux": 1, "uy": 300}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"sections": "id,A,Iy\nrod,1,1"}, "no column 'type'"),
        ({"nodes": TRUSS["nodes"] + "\nSum,12,3"}, "nodes.csv, row 5: is left out, as the total"),
        ({"costs": "a,b\n1,2"}, "costs.csv: is not read"),
        ({"load_cases": "id\nsnw"}, "'snow' is added.*did you mean 'snw'"),
    ],
)
def test_what_is_assumed_is_said(tmp_path, changes, warning):
    (said,) = in_folder(tmp_path, changes).warnings
    assert re.search(warning, said)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes": None}, "has no CSV file of nodes"),
        ({"supports": None, "suports": TRUSS["supports"]}, "suports.csv.*did you mean 'supports'"),
        ({"joints": TRUSS["nodes"]}, "joints.csv holds the nodes already"),
        (
            {"nodes": TRUSS["nodes"] + "\n2,1,1"},
            "nodes.csv, row 5, column id: '2' is repeated from nodes.csv, row 3",
        ),
        ({"nodes": TRUSS["nodes"] + "\n4,1,"}, "row 5, column y: is empty"),
        ({"nodes": TRUSS["nodes"] + "\n4,1,NaN"}, "row 5, column y: expected a finite number"),
        ({"nodes": "id;x;y\n1;0;0\n2;8.000;0\n3;4;3"}, "row 3, column x: '8.000' is ambiguous"),
        ({"nodes": "id,x,y\n1,0,0\n2,4,3\n3,4,3"}, "members.csv, row 3: .*zero length"),
        (
            {"members": TRUSS["members"].replace("section", "secton")},
            "row 1, column secton.*did you mean 'section'",
        ),
        ({"members": TRUSS["members"] + "\nc,1,2,rod,steal"}, "members.csv, row 4: .*did you mean 'steel'"),
        ({"sections": "id,A\nrod,0"}, "sections.csv, row 2: .*must be positive"),
        ({"sections": "id,A [cm4]\nrod,1"}, "'cm4' is not a unit of A"),
        ({"settlements": "node,rz [deg]\n1,1"}, "the unit 'deg' is not known here"),
        ({"loads": "case,node,Fz\nsnow,3,-1"}, "column Fz: a plane model"),
        ({"loads": "case,node,Fy\nsnow,3,-1\n,2,-1"}, "row 3, column case: is empty"),
        ({"loads": "case,node,Fy\nsnow,7,-1"}, "loads.csv, row 2: .*unknown node '7'"),
        ({"supports": "node,type\n1,roller"}, "column type: unknown support 'roller'"),
        ({"supports": "node,ux [N/m]\n1,1"}, "1 is ambiguous"),
        ({"settings": "key,value\nlenght,mm"}, "did you mean 'length'"),
        ({"settings": "key,value\nlength,yd"}, "settings.csv, row 2: .*unknown unit of length"),
    ],
)
def test_errors_name_the_table_and_the_row(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        in_folder(tmp_path, changes)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({("Loads", "E4"): "=-1500"}, "sheet 'Loads', cell E4: holds a formula that was never calculated"),
        ({("Loads", "E4"): "#REF!"}, "sheet 'Loads', cell E4: holds an error"),
        ({("Members", "B4"): datetime.date(2020, 1, 3)}, "sheet 'Members', row 4, column id: .*a date"),
        ({("Members", "C5"): 9}, "sheet 'Members', row 5: .*unknown node '9'"),
        ({("Nodes", "XFD1000000"): 1}, "above the limit"),
    ],
)
def test_cells_that_a_workbook_cannot_give(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        in_workbook(tmp_path, cells)


def test_damaged_files_give_input_errors_only(tmp_path):
    rng, refused, book = random.Random(0), 0, tmp_path / "model.xlsx"
    write_model(every_feature(3), book)
    write_model(every_feature(3), tmp_path / "csv")
    files = {path: path.read_bytes() for path in [*sorted((tmp_path / "csv").iterdir()), book]}
    for path in [*files] * 3 + [book] * 8:
        whole = files[path]
        cell = rng.choice(list(re.finditer(rb"[^,\r\n]+", whole)))
        junk = rng.choice([b"", b"0", b"-1", b"1e59", b"x", b"'", b"[]", b"yes", b'"'])
        path.write_bytes(whole[: cell.start()] + junk + whole[cell.end() :])
        try:
            load_model(path if path == book else path.parent)
        except InputError:
            refused += 1
        path.write_bytes(whole)
    assert refused > 30


def test_lists_in_one_cell_and_units_on_joints_and_pressures(tmp_path):
    files = {
        "Nodes": "id;x [m];y;z\na;0;0;0\nb;6;0;0\nc;6;4;0\nd;0;4;0",
        "Materials": "id;E [GPa];nu\nS;210;0,3",
        "Members": "id;start;end;type;section;Start offset X [mm];End spring ry [kNm/rad];Lcr z [m]\n"
        "m;a;b;beam;IPE200;150;5000;1,5\nn;d;c;beam;IPE200;;;",
        "Haunches": "member;to;start section\nm;0,2;IPE300",
        "Panels": "id;nodes;span y\nfloor;a, b, c, d;1",
        "Rigid links": "link;nodes;freedoms\narm;a d;UX UY",
        "Load cases": "case;kind;category\nq;Live;b",
        "Area loads": "case;panel;pz [kN/m²]\nq;floor;-2,5",
        "Combination rules": "id;rule;gamma_Q\nULS;EN 1990 6.10;1,6",
        "Envelopes": "id;cases\nall;q ULS",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    document = load_model(tmp_path).document
    member = document["members"]["m"]
    assert (member["offsets"], member["end_springs"]) == ({"start": [0.15, 0, 0]}, {"end": {"ry": 5e6}})
    assert (member["lengths"], member["taper"]) == ({"z": 1.5}, [{"span": [0, 0.2], "start": "IPE300"}])
    assert document["panels"] == {"floor": {"nodes": ["a", "b", "c", "d"], "span": [0, 1, 0]}}
    assert document["rigid_links"] == {"arm": {"nodes": ["a", "d"], "freedoms": ["ux", "uy"]}}
    assert document["load_cases"]["q"] == {
        "kind": "imposed",
        "category": "B",
        "pressure": {"floor": [0, 0, -2500]},
    }
    assert document["combination_rules"] == {"ULS": {"rule": "en1990-6.10", "parameters": {"gamma_q": 1.6}}}
    assert document["envelopes"] == {"all": ["q", "ULS"]}
    (tmp_path / "Envelopes.csv").write_text("id;case\nall;q\nAll;ULS")
    assert any("'All' is taken to be another entry" in said for said in load_model(tmp_path).warnings)
