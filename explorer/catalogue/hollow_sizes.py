"""The metric hollow sections that the families CHS, SHS and RHS offer, in mm.

They are Loadpath's own choice. All but RHS200x120x5 are among the published sizes in `tables/hollow.csv`.
"""

WALLS = (2.6, 3.2, 4, 5, 6.3, 8, 10, 12.5, 16, 20)

#: The outer dimensions, with the thinnest and the thickest of `WALLS` that go with them.
SIZES: dict[str, dict[tuple[float, ...], tuple[float, float]]] = {
    "CHS": {
        **{(d,): (2.6, 3.2) for d in (21.3, 26.9)},
        **{(d,): (2.6, 4) for d in (33.7, 42.4)},
        **{(d,): (2.6, 5) for d in (48.3, 60.3, 76.1)},
        (88.9,): (3.2, 6.3),
        **{(d,): (3.2, 10) for d in (101.6, 114.3)},
        **{(d,): (4, 12.5) for d in (139.7, 168.3)},
        (193.7,): (5, 16),
        **{(d,): (5, 20) for d in (219.1, 244.5, 273, 323.9)},
        **{(d,): (6.3, 20) for d in (355.6, 406.4, 457, 508, 610)},
    },
    "SHS": {
        (40, 40): (2.6, 5),
        (50, 50): (2.6, 6.3),
        (60, 60): (2.6, 8),
        **{(b, b): (3.2, 8) for b in (70, 80)},
        (90, 90): (4, 8),
        (100, 100): (4, 10),
        **{(b, b): (5, 12.5) for b in (120, 140)},
        **{(b, b): (5, 16) for b in (150, 160, 180, 200)},
        **{(b, b): (6.3, 16) for b in (220, 250, 260, 300)},
        (350, 350): (8, 16),
        (400, 400): (10, 20),
    },
    "RHS": {
        (50, 30): (2.6, 5),
        (60, 40): (2.6, 6.3),
        **dict.fromkeys(((80, 40), (90, 50), (100, 50), (100, 60)), (3.2, 8)),
        **dict.fromkeys(((120, 60), (120, 80), (140, 80)), (4, 10)),
        **dict.fromkeys(((150, 100), (160, 80), (180, 100)), (4, 12.5)),
        **dict.fromkeys(((200, 100), (200, 120)), (5, 12.5)),
        **dict.fromkeys(((250, 150), (260, 180), (300, 200), (350, 250)), (6.3, 16)),
        **dict.fromkeys(((400, 200), (450, 250)), (8, 16)),
        (500, 300): (10, 20),
    },
}
