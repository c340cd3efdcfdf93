"""The part of a structure that a study can change."""

from dataclasses import dataclass

from workers.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Scope:
    """The t members and v nodes that a design can change. All else is the same in every design."""

    members: Ints  #: (t,) rising
    optional: Flags  #: (t,) may be absent
    nodes: Ints  #: (v,) rising
    softest: Floats  #: (v, 6) the least support stiffness of any design
    stiffest: Floats  #: (v, 6)
    #: The nodes whose support a goal loses. What it fixes stays among the unknowns, and is held.
    releasable: tuple[int, ...] = ()
