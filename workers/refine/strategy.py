"""What the refinement of a proposal is made of, whichever way it sizes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

import numpy as np

from workers.arrays import Floats, Ints
from workers.jobs import Refinement, Score
from workers.problem import Role
from workers.refine.discrete.approximation import Approximation
from workers.refine.materials import competitors, other_materials
from workers.refine.scalarisation import Scalarisation, objectives
from workers.refine.terms import Terms
from workers.refine.topology import other_members, other_supports, repair
from workers.refine.trail import Iterate, Trail
from workers.refine.variation import vary

#: With several objectives, a job leaves its proposal for a variation of the front this often.
_VARIATIONS = 0.8
#: The patience of a first sizing, and of one that only has to show what a change is worth.
PATIENT, HASTY = 6, 1
#: So many changes of members and supports are tried. One is not sized if it adds more to the violation.
_TOPOLOGY_TRIES, _HOPELESS = 12, 1.0
#: Once a feasible design is known, a job sizes its design in every material this often.
_COMPETITIONS = 0.25
#: The most gaps in the front that a job fills by sizing.
MOST_GAPS = 20


class Strategy(ABC):
    """Which methods one job tries, and in what order."""

    def __init__(self, trail: Trail, refinement: Refinement) -> None:
        self._trail = trail
        self._problem = problem = trail.problem
        self._refinement = refinement
        self._random = np.random.default_rng(refinement.seed)
        self._scalarisation: Scalarisation | None = None
        self._sized = problem.numbers(Role.SIZING)
        self._members = problem.numbers(Role.MEMBERS)
        self._materials = problem.numbers(Role.MATERIALS)

    def best(self) -> Score:
        scores, scalarisation = self._trail.scores, self._scalarisation
        return (
            min(scores, key=lambda score: scalarisation.rank(self._problem, score))
            if scalarisation
            else scores[0]
        )

    def refine(self, proposal: Iterate) -> None:
        if len(self._problem.objectives) == 1:
            self._one_objective(proposal)
            return
        if (
            len(self._refinement.leaders)
            and not self._refinement.is_warm
            and self._random.random() < _VARIATIONS
        ):
            proposal = vary(self._trail, proposal, self._refinement, self._random)
        iterate = repair(self._trail, proposal, self._random)
        if iterate.usable:
            self._several_objectives(iterate)

    @abstractmethod
    def _one_objective(self, proposal: Iterate) -> None: ...

    @abstractmethod
    def _several_objectives(self, iterate: Iterate) -> None: ...

    @abstractmethod
    def _size(self, iterate: Iterate, scalarisation: Scalarisation, patience: int) -> Iterate:
        """A design near the best sizes for this one's members and supports."""

    @abstractmethod
    def _free(self) -> Ints:
        """The variables for a search among options."""

    def _below(self, iterate: Iterate) -> Scalarisation:
        self._scalarisation = Scalarisation.below(objectives(self._problem, iterate.score))
        return self._scalarisation

    def _improve_topology(self, iterate: Iterate) -> Iterate:
        if len(self._materials):
            iterate = self._let_materials_compete(iterate)
        while (better := self._change_topology(iterate, self._below(iterate))) is not None:
            iterate = better
        return iterate

    def _let_materials_compete(self, iterate: Iterate) -> Iterate:
        if len(self._refinement.leaders) and self._random.random() >= _COMPETITIONS:
            return iterate
        below = self._below(iterate)
        for other in competitors(self._trail, iterate, lambda start: self._size(start, below, HASTY)):
            iterate = self._trail.better(below, iterate, other)
        return iterate

    def _change_topology(self, iterate: Iterate, scalarisation: Scalarisation) -> Iterate | None:
        """The first change of members, supports or materials that pays once the design is sized for it."""
        trail = self._trail
        members: Iterator[Floats] = iter(())
        if len(self._members):
            terms = Terms.of(trail, scalarisation, iterate)
            members = other_members(Approximation(terms, iterate, self._free(), self._random))
        supports = other_supports(self._problem, iterate.x, self._random)
        materials = other_materials(self._problem, iterate.x, self._random) if len(self._materials) else ()
        mixed = chain.from_iterable(zip_longest(supports, members, materials))
        for x in islice((x for x in mixed if x is not None and trail.is_new(x)), _TOPOLOGY_TRIES):
            changed = trail.visit(x)
            # A softer or weaker material is far beyond the bounds until it is sized, and may still win.
            has_hope = (x != iterate.x)[self._materials].any()
            has_hope |= changed.score.violation < _HOPELESS + iterate.score.violation
            if changed.usable and len(self._sized) and has_hope:
                changed = self._size(changed, scalarisation, HASTY)
            if trail.better(scalarisation, iterate, changed) is changed:
                return changed
        return None
