"""A design with its nodes moved by a hair, whose state follows from that of the design itself."""

from dataclasses import replace

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats
from workers.lazy import cached_property
from workers.linalg.products import times
from workers.mechanics.mesh import Mesh, Variant
from workers.modal.pencil import Modes
from workers.reanalysis.linearised import LinearisedSolver
from workers.reanalysis.solver import Solver


def nudged(centre: Analysis, coordinates: Floats) -> Analysis:
    """The analysis of a design with its nodes at `coordinates` (N, 3), which differ by next to nothing.

    Where even that changes the freedoms, as for hinges that were in line, it is an ordinary one.
    """
    design = replace(centre.design, coordinates=coordinates)
    bench = centre.drawn.moved_to(design)
    variant = bench.mesh.variant(design)
    is_alike = _are_alike(centre.bench.mesh, centre.variant, bench.mesh, variant)
    kind = NudgedAnalysis if is_alike else Analysis
    analysis = kind(centre.drawn, centre.x, centre.spare_modes, is_refined=True)
    analysis.design = design
    analysis.bench = bench
    analysis.variant = variant
    analysis.centre = centre if is_alike else None
    return analysis


class NudgedAnalysis(Analysis):
    """It solves on the factor of its `centre`, and its eigenvalues are that one's Rayleigh quotients."""

    centre: Analysis

    @cached_property
    def solver(self) -> Solver:
        return LinearisedSolver(self.bench.mesh.system, self.variant.stiffness, self.centre.solver)

    @cached_property
    def modes(self) -> Modes:
        return self._following(self.centre.modes)

    def more_modes(self, count: int) -> Modes:
        return self._following(self.centre.more_modes(count))

    def _following(self, modes: Modes) -> Modes:
        """The quotient is stationary at a mode, so the change of the shape is of second order in it."""
        pencil, own = self.pencil, self.centre.pencil
        if not _are_alike(own.mass.mesh, own.variant, pencil.mass.mesh, pencil.variant):
            return self.bench.vibration.modes(pencil, len(modes.eigenvalues))
        system = pencil.mass.mesh.system
        shapes = modes.shapes
        energies = np.square(times(system.rows, shapes)) @ system.weights(pencil.variant.stiffness)
        masses = np.einsum("pn,pn->p", shapes, times(pencil.mass_matrix, shapes))
        return Modes(energies / masses, modes.eigensolver, lambda: shapes / np.sqrt(masses)[:, None])


def _are_alike(mesh: Mesh, variant: Variant, other_mesh: Mesh, other: Variant) -> bool:
    """Whether two geometries have the same freedoms and rows, and hold the same of them."""
    pairs = (
        (mesh.numbering.free, other_mesh.numbering.free),
        (mesh.slot_rows, other_mesh.slot_rows),
        (np.isinf(variant.stiffness), np.isinf(other.stiffness)),
    )
    return all(one is another or np.array_equal(one, another) for one, another in pairs)
