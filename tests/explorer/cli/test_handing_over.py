"""`takeoff`, `compare`, where an export comes from, gains, and tables in 80 columns."""

import csv
import json
import math

import openpyxl
import pytest

import loadpath
from explorer.cli import main
from explorer.cli.tables import format_table
from explorer.report import render
from tests import runs
from tests.reports import content, scored_store, unpack

LONG = "the_largest_stress_in_any_member"


def rated():
    model = runs.cantilever()
    model["materials"]["steel"] |= {"cost": 2.0, "carbon": 1.5}
    model["materials"]["=other"] = {"E": 2e11, "density": 8000, "cost": 5.0}
    model["members"]["post2"]["material"] = "=other"
    return model


def document(limit):
    content = runs.layout()
    content["variables"]["top"]["area"] = [5e-4, 1.5e-3, 2e-3]
    content["constraints"] = {f"{LONG}{n}": {"metric": "stress", "max": limit * n} for n in (1, 2, 3)}
    return content


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stores")
    limits = {"loose": 2e8, "tight": 6e7}
    return [scored_store(folder / name, runs.study_of(document(limits[name]), rated())) for name in limits]


@pytest.fixture
def command(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def output(*arguments, code=0):
        with pytest.raises(SystemExit, match=str(code)):
            main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return captured.err if code else captured.out

    return output


def test_a_takeoff_adds_up_in_every_form(stores, command, tmp_path):
    row = next(each for each in stores[0].designs().to_pylist() if each["bay"] == "up" and not each["brace"])
    arguments = "takeoff", stores[0].path, row["design_id"][:6]
    rows = json.loads(command(*arguments, "--json"))
    assert rows == loadpath.takeoff(stores[0].path, row["design_id"])
    rod, top, other = rows
    length = 5 + 4 * math.sqrt(2)
    mass = 7850 * 1e-3 * length
    expected = {"count": 9, "length": length, "mass": mass, "cost": 2 * mass, "carbon": 1.5 * mass}
    assert {key: rod[key] for key in expected} == pytest.approx(expected)
    assert (top["count"], top["area"]) == (3, row["top"])
    assert (other["material"], other["cost"], other["carbon"]) == ("=other", pytest.approx(40), None)
    assert sum(each["mass"] for each in rows) == pytest.approx(row["mass"])
    assert command(*arguments).splitlines()[-1].split()[:2] == ["total", "13"]

    command(*arguments, "-o", tmp_path / "members.csv", "--members")
    members = list(csv.DictReader((tmp_path / "members.csv").read_text().splitlines()))
    assert sum(float(each["mass"]) for each in members) == pytest.approx(row["mass"])
    assert (members[-1]["member"], members[-1]["material"], len(members)) == ("post2", "'=other", 13)
    command(*arguments, "-o", tmp_path / "all.xlsx")
    sections, by_member, about = (
        list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "all.xlsx")
    )
    assert [dict(zip(sections[0], cells, strict=False))["mass"] for cells in sections[1:]] == [
        each["mass"] for each in rows
    ]
    assert len(by_member) == 14
    assert ("design_id", row["design_id"]) in about
    assert ".csv or an .xlsx" in command(*arguments, "-o", tmp_path / "x.pdf", code=2)
    assert "name one of the store's designs" in command("takeoff", stores[0].path, code=2)


@pytest.mark.parametrize("name", ["design.yaml", "design.json", "design.xlsx", "tables", "design.s2k"])
def test_an_export_records_its_store_and_id(stores, tmp_path, name):
    design_id = stores[0].best()[0]["design_id"]
    loadpath.export(stores[0], design_id[:5], tmp_path / name)
    model = loadpath.load_model(tmp_path / name)
    assert model.exported_from == {"store": str(stores[0].path.resolve()), "design_id": design_id}


def test_a_comparison_has_the_differences_and_the_fronts(stores, command):
    found = json.loads(command("compare", *(store.path for store in stores), "--json"))
    loose, tight = found["stores"]
    assert tight["differences"][0] == f"study.constraints.{LONG}1.max was 200000000.0 and is now 60000000.0"
    for each, store in zip(found["stores"], stores, strict=True):
        assert [row["design_id"] for row in each["front"]] == [row["design_id"] for row in store.best()]
    # Every design that keeps the tighter limit was open to the looser study too.
    assert (loose["unbeaten"], loose["hypervolume"]) == (len(loose["front"]), pytest.approx(1))
    assert 0 < tight["hypervolume"] < 1
    shown = command("compare", *(store.path for store in stores))
    assert any(
        loose["front"][0]["design_id"][:8] in line and tight["front"][0]["design_id"][:8] in line
        for line in shown.splitlines()
    )
    assert "at least two" in command("compare", stores[0].path, code=2)


def test_gains_are_measured_from_the_model_as_drawn(stores, command, tmp_path):
    drawn = rated()
    start = content(render(stores[0]))["designs"][0]
    assert unpack(start["values"])[0] == pytest.approx(loadpath.analyze(drawn).mass)
    assert start["response"]["mass"] == pytest.approx(loadpath.analyze(drawn).mass)
    assert start["takeoff"][0]["count"] == 14
    study = runs.write_study(tmp_path, document(2e8), drawn)
    said = command("run", study, "--out", tmp_path / "out", "--workers", 0)
    assert f"against {loadpath.analyze(drawn).mass:.6g} in your model" in said
    sag = abs(loadpath.analyze(drawn).cases["tip"].displacements).max()
    assert float(said.split("Best sag")[1].split("against")[1].split()[0]) == pytest.approx(sag, rel=0.05)


def test_every_table_fits_80_columns(stores, command, tmp_path):
    store = stores[0].path
    design_id = stores[0].best()[0]["design_id"]
    for arguments in [
        ("analyze", store / "model.json", "--modes", 2),
        ("best", store),
        ("status", store),
        ("query", store, "FROM designs"),
        ("evaluate", store / "study.json", store / "designs"),
        ("takeoff", store, design_id, "--members"),
        ("compare", store, stores[1].path, store),
    ]:
        lines = [line for line in command(*arguments).splitlines() if str(store.parent) not in line]
        assert max(map(len, lines)) <= 80, arguments


def test_a_wide_table_loses_nothing(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    header = ["id", *(f"goal{n} [kN]" for n in range(8)), "reason"]
    reason = "a long reason that needs more than one line of the table"
    blocks = format_table(header, [["first", *range(1000, 1008), reason]]).split("\n\n")
    assert all(block.startswith("id ") and "first" in block for block in blocks)
    assert max(len(line) for block in blocks for line in block.splitlines()) <= 40
    assert {*" ".join(header).split(), *reason.split(), *map(str, range(1000, 1008))} <= set(
        " ".join(blocks).split()
    )
