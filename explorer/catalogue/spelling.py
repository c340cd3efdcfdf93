"""The many ways to write a section's name."""

import re

SIZE = r"(\d{1,4}(?:\.\d{1,3})?)"
#: Other letters for a family, and the ones that the catalogue has.
_PREFIXES = {"UKB": "UB", "UKC": "UC", "UNP": "UPN", "HFCHS": "CHS", "HFSHS": "SHS", "HFRHS": "RHS"}
_PREFIXES |= {"CHSCF": "CFCHS", "SHSCF": "CFSHS", "RHSCF": "CFRHS"}


def spelt(name: str) -> str:
    """The one spelling of a name.

    HE 200 B is HEB200, HSS 5-1/2 x 5-1/2 x 1/4 is HSS5.5X5.5X0.25, and 457x191x67 UKB is UB457X191X67.
    """
    key = name.upper().replace("×", "X").replace("*", "X").replace(",", ".")
    key = re.sub(
        r"(?:(\d{1,2})[- ])?(?<![\d.])(\d{1,2})/([1-9]\d?)(?!\d)",
        lambda part: f"{int(part[1] or 0) + int(part[2]) / int(part[3]):g}",
        key,
    )
    key = re.sub(r"[\s_-]+", "", key)
    key = re.sub(r"\d*\.\d+", lambda decimal: f"{float(decimal[0]):.12g}", key)
    key = re.sub(r"^(\d+X\d+X\d+)(UK?[BC]|PFC)$", r"\2\1", key)
    key = re.sub(r"^[A-Z]+(?=\d)", lambda letters: _PREFIXES.get(letters[0], letters[0]), key)
    key = re.sub(r"^L([\d.]+)(X[\d.]+)$", r"L\1X\1\2", key)
    return re.sub(r"^HE(\d+)([ABM])$", r"HE\2\1", key)


def letters_and_sizes(key: str) -> tuple[list[str], list[float]]:
    """The letters of a name, and the numbers between them."""
    parts = re.split(SIZE, key)
    return parts[::2], [float(size) for size in parts[1::2]]
