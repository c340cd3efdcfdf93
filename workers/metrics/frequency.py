"""Natural frequency."""

from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.eigensensitivity.rates import matrix_rates
from workers.errors import AnalysisError
from workers.invalid import Invalid
from workers.metrics.metric import Metric
from workers.metrics.needs import GoalContext, vibrating_mass
from workers.metrics.options import Option
from workers.modal.directions import ChosenModes, KineticEnergy
from workers.modal.pencil import Modes
from workers.problem import Role, Solvers
from workers.problem.views import ModelView
from workers.sensitivity import Sensitivity
from workers.structure import FREEDOMS

#: The search for the modes of one direction begins with a block of so many, and gives up beyond the most.
_FIRST_MODES, _MOST_MODES = 8, 1024


def _axis(direction: str, model: ModelView) -> int:
    axis = FREEDOMS.index(direction)
    if axis >= 3:
        raise Invalid(f"modes are told apart by ux, uy or uz, not by {direction}")
    if not model.structure.active[axis]:
        raise Invalid(f"the model does not have the freedom {direction}")
    return axis


class Frequency(Metric):
    """The frequency of one mode, counted among all or among those of one `direction`.

    The pieces are all such frequencies found. Modes cross, so a bound holds for those beyond it too.
    """

    selections = frozenset({"mode"})
    unit = "Hz"
    needs = (vibrating_mass,)
    direction = Option[int | None](lambda checks: checks.freedom, default=None, resolve=_axis)
    #: How many modes the last design needed for its `direction`, and so how many the next is asked for.
    _enough = _FIRST_MODES

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        if "mode" in context.entries and context.goal.mode > (most := _most_modes(context)):
            raise Invalid(f"this model has at most {most} modes", "mode")
        super().validate(context)

    @classmethod
    def tolerance(cls, solvers: Solvers) -> float:
        return solvers.frequency_tolerance

    def compute(self, analysis: Analysis) -> Floats:
        count = self.bench.mode_count + analysis.spare_modes
        found = np.sqrt(self._modes(analysis).eigenvalues[:count]) / (2 * np.pi)
        return np.pad(found, (0, count - len(found)), mode="edge")

    def value(self, analysis: Analysis) -> float:
        return float(np.sqrt(self._modes(analysis).eigenvalues[self.goal.mode - 1]) / (2 * np.pi))

    def limiting(self, analysis: Analysis, side: int) -> Ints:
        first = self.goal.mode - 1
        return np.arange(first + 1) if side > 0 else np.arange(first, first + 1 + analysis.spare_modes)

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """δλ = φ (δK − λ δM) φᵀ. For repeated modes it is exact along changes that keep them repeated."""
        modes = self._modes(sensitivity.analysis)
        vibration = self.bench.vibration
        which = np.minimum(which, len(modes.eigenvalues) - 1)
        rates = sensitivity.analysis.once(
            (matrix_rates, sensitivity.directions), lambda: matrix_rates(vibration, sensitivity)
        )
        values = modes.eigenvalues[which, None]
        return np.asarray(rates.of_eigenvalues(modes.shapes[which], values) / (4 * np.pi * np.sqrt(values)))

    def _modes(self, analysis: Analysis) -> Modes | ChosenModes:
        axis = self.direction
        if axis is None:
            return analysis.modes
        return analysis.once((self, axis), lambda: self._along(axis, analysis))

    def _along(self, axis: int, analysis: Analysis) -> ChosenModes:
        """Enough of the modes that move mainly along an axis. The number of modes is doubled until then."""
        wanted = self.goal.mode
        tolerance = self.bench.solvers.frequency_tolerance
        count = max(self._enough, wanted + 1)
        while True:
            modes = analysis.more_modes(count)
            found = len(modes.eigenvalues)
            has_all = found < count
            chosen = self._energy.moving_along(axis, analysis.pencil, modes, tolerance, has_all=has_all)
            if len(chosen.eigenvalues) >= wanted:
                needed = np.searchsorted(modes.eigenvalues, chosen.eigenvalues[wanted - 1], side="right")
                self._enough = _FIRST_MODES * (int(needed) // _FIRST_MODES + 1)
                return chosen
            if has_all or found >= _MOST_MODES:
                raise AnalysisError(
                    f"mode {wanted} along {FREEDOMS[axis]} was asked for, but {len(chosen.eigenvalues)} of "
                    f"{'all' if has_all else 'the lowest'} {found:,} modes move mainly that way"
                )
            count = min(2 * found, _MOST_MODES)

    @cached_property
    def _energy(self) -> KineticEnergy:
        return KineticEnergy(self.bench.vibration.mass)


def _most_modes(context: GoalContext) -> int:
    """An upper bound on the number of modes that any design has."""
    structure = context.model.structure
    free = structure.active & np.isfinite(structure.nodes.supports)
    for variable in context.variables:
        if variable.role is Role.SUPPORTS:
            free[variable.targets] = structure.active
    if not structure.members.is_beam.any():
        free[:, 3:] &= structure.nodes.masses[:, 3:] > 0
    inner = (structure.members.divisions - 1).sum() * 6 + structure.members.releases.sum()
    return int(free.sum() + inner)
