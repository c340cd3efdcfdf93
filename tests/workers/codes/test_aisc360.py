"""AISC's Design Examples and the Manual's tables, each as a whole model with the catalogue's section.

A figure is (published, recomputed), as in `test_en1993`. Most published ones are as others' tests quote them.
"""

import pytest

from tests.workers.codes.members import IMPERIAL, beam, working

HELD = {"y": 0, "z": 0, "lt": 0}


def member(section, feet, fy=50, **more):
    return beam(section, fy, 12 * feet, system=IMPERIAL, **more)


def inverse(published, recomputed):
    """The ratio under an action of 1."""
    return {"ratio": (1 / published, 1 / recomputed)}


def in_feet(published, recomputed):
    return inverse(12 * published, 12 * recomputed)


def bent(section, feet, fy=50, **more):
    return member(section, feet, fy, My=(1, 1), **more)


EXAMPLES = {
    "D.1 yielding": (member("W8X21", 25, N=1), inverse(277, 277.2)),
    "E.1A": (member("W14X132", 30, N=-1), inverse(893, 893.203)),
    "E.1E short": (member("W16X31", 5, N=-1), inverse(313, 312.956) | {"Ae": (8.44, 8.42908)}),
    "E.1E long": (member({"catalogue": "W16X31", "Iz": 9.13 * 1.17**2}, 15, N=-1), inverse(87.1, 87.144)),
    "E.7": (
        member("WT7X34", 20, N=-1),
        inverse(128, 128.492) | {"Fe, E4 torsional buckling": (29.5, 29.5305)},
    ),
    "E.8": (member("WT7X15", 20, N=-1), inverse(36.6, 36.613)),
    "E.9": (member("HSS12X10X3/8", 16, N=-1), inverse(556, 555.607)),
    "E.10": (member("HSS12X8X3/16", 18, N=-1), inverse(178, 177.663)),
    "Table 4-3": (member("HSS12X6X3/16", 18, N=-1, lengths=HELD), inverse(202, 201.542)),
    "E.11": (
        member({"catalogue": "Pipe10STD", "Iy": 11.5 * 3.68**2}, 30, 35, N=-1, lengths={"z": 180}),
        inverse(221, 221.966),
    ),
    "Table 4-5": (member("HSS20.000X0.500", 40, N=-1), inverse(901, 901.222)),
    "E.14A": (member("L5X3X1/2", 5, N=-1), inverse(52.3, 52.8474) | {"Lc/r": (126.6, 126.612)}),
    "F.1-2B": (
        member("W18X50", 35, wz=1, lengths={"lt": 140}),
        inverse(0.9 * 4060, 0.9 * 4072.28)
        | {"Cb": (1.01, 1.01362), "Lp": (69.9, 69.9376), "Lr": (203, 203.347)},
    ),
    "F.2-2B": (bent("C15X33.9", 5), inverse(0.9 * 2300, 0.9 * 2297.64) | {"Lr": (134.4, 134.48)}),
    "F.3B": (bent("W21X48", 40, lengths=HELD), in_feet(398, 397.951)),
    "Table 6-2 held": (bent("W10X12", 6, lengths=HELD), in_feet(46.9, 46.9043)),
    "Table 6-2 inelastic": (bent("W10X12", 6), in_feet(35.9, 35.8545)),
    "Table 6-2 elastic": (bent("W10X12", 20), in_feet(7.25, 7.25425)),
    "F.5": (member("W12X58", 15, wy=1), inverse(0.9 * 1630, 0.9 * 1625)),
    "F.6": (bent("HSS3-1/2X3-1/2X1/8", 7.5), in_feet(7.21, 7.21017)),
    "F.8B": (bent("HSS8X8X3/16", 21), in_feet(45.3, 45.2688) | {"be": (6.33, 6.3329)}),
    "F.9B": (bent("Pipe8XS", 16, 35), in_feet(81.4, 81.375)),
    "F.11A": (
        member("L4X4X1/4", 6, wz=1),
        inverse(0.9 * 49.2, 0.9 * 49.2542) | {"Mcr, geometric axis": (107, 107.444)},
    ),
    "G.1B": (member("W24X62", 10, point=1), {"Vcz": (306, 305.73)}),
    "G.2B": (member("C15X33.9", 10, point=1), {"Vcz": (162, 162)}),
    "G.4": (member("HSS6X4X3/8", 10, point=1), {"Vcz": (93.6, 93.2877)}),
    "G.5": (member("HSS16.000X0.375", 32, point=1), {"Vcz": (232, 232.2)}),
    "G.6": (member("W21X48", 10, wy=1), {"Vcy": (189, 189.011)}),
    "G.8A": (
        member({"shape": "i", "h": 36, "b": 16, "tw": 5 / 16, "tf": 1.4375}, 56, wz=1),
        {"Cv1": (0.577, 0.577526), "Vcz": (176, 175.423)},
    ),
    "H.3": (
        member("W14X82", 30, N=174, wz=12 * 192, wy=12 * 67.6),
        {"Mcy": (0.9 * 6560, 0.9 * 6559.37), "Mcz": (0.9 * 2240, 0.9 * 2240), "ratio": (0.873, 0.873218)},
    ),
    "H.5A": (member("HSS6X4X1/4", 10, T=1), inverse(273, 272.7)),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_worked_example(name):
    """The recomputed figures take the tables' radii of gyration. Where those are not √(I/A), I is stated."""
    document, expected = EXAMPLES[name]
    found = working(document, "aisc360-lrfd")
    for symbol, (published, recomputed) in expected.items():
        assert found[symbol] == pytest.approx(published, rel=0.02), symbol
        assert found[symbol] == pytest.approx(recomputed, rel=0.007), symbol


def test_rupture_of_the_net_section():
    """Example D.1."""
    found = working(member("W8X21", 25, N=1, fu=65), "aisc360-lrfd", net_area=4.76 * 0.908 / 6.16)
    assert 1 / found["ratio"] == pytest.approx(210.701, rel=1e-4)


def test_allowable_strengths():
    """Examples F.4 and G.6."""
    assert working(bent("W24X55", 35, lengths=HELD), "aisc360-asd")["Mcy"] == pytest.approx(
        12 * 334.331, rel=1e-4
    )
    assert working(member("W21X48", 10, wy=1), "aisc360-asd")["Vcy"] == pytest.approx(125.756, rel=1e-4)
