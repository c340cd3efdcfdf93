"""Members in their two planes of bending.

A *strand* is a member in one plane, numbered 2 · member + plane. Plane 0 bends about local y and moves along
z; plane 1 bends about z and moves along y. In each, a moment is positive where it makes v″ positive.
"""

import numpy as np

from workers.arrays import Floats, Ints, Numbers
from workers.mechanics.element import PLANES, Elasticity
from workers.mechanics.legendre import MOMENTS, POWERS, TERMS
from workers.structure import Property, Structure

#: A direction with a smaller share in the active freedoms lies across a plane model.
_NEGLIGIBLE = 1e-12

_ANTISYMMETRIC_SLOTS = [3, 5]

#: What resists bending, and shear, in each plane.
INERTIAS = [Property.IY, Property.IZ]
SHEAR_AREAS = [Property.AZ, Property.AY]


class Strands:
    """The chords, slots and compliances of a structure's 2m strands."""

    def __init__(self, structure: Structure, shapes: Floats, slot_rows: Ints) -> None:
        self._structure = structure
        members = structure.members
        count = len(members.ids)
        #: (2m,)
        self.lengths = np.repeat(structure.lengths, 2)
        #: (2m,) it is a beam, and the model has freedoms in its plane
        self.bends = (
            (np.abs(members.axes[:, [2, 1]]) @ structure.active[:3] > _NEGLIGIBLE) & members.is_beam[:, None]
        ).ravel()
        #: The terms of a slope: a truss member stays straight.
        self.terms = TERMS if members.is_beam.any() else 1
        #: (2m, 2) the rows of the two slots, or -1, and (2m, 2, 2) their s and a
        self.rows = np.full((2 * count, 2), -1)
        self.shapes = np.zeros((2 * count, 2, 2))
        if shapes.shape[1] > 1:
            self.rows = slot_rows[:, 2:].reshape(-1, 2)
            self.shapes = shapes[:, 2:].reshape(-1, 2, 2)
        #: (2m,) a shear release lets one end slide, so that the nodes do not give the chord
        self.slides = members.releases[:, :, [2, 1]].any(axis=1).ravel() & self.bends
        hinged = members.releases[:, :, [4, 5]].astype(float)
        #: (2m, 2) the first two terms of M / L per h₀. It is a shear force unless the strand slides.
        self.sliding_moment = self.slides[:, None] * np.column_stack(
            [(hinged[:, 0] - hinged[:, 1]).ravel() / 2, np.full(2 * count, 0.5)]
        )

    def chord_rows(self) -> Floats:
        """(2m, 2, 6) the chord's rotation per local movement of the nodes.

        Where an end slides, it is the part that the nodes' rotations give.
        """
        rows = np.zeros((len(self.lengths), 2, 6))
        for plane, (_, translation, rotation, slope) in enumerate(PLANES):
            own = slice(plane, None, 2)
            rows[own, :, translation] = np.outer(~self.slides[own] / self.lengths[own], [-1, 1])
            constant, linear = self.sliding_moment[own].T
            rows[own, :, rotation] = slope * np.column_stack([linear - constant, linear + constant])
        return rows

    def compliances(self, members: Ints, properties: Numbers) -> tuple[Numbers, Numbers]:
        """1/EI and 1/GAₛ of some members with these sections, (k, 2) each; 0 where they do not apply."""
        whole = np.broadcast_to(1.0, (len(self.lengths) // 2, 6, 2))
        with np.errstate(invalid="ignore"):
            parts = Elasticity.of(self._structure, whole, members).compliances(properties)
        bends = self.bends.reshape(-1, 2)[members]
        bending, shear = (part[:, _ANTISYMMETRIC_SLOTS] for part in parts)
        return np.where(bends & ~np.isnan(bending), bending, 0), np.where(bends & ~np.isnan(shear), shear, 0)

    def curvatures(self, factors: Floats) -> Floats:
        """(cases, 2m) v″ from temperature, in cases with these `factors`. The warmer side grows."""
        gradients = self._structure.loads.strains[:, :, [2, 1]].reshape(-1, len(self.lengths))
        return np.asarray(-(factors @ gradients) * self.bends)

    def geometric_moments(self, strands: Ints) -> Floats:
        """(k, TERMS, TERMS + 1) the moment, by powers of ξ, for each term of the geometric shear."""
        moments = np.tile(MOMENTS.T @ POWERS, (len(strands), 1, 1))
        moments[:, 0] = self.sliding_moment[strands] @ POWERS[:2]
        return np.asarray(moments * (self.lengths * self.bends)[strands, None, None])
