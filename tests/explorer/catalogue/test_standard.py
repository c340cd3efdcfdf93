import zlib

import numpy as np
import pytest

from explorer import catalogue
from workers.structure import Property

COLUMNS = (Property.A, Property.J, Property.IY, Property.IZ, Property.WY, Property.WZ)


# A, J, Iy, Iz, Wy and Wz as makers' tables print them, in cm, or in inches for American shapes.
@pytest.mark.parametrize(
    ("name", "metres", "printed"),
    [
        ("IPE200", 0.01, [28.5, 6.98, 1943, 142.4, 194.3, 28.47]),
        ("HEA300", 0.01, [112.5, 85.17, 18260, 6310, 1260, 420.6]),
        ("HEB200", 0.01, [78.08, 59.28, 5696, 2003, 569.6, 200.3]),
        ("HEM100", 0.01, [53.24, 68.21, 1143, 399.2, 190.4, 75.31]),
        ("CHS114.3x5", 0.01, [17.2, 514, 257, 257, 45.0, 45.0]),
        ("SHS100x5", 0.01, [18.7, 439, 279, 279, 55.9, 55.9]),
        ("RHS200x100x8", 0.01, [44.8, 1804, 2234, 739, 223, 148]),
        ("UPE200", 0.01, [29.0, 8.89, 1909, 187, 191, 34.4]),
        ("CFSHS100x5", 0.01, [18.4, 441, 271, 271, 54.2, 54.2]),
        ("W14X90", 0.0254, [26.5, 4.06, 999, 362, 143, 49.9]),
    ],
)
def test_properties_match_printed_tables(name, metres, printed):
    np.testing.assert_allclose(catalogue.find(name).properties(metres)[list(COLUMNS)], printed, rtol=3e-3)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("HEB200", ["HE 200 B", "heb200", "HEB 200", "HE200B", "HE-B 200"]),
        ("CHS114.3x5", ["chs 114,3 × 5,0", "CHS114.3X5.00"]),
        ("SHS100x100x5", ["SHS 100x5", "RHS100x100x5"]),
        ("HSS5-1/2X5-1/2X1/4", ["HSS 5 1/2 x 5 1/2 x 1/4", "hss5.5x5.5x.25"]),
        ("HSS6.625X0.280", ["HSS6.625x.28"]),
        ("Pipe1-1/2STD", ["PIPE 1.5 std"]),
        ("UB457x191x67", ["457 x 191 x 67 UKB", "ub 457×191×67"]),
        ("L100x100x10", ["L 100x10"]),
        ("L5X3X1/2", ["l5x3x.5"]),
        ("CFRHS100x50x3", ["RHSCF 100x50x3.0"]),
        ("W6X8.5", ["w6 x 8.5"]),
    ],
)
def test_spellings_of_one_section(name, spellings):
    assert {catalogue.find(spelling).name for spelling in spellings} == {name}


@pytest.mark.parametrize("name", ["HEB201", "CHS10x6", "CHS10x0", "SHS100x50x5", "RHS100x5", "W1/0", ""])
def test_what_does_not_exist_is_not_found(name):
    assert catalogue.find(name) is None


@pytest.mark.parametrize("family", catalogue.FAMILIES)
def test_every_section_of_a_family_is_complete_and_found_by_its_name(family):
    sections = catalogue.family(family.lower())
    rows = np.array([section.properties(1.0) for section in sections])
    assert len(sections) >= 14
    assert [catalogue.find(section.name).name for section in sections] == [s.name for s in sections]
    assert (rows[:, list(COLUMNS)] > 0).all()
    assert (np.diff(rows[:, Property.A]) >= 0).all()
    assert family in ("WT", "HP") or (rows[:, Property.IY] >= rows[:, Property.IZ]).all()
    assert np.isnan(rows).sum(axis=1).tolist() == [2] * len(rows)
    assert np.isnan(rows[:, [Property.AY, Property.AZ]]).all()
    assert set(rows[:, Property.ROUND]) == {family.endswith(("CHS", "HSS round", "Pipe"))}


def test_w_shapes_of_one_depth_are_a_family():
    assert {section.name[:4] for section in catalogue.family("W14")} == {"W14X"}


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("IPE500", {"WPL_Y": 2194, "WPL_Z": 336, "IW": 1.249e6}),
        ("RHS250x150x16", {"WPL_Y": 906, "WPL_Z": 625}),
        ("UPN200", {"A": 32.2, "IY": 1910, "IZ": 148, "WZ": 27.0, "WPL_Y": 228, "IW": 9070, "CY": 2.01}),
        ("L100x100x10", {"A": 19.2, "IY": 280, "IZ": 73.0, "CY": 2.82, "J": 6.97}),
    ],
)
def test_what_codes_need_matches_printed_tables(name, printed):
    row = catalogue.find(name).properties(0.01)
    assert {key: row[Property[key]] for key in printed} == pytest.approx(printed, rel=4e-3)


@pytest.mark.parametrize(("family", "per_unit"), [("UB", 1), ("UC", 1), ("WT", 1.488)])
def test_a_section_weighs_what_its_name_says(family, per_unit):
    for section in catalogue.family(family):
        named = float(section.name.upper().split("X")[-1]) * per_unit
        assert section.properties(1.0)[Property.A] * 7850 == pytest.approx(named, rel=0.025), section.name


def test_the_first_hollow_families_are_in_the_published_lists_but_for_one_size():
    own, published = (
        {section.name for kind in ("CHS", "SHS", "RHS") for section in catalogue.family(prefix + kind)}
        for prefix in ("", "HF")
    )
    assert own - published == {"RHS200x120x5"}


def test_the_first_families_keep_the_sections_and_the_order_that_stored_studies_list():
    families = "IPE", "HEA", "HEB", "HEM", "CHS", "SHS", "RHS", "W", "HSS", "HSS round", "Pipe"
    names = " ".join(section.name for family in families for section in catalogue.family(family))
    assert zlib.crc32(names.encode()) == 2041796764
