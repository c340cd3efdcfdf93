"""Load cases and their combinations."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints, ReadOnly

#: A local component below this share of its load is the round-off of the rotation.
_ROTATION_ROUND_OFF = 1e-14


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
class StatedLoads(ReadOnly):
    """k loads on members as the model states them. One in global axes does not turn with its member."""

    case: Ints  #: (k,) load case
    member: Ints  #: (k,)
    span: Floats  #: (k, 2) as in `MemberLoads`
    #: (k, 2, 2, 3) by end of the span, force or moment, and axis. A local one is in `Members.axes`.
    size: Floats
    is_local: Flags  #: (k,)

    @property
    def magnitude(self) -> Floats:
        """The largest component of each vector, (k, 2, 2, 1)."""
        return np.asarray(np.abs(self.size).max(axis=3, keepdims=True, initial=0.0))

    def in_global(self, axes: Floats, is_plane: bool) -> Floats:
        """The sizes (k, 2, 2, 3) in global axes, on members with `axes` (m, 3, 3)."""
        own = axes[self.member]
        # A plane member's y as the user knows it lies in the plane, and its z is global Z.
        stated = np.stack([own[:, 0], own[:, 2], -own[:, 1]], axis=1) if is_plane else own
        basis = np.where(self.is_local[:, None, None], stated, np.eye(3))
        return np.asarray(np.einsum("kefi,kij->kefj", self.size, basis))

    def in_local(self, axes: Floats, is_plane: bool) -> Floats:
        """The sizes (k, 2, 6) along and about the members' axes."""
        local = np.einsum("kefj,kij->kefi", self.in_global(axes, is_plane), axes[self.member])
        return np.where(np.abs(local) > _ROTATION_ROUND_OFF * self.magnitude, local, 0.0).reshape(-1, 2, 6)

    def resolved(self, axes: Floats, is_plane: bool) -> MemberLoads:
        """The loads' local components."""
        local = self.in_local(axes, is_plane)
        load, direction = np.nonzero(local.any(axis=1))
        return MemberLoads(
            case=self.case[load],
            member=self.member[load],
            direction=direction.astype(np.int64),
            span=self.span[load],
            value=local[load, :, direction],
        )


@dataclass(frozen=True, eq=False)
class Loads(ReadOnly):
    """l load cases on N nodes and m members. A *case* is a load case or a combination."""

    names: tuple[str, ...]  #: the load cases, then the combinations
    factors: Floats  #: (cases, l): each case as a sum of load cases; the first l rows are the identity
    envelopes: Mapping[str, tuple[int, ...]]  #: the cases that each envelope stands for
    second_order: Flags  #: (cases,) equilibrium is taken on the deflected structure
    both_ways: Flags  #: (cases,) tension-only and compression-only members take either force
    buckling_cases: Flags  #: (cases,) those that `analyze` finds buckling modes for, if the model says
    nodal: Floats  #: (l, N, 6) forces and moments in global axes
    settlements: Floats  #: (l, N, 6) ground movement under a support or spring, in the node's axes
    gravity: Floats  #: (l, 3) global direction times factor of the members' self-weight; 0 for none
    stated: StatedLoads
    on_members: MemberLoads  #: `stated` and the panels' loads, resolved into the members' axes
    #: (l, m, 3) free thermal strain at the axis, and its gradients along local y and z (1/length)
    strains: Floats

    @property
    def design_cases(self) -> tuple[int, ...]:
        """The combinations, or else the load cases."""
        return tuple(range(len(self.gravity), len(self.names)) or range(len(self.names)))
