"""What each nearby option of some variables would do to the terms, predicted from one design's gradients."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.problem import Range, Role, Variable
from workers.problem.design import SMOOTH_PROPERTIES
from workers.refine.shape.scale import PositionScale
from workers.refine.terms import Terms
from workers.refine.trail import Iterate
from workers.sensitivity import Sensitivity

#: A fully stressed design has several terms at their bounds for each variable. So many of each limit are
#: watched, within these bounds, and none below the floor.
_TERMS_PER_VARIABLE, _FEWEST_TERMS, _MOST_TERMS, _FLOOR = 4, 40, 400, -0.95
#: How many options on either side of the current one are looked at. Sections that are next to each other by
#: area can differ widely, so they need more.
_WINDOW, _SECTION_WINDOW = 6, 24
#: The steps, in logarithms, that stand in for the options of a continuous variable, and their scatter.
_STEPS, _SCATTER = np.outer([-1, 1], [0.01, 0.03, 0.08, 0.2, 0.45]).ravel(), (0.7, 1.3)
#: The same for a position, in the units of `PositionScale`.
_SHIFTS = np.outer([-1, 1], [0.002, 0.008, 0.025, 0.06, 0.14, 0.3]).ravel()
#: A term's curvature in a position, over its slope. CONLIN's 1 would hide the moves along a valley.
_BENDING = 0.2
#: A member that is taken out sheds its force onto softer paths, so its slope understates the harm, and
#: overstates the good of putting it in.
_REMOVAL, _ADDITION = 2.0, 0.5
#: The rank-one update is exact for one area but overlooks what several do together, so it is mixed, with
#: this weight, into the convex approximation, which errs on the safe side.
_TRUST = 2 / 3


@dataclass(frozen=True, eq=False)
class _Options:
    """Those of one variable. The first is to stay as it is."""

    entries: Floats
    distances: Floats  #: in the logarithm of the size
    effects: Floats  #: (options, T)


class Approximation:
    """A separable approximation over the variables `free`: the effects of different variables add up."""

    def __init__(self, terms: Terms, iterate: Iterate, free: Ints, random: np.random.Generator) -> None:
        space, values = iterate.analysis.bench.space, terms.values(iterate)
        variables = [space.problem.variables[number] for number in free]
        most = min(max(_FEWEST_TERMS, _TERMS_PER_VARIABLE * len(free)), _MOST_TERMS)
        which = terms.working_set(values, most, _FLOOR)
        self.terms = terms
        self.free = free
        self._x = iterate.x
        #: (T,) the watched terms now, and the limit of each
        self.values, self.limit = values[which], terms.limit(which)
        self.objective_terms = int(np.count_nonzero(self.limit < terms.objectives))
        limits = [terms.limits[number] for number in self.limit]
        self._linear = np.array([not limit.metric.solves for limit in limits])
        self._follows = np.array([limit.metric.follows_stiffness for limit in limits])
        self._pieces = np.abs(self.values + [limit.offset / limit.scale for limit in limits])

        directions = space.directions(iterate.x, free)
        sensitivity, starts = Sensitivity(iterate.analysis, directions), directions.starts
        rates = terms.gradient(sensitivity, which) if directions.count else np.empty((len(which), 0))
        shares = np.full(len(free), np.nan)
        listed = ~space.problem.continuous[free] & [variable.is_rank_one for variable in variables]
        if listed.any() and self._follows.any():
            shares[listed] = sensitivity.participation(starts[:-1][listed])
        of_positions = self._of_positions(iterate, which, random)
        parts = [
            of_positions.get(free[i])
            or self._options(variable, entry, rates[:, starts[i] : starts[i + 1]], shares[i], random)
            for i, (variable, entry) in enumerate(zip(variables, iterate.x[free].tolist(), strict=True))
        ]
        #: (O,) each option's variable, as a place in `free`
        self.variable = np.repeat(np.arange(len(parts)), [len(part.entries) for part in parts])
        self.entry = np.concatenate([part.entries for part in parts])
        self.distance = np.concatenate([part.distances for part in parts])
        #: (O, T)
        self.effect = np.concatenate([part.effects for part in parts])
        self.augmented = terms.augmented(values, self.effect.T, which).T
        #: Each variable's option to stay.
        self.stays = np.flatnonzero(np.diff(self.variable, prepend=-1))
        #: (O,) the option adds or removes members
        self.switches = np.array([variable.role is Role.MEMBERS for variable in variables])[self.variable]
        self.switches[self.stays] = False

    def design(self, options: Ints) -> Floats:
        """The design that takes some options, and is otherwise the same."""
        x = self._x.copy()
        x[self.free[self.variable[options]]] = self.entry[options]
        return x

    def predict(self, choices: Ints) -> Floats:
        """The terms (k, T) of k designs, each an option for every variable."""
        return np.asarray(self.values + self.effect[choices].sum(axis=1))

    def objectives(self, predicted: Floats) -> Floats:
        """The objectives (k, objectives) among predicted terms, as the scalarisation scales them."""
        starts = np.searchsorted(self.limit, np.arange(self.terms.objectives))
        return np.asarray(np.maximum.reduceat(predicted[:, : self.objective_terms], starts, axis=1))

    def violation(self, predicted: Floats) -> Floats:
        return np.asarray(predicted[:, self.objective_terms :].max(axis=1, initial=0))

    def _options(
        self, variable: Variable, entry: float, rates: Floats, share: float, random: np.random.Generator
    ) -> _Options:
        """One variable's options, from its rates (T, directions)."""
        if not rates.shape[1]:
            return _Options(np.array([entry]), np.zeros(1), np.zeros((1, len(rates))))
        if variable.role is Role.MEMBERS:
            return self._of_members(variable, entry, rates)
        entries = _nearby(variable, entry, _SECTION_WINDOW if rates.shape[1] > 1 else _WINDOW, random)
        sizes = variable.coordinates(entries, SMOOTH_PROPERTIES)
        ratios = np.nan_to_num(sizes / sizes[0], nan=1.0)
        effects = self._of_sizes(ratios, rates)
        if not np.isnan(share):
            updated = ((ratios - 1) / (1 + (ratios - 1) * share)) @ rates.T
            effects += _TRUST * self._follows * (updated - effects)
        distances = np.abs(np.log(ratios[:, 0]))
        if not isinstance(variable.domain, Range):
            distances[np.abs(entries - entry) == 1] = 0  # The next option is always within the move limit.
        return _Options(entries, distances, effects)

    def _of_positions(
        self, iterate: Iterate, which: Ints, random: np.random.Generator
    ) -> dict[int, _Options]:
        """The options of each position, by its place in x."""
        numbers = np.intersect1d(self.free, iterate.analysis.drawn.problem.numbers(Role.POSITIONS))
        if not len(numbers):
            return {}
        scale = PositionScale(iterate, numbers)
        options = {}
        for place, rates in enumerate(scale.of_terms(self.terms, iterate, which).T):
            number = int(numbers[place])
            entries, steps = scale.ladder(place, iterate.x[number], _SHIFTS * random.uniform(*_SCATTER))
            distances = np.abs(steps)
            for side in steps < 0, steps > 0:  # The next option is always within the move limit.
                distances[side & (distances == distances[side].min(initial=np.inf))] = 0
            effects = np.outer(steps, rates) + np.outer(_BENDING * steps**2 / 2, np.abs(rates))
            options[number] = _Options(entries, distances, effects)
        return options

    def _of_members(self, variable: Variable, entry: float, rates: Floats) -> _Options:
        entries = np.roll(np.arange(variable.domain.limits[1] + 1), -int(entry))
        present = variable.coordinates(entries, SMOOTH_PROPERTIES)
        change = present - present[0]
        as_they_are = self._linear[:, None] | (rates > 0)
        removal = np.where(as_they_are, rates, _REMOVAL * rates)
        addition = np.where(as_they_are, rates, _ADDITION * rates)
        effects = np.minimum(change, 0) @ removal.T + np.maximum(change, 0) @ addition.T
        return _Options(entries, np.zeros(len(entries)), effects)

    def _of_sizes(self, ratios: Floats, rates: Floats) -> Floats:
        """Effects that are linear in what raises a term and reciprocal in what lowers it, as in CONLIN."""
        rising = np.where(self._linear[:, None], rates, np.maximum(rates, 0))
        up = (ratios - 1) @ rising.T
        down = (1 - 1 / ratios) @ (rates - rising).T
        if ratios.shape[1] == 1:
            return np.asarray(up + down)
        # A section's I may change tenfold. The force that it attracts levels off, and W divides it.
        up = np.where(self._linear, up, np.where(ratios > 1, np.log(ratios), ratios - 1) @ rising.T)
        sizes = np.maximum(self._pieces, np.abs(rates).sum(axis=1) / 2)
        return np.asarray(up + down + self._follows * up * down / np.where(sizes > 0, sizes, 1))


def _nearby(variable: Variable, entry: float, window: int, random: np.random.Generator) -> Floats:
    """Entries near `entry`, itself first."""
    domain = variable.domain
    if isinstance(domain, Range):
        stepped = domain.stepped(entry, _STEPS * random.uniform(*_SCATTER))
        return np.concatenate([[entry], np.unique(stepped[stepped != entry])])
    around = np.arange(max(entry - window, 0), min(entry + window + 1, len(domain.labels)))
    return np.concatenate([[entry], around[around != entry]])
