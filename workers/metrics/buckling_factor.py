"""The elastic buckling of the whole structure."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.complex_step import slope
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import BeamColumns, products
from workers.geometric.buckling_modes import lowest_modes
from workers.geometric.rates import StrandRates
from workers.geometric.subspace import BucklingModes, RitzSubspace
from workers.geometric.tangent_stiffness import TangentStiffness
from workers.linalg.products import times
from workers.metrics.metric import Locations, Metric
from workers.sensitivity import Sensitivity

#: Modes cross, so refinement bounds so many of each case.
_MODES = 3

#: The piece of a mode that does not exist. It is beyond any bound, and finite for the optimisers.
_NO_MODE = 1e12

#: The relative errors of a value, and of the pieces, whose gradients need the shapes too.
_VALUE_TOLERANCE = 1e-11
_PIECE_TOLERANCE = 1e-16


class BucklingFactor(Metric):
    """The least positive factor on a case's loads at which the structure buckles. It may be infinite.

    The pieces are the lowest few factors of each case. The axial forces are those of first order.
    """

    selections = frozenset({"cases"})
    side = -1
    may_be_infinite = True

    def value(self, analysis: Analysis) -> float:
        if analysis.is_refined or analysis.knows(self):
            least = super().value(analysis)
            return least if least < _NO_MODE else np.inf
        return self.governing(analysis)[0]

    def governing(self, analysis: Analysis, below: float = np.inf) -> tuple[float, int]:
        """The least factor and its place in the goal's cases, or infinity if none is `below` that.

        Cases that cannot govern are cleared together, by one factorisation with the envelope of their forces.
        """
        least, where = below, -1
        groups = [self._order[1:], self._order[:1]] if np.isinf(below) else [self._order]
        while groups:
            group = groups.pop()
            if not len(group) or (np.isfinite(least) and self._stands(analysis, group, least)):
                continue
            if len(group) > 1:
                groups += np.array_split(group, 2)[::-1]
                continue
            factors = self.modes(analysis, int(group[0]), 1, _VALUE_TOLERANCE).factors
            if len(factors) and factors[0] < least:
                least, where = float(factors[0]), int(group[0])
        if where < 0:
            return np.inf, 0
        self._order = np.append(where, self._order[self._order != where])
        return least, where

    def modes(
        self, analysis: Analysis, place: int, count: int, tolerance: float = _PIECE_TOLERANCE
    ) -> BucklingModes:
        """The lowest modes of the case at a `place` among the goal's."""

        def find() -> BucklingModes:
            own = np.array([place])
            if analysis.centre is not None:
                forces = self._axial(analysis).take(own)
                space = RitzSubspace(self.beams(analysis), self._weights(analysis, own), forces)
                return space.following(self.twin(analysis.centre.bench).modes(analysis.centre, place, count))
            solve = partial(analysis.first_order.tangent.for_stability.solve, int(self._cases[place]))
            arguments = (
                self.beams(analysis),
                self._weights(analysis, own),
                solve,
                self._axial(analysis).take(own),
            )
            movement = np.abs(analysis.first_order.u[self._cases[place]]).max(initial=0)
            modes = lowest_modes(
                *arguments, count=count, tolerance=tolerance, movement=movement, guess=self._last.get(place)
            )
            self._last[place] = modes.t.copy()
            return modes

        return analysis.once((BucklingModes, self.goal, place, count), find)

    def beams(self, analysis: Analysis) -> BeamColumns:
        return analysis.once(BeamColumns, lambda: BeamColumns(analysis.first_order))

    def compute(self, analysis: Analysis) -> Floats:
        pieces = np.full((len(self._cases), _MODES), _NO_MODE)
        for place, row in enumerate(pieces):
            factors = self.modes(analysis, place, _MODES).factors
            row[: len(factors)] = np.minimum(factors, _NO_MODE)
        return pieces.ravel()

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """δλ = λ φ (δK + λ δK_G) φᵀ, where δK_G takes an adjoint solve for the change of the axial forces.

        For repeated modes it is exact along changes that keep them repeated.
        """
        analysis = sensitivity.analysis
        response = analysis.first_order
        beams = self.beams(analysis)
        slopes = beams.slopes
        rates = StrandRates(sensitivity, beams)
        stiffening = sensitivity.on_rows(slope(sensitivity.stiffness))
        elastic = response.tangent.elastic
        gradient = np.zeros((len(which), sensitivity.count))
        for at, place, factors, u, h, t in self._asked(analysis, which):
            case = np.full(len(at), self._cases[place])
            weights = self._weights(analysis, np.array([place]))
            bowing = beams.work(h)[:, : slopes.row_count] / np.where(elastic > 0, elastic, np.inf)
            d = times(self.mesh.system.rows, u) + bowing
            mode = rates.bending(d * weights, h)
            by_pair = -rates.of_flexibility(mode, mode)
            by_pair += factors[:, None] * rates.of_axial_loads(response.loading.cases.mix[case], t, t)
            per_force = (t * t * slopes.norms).reshape(len(at), -1, 2 * slopes.terms).sum(axis=2)
            on_q = sp.csr_array(times(slopes.stretches, per_force * factors[:, None]))
            relative = sensitivity.of_linear(response, response.functionals(case, on_q=on_q))
            relative += (stiffening @ (d * d * weights / np.where(elastic > 0, elastic, np.inf)).T).T
            gradient[at] = factors[:, None] * (relative + by_pair @ sensitivity.by_direction)
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        """A mode is placed at the member whose compression does the most work in it."""
        members = np.zeros(len(which), np.int64)
        for at, place, _, _, _, t in self._asked(analysis, which):
            members[at] = self.driving_members(analysis, place, t)
        return Locations(members=members, cases=np.array(self.goal.cases)[which // _MODES])

    def driving_members(self, analysis: Analysis, place: int, t: Floats) -> Ints:
        """For modes with slopes t of the case at `place`, the members that drive them the most."""
        shears = products(self._axial(analysis).take(np.array([place])).matrices(), t)
        work = (t * shears * self.beams(analysis).slopes.norms).sum(axis=2)[:, : 2 * len(self.mesh.shapes)]
        return np.asarray((work[:, 0::2] + work[:, 1::2]).argmin(axis=1))

    def _asked(
        self, analysis: Analysis, which: Ints
    ) -> Iterator[tuple[Ints, int, Floats, Floats, Floats, Floats]]:
        """Case by case: the places in `which` of modes that exist, the case's, and their λ, u, h and t."""
        places, numbers = np.divmod(which, _MODES)
        for place in np.unique(places).tolist():
            modes = self.modes(analysis, place, _MODES)
            at = np.flatnonzero((places == place) & (numbers < len(modes.factors)))
            if len(at):
                own = numbers[at]
                yield at, place, modes.factors[own], modes.u[own], modes.h[own], modes.t[own]

    def _stands(self, analysis: Analysis, places: Ints, factor: float) -> bool:
        axial = self._axial(analysis).take(places)
        forces = (axial if len(places) == 1 else axial.envelope()).scaled(factor)
        return TangentStiffness.of(self.beams(analysis), self._weights(analysis, places), forces) is not None

    def _weights(self, analysis: Analysis, places: Ints) -> Floats:
        """The least C of some cases."""
        weights = analysis.first_order.tangent.for_stability.weights
        return weights if weights.ndim == 1 else weights[self._cases[places]].min(axis=0)

    def _axial(self, analysis: Analysis) -> AxialForces:
        return analysis.once((AxialForces, self), lambda: AxialForces.of(analysis.first_order, self._cases))

    @cached_property
    def _cases(self) -> Ints:
        return np.searchsorted(self.bench.cases.cases, self.goal.cases)

    @cached_property
    def _order(self) -> Ints:
        """The places of the cases, those that governed lately first."""
        return np.arange(len(self._cases))

    @cached_property
    def _last(self) -> dict[int, Floats]:
        """The slopes of each case's last modes."""
        return {}
