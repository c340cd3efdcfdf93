"""The releases of a frame as native ones, and when they leave a truss member.

`strained` says whether the active freedoms can twist the frame, and bend it about local 3 and about 2.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from explorer.files import values as v
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import ExportRow

#: The native freedoms that are released at the start, and at the end.
Releases: TypeAlias = tuple[tuple[str, ...], tuple[str, ...]]

#: The property, the moment and the shear of each plane of bending.
_PLANES = (("Iy", "ry", "uz"), ("Iz", "rz", "uy"))


def read_releases(row: ExportRow | None) -> Releases:
    if row is None:
        return (), ()
    start, end = (tuple(own for key, own in sap.RELEASES.items() if row.flag(key + side)) for side in "IJ")
    return start, end


def read_end_springs(row: ExportRow | None, releases: Releases) -> list[dict[str, float]]:
    """The partial fixity at the start and at the end, by native freedom. Only a release can have any."""
    springs: list[dict[str, float]] = [{}, {}]
    for held, released, side in zip(springs, releases, "IJ", strict=True):
        for key, own in sap.RELEASES.items():
            if row and own in released and (stiffness := row.number(key + side, 0.0, v.not_negative)):
                held[own] = stiffness
    return springs


def with_voids(releases: Releases, void: Collection[str], strained: Sequence[bool]) -> Releases:
    """Adds the releases that stand for the properties in `void`, which give no stiffness."""
    if not void:
        return releases
    start, end = map(set, releases)
    for key, freedom, needed in (("A", "ux", True), ("J", "rx", strained[0])):
        if needed and key in void and freedom not in end:
            start.add(freedom)
    for (key, moment, shear), needed in zip(_PLANES, strained[1:], strict=True):
        if needed and key in void:
            start, end = ((side - {shear}) | {moment} for side in (start, end))
    return tuple(sorted(start)), tuple(sorted(end))


def is_hinged(releases: Releases, strained: Sequence[bool]) -> bool:
    """Whether its ends pass on axial force, but no bending."""
    either = releases[0] + releases[1]
    return not any(name[0] == "u" for name in either) and all(
        either.count(moment) == 2
        for (_, moment, _), needed in zip(_PLANES, strained[1:], strict=True)
        if needed
    )


def takes_torque(releases: Releases, strained: Sequence[bool]) -> bool:
    return strained[0] and "rx" not in releases[0] + releases[1]


def never_twisted(hinged: Mapping[str, tuple[str, str]], turning: Collection[str]) -> list[str]:
    """The `hinged` members, given with their joints, that no chain of them ties to a `turning` joint.

    Engineers often make a truss by releasing M2 and M3 alone. Its joints can then spin together, which is
    a mechanism, though one that no load drives. Releasing the torsion too changes no force and removes it.
    """
    if not hinged:
        return []
    joints, ends = np.unique(list(hinged.values()), return_inverse=True)
    first, second = ends.reshape(-1, 2).T
    _, chain = connected_components(coo_array((np.ones(len(first)), (first, second)), (len(joints),) * 2))
    driven = np.isin(chain[first], chain[[joint in turning for joint in joints.tolist()]])
    return [name for name, is_driven in zip(hinged, driven, strict=True) if not is_driven]
