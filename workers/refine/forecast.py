"""What each nearby option of each variable would do to the terms, predicted from one design's gradients."""

import numpy as np

from workers.arrays import Flags, Floats, Ints, Numbers
from workers.problem import Choice, Presence, SectionChoice, SupportChoice, Variable
from workers.refine.levers import SECTION_PROPERTIES, levers
from workers.refine.terms import Terms
from workers.refine.trail import Point

#: How many options on either side of the current one are looked at.
_WINDOW = 6
#: The steps, in logarithms, that stand in for the options of a continuous variable.
_STEPS = np.outer([-1, 1], [0.01, 0.03, 0.08, 0.2, 0.45]).ravel()
#: A member that is taken out sheds its force onto softer paths, so its slope understates the harm, and
#: overstates the good of putting it in.
_REMOVAL, _ADDITION = 2.0, 0.5


class Forecast:
    """The effects of different variables add up. A variable's first option is to stay as it is."""

    def __init__(self, terms: Terms, point: Point, random: np.random.Generator) -> None:
        variables = point.analysis.bench.problem.variables
        self.terms, self.x, values = terms, point.x, terms.values(point)
        self.which = terms.leading(values, 40, floor=-0.8)
        #: (T,) the watched terms now, and the objective or bound of each
        self.values, self.block = values[self.which], terms.block[self.which]
        self.objective_terms = int(np.count_nonzero(self.block < terms.objectives))
        directions, first = levers(point.analysis, range(len(variables)))
        rates = (
            terms.gradient(point, directions, self.which)
            if directions.count
            else np.empty((len(self.which), 0))
        )
        parts = [
            _options(variable, entry, rates[:, first[i] : first[i + 1]], terms.linear[self.which], random)
            for i, (variable, entry) in enumerate(zip(variables, point.x.tolist(), strict=True))
        ]
        #: (O,) each option's variable, entry of x and distance in logarithms; (O, T) its effect
        self.variable = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        self.entry, self.distance, self.effect = (
            np.concatenate(column) for column in zip(*parts, strict=True)
        )
        self.augmented = terms.augmented(values, self.effect.T, self.which).T
        self.stays = np.flatnonzero(np.diff(self.variable, prepend=-1))
        #: (O,) the option adds or removes members
        self.switches = np.array([isinstance(variable, Presence) for variable in variables])[self.variable]
        self.switches[self.stays] = False

    def predict(self, choices: Ints) -> Floats:
        """(k, T) the terms of k designs, each an option for every variable."""
        return np.asarray(self.values + self.effect[choices].sum(axis=1))

    def objectives(self, predicted: Floats) -> Floats:
        """(k, objectives) in the aim's terms."""
        starts = np.searchsorted(self.block, np.arange(self.terms.objectives))
        return np.asarray(np.maximum.reduceat(predicted[:, : self.objective_terms], starts, axis=1))

    def violation(self, predicted: Floats) -> Floats:
        return np.asarray(predicted[:, self.objective_terms :].max(axis=1, initial=0))


def _options(
    variable: Variable, entry: float, rates: Floats, linear: Flags, random: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    domain, now = variable.domain, int(entry)
    entries: Numbers
    if isinstance(variable, SupportChoice):
        return np.array([entry]), np.zeros(1), np.zeros((1, len(rates)))
    if isinstance(variable, Presence):
        present = variable.together[0]
        entries = (now + np.arange(len(present))) % len(present)
        change = present[entries].astype(float) - present[now]
        removal = np.where(linear[:, None] | (rates > 0), rates, _REMOVAL * rates)
        addition = np.where(linear[:, None] | (rates > 0), rates, _ADDITION * rates)
        effect = np.minimum(change, 0) @ removal.T + np.maximum(change, 0) @ addition.T
        return entries.astype(float), np.zeros(len(entries)), effect
    if isinstance(domain, Choice):
        reach = 4 * _WINDOW if isinstance(variable, SectionChoice) else _WINDOW
        near = np.arange(max(now - reach, 0), min(now + reach + 1, len(domain.labels)))
        entries = np.concatenate([[now], near[near != now]])
        if isinstance(variable, SectionChoice):
            sizes = variable.properties[entries][:, SECTION_PROPERTIES]
        else:
            sizes = np.array([domain.labels[option] for option in entries], dtype=float)[:, None]
    else:
        stepped = np.clip(entry * np.exp(_STEPS * random.uniform(0.7, 1.3)), domain.low, domain.high)
        sizes = np.concatenate([[entry], np.unique(stepped[stepped != entry])])[:, None]
        entries = sizes[:, 0]
    ratios = np.nan_to_num(sizes / sizes[0], nan=1.0)
    # Linear in what raises a term and reciprocal in what lowers it, as in the convex approximation.
    rising = np.where(linear[:, None], rates, np.maximum(rates, 0))
    effect = (ratios - 1) @ rising.T + (1 - 1 / ratios) @ (rates - rising).T
    distance = np.abs(np.log(ratios[:, 0]))
    if isinstance(domain, Choice):
        distance[np.abs(entries - now) == 1] = 0  # The next option is always within reach.
    return entries.astype(float), distance, effect
