"""Worked examples to EN 1993-1-1, each as a whole model.

A figure is (published, recomputed). The second is model-computed from the listed properties, unrounded.
The sources are SCI's P364 and P374, ECCS 119 and New Steel Construction's Technical Digest of 2018, mostly as
others' tests quote them. A case that names no source has only recomputed figures.
"""

import numpy as np
import pytest

from tests.workers.codes.members import beam, working


def rolled(*numbers, shape="i"):
    keys = "A", "Iy", "Iz", "Wpl_y", "Wpl_z", "Wy", "J", "Iw", "h", "b", "tw", "tf", "r"
    return dict(zip(keys, numbers, strict=True)) | {"shape": shape, "made": "rolled"}


def box(*numbers):
    keys = "A", "Iy", "Iz", "Wpl_y", "Wpl_z", "Wy", "J", "h", "b", "t"
    return dict(zip(keys, numbers, strict=True)) | {"shape": "rhs", "made": "hot"}


UC356 = rolled(16400, 4.02e8, 1.46e8, 2.48e6, 1.2e6, 2.26e6, 1.53e6, 4.18e12, 355.6, 368.6, 10.4, 17.5, 15.2)
UC305 = rolled(12300, 2.22e8, 7.31e7, 1.59e6, 7.26e5, 1.45e6, 9.12e5, 1.56e12, 307.9, 305.3, 9.9, 15.4, 15.2)
UC305_240 = rolled(
    30600, 6.42e8, 2.03e8, 4.25e6, 1.95e6, 3.64e6, 1.27e7, 5.03e12, 352.5, 318.4, 23, 37.7, 15.2
)
UC254 = rolled(9310, 1.14e8, 3.91e7, 9.92e5, 4.65e5, 8.98e5, 5.76e5, 5.62e11, 254.1, 254.6, 8.6, 14.2, 12.7)
UC203 = rolled(5870, 4.57e7, 1.55e7, 4.97e5, 2.31e5, 4.5e5, 2.22e5, 1.43e11, 203.2, 203.6, 7.2, 11, 10.2)
UB457 = rolled(8550, 2.94e8, 1.45e7, 1.47e6, 2.37e5, 1.3e6, 3.71e5, 7.05e11, 453.4, 189.9, 8.5, 12.7, 10.2)
UB457_82 = rolled(
    10500, 3.66e8, 1.18e7, 1.81e6, 2.4e5, 1.57e6, 8.92e5, 5.91e11, 465.8, 155.3, 10.5, 18.9, 10.2
)
UB406 = rolled(9450, 2.73e8, 1.55e7, 1.5e6, 2.67e5, 1.32e6, 6.28e5, 6.08e11, 412.8, 179.5, 9.5, 16, 10.2)
IPE330 = rolled(6260, 1.18e8, 7.881e6, 8.043e5, 1.54e5, 7.13e5, 2.815e5, 1.991e11, 330, 160, 7.5, 11.5, 18)
PFC = rolled(
    3790, 2.52e7, 3.14e6, 2.91e5, 94500, 2.52e5, 1.83e5, 1.97e10, 200, 90, 7, 14, 12, shape="channel"
)
SHS200 = box(4840, 3.01e7, 3.01e7, 3.5e5, 3.5e5, 3.01e5, 4.65e7, 200, 200, 6.3)
SHS150 = box(2870, 1e7, 1e7, 1.56e5, 1.56e5, 1.34e5, 1.55e7, 150, 150, 5)
RHS250 = box(11500, 8.88e7, 3.87e7, 9.06e5, 6.25e5, 7.1e5, 8.87e7, 250, 150, 16)
RHS200 = box(2320, 1.22e7, 4.16e6, 1.5e5, 92800, 1.22e5, 9.83e6, 200, 100, 4)
GIRDER = {"shape": "i", "h": 1000, "b": 300, "tw": 6, "tf": 16, "J": 8.889e5}
GENERAL = {"ltb": "general"}
HELD = {"lt": 0}

EXAMPLES = {
    "P364 9": (
        beam(UC356, 345, 6000, N=-3.5e6),
        {},
        {"class": (3, 3), "Nc,Rd": (5658e3, 5658e3), "Nb,y,Rd": (5010e3, 5016.79e3), "λz": (0.82, 0.82044)}
        | {"Nb,z,Rd": (3678e3, 3673.88e3), "Ncr,T": (11e6, 10.9109e6), "Nb,T,Rd": (4017e3, 4029.63e3)}
        | {"ratio": (3500 / 3678, 3500 / 3673.88)},
    ),
    "P364 10": (
        beam(UC305, 275, 6000, N=-2.85e6, lengths={"z": 3000, "lt": 3000}),
        {},
        {
            "class": (2, 2),
            "Nb,y,Rd": (2943e3, 2969.04e3),
            "χz": (0.88, 0.871486),
            "Nb,T,Rd": (2977e3, 2975.93e3),
        },
    ),
    "P364 3, under uniform moment": (
        beam(UB457, 275, 9000, My=(1e8, 1e8)),
        {"eta": 1},
        {"Vpl,z,Rd": (650e3, 649.942e3), "Mc,y,Rd": (404e6, 404.25e6), "Mcr": (134.2e6, 133.577e6)},
    ),
    "P364 11": (
        beam(UC203, 275, 5000, N=-590e3, My=(30e6, 0), Mz=(1e6, 0)),
        {},
        {"MN,y,Rd": (97.9e6, 98.3752e6), "MN,z,Rd": (61.6e6, 61.7218e6), "(6.41)": (None, 0.0935321)}
        | {"kyy": (0.73, 0.722616), "kyz": (0.75, 0.749205), "kzy": (0.78, 0.779362), "kzz": (1.25, 1.24868)}
        | {"ratio": (0.98, None)},
    ),
    "P364 12": (
        beam(UB457, 355, 6000, N=-800e3, My=(1e8, 0), lengths={"z": 3000}),
        {},
        {"class": (3, 3), "class in compression": (4, 4)}
        | {
            "ny": (800 / 0.94 / 3035.25, 800 / 0.946503 / 3035.25),
            "nz": (800 / 0.62 / 3035.25, 800 / 0.626813 / 3035.25),
        },
    ),
    "Technical Digest": (
        beam(UB457_82, 345, 4000, N=-800e3, My=(60e6, 0), Mz=(15e6, 0)),
        {},
        {"C1": (1.77, None), "Mb,Rd": (518e6, 517.079e6), "kyy": (0.61, 0.610301), "kzy": (0.81, 0.807697)}
        | {"6.3.3 (6.61)": (0.42, 0.422161), "6.3.3 (6.62)": (0.97, 0.977899), "ratio": (0.97, 0.977899)},
    ),
    "P374 2": (
        beam(SHS200, 355, 6000, N=-920e3),
        {},
        {"class": (2, 2), "Nc,Rd": (1718e3, 1718.2e3), "Nb,y,Rd": (1151e3, 1148.76e3)},
    ),
    "P374 3 and 4": (
        beam(RHS250, 355, 5000, wz=182e6),
        {},
        {"Vpl,z,Rd": (1473e3, 1473.15e3), "λLT": (0.24, 0.243804), "ratio": (182 / 322, 182 / 321.63)},
    ),
    "P374 6": (
        beam(SHS150, 355, 3600, N=-525e3, My=(10.1e6, 5.05e6), lengths={"z": 1800}),
        {},
        {"class": (2, 2), "MN,y,Rd": (35e6, 35.2589e6), "kyy": (1.11, 1.10949), "kzy": (0.67, 0.665695)}
        | {"6.3.3 (6.62)": (0.67, 0.662092), "ratio": (0.85, 0.849085)},
    ),
    "a tube, from STAAD.Pro's verification": (
        beam({"shape": "chs", "d": 114.3, "t": 8, "made": "hot"}, 275, 6000, N=-1e3, point=20e6),
        {},
        {"Mc,y,Rd": (24.92e6, 24.9063e6), "Vpl,z,Rd": (269.9e3, 270.038e3), "Nb,y,Rd": (191.7e3, 191.969e3)},
    ),
    "ECCS 119 5, from the catalogue": (
        beam("IPE500", 235, 3750, N=-500e3, My=(1e8, 1e8), Mz=(1e6, 1e6)),
        {},
        {"Mc,y,Rd": (516e6, None), "Mc,z,Rd": (78.9e6, None), "Av,z": (5990, None), "Ncr,z": (3157e3, None)}
        | {"Ncr,T": (5880.5e3, None), "Mcr": (899.4e6, None)},
    ),
    "the general method, from the CIC's handbook of 2015": (
        beam(UC254, 355, 9000, N=-1e5, My=(1e8, 0), lengths={"z": 6300, "lt": 6300}),
        GENERAL,
        {"Nb,y,Rd": (1850.8e3, 1840.11e3), "Nb,z,Rd": (1322e3, 1324.43e3), "χLT": (0.85, None)},
    ),
    "a class 4 girder loaded on top, from metku's tests": (
        beam(GIRDER, 355, 10000, wz=3e8),
        GENERAL | {"load_height": 0.5},
        {"Wy": (5.1833e6, 5.1833e6), "Mcr": (601.8e6, 601.756e6), "Mb,Rd": (402.8e6, 403.085e6)},
    ),
    "a rolled beam loaded on top": (
        beam(IPE330, 235, 5700, wz=90.48e6),
        {"load_height": 0.5},
        {"Mcr": (None, 113.991e6), "χLT before f": (None, 0.480551), "ratio": (None, 90.48 / 92.2808)},
    ),
    "high shear": (
        beam(UB406, 275, 1400, point=367.5e6, lengths=HELD),
        {},
        {"Vpl,z,Rd": (None, 689.245e3), "My,V,Rd": (None, 386.554e6), "ratio": (None, 367.5 / 386.554)},
    ),
    "double curvature": (
        beam(UC305_240, 275, 4200, N=-3.44e6, My=(420e6, -420e6), Mz=(110e6, 0), lengths={"y": 2940}),
        GENERAL,
        {"kyy": (None, 0.405594), "kyz": (None, 0.469673), "kzy": (None, 0.794821), "kzz": (None, 0.782788)}
        | {"6.3.3 (6.61)": (None, 0.657872), "6.3.3 (6.62)": (None, 0.968296)},
    ),
    "a class 4 box": (
        beam(RHS200, 355, 3000, N=-4e5),
        {},
        {"Aeff": (None, 1974.93), "ratio": (None, 400 / 534.601)},
    ),
    "a channel that twists": (
        beam(PFC | {"y0": -63.7}, 355, 1500, N=-5e5),
        {},
        {"Ncr,T": (None, 2730.18e3), "Nb,T,Rd": (None, 973.365e3)},
    ),
    "a flat with holes": (
        beam({"shape": "rect", "b": 25, "h": 200}, 265, 2000, N=1e6, fu=430),
        {"net_area": 4406 / 5000, "gamma_M2": 1.1},
        {"Nu,Rd": (None, 1550.11e3), "ratio": (None, 1000 / 1325)},
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_worked_example(name):
    document, parameters, expected = EXAMPLES[name]
    found = working(document, **parameters)
    for symbol, (published, recomputed) in expected.items():
        assert published is None or found[symbol] == pytest.approx(published, rel=0.02), symbol
        assert recomputed is None or found[symbol] == pytest.approx(recomputed, rel=0.004), symbol


@pytest.mark.parametrize(
    ("loads", "c1", "cm"),
    [
        ({"My": (1, 1)}, 1.0, 1.0),
        ({"My": (1, 0.5)}, 1.31, 0.8),
        ({"My": (0, 1)}, 1.77, 0.6),
        ({"My": (1, -0.5)}, 2.33, 0.4),
        ({"My": (1, -1)}, 2.55, 0.4),
        ({"wz": 1}, 1.127, 0.95),
        ({"point": 1}, 1.348, 0.9),
        ({"My": (-1, -1), "wz": 1.5}, 2.578, 0.5),
        ({"My": (-1, -1), "point": 2}, 1.683, 0.8),
    ],
)
def test_moment_factors_agree_with_the_tables(loads, c1, cm):
    """C1 is from Access Steel's SN003, and Cm from Table B.3."""
    found = working(
        beam(
            "IPE300",
            355,
            5000,
            N=-1,
            **{key: np.multiply(1e7, value).tolist() for key, value in loads.items()},
        )
    )
    assert found["C1"] == pytest.approx(c1, rel=0.015)
    assert [found["Cmy"], found["CmLT"]] == pytest.approx([cm, cm])


def test_the_class_follows_the_actions():
    bent = working(beam("IPE500", 355, 3000, My=(1e8, 1e8)))
    pushed = working(beam("IPE500", 355, 3000, N=-1e6))
    assert (bent["class"], pushed["class"]) == (1, 4)


def test_a_slender_beam_never_carries_more_than_its_critical_moment():
    found = working(beam("IPE300", 355, 16000, My=(1e7, 1e7)))
    assert found["λLT"] > 2.4
    assert found["Mb,Rd"] == pytest.approx(found["Mcr"])


def test_a_tee_is_weaker_with_its_stem_in_compression():
    tee = {"shape": "tee", "h": 200, "b": 150, "tw": 8, "tf": 12}
    sagging, hogging = (working(beam(tee, 355, 4000, wz=moment)) for moment in (1e7, -1e7))
    assert (sagging["class"], hogging["class"]) == (1, 4)
    assert hogging["Mcr"] < sagging["Mcr"] / 2


def test_torsion_of_a_tube_is_its_yield_in_shear():
    found = working(beam({"shape": "chs", "d": 100, "t": 5}, 355, 2000, T=1e7))
    modulus = np.pi * (100**4 - 90**4) / (16 * 100)
    assert found["ratio"] == pytest.approx(1e7 / modulus / (355 / 3**0.5))
