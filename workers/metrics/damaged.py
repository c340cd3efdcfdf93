"""The structure after a loss as a design of its own, which any analysis can be asked of.

It lives on a second workbench, where all that may be lost can come and go. A sudden loss acts on it as a
further load: the forces that the lost member or support took, times the dynamic factor less 1. In a linear
analysis that makes the response the intact one plus the factor times the change.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis, Workbench
from workers.arrays import Floats, Ints
from workers.geometric.second_order import SecondOrderTangent
from workers.linalg.products import compact, times
from workers.mechanics.element import at_nodes
from workers.mechanics.freedoms import support_range
from workers.mechanics.mesh import Mesh
from workers.mechanics.response import Response
from workers.metrics.reaction import Reaction
from workers.problem import Goal
from workers.problem.design import Design, Scope
from workers.sensitivity import Functionals, Sensitivity


def damage_bench(drawn: Workbench, losable: Ints, cases: tuple[int, ...]) -> Workbench:
    """The workbench for the designs of `drawn` after any one of some losses, in some cases."""

    def widened() -> Workbench:
        scope = _wider_scope(drawn.mesh, losable)
        return drawn.with_scope(scope, _damaged_design(drawn.mesh, scope, drawn.space.start, -1), cases)

    return drawn.once((damage_bench, losable.tobytes(), cases), widened)


class Damaged:
    """One design after one loss."""

    def __init__(
        self, intact: Analysis, bench: Workbench, lost: int, factor: float = 1.0, *, loads_stay: bool = False
    ) -> None:
        """`bench` is a `damage_bench`, and `factor` the dynamic one."""
        self.intact = intact
        self.lost = lost
        self.factor = factor
        self.analysis = analysis = Analysis(bench, intact.x, is_refined=intact.is_refined)
        analysis.design = _damaged_design(intact.bench.mesh, bench.mesh.scope, intact.design, lost)
        if factor != 1 or loads_stay:
            forces = times(compact(analysis.bench.mesh.placement.T), self._further_loads(loads_stay))
            further = np.zeros((len(bench.mesh.structure.loads.names), forces.shape[1]))
            further[intact.bench.cases.cases] = forces
            analysis.variant = replace(analysis.variant, further_loads=further)

    def sensitivity(self, intact: Sensitivity) -> Sensitivity:
        """The sensitivity analysis along the same directions as one of the intact design."""
        return _DamagedSensitivity(self, intact)

    def _further_loads(self, loads_stay: bool) -> Floats:
        """The nodal loads (the intact response's cases, 6N) that the damaged design lacks."""
        bench = self.intact.bench
        mesh, mix = bench.mesh, bench.cases.mix
        members = mesh.structure.members
        loads = np.zeros((len(mix), mesh.placement.shape[0]))
        if (node := self.lost - len(members.ids)) >= 0:
            if self.factor != 1:
                loads[:, 6 * node : 6 * node + 6] = (1 - self.factor) * self.intact.response.reactions()[
                    :, node
                ]
            return loads
        applied = np.tensordot(mix * ~mesh.span_loads.is_weight, mesh.span_loads.nodal[:, self.lost], 1)
        forces = applied * loads_stay
        if self.factor != 1:
            own = np.array([self.lost])
            taken = at_nodes(self.intact.response.end_forces()[:, own], mesh.structure, own)[:, 0]
            # A panel's load is spread over the other members, so it does not leave either.
            panels = mesh.structure.panels
            remains = loads_stay or (panels is not None and bool(panels.carries[self.lost]))
            forces = forces + (self.factor - 1) * (taken + applied * remains)
        return np.asarray(mesh.nodal_rows(np.full(len(mix), self.lost), forces).toarray())


class _DamagedSensitivity(Sensitivity):
    """The further loads of a sudden loss change with the design too."""

    def __init__(self, damaged: Damaged, intact: Sensitivity) -> None:
        place = np.searchsorted(damaged.analysis.bench.mesh.scope.members, intact.members)
        presence = intact.directions.presence * (intact.members != damaged.lost)
        super().__init__(damaged.analysis, replace(intact.directions, place=place, presence=presence))
        self._damaged = damaged
        self._intact = intact

    def of_linear(self, response: Response, functionals: Functionals) -> Floats:
        rates = super().of_linear(response, functionals)
        if (factor := self._damaged.factor) == 1:
            return rates
        tangent = response.tangent
        if isinstance(tangent, SecondOrderTangent):
            adjoints = tangent.adjoints(functionals).u
        else:
            adjoints = tangent.solve(functionals.case, functionals.on_u.toarray())
        case = np.searchsorted(self._intact.bench.cases.cases, response.loading.cases.cases[functionals.case])
        return rates + (factor - 1) * self._of_taken_forces(case, times(self.mesh.placement, adjoints))

    def _of_taken_forces(self, case: Ints, adjoints: Floats) -> Floats:
        """The rates of the work of nodal movements (r, 6N) on the forces that what is lost took."""
        intact, lost = self._intact, self._damaged.lost
        mesh, response = intact.mesh, intact.analysis.response
        if (node := lost - len(mesh.shapes)) >= 0:
            places = np.tile(6 * node + np.arange(6), (len(case), 1))
            reaction = Reaction(Goal("reaction", "reaction"), intact.bench)
            return -reaction.rates(intact, case, places, adjoints[:, places[0]])
        rows = mesh.slot_rows[lost][mesh.slot_rows[lost] >= 0]
        on_q = np.zeros((len(case), response.d.shape[1]))
        on_q[:, rows] = times(compact(mesh.compatibility[rows]), adjoints)
        on_h = None
        if response.shears is not None:
            strands = 2 * lost + np.arange(2)
            weights = np.zeros((len(case), 2, response.shears.shape[2]))
            weights[:, :, 0] = times(compact(mesh.chords[strands]), adjoints) * mesh.strands.lengths[strands]
            on_h = response.on_shears(np.tile(strands, (len(case), 1)), weights)
        rates = intact.of_linear(response, response.functionals(case, on_q=sp.csr_array(on_q), on_h=on_h))
        for pair in np.flatnonzero(intact.members == lost).tolist():
            weight = mesh.nodal_rows(np.full(len(case), lost), intact.forces[case, pair])
            rates[:, intact.directions.direction[pair]] -= weight.multiply(adjoints).sum(axis=1)
        return rates


def _wider_scope(mesh: Mesh, losable: Ints) -> Scope:
    scope, count = mesh.scope, len(mesh.shapes)
    members = np.union1d(scope.members, losable[losable < count])
    optional = np.isin(members, scope.members[scope.optional]) | np.isin(members, losable)
    nodes = np.union1d(scope.nodes, losable[losable >= count] - count)
    softest, stiffest = support_range(mesh.structure, scope)
    softest[losable[losable >= count] - count] = 0
    return replace(
        scope,
        members=members,
        optional=optional,
        nodes=nodes,
        softest=softest[nodes],
        stiffest=stiffest[nodes],
        releasable=(),
    )


def _damaged_design(mesh: Mesh, wider: Scope, design: Design, lost: int) -> Design:
    present, supported = mesh.remaining(design, lost)
    return replace(
        design,
        properties=mesh.sections(design)[wider.members],
        present=present[wider.members],
        supports=np.where(supported, mesh.supports(design), 0)[wider.nodes],
    )
