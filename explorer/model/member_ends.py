"""How members meet their nodes: releases, springs and rigid offsets."""

import numpy as np

from explorer.files.places import Invalid
from explorer.files.values import Entries
from explorer.model.member_schema import ENDS
from workers.arrays import Flags, Floats
from workers.structure import FREEDOMS

#: The local freedom that each name stands for. A plane member's own x–z plane is the model's plane.
_LOCAL = {3: {name: at for at, name in enumerate(FREEDOMS)}, 2: {"ux": 0, "uy": 2, "rz": 4, "ry": 4}}


def read_releases(member: Entries, dimension: int) -> Flags:
    """(2, 6) the local freedoms that are released at each end."""
    released = np.zeros((2, 6), dtype=bool)
    for side, key in enumerate(ENDS):
        released[side, [_LOCAL[dimension][name] for name in member.get("releases", {}).get(key, ())]] = True
    if member["type"] == "truss":
        if released.any():
            raise Invalid(
                "a truss member is pinned already and takes no releases; make it a beam", "releases"
            )
        if member.get("divisions", 1) > 1:
            raise Invalid(
                "a truss member cannot be divided, as it would hinge there; make it a beam", "divisions"
            )
    start, end = released.tolist()
    names = {at: name for name, at in reversed(_LOCAL[dimension].items())}
    for at in range(3):
        if start[at] and end[at]:
            raise Invalid(f"{names[at]} is released at both ends, so the member is free to slide", "releases")
    for shear, moment in ((1, 5), (2, 4)):
        if (start[shear] or end[shear]) and start[moment] and end[moment]:
            cause = f"{names[shear]} and both {names[moment]} are released, so it is free to swing"
            raise Invalid(cause, "releases")
    return released


def in_both_planes(released: Flags, dimension: int) -> Flags:
    """The releases (2, 6) of a beam whose principal axes are turned: only those that suit any axes."""
    if dimension == 2:
        return np.asarray(released[:, [0, 2, 2, 3, 4, 4]])
    for y, z in ((1, 2), (4, 5)):
        if (released[:, y] != released[:, z]).any():
            raise Invalid(
                f"the section's principal axes are turned, so {FREEDOMS[y]} and {FREEDOMS[z]} can only be "
                "released together"
            )
    return released


def read_end_springs(member: Entries, dimension: int, released: Flags, *, is_turned: bool) -> Floats:
    """(2, 6) the stiffness of the springs at each end; 0 for none."""
    springs = np.zeros((2, 6))
    for side, key in enumerate(ENDS):
        for name, stiffness in member["end_springs"].get(key, {}).items():
            at = _LOCAL[dimension][name]
            if member["type"] == "truss" and at:
                raise Invalid("a truss member can have a spring only in ux; make it a beam", key, name)
            if released[side, at] or springs[side, at]:
                raise Invalid(f"{name} is released at this end, or has a spring, already", key, name)
            springs[side, at] = stiffness
    if is_turned and dimension == 2:
        return springs[:, [0, 2, 2, 3, 4, 4]]
    if is_turned and (springs[:, [1, 4]] != springs[:, [2, 5]]).any():
        raise Invalid("the section's principal axes are turned, so its springs must be the same in y and z")
    return springs


def read_offsets(member: Entries, run: Floats) -> Floats:
    """(2, 3) the arms of a member whose second node lies at `run` (3,) from its first."""
    offsets = np.zeros((2, 3))
    for side, key in enumerate(ENDS):
        given = member["offsets"].get(key, ())
        offsets[side, : len(given)] = given
    if run.any() and (run + offsets[1] - offsets[0]) @ run <= 0:
        raise Invalid("these offsets leave the member no length between its nodes")
    return offsets
