"""The audit of analyses and runs, and the ways by which warnings reach the user."""

import json
import math
import threading

import pytest
import yaml

import loadpath
from explorer.cli import main
from explorer.model import model_from_document
from explorer.report import render
from explorer.run import run_study
from explorer.study import study_from_documents
from tests.runs import ROOT, cantilever, sizing, study_of
from workers.audit import audit
from workers.evaluator import Evaluator
from workers.structure import Property

FIELD = ROOT / "tests/data/field"
STRESS = {"metric": "stress", "max": 355e3}


def field(name, fy=None):
    document = yaml.safe_load(next(FIELD.glob(f"{name}*[!y].yaml")).read_text())
    document["materials"]["steel"] |= {"fy": fy} if fy else {}
    return document


def by_code(warnings):
    return {warning.code: warning for warning in warnings}


def analysed(document):
    return by_code(loadpath.analyze(model_from_document(document)).warnings)


def study_with(model, member, section, **constraints):
    document = {
        "variables": {"s": {"members": member.split(), "section": section.split()}},
        "objectives": {"mass": {"metric": "mass", "goal": "min"}},
        "constraints": constraints,
    }
    return study_from_documents(document, model)


def audited(model, member, section, **constraints):
    problem = study_with(model, member, section, **constraints).problem
    return by_code(audit(Evaluator(problem), problem.start))


def number_after(words, message):
    return float(message.partition(words)[2].split()[0].rstrip(",;"))


def test_a_sound_structure_raises_nothing():
    assert analysed(field("n1-", fy=355e3)) == {}


def test_a_split_column_buckles_over_its_whole_length_unless_that_is_asked():
    said = audited(field("n2"), "m1 m2", "HEA100", stress=STRESS)["member_buckling"]
    assert number_after("carries", said) == pytest.approx(3.89, abs=0.01)
    euler = {"metric": "buckling", "max": 5}
    assert "member_buckling" not in audited(field("n2"), "m1 m2", "HEA100", euler=euler)
    said = audited(field("n2"), "m1 m2", "HEA100", euler=euler | {"members": ["m1"]})["member_buckling"]
    assert ("'m2'" in said, "'m1'" in said) == (True, False)


def test_a_rod_in_compression_is_named():
    (said,) = analysed(field("n12")).values()
    assert (said.code, "in case 'wind', member 'x2'" in said) == ("member_buckling", True)
    assert number_after("carries", said) == pytest.approx(30 / 0.128, rel=0.02)


def test_torsion_yields_a_tube():
    found = analysed(field("n10", fy=355e3))
    assert number_after("torsion of", found["yield"]) == pytest.approx(556e3, rel=2e-3)
    assert number_after("stress of", found["yield"]) == pytest.approx(math.sqrt(3) * 556e3, rel=2e-3)
    assert analysed(field("n10")).keys() == {"large_displacement"}
    assert "stress limit" in audited(field("n10"), "m", "CHS114.3x5", stress=STRESS)["yield"]


@pytest.mark.parametrize(
    ("section", "modulus"),
    [
        ({"shape": "rect", "h": 0.1, "b": 0.1}, 0.208 * 0.1**3),
        ({"shape": "rhs", "h": 0.105, "b": 0.055, "t": 0.005}, 2 * 0.1 * 0.05 * 0.005),
    ],
)
def test_torsion_of_other_shapes(section, modulus):
    model = field("n10", fy=355e3) | {"sections": {"CHS114.3x5": section}}
    assert number_after("torsion of", analysed(model)["yield"]) == pytest.approx(50 / modulus, rel=0.01)


def test_shear_yields_a_short_beam():
    model = field("n8", fy=355e3) | {"nodes": {"a": [0, 0], "b": [0.4, 0]}}
    model["load_cases"] = {"L": {"distributed": {"beam": [0, -2500]}}}
    said = audited(model, "beam", "IPE300", stress=STRESS)["yield"]
    assert number_after("shear of", said) == pytest.approx(500 / (0.3 * 0.0071), rel=1e-3)


def test_shear_between_two_opposed_loads_counts():
    model = field("n8", fy=355e3)
    couple = [{"at": 0.5, "load": [0, -500]}, {"at": 0.51, "load": [0, 500]}]
    said = analysed(model | {"load_cases": {"L": {"point": {"beam": couple}}}})["yield"]
    assert number_after("shear of", said) == pytest.approx(0.99 * 500 / (0.3 * 0.0071), rel=1e-3)


def test_a_load_across_a_truss_member_yields_it_but_its_weight_does_not():
    model = field("n9", fy=355e3)
    assert number_after("normal stress of", analysed(model)["yield"]) == pytest.approx(2340e3, rel=2e-3)
    assert analysed(model | {"load_cases": {"L": {"self_weight": 100}}}) == {}


def test_a_stress_limit_covers_only_its_own_cases_and_may_lie_above_fy():
    model = field("n3", fy=355e3)
    assert "in case 'wind'" in audited(model, "left right", "HEA100", stress=STRESS)["yield"]
    plastic = {"metric": "stress", "cases": ["uls", "wind"], "max": 1.2e6}
    assert "yield" not in audited(model, "left right", "HEA100", stress=plastic)


def test_a_slip_of_units_moves_too_far():
    assert analysed(field("n7b")).keys() == {"units", "large_displacement", "span_deflection"}


def test_critical_members_end_a_sizing_run_at_once(tmp_path, caplog):
    model = cantilever()
    del model["members"]["up0"]
    document = sizing(analyses=500)
    document["constraints"] = {"lost": {"metric": "loss_displacement", "max": 1}}
    summary = run_study(study_of(document, model), tmp_path / "sizes", workers=0)
    assert (summary.status, summary.trials) == ("exhausted", 1)
    assert "down0" in by_code(summary.warnings)["critical_members"]
    assert "down0" in caplog.text

    caplog.clear()
    document["variables"]["brace"] = {"members": ["up1"], "optional": True}
    document["search"] = {"trials": 6, "refine": False}
    assert run_study(study_of(document, model), tmp_path / "members", workers=0).trials == 6
    assert caplog.text.count("The search goes on") == 1


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """A run whose model has lost a case, and whose best design buckles."""
    model = field("n2") | {"warnings": [{"code": "skipped_case", "message": "envelope 'ENV' is skipped"}]}
    out = tmp_path_factory.mktemp("audit") / "out"
    summary = run_study(study_with(model, "m1 m2", "HEA100 HEA160", stress=STRESS), out, workers=0)
    assert {"member_buckling", "skipped_case"} <= by_code(summary.warnings).keys()
    return loadpath.open_store(out)


def said_by(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    assert not ended.value.code
    return capsys.readouterr()


def test_every_command_shows_the_stores_warnings(store, capsys):
    for command in ("status", "best"):
        said = said_by(capsys, command, store.path).err
        assert all(warning.labelled in said for warning in store.warnings)
    records = [{"code": warning.code, "message": str(warning)} for warning in store.warnings]
    assert json.loads(said_by(capsys, "status", store.path, "--json").out)["warnings"] == records
    again = said_by(capsys, "run", store.path / "study.json", "--out", store.path, "--workers", 0, "--json")
    assert json.loads(again.out)["warnings"] == records
    assert "[member_buckling]" in render(store)


@pytest.mark.parametrize(
    ("command", "codes"), [("check", ["units"]), ("analyze", ["large_displacement", "units"])]
)
def test_json_has_the_warnings(capsys, command, codes):
    found = json.loads(said_by(capsys, command, FIELD / "n7b-E-in-MPa.yaml", "--json").out)["warnings"]
    assert set(codes) <= {warning["code"] for warning in found}


@pytest.mark.parametrize("suffix", [".yaml", ".json", ".xlsx", "", ".s2k"])
def test_an_exported_design_carries_its_warnings_and_reads_back(store, tmp_path, suffix):
    path, best = tmp_path / f"design{suffix}", store.best()[0]
    loadpath.export(store, best["design_id"], path)
    if suffix != ".xlsx":
        assert "Euler load" in (path if suffix else path / "warnings.csv").read_text(encoding="utf-8-sig")
    model = loadpath.load_model(path)
    assert by_code(model.warnings)["skipped_case"] == "envelope 'ENV' is skipped"
    assert "member_buckling" not in by_code(model.warnings)
    assert loadpath.analyze(model).mass == pytest.approx(best["mass"])


def test_an_interrupted_run_says_that_it_is_not_audited_and_the_next_audits(tmp_path):
    study, stop = study_with(field("n2"), "m1 m2", "HEA100 HEA160", stress=STRESS), threading.Event()
    summary = run_study(
        study, tmp_path, workers=0, stop=stop, on_progress=lambda now: now.trials == 2 and stop.set()
    )
    assert by_code(summary.warnings).keys() == {"not_audited"}
    found = by_code(run_study(study, tmp_path, workers=0).warnings)
    assert ("member_buckling" in found, "not_audited" in found) == (True, False)


def test_sag_between_nodes_is_held_to_the_displacement_limit():
    sag = {"metric": "displacement", "directions": ["uy"], "max": 0.0222}
    (said,) = audited(field("n1-"), "beam", "IPE180", sag=sag).values()
    assert (said.code, "member 'beam'" in said, "'sag'" in said) == ("span_deflection", True, True)
    assert number_after("moves", said) == pytest.approx(0.0965, abs=2e-4)
    assert audited(field("n1-"), "beam", "IPE270", sag=sag) == {}
    assert audited(field("n1-"), "beam", "IPE180", sag=sag | {"directions": ["ux"]}) == {}
    assert audited(field("n1-"), "beam", "IPE180", sag=sag, own={"metric": "deflection", "max": 0.1}) == {}


def test_without_a_limit_only_a_gross_sag_is_named():
    assert audited(field("n1-"), "beam", "IPE180") == {}
    said = audited(field("n1-"), "beam", "IPE140")["span_deflection"]
    assert number_after("by 1/", said) == pytest.approx(384 * 210e6 * 541.2e-8 / (5 * 5 * 8**3), rel=5e-3)


def test_a_low_buckling_factor_is_named_unless_stability_is_seen_to():
    model = field("n2") | {"combinations": {"uls": {"L": 1.5}, "sls": {"L": 1}}}
    inertia = model_from_document(model).library.get("HEA160").properties[Property.IY]
    (said,) = audited(model, "m1 m2", "HEA160", euler={"metric": "buckling", "max": 2}).values()
    assert (said.code, "'uls'" in said) == ("second_order", True)
    assert number_after("factor of", said) == pytest.approx(math.pi**2 * 210e6 * inertia / 36 / 450, rel=5e-3)
    assert "second_order" not in analysed(model | {"second_order": ["uls"]})
    assert "'uls'" in analysed(model | {"second_order": ["sls"]})["second_order"]
    factor = {"metric": "buckling_factor", "cases": ["uls"], "min": 1.5}
    assert "second_order" not in audited(model, "m1 m2", "HEA160", factor=factor)
    assert "'sls'" in audited(model, "m1 m2", "HEA160", factor=factor, stress=STRESS)["second_order"]


def test_a_loss_that_buckles_another_member_is_named():
    model = field("n12") | {"load_cases": {"wind": {"nodal": {"b": [0.15, 0]}}}}
    lost = {"metric": "loss_stress", "lose": {"members": ["x1", "x2"]}, "max": 355e3}
    assert audited(model, "t", "HEA160") == {}
    (said,) = audited(model, "t", "HEA160", lost=lost).values()
    assert (said.code, "loss of 'x1', member 'x2'" in said) == ("member_buckling", True)
    euler = math.pi**3 * 210e6 * 0.016**4 / 64 / 52
    assert number_after("carries", said) == pytest.approx(0.15 * 52**0.5 / 6 / euler, rel=5e-3)
    assert audited(model, "t", "HEA160", lost=lost, own=lost | {"metric": "loss_buckling", "max": 2}) == {}
