"""What SAP2000 computes from a shape's dimensions, where that is not what Loadpath computes."""

from explorer.files.values import Entries

#: The shear area over the area, for the shapes where that is a constant.
_SHEAR_COEFFICIENTS = {"rect": 5 / 6, "circle": 0.9, "chs": 0.5}


def own_properties(drawn: Entries, native: dict[str, float]) -> dict[str, float]:
    """SAP2000's J, Az and Ay of a shape, whose A and J are `native` in Loadpath."""
    shape = drawn["shape"]
    wall = float(drawn.get("t", 0.0))
    sizes = {key: float(drawn.get(key, wall)) for key in ("b", "h", "tw", "tf")}
    b, h = sizes["b"], sizes["h"]
    web, flange = sizes["tw"], sizes["tf"]
    torsion = native["J"]
    if shape == "rect":
        short, long = sorted((b, h))
        torsion = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    elif shape == "i" and not drawn.get("r"):
        torsion = 2 * _plate(b, flange) + _plate(h - 2 * flange, web)
    if shape in _SHEAR_COEFFICIENTS:
        return {"J": torsion, **dict.fromkeys(("Az", "Ay"), native["A"] * _SHEAR_COEFFICIENTS[shape])}
    webs = 2 if shape == "rhs" else 1
    flanges = {"rhs": 2, "i": 5 / 3, "channel": 2, "tee": 5 / 6, "angle": 1}[shape]
    return {"J": torsion, "Az": webs * web * h, "Ay": flanges * flange * b}


def _plate(width: float, thickness: float) -> float:
    """The torsion constant of a thin plate, less what its ends do not carry."""
    thickness, width = sorted((width, thickness))
    return width * thickness**3 / 3 * (1 - 0.63 * thickness / width)
