"""Rounds of sizing: a quick one to a feasible design, and thorough ones that improve it."""

import numpy as np

from workers.arrays import Flags
from workers.metrics.inventory import SectionCount
from workers.problem import Role
from workers.refine.draws import log_uniform
from workers.refine.resizing.layer import layers
from workers.refine.resizing.neighbourhood import NeighbourhoodSearch
from workers.refine.resizing.schedule import Effort, StepSchedule
from workers.refine.scalarisation import Scalarisation
from workers.refine.shape.nested import fit, reshape
from workers.refine.trail import Iterate, Trail

#: The first sizing: to a feasible design within a few tenths of a per cent of where the steps lead.
_QUICK = Effort(steps=40, tolerance=7e-3)
#: A design of an earlier study gets a few short steps, which keep what its own refinement found. If they
#: change its objectives by more than this share, it was far from this study's optimum after all.
_SHORT, _FAR_FROM_SEED = Effort(steps=8, tolerance=2e-3, move_limit=0.2), 0.1
#: Later runs follow the redistribution of forces. Their move limits, and for listed sizes their
#: temperatures, are drawn between these, evenly in the logarithm.
_STEPS, _TOLERANCE = 30, 2e-6
_MOVE_LIMITS, _TEMPERATURES = (0.2, 0.7), (0.01, 0.06)
#: With a limit on sections, a first sizing begins without it this often.
_UNGROUPED = 0.7
#: While such a run gains this much, another gains more than the neighbourhood search would.
_STILL_FAR = 2e-3
#: Before the nodes move, the sizes need only be near enough to price that.
_ROUGH = Effort(steps=4, tolerance=0.02)
#: The first move limit of positions, in their units.
_FIRST_SHIFT = 0.2
#: So many later rounds begin by moving the nodes, in so many steps, with a move limit drawn between these.
_RESHAPES, _LATER_SHIFTS, _SHIFTS = 0.5, 8, (0.01, 0.2)


class WholeSizing:
    """Sizes all the variables of a study for one scalarisation."""

    def __init__(
        self,
        trail: Trail,
        scalarisation: Scalarisation,
        random: np.random.Generator,
        members: Flags | None = None,
    ) -> None:
        """With some `members` (m,), variables that size none of them are left as they are."""
        sizing = layers(trail.space)
        if members is not None and not members.all():
            sizing = [own for layer in sizing if (own := layer.of_members(members)).batches] or sizing
        self._trail = trail
        self._scalarisation = scalarisation
        self._random = random
        self._counts = any(isinstance(metric, SectionCount) for metric in trail.metrics)
        self._has_positions = bool(len(trail.problem.numbers(Role.POSITIONS)))
        self._schedule = StepSchedule(trail, sizing, scalarisation, random)
        self._searches = [
            NeighbourhoodSearch(trail, scalarisation, resizer, random)
            for resizer in self._schedule.resizers
            if not resizer.layer.continuous.all()
        ]

    def quickly(self, iterate: Iterate, shifts: int = 0) -> Iterate:
        """Near the best sizes for the design's members and supports, after up to `shifts` of the nodes."""
        ungrouped = self._counts and self._random.random() < _UNGROUPED
        if not (shifts and self._has_positions):
            return self._schedule.run(iterate, _QUICK, ungrouped=ungrouped)
        # A run that is cut short should have a feasible design by then, so its first sizing is closed.
        is_first = not self._trail.memory.shapes
        sized = (self._schedule.run if is_first else self._schedule.roughly)(iterate, _ROUGH)
        moved = reshape(self._trail, self._schedule, sized, shifts, _FIRST_SHIFT)
        found = self._schedule.run(moved, _QUICK, ungrouped=ungrouped)
        return self._trail.better(self._scalarisation, iterate, found)

    def nearby(self, iterate: Iterate) -> Iterate:
        """A design that has been sized for slightly other limits, brought to these with few changes."""
        found = self._schedule.run(iterate, _SHORT)
        is_near = found.score.feasible and abs(self._trail.gain(iterate, found)) < _FAR_FROM_SEED
        return self._locally(found) if is_near else self.quickly(found)

    def thoroughly(self, iterate: Iterate) -> Iterate:
        """One round of iterated local search from a design that has been sized. Gives the better of the two.

        Resizing with a temperature leaves the design's basin, and the neighbourhood search then descends.
        """
        temperature = log_uniform(_TEMPERATURES, self._random) if self._searches else 0.0
        move_limit = log_uniform(_MOVE_LIMITS, self._random)
        effort = Effort(_STEPS, _TOLERANCE, move_limit, temperature, redistributes=True)
        start = iterate
        if self._has_positions and self._random.random() < _RESHAPES:
            shift = log_uniform(_SHIFTS, self._random)
            start = reshape(self._trail, self._schedule, iterate, _LATER_SHIFTS, shift)
        found = self._schedule.run(start, effort)
        if self._trail.gain(iterate, found) < _STILL_FAR:
            found = self._locally(found)
        return self._trail.better(self._scalarisation, iterate, found)

    def _locally(self, iterate: Iterate) -> Iterate:
        for search in self._searches:
            iterate = search.run(self._schedule.limits(iterate), iterate)
        if self._has_positions:
            iterate = fit(self._trail, self._scalarisation, iterate, self._random)
        return iterate
