"""K + K_G for one state of axial forces, with what the members do between their nodes condensed out."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats
from workers.errors import NotPositiveDefinite
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import BeamColumns
from workers.geometric.condensation import condensed
from workers.linalg.supernodal import Factor


@dataclass(frozen=True, eq=False)
class TangentStiffness:
    """That it exists proves the structure stable under those forces."""

    beams: BeamColumns
    condensed: Floats  #: (s, terms, terms) h per t₀
    factor: Factor

    @classmethod
    def of(cls, beams: BeamColumns, weights: Floats, axial: AxialForces) -> "TangentStiffness | None":
        """For the C `weights`. None if the structure has buckled by then."""
        slopes = beams.slopes
        geometric = axial.matrices()
        # A member that has buckled with its nodes held would not show in the condensed matrix.
        doubtful = np.flatnonzero(-axial.least()[0].repeat(2) * beams.radius >= 1)
        if (
            len(doubtful)
            and np.linalg.eigvals(geometric[doubtful] @ beams.flexibility[doubtful]).real.max() >= 1
        ):
            return None
        if slopes.terms > 1:
            geometric = condensed(geometric, beams.flexibility)
        blocks = beams.on_shears @ geometric @ beams.of_strains.mT
        system = slopes.mesh.system
        try:
            factor = system.factoriser.factorise(
                system.assemble(weights, beams.held, slopes.assemble(blocks))
            )
        except NotPositiveDefinite:
            return None
        return cls(beams, geometric, factor)

    def solve(self, loads: Floats) -> Floats:
        """Its inverse on loads (r, n)."""
        if len(self.beams.held):
            loads = loads.copy()
            loads[:, self.beams.held] = 0
        return self.factor.solve(np.ascontiguousarray(loads))
