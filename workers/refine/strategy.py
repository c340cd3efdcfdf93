"""What the refinement of a proposal is made of, whichever way it sizes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

import numpy as np

from workers.arrays import Floats, Ints
from workers.jobs import Refinement, Score
from workers.problem import Role
from workers.refine.discrete.approximation import Approximation
from workers.refine.layout.search import propose_layout, sees_all
from workers.refine.materials import competitors, other_materials
from workers.refine.regime import has_many_layouts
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
#: A layout is sized if it is within this share of the best design, and then thoroughly if it is within a
#: share that is drawn between these.
_WORTH_SIZING, _WORTH_POLISHING = 0.1, (-0.01, 0.015)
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
        self._positions = problem.numbers(Role.POSITIONS)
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
        searches = has_many_layouts(self._problem) and not self._refinement.is_warm
        if searches and self._try_a_layout(proposal):
            return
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

    def _try_a_layout(self, proposal: Iterate) -> bool:
        """Analyse and size a design from the layout search. Gives whether there was one that stands."""
        x = propose_layout(self._trail, proposal, self._refinement, self._random)
        if x is None:
            return False
        iterate = self._trail.visit(x)
        if not iterate.usable:
            return False
        is_covered = (self._refinement.front <= objectives(self._problem, iterate.score)).all(axis=1).any()
        if iterate.score.feasible and not is_covered:
            self._trail.memory.idle_layouts = 0
        if len(self._problem.objectives) > 1:
            self._several_objectives(iterate)
            return True
        below = self._below(iterate)
        if len(self._sized) and self._lag(iterate) < _WORTH_SIZING:
            iterate = self._size(iterate, below, HASTY)
        if self._lag(iterate) < self._random.uniform(*_WORTH_POLISHING):
            self._converge(iterate if sees_all(self._trail) else self._improve_topology(iterate))
        return True

    def _lag(self, iterate: Iterate) -> float:
        """The share by which the one objective is worse than the best known; -inf if none is known."""
        front = self._refinement.front
        return (
            Scalarisation.below(front[0]).merit(objectives(self._problem, iterate.score))
            if len(front)
            else -np.inf
        )

    @abstractmethod
    def _converge(self, iterate: Iterate) -> None:
        """Size a design that is nearly right as well as can be."""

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
