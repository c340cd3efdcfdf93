"""Load · displacement. Loads on members count as their equivalent nodal loads."""

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.complex_step import slope
from workers.linalg.products import times
from workers.mechanics.response import Response
from workers.metrics.metric import Locations, Metric
from workers.sensitivity import Functionals, Sensitivity


class Compliance(Metric):
    """The work of the loads, with a piece for each case."""

    selections = frozenset({"cases"})
    unit = "{force}·{length}"
    follows_stiffness = True

    def compute(self, analysis: Analysis) -> Floats:
        response = analysis.response
        mesh = self.mesh
        cases = self.bench.cases
        work = np.einsum("ij,ij->i", self._equivalent(response), response.u)
        if cases.prescribed.any():
            on_fixed = (
                response.nodal_loads() @ mesh.axes[:, mesh.fixed]
                + self._clamping(response) @ mesh.fixed_columns
            )
            work += np.einsum("ij,ij->i", on_fixed, cases.prescribed)
        return np.asarray(work[self._cases()])

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        analysis = sensitivity.analysis
        case = self._cases()[which]
        response = analysis.response
        on_u = sp.csr_array(self._equivalent(response)[case])
        gradient = sensitivity.of_linear(response, Functionals(case, on_u))
        if self.bench.cases.mix.any():  # The loads themselves change.
            moved = response.displacements()[case]
            strains = times(self.mesh.compatibility, moved.reshape(len(case), -1))[:, sensitivity.rows]
            ends = moved[:, self.structure.members.ends[sensitivity.members]]
            if count := len(self.mesh.end_springs):
                slips = response.u[case, :count]
                strains += (slips @ self.mesh.system.rows[:, :count].T)[:, sensitivity.rows]
                ends += self.mesh.end_springs.movements(sensitivity.members, slips)
            clamping = slope(sensitivity.stiffness * sensitivity.deformations[case])
            clamping = response.tangent.effective(clamping, case[:, None, None], sensitivity.rows)
            work = (clamping * strains).sum(axis=2)
            gradient += (work + (sensitivity.forces[case] * ends).sum(axis=(2, 3))) @ sensitivity.by_direction
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        return Locations(cases=np.array(self.goal.cases)[which])

    def _cases(self) -> Ints:
        return np.searchsorted(self.bench.cases.cases, self.goal.cases)

    def _clamping(self, response: Response) -> Floats:
        """The clamping forces C e₀ of the loads on members, as (cases, rows)."""
        forces = (response.loading.deformations - self.bench.cases.imposed) * response.tangent.weights
        forces[:, len(self.mesh.row_member) :] = 0
        return forces

    def _equivalent(self, response: Response) -> Floats:
        if not self.bench.cases.mix.any():
            return response.loading.forces
        return response.loading.forces + times(self.mesh.system.transposed, self._clamping(response))
