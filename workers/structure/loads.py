"""Load cases and their combinations."""

from dataclasses import dataclass

from workers.arrays import Floats, Ints, ReadOnly


@dataclass(frozen=True, eq=False)
class MemberLoads(ReadOnly):
    """k loads on members, each along or about one local axis.

    A load whose span has no length is a point load of size ``value[:, 0]``. Any other is a force
    per length that varies linearly over its span. Loads on the same member add up.
    """

    case: Ints  #: (k,) load case
    member: Ints  #: (k,)
    direction: Ints  #: (k,) 0–2 force along local x, y, z; 3–5 moment about them (point loads on beams)
    span: Floats  #: (k, 2) start and end as fractions of the member's length
    value: Floats  #: (k, 2) at the start and the end of the span


@dataclass(frozen=True, eq=False)
class Loads(ReadOnly):
    """l load cases on N nodes and m members. A *case* is a load case or a combination."""

    names: tuple[str, ...]  #: the load cases, then the combinations
    factors: Floats  #: (cases, l): each case as a sum of load cases; the first l rows are the identity
    nodal: Floats  #: (l, N, 6) forces and moments in global axes
    settlements: Floats  #: (l, N, 6) ground movement under a support or spring, in the node's axes
    gravity: Floats  #: (l, 3) global direction times factor of the members' self-weight; 0 for none
    on_members: MemberLoads
    #: (l, m, 3) free thermal strain at the axis, and its gradients along local y and z (1/length)
    strains: Floats
