"""`analyze --code`, as a command and from Python."""

import json

import pytest

import loadpath
from explorer.cli import main
from tests.runs import ROOT

FRAME = str(ROOT / "configs/frame/model.yaml")


def analyze(capsys, *arguments, code=0):
    with pytest.raises(SystemExit) as ending:
        main(["analyze", FRAME, *arguments])
    assert ending.value.code == code
    return capsys.readouterr()


def test_the_terminal_json_and_python_agree(capsys):
    options = "--code", "en1993", "--case", "uls_wind", "--parameter", "gamma_M1=1.1", "--parameter", "kc=c1"
    asked = {"code": "en1993", "cases": ["uls_wind"], "parameters": {"gamma_M1": 1.1, "kc": "c1"}}
    results = loadpath.analyze(FRAME, code=asked).utilisation
    column = results.members["colB1"]
    values = column.values["stability"]
    by_hand = values["nz"] + values["kzy"] * values["My"] / values["Mb,Rd"]
    assert column.clauses["stability"]["6.3.3 (6.62)"] == pytest.approx(by_hand)
    assert values["nz"] == pytest.approx(-values["N"] / (values["χz"] * 149.1e-4 * 355e3 / 1.1), rel=1e-3)

    printed = json.loads(analyze(capsys, *options, "--json").out)["utilisation"]
    assert printed["members"]["colB1"] == json.loads(json.dumps(vars(column)))
    assert printed["ratio"] == results.ratio
    assert printed["units"]["Mb,Rd"] == "kN·m"

    text = analyze(capsys, *options, "--member", "colB1").out.partition("Code ")[2]
    assert "Stability of colB1 in uls_wind" in text
    assert f"{column.ratio:.3f}  {column.clause}" in text
    assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--code", "en1999"], "en1993"),
        (["--stability", "none"], "need --code"),
        (["--code", "en1993", "--member", "colB9"], "--member"),
        (["--code", "en1993", "--case", "uls"], "'uls'"),
        (["--code", "en1993", "--parameter", "eta"], "KEY=VALUE"),
        (["--code", "aisc360-asd", "--parameter", "eta=1"], "does not go with aisc360-asd"),
    ],
)
def test_a_bad_request_is_refused(capsys, arguments, message):
    assert message in analyze(capsys, *arguments, code=2).err
