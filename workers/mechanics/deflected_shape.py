"""The movement of beams between their nodes, away from their chords, exactly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Floats, Ints, Sparse
from workers.linalg.products import compact, times
from workers.mechanics.mesh import Mesh
from workers.mechanics.response import Response
from workers.mechanics.strands import INERTIAS, SHEAR_AREAS


@dataclass(frozen=True, eq=False)
class Bow:
    """Deflections from members' chords, as (..., 2, width) by plane and power of ξ."""

    bending: Floats  #: times EI
    shear: Floats  #: times GAₛ


class DeflectedShape:
    """The polynomials of each segment of a mesh. `mesh.part(DeflectedShape)` gives a mesh's own."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self.segments = mesh.span_loads.segments
        strands = mesh.strands
        #: (g, patterns, 2, width) of the basic systems
        self.basic = self._bow(self.segments.channels[:, :, 2:])
        s, a = np.moveaxis(strands.shapes, -1, 0)
        #: (g, 2, 2, width) per force of each plane's two slots
        self.of_slots = self._of_strands(_widened(np.stack([s - a, 2 * a], axis=-1), 4))
        self._chords = mesh.free_chords
        self._settled_chords = compact(mesh.chords @ mesh.axes[:, mesh.fixed])

    @cached_property
    def of_shears(self) -> Bow:
        """(g, 2, terms, width) per term of the geometric shear."""
        strands = self._mesh.strands
        return self._of_strands(
            strands.geometric_moments(np.arange(len(strands.lengths)))[:, : strands.terms]
        )

    def _of_strands(self, moments: Floats) -> Bow:
        """(g, 2, k, width) from k moments (2m, k, width) that each hold along a whole strand."""
        bow = self._bow(moments.reshape(-1, 2, *moments.shape[1:])[self.segments.member].swapaxes(1, 2))
        return Bow(*(np.ascontiguousarray(part.swapaxes(1, 2)) for part in (bow.bending, bow.shear)))

    def _bow(self, moments: Floats) -> Bow:
        """From the moments (g, k, 2, width) on each segment. A taper's section is the member's own here."""
        structure = self._mesh.structure
        shears = _derivative(moments)
        if tapers := structure.tapers:
            where = self.segments.member, self.segments.span
            moments = tapers.divided(moments, *where, INERTIAS)
            shears = tapers.divided(shears, *where, SHEAR_AREAS)
        squares = structure.lengths[self.segments.member, None, None, None] ** 2
        bending = squares * self._off_chord(self._integral(self._integral(moments)))
        return Bow(bending, -_widened(self._off_chord(self._integral(shears)), bending.shape[-1]))

    def bows(self, response: Response, cases: Ints, segments: Ints) -> Bow:
        """(cases, g, 2, width) from the forces on every one of `segments` in every case."""
        members = self.segments.member[segments]
        mix = response.loading.cases.mix[cases]
        amplitudes = response.amplitudes[:, members, None, None]
        bending, shear = (
            np.tensordot(mix, part[segments].swapaxes(0, 1) * amplitudes, 1)
            for part in (self.basic.bending, self.basic.shear)
        )
        rows = self._mesh.strands.rows.reshape(-1, 2, 2)[members]
        q = response.q[cases][:, rows]
        bending += _per_state(q, self.of_slots.bending[segments])
        if self._mesh.structure.tapers:  # Else a slot's shear only turns the chord.
            shear += _per_state(q, self.of_slots.shear[segments])
        if response.shears is None:
            return Bow(bending, shear)
        shears = response.shears[cases][:, 2 * members[:, None] + np.arange(2)]
        width = self.of_shears.bending.shape[-1]
        return Bow(
            bending=_widened(bending, width) + _per_state(shears, self.of_shears.bending[segments]),
            shear=_widened(shear, width) + _per_state(shears, self.of_shears.shear[segments]),
        )

    def deflections(self, response: Response, cases: Ints, segments: Ints, bows: Bow) -> Floats:
        """(cases, g, 2, width) the movement from the member's chord: its `bows`, and that of temperature."""
        strands = self._mesh.strands
        members = self.segments.member[segments]
        bending, shear = strands.compliances(members, response.properties[members])
        deflections = bending[..., None] * bows.bending + shear[..., None] * bows.shear
        thermal = strands.curvatures(response.loading.cases.factors[cases]) * strands.lengths**2 / 2
        deflections[..., 1:3] += thermal.reshape(len(cases), -1, 2)[:, members, :, None] * [-1, 1]
        return np.asarray(deflections)

    def chord_rotations(self, response: Response, cases: Ints) -> Floats:
        """(cases, 2m)"""
        settled = times(self._settled_chords, response.loading.cases.prescribed[cases])
        return times(self._chords, response.u[cases]) + settled

    def on_chords(self, weights: Sparse) -> Sparse:
        """Weights (r, 2m) on the chords' rotations, as weights on u."""
        return weights @ self._chords

    def _integral(self, polynomials: Floats) -> Floats:
        """∫ dξ from the start of each member, of polynomials (g, ..., width) on its segments."""
        integral = np.insert(polynomials / np.arange(1, polynomials.shape[-1] + 1), 0, 0, axis=-1)
        low, high = (self._at(integral, xi) for xi in self.segments.span.T)
        member = self.segments.member
        step = np.arange(len(member)) - np.searchsorted(member, member)
        integral[..., 0] = -low
        for number in range(1, step.max(initial=0) + 1):
            later = np.flatnonzero(step == number)
            integral[later, ..., 0] += high[later - 1] + integral[later - 1, ..., 0]
        return integral

    def _off_chord(self, polynomials: Floats) -> Floats:
        """Polynomials that start at 0, less the line that brings them back to it."""
        member = self.segments.member
        polynomials[..., 1] -= polynomials.sum(axis=-1)[np.searchsorted(member, member, side="right") - 1]
        return polynomials

    @staticmethod
    def _at(polynomials: Floats, xi: Floats) -> Floats:
        return np.asarray(
            np.einsum("g...p,gp->g...", polynomials, xi[:, None] ** np.arange(polynomials.shape[-1]))
        )


def _per_state(amounts: Floats, shapes: Floats) -> Floats:
    """Amounts (cases, g, 2, k) of shapes (g, 2, k, width), as (cases, g, 2, width)."""
    return np.moveaxis(np.moveaxis(amounts, 0, 2) @ shapes, 2, 0)


def _derivative(polynomials: Floats) -> Floats:
    return polynomials[..., 1:] * np.arange(1, polynomials.shape[-1])


def _widened(polynomials: Floats, width: int) -> Floats:
    return np.pad(polynomials, [(0, 0)] * (polynomials.ndim - 1) + [(0, width - polynomials.shape[-1])])
