"""YAML, JSON and tables hold the same document."""

import csv
import json

import openpyxl
import pytest

from explorer.cli import main
from explorer.errors import InputError
from explorer.formats import load_model, write_model
from explorer.model import model_from_document
from tests import documents, models
from tests.exports import every_feature

NAMES = [
    "=1+1",
    "+x",
    "-1",
    "@a",
    "'=b",
    "'c",
    "010",
    "1.10",
    "1e3",
    "no",
    "#N/A",
    'a,"b";c',
    "Träger 梁",
    "_x0041_",
]
NAMES += ["1,5", "id", "x", "3-4", "a  b"]


def assert_no_loss(document, folder):
    original = current = model_from_document(document).document
    for name in ("a.xlsx", "b.yaml", "c", "d.json"):
        write_model(current, folder / name)
        current = load_model(folder / name).document
        assert current == original
        for key in original.keys() & {"nodes", "members", "sections", "load_cases", "combinations"}:
            assert list(current[key]) == list(original[key])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_random_structures(tmp_path, seed, dimension):
    assert_no_loss(models.random_structure(seed, dimension), tmp_path)


@pytest.mark.parametrize("dimension", [2, 3])
def test_every_feature(tmp_path, dimension):
    assert_no_loss(every_feature(dimension), tmp_path)


def test_freedoms_and_free_supports(tmp_path):
    changes = {"freedoms": ["ux", "uy", "uz"], "supports.b": "free", "supports.c": {"ux": "free", "uy": 0}}
    assert_no_loss(documents.frame(changes | {"supports.e": ["uz"], "members.up.group": ["one"]}), tmp_path)


def test_text_stays_text(tmp_path):
    document = {
        "materials": {name: {"E": 1.125} for name in NAMES},
        "sections": {name: {"A": 2.5, "family": name} for name in NAMES},
        "nodes": {name: [at + 0.125, -at] for at, name in enumerate(NAMES)},
        "members": {
            a: {"nodes": [a, b], "type": "truss", "section": a, "material": a, "group": a}
            for a, b in zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)
        },
        "load_cases": {name: {"nodal": {name: [1, -1]}} for name in NAMES},
        "combinations": {f"{name}!": {name: 1} for name in NAMES},
    }
    assert_no_loss(document, tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for sheet in workbook for row in sheet.rows for cell in row} == {"s", "n"}
    with (tmp_path / "c" / "members.csv").open(encoding="utf-8-sig") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[0] in "=+-@"]


def test_a_folder_keeps_no_table_of_the_model_that_it_held(tmp_path):
    write_model(documents.frame(), tmp_path)
    (tmp_path / "results.csv").write_text("mine")
    write_model(documents.plane(), tmp_path)
    assert load_model(tmp_path).document == model_from_document(documents.plane()).document
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_the_command(tmp_path, capsys):
    def convert(source, target):
        with pytest.raises(SystemExit) as stop:
            main(["convert", str(tmp_path / source), str(tmp_path / target)])
        return stop.value.code, capsys.readouterr().err

    (tmp_path / "a.yaml").write_text(documents.FRAME)
    assert [convert(*pair)[0] for pair in (("a.yaml", "b.xlsx"), ("b.xlsx", "c"), ("c", "d.json"))] == [
        0,
        0,
        0,
    ]
    assert json.loads((tmp_path / "d.json").read_text()) == load_model(tmp_path / "a.yaml").document
    code, said = convert("c", "e.s2k")
    assert (code, "warning" in said) == (0, True)
    for target, cause in (
        ("a.yaml", "being read"),
        ("a.dxf", "the formats are"),
        ("a.yaml/b.xlsx", "be written"),
    ):
        code, said = convert("a.yaml", target)
        assert (code, cause in said) == (2, True)
    assert (tmp_path / "a.yaml").read_text() == documents.FRAME


def test_a_table_that_is_no_part_of_a_model_is_not_replaced(tmp_path):
    (tmp_path / "profiles.csv").write_text("name,A")
    with pytest.raises(InputError, match=r"profiles\.csv: is no part of a model"):
        write_model(every_feature(2), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["profiles.csv"]


def test_joints_panels_and_rules(tmp_path):
    changes = {
        "materials.steel": {
            "E": 2.1e11,
            "G": 8e10,
            "density": 7850,
            "alpha": 1e-5,
            "fu": 4.9e8,
            "cost": 2.4,
            "carbon": 1.1,
        },
        "sections.rolled": {
            "shape": "i",
            "h": 0.3,
            "b": 0.15,
            "tw": 0.007,
            "tf": 0.01,
            "r": 0.015,
            "made": "rolled",
        }
        | {"Wpl_y": 6e-4, "Wpl_z": 1.2e-4, "Iw": 1.2e-7, "A_nominal": 5.4e-3},
        "sections.skew": {
            "A": 1e-3,
            "Iy": 2e-6,
            "Iz": 1e-6,
            "Iyz": -5e-7,
            "cy": 0.02,
            "cz": 0.03,
            "y0": -0.01,
            "z0": 0.0,
        },
        "sections.turned": {"A": 1e-3, "Iy": 2e-6, "Iz": 1e-6, "principal_angle": 30},
        "warnings": [{"code": "yield", "message": "member 'a', in case 'b'"}],
        "exported_from": {"store": "results/a", "design_id": "0123456789012345"},
        "sections.wide": {"shape": "chs", "d": 0.2, "t": 0.01},
        "members.up.acts": "tension",
        "members.left.lengths": {"y": 6, "lt": 0},
        "members.left.offsets": {"end": [0, 0, -0.1]},
        "members.right.end_springs": {"start": {"ry": 1e6, "ux": 1e9}, "end": {"rz": 1}},
        "members.top.taper": [
            {"span": [0, 0.2], "start": "wide", "drawn_for": "wide"},
            {"span": [0.5, 1], "end": "wide", "powers": {"Iy": 3}},
        ],
        "rigid_links.arm": {"nodes": ["b", "c"], "freedoms": ["ux", "rz"]},
        "equal_freedoms.tie": {"nodes": ["a", "e"]},
        "panels.wall": {"nodes": ["a", "b", "c", "d"], "span": [1, 0, 0], "members": ["left", "right"]},
        "panels.sail": {
            "nodes": ["c", "d", "e"],
            "to": "nodes",
            "weight": 20,
            "mass": 2,
            "stiffness_left_out": True,
        },
        "load_cases.dead.kind": "permanent",
        "load_cases.wind": {
            "kind": "wind",
            "psi": [0.6, 0.2, 0],
            "exclusive": "storm",
            "together": "west",
            "pressure": {
                "wall": [[0, 5, 0], {"load": [0, 0, 1], "axes": "local"}],
                "sail": {"load": [1, 0, 0], "projected": True},
            },
        },
        "load_cases.sink.kind": "imposed",
        "load_cases.sink.category": "E",
        "combination_rules.sls": "en1990-frequent",
        "combination_rules.uls": {
            "rule": "en1990-6.10",
            "cases": ["dead", "wind"],
            "parameters": {"gamma_q": 1.6, "separate_permanent": True},
        },
        "both_ways": ["sls"],
        "buckling_cases": ["dead", "wind"],
        "envelopes.Total": ["uls", "ultimate"],
    }
    for second_order in (["uls", "wind"], True):
        assert_no_loss(documents.frame(changes | {"second_order": second_order}), tmp_path)
