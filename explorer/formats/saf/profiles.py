"""The names of manufactured sections, as the programs that write SAF spell them."""

import re

from explorer import catalogue
from explorer.files.values import Entries

#: The form codes of the native shapes, as those are drawn.
FORM_CODES = {"i": 1, "rhs": 2, "chs": 3, "angle": 4, "channel": 5, "rect": 7, "circle": 8, "tee": 9}
#: The description IDs of cold-formed tubes.
_COLD_FORMED = ("21", "27", "74", "84", "87", "90", "93", "94", "95")
_COLD = re.compile(r"CF|EN ?10219|COLD|KALT|HYBOX")
_LETTERS = {
    "RHS": "RHS SHS QRO RRO QR RR MSH MSQ MSR RHSH SHSH RHSC SHSC TCAR TREC RK RP VHP",
    "CHS": "CHS RO ROR CHSH CHSC MSRR TRON",
    "L": "L HFLEQ HFLUE HFLUEQ LEQ LU LS CAE CAI EA UA RSA UKA",
    "UPN": "U UPN UNP",
    "ROD": "RD R ROND ROUND RB D Ø",
    "FLAT": "FL FLA FLB FB FLAT PL BRFL PLAT",
}
_KINDS = {letters: kind for kind, spellings in _LETTERS.items() for letters in spellings.split()}
_KINDS |= {"IPB": "HEB", "IPBL": "HEA", "IPBV": "HEM"}


def profile_entries(profile: str, description: str, metres: float) -> Entries:
    """The native section of a profile's name: a catalogue's, or a shape. Empty if it is not known."""
    is_cold = bool(_COLD.search(profile.upper())) or description in _COLD_FORMED
    # RFEM adds the standard and the maker after a bar, and others add them in brackets.
    name = re.sub(r"\|.*|\((?![\d.,/x ]+\)).*?\)", "", profile).strip()
    key = re.sub(r"[\s_()-]", "", name.upper()).replace(",", ".")
    key = re.sub(r"(?<=\d)[/*×](?=\d)", "X", key)
    parts = re.fullmatch(r"(?:CF|HF(?!L))?([A-ZØ]+?)(?:CF|HF)?(\d+(?:\.\d+)?(?:X\d+(?:\.\d+)?)*)", key)
    kind = _KINDS.get(parts[1], parts[1]) if parts else ""
    sizes = [float(size) for size in parts[2].split("X")] if parts else []
    if kind in ("RHS", "L") and len(sizes) == 2:
        sizes.insert(0, sizes[0])
    prefix = "CF" if kind in ("RHS", "CHS") and (is_cold or (parts and parts[1].endswith("HSC"))) else ""
    rebuilt = prefix + kind + "x".join(f"{size:g}" for size in sizes)
    for spelling in (rebuilt, name) if kind in ("RHS", "CHS") else (name, rebuilt):
        if found := catalogue.find(spelling):
            return {"catalogue": found.name}
    lengths = [size * 1e-3 / metres for size in sizes]
    if kind == "L" and len(sizes) == 3 and "/" not in name.partition("X")[2]:
        return {"shape": "angle", "h": lengths[0], "b": lengths[1], "t": lengths[2]}
    if kind == "ROD" and len(sizes) == 1:
        return {"shape": "circle", "d": lengths[0]}
    if kind == "FLAT" and len(sizes) == 2:
        return {"shape": "rect", "h": lengths[0], "b": lengths[1]}
    return {}
