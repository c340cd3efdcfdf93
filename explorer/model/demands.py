"""What each beam asks of its section and its material."""

import numpy as np

from explorer.model.schema import PROPERTIES
from explorer.model.space import ROUND_OFF
from workers.arrays import Flags, Floats, Ints
from workers.structure import Members, Property


def demands(members: Members, active: Flags) -> Flags:
    """(m, 4) whether A, J, Iy and Iz can give the member stiffness in the freedoms that exist."""
    along = np.abs(members.axes) > ROUND_OFF
    moves, turns = members.moved_along(active) > ROUND_OFF, along @ active[3:]
    # A divided beam can vibrate in twist even where a release stops it from carrying torque.
    twists = turns[:, 0] & (~members.releases[:, :, 3].any(axis=1) | (members.divisions > 1))
    needed = np.column_stack(
        [np.ones_like(twists), twists, turns[:, 1] | moves[:, 2], turns[:, 2] | moves[:, 1]]
    )
    needed[~members.is_beam, 1:] = False
    return needed


def shortfall(members: Members, needed: Flags, rows: Ints, properties: Floats) -> tuple[int, str, str] | None:
    """The first of the members `rows` that cannot work with `properties`, (rows, `Property`) or one row.

    `needed` is from `demands`. Gives the member, "section" or "material", and what that lacks.
    """
    known = np.broadcast_to(~np.isnan(properties), (len(rows), len(Property)))
    needed = needed[rows]
    lacking = needed & ~known[:, :4]
    for at in np.flatnonzero(lacking.any(axis=1)):
        return rows[at], "section", " and ".join(PROPERTIES[column] for column in np.flatnonzero(lacking[at]))
    shears = (needed[:, Property.IY :] & known[:, Property.AZ : Property.WY]).any(axis=1)
    for at in np.flatnonzero((needed[:, Property.J] | shears) & np.isnan(members.shear_modulus[rows])):
        return rows[at], "material", f"G or nu, for {'shear deformation' if shears[at] else 'torsion'}"
    return None
