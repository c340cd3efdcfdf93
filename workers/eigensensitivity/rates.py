"""δK = Aᵀ δC A and δM = Nᵀ δμ N along some directions."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Sparse, ranges
from workers.complex_step import slope
from workers.linalg.products import times
from workers.mechanics.element import Elasticity
from workers.modal.engine import Vibration
from workers.sensitivity import Sensitivity


@dataclass(frozen=True, eq=False)
class MatrixRates:
    """On the mesh that vibrates."""

    rows: Sparse  #: A
    stiffness: Sparse  #: δC, (directions, rows of A)
    mass_rows: Sparse  #: N
    mass: Sparse  #: δμ, (directions, rows of N)

    def of_eigenvalues(self, shapes: Floats, values: Floats) -> Floats:
        """(p, directions): φ (δK − λ δM) φᵀ for shapes (p, n) and λ (p, 1)."""
        energy = self.stiffness @ np.square(times(self.rows, shapes)).T
        return np.asarray(energy.T - values * (self.mass @ np.square(times(self.mass_rows, shapes)).T).T)


def matrix_rates(vibration: Vibration, sensitivity: Sensitivity) -> MatrixRates:
    mesh = vibration.engine.mesh
    mass = vibration.mass
    direction = sensitivity.directions.direction
    divisions = sensitivity.mesh.structure.members.divisions
    pair = np.repeat(np.arange(len(direction)), divisions[sensitivity.members])
    elements = ranges((np.cumsum(divisions) - divisions)[sensitivity.members], divisions[sensitivity.members])
    properties, presence = sensitivity.properties[pair], sensitivity.presence[pair]

    stiffness = slope(
        Elasticity.of(mesh.structure, mesh.shapes, elements).stiffness(properties) * presence[:, None]
    )
    at, slot = np.nonzero(mesh.slot_rows[elements] >= 0)
    places = direction[pair[at]], mesh.slot_rows[elements[at], slot]
    on_stiffness = sp.csr_array(
        (stiffness[at, slot], places), shape=(sensitivity.count, mesh.system.rows.shape[0])
    )

    counts = np.bincount(mass.row_member[mass.row_member >= 0], minlength=len(mesh.shapes))
    rows = ranges((np.cumsum(counts) - counts)[elements], counts[elements])
    at = np.repeat(np.arange(len(elements)), counts[elements])
    weights = slope(mass.of_rows(rows, properties[at]) * presence[at])
    weights *= mass.vibrating(sensitivity.analysis.pencil.variant.design)[rows]
    on_mass = sp.csr_array(
        (weights, (direction[pair[at]], rows)), shape=(sensitivity.count, mass.rows.shape[0])
    )
    return MatrixRates(mesh.system.rows, on_stiffness, mass.rows, on_mass)
