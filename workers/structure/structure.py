"""Nodes and members.

Every structure is held in three dimensions and in the model's own units. A plane model lies in X–Y
with ``ux uy rz`` active, and its members' local x–z plane is that plane, so that they bend with Iy.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, ReadOnly
from workers.structure.loads import Loads
from workers.structure.panels.records import Panels
from workers.structure.sections import Property, Sections
from workers.structure.tapers import Tapers

FREEDOMS = ("ux", "uy", "uz", "rx", "ry", "rz")


@dataclass(frozen=True, eq=False)
class Nodes(ReadOnly):
    """N nodes with their supports and masses."""

    ids: tuple[str, ...]
    coordinates: Floats  #: (N, 3)
    #: (N, 3, 3) the axes of the node's support as rows: the identity unless it is skew.
    #: They never mix an active freedom with one that is not.
    axes: Floats
    supports: Floats  #: (N, 6) stiffness in the node's axes: 0 free, inf fixed, else a spring
    masses: Floats  #: (N, 6) mass along, and inertia about, the global axes
    #: (N,) the rigid diaphragm that the node belongs to, or -1. Any further one is among the links.
    diaphragm: Ints
    diaphragm_normals: Ints  #: (diaphragms,) the global axis, 0–2, at right angles to each


@dataclass(frozen=True, eq=False)
class Members(ReadOnly):
    """m straight members."""

    ids: tuple[str, ...]
    ends: Ints  #: (m, 2) nodes
    offsets: Floats  #: (m, 2, 3) the rigid arms from the nodes to the member's own ends, in global axes
    is_beam: Flags  #: (m,)
    axes: Floats  #: (m, 3, 3) local x, y and z as rows. A beam's y and z are its section's principal axes.
    #: (m,) radians about x, from the axes that the model draws the member in to `axes`; 0 for a truss member
    turn: Floats
    z_axis: Floats  #: (m, 3) the side that the model puts local z on; NaN where it leaves that to the default
    #: (m, 2, 6) released local freedoms at each end; none for a truss member. They leave the member
    #: stable: no translation at both ends, and no shear release beside both moments of its plane.
    releases: Flags
    end_springs: Floats  #: (m, 2, 6) the stiffness of a semi-rigid joint in each local freedom; 0 for none
    acts: Ints  #: (m,) 1 if it carries axial force in tension only, -1 in compression only, else 0
    #: (m, 3) buckling lengths about y, about z and lateral-torsional; 0 is held throughout, NaN not stated
    stated_lengths: Floats
    divisions: Ints  #: (m,) elements for vibration; 1 for a truss member
    section: Ints  #: (m,) row of `Structure.sections`
    elastic_modulus: Floats  #: (m,)
    shear_modulus: Floats  #: (m,) NaN where it is neither given nor needed
    yield_strength: Floats  #: (m,) NaN if not given
    tensile_strength: Floats  #: (m,) NaN if not given
    modifiers: Floats  #: (m, 6) positive factors on the stiffness from A, J, Iy, Iz, Az and Ay
    #: (m,) mass per volume; 0 if not given. On a tapered member, this, `vibrating_density` and `unit_weight`
    #: are times `Tapers.means`, so that they go with the member's own section.
    density: Floats
    cost_rate: Floats  #: (m,) cost per mass; NaN if not given
    carbon_rate: Floats  #: (m,) embodied carbon per mass; NaN if not given
    vibrating_density: Floats  #: (m,) the density that vibrates: `density`, unless the model says otherwise
    unit_weight: Floats  #: (m,) force per volume
    line_mass: Floats  #: (m,) further vibrating mass per length
    #: (m, levels) the user's substructure at each level, outermost first, numbered from 0 within a level
    #: across the whole model; -1 where the member is in none. No columns if the user names none.
    substructure: Ints

    def moved_along(self, active: Flags) -> Floats:
        """(m, 3) how much the `active` freedoms (6,) move the members' ends along each local axis."""
        shares = np.abs(self.axes) @ active[:3]
        if self.offsets.any():
            arms = np.cross(self.offsets[:, :, None], self.axes[:, None])
            shares += np.abs(arms).sum(axis=1) @ active[3:] / np.abs(self.offsets).max()
        return np.asarray(shares)


@dataclass(frozen=True, eq=False)
class NodeLink(ReadOnly):
    """Nodes that follow the first of them in some global freedoms."""

    name: str  #: as messages call it
    nodes: Ints
    freedoms: Flags  #: (6,)
    levers: Flags  #: (3,) the rotations of the first node that move the others, as in a rigid body

    @classmethod
    def in_plane(cls, name: str, nodes: Ints, normal: int) -> "NodeLink":
        """A diaphragm at right angles to a global axis."""
        is_normal = np.arange(3) == normal
        return cls(name, nodes, np.concatenate([~is_normal, is_normal]), is_normal)


@dataclass(frozen=True, eq=False)
class Structure(ReadOnly):
    """All that the mechanics need to know of a model."""

    nodes: Nodes
    members: Members
    sections: Sections
    loads: Loads
    active: Flags  #: (6,) the global freedoms that exist at every node
    vertical: int  #: the global axis that points up: 1 in a plane model, else 2
    lumped_mass: bool
    mass_scale: float  #: one unit of mass in force · s² / length
    metres: float  #: one unit of length
    newtons: float  #: one unit of force
    #: Their loads and masses are among those of the nodes and members already.
    panels: Panels | None = None
    links: tuple[NodeLink, ...] = ()
    tapers: Tapers | None = None
    #: (load cases,) the mass that the mass source makes of an upward force; None if it names no load case
    mass_per_force: Floats | None = None

    @property
    def is_plane(self) -> bool:
        return self.vertical == 1

    @property
    def end_points(self) -> Floats:
        """(2, m, 3) where the members start and end, which their offsets keep apart from their nodes."""
        return np.asarray(self.nodes.coordinates[self.members.ends.T] + self.members.offsets.swapaxes(0, 1))

    @property
    def member_masses(self) -> Floats:
        """The members' own masses, (m,)."""
        areas = self.sections.properties[self.members.section, Property.A_NOMINAL]
        return np.asarray(self.members.density * self.lengths * areas)

    @cached_property
    def lengths(self) -> Floats:
        """The members' lengths, (m,)."""
        start, end = self.end_points
        return np.asarray(np.linalg.norm(end - start, axis=1))

    @cached_property
    def flexibilities(self) -> Floats:
        """`Tapers.flexibilities`. Ask only if there are tapers."""
        assert self.tapers
        return self.tapers.flexibilities(len(self.lengths))
