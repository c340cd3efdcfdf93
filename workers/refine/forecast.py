"""What each nearby option of each variable would do to the terms, predicted from one design's gradients."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.problem import Area, Choice, Presence, Range, SectionChoice, SupportChoice, Variable
from workers.refine.levers import SECTION_PROPERTIES, levers
from workers.refine.terms import Terms
from workers.refine.trail import Point
from workers.sensitivity import Sensitivity

#: How many options on either side of the current one are looked at.
_WINDOW = 6
#: The steps, in logarithms, that stand in for the options of a continuous variable.
_STEPS = np.outer([-1, 1], [0.01, 0.03, 0.08, 0.2, 0.45]).ravel()
#: A member that is taken out sheds its force onto softer paths, so its slope understates the harm, and
#: overstates the good of putting it in.
_REMOVAL, _ADDITION = 2.0, 0.5
#: The rank-one update is exact for one area but overlooks what several do together, so it is mixed, with
#: this weight, into the convex approximation, which errs on the safe side.
_TRUST = 2 / 3


class Forecast:
    """The effects of different variables add up. A variable's first option is to stay as it is."""

    def __init__(self, terms: Terms, point: Point, random: np.random.Generator) -> None:
        variables = point.analysis.bench.problem.variables
        self.terms, self.x, values = terms, point.x, terms.values(point)
        # A fully stressed design has several terms at their bounds for each variable.
        self.which = terms.leading(values, min(max(40, 4 * len(variables)), 400), floor=-0.95)
        #: (T,) the watched terms now, and the objective or bound of each
        self.values, self.block = values[self.which], terms.block[self.which]
        self.objective_terms = int(np.count_nonzero(self.block < terms.objectives))
        self._linear, self._follows = terms.linear[self.which], terms.follows_stiffness[self.which]
        self._pieces = np.abs(self.values + terms.offsets[self.which])
        directions, first = levers(point.analysis, range(len(variables)))
        sensitivity, shares = Sensitivity(point.analysis, directions), np.full(len(first), np.nan)
        rates = (
            terms.gradient(sensitivity, self.which) if directions.count else np.empty((len(self.which), 0))
        )
        listed = [i for i, v in enumerate(variables) if isinstance(v, Area) and isinstance(v.domain, Choice)]
        if listed and self._follows.any():
            shares[listed] = sensitivity.participation(first[listed])
        parts = [
            self._options(variable, entry, rates[:, first[i] : first[i + 1]], shares[i], random)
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
        self, variable: Variable, entry: float, rates: Floats, share: float, random: np.random.Generator
    ) -> tuple[Floats, Floats, Floats]:
        """One variable's entries, distances and effects, from its rates (T, directions)."""
        linear = self._linear[:, None]
        if isinstance(variable, SupportChoice):
            return np.array([entry]), np.zeros(1), np.zeros((1, len(rates)))
        if isinstance(variable, Presence):
            present = variable.together[0]
            options = (int(entry) + np.arange(len(present))) % len(present)
            change = present[options].astype(float) - present[int(entry)]
            removal, addition = (
                np.where(linear | (rates > 0), rates, k * rates) for k in (_REMOVAL, _ADDITION)
            )
            effect = np.minimum(change, 0) @ removal.T + np.maximum(change, 0) @ addition.T
            return options.astype(float), np.zeros(len(options)), effect
        entries, ratios = _sizes(variable, entry, random)
        # Linear in what raises a term and reciprocal in what lowers it, as in the convex approximation.
        rising = np.where(linear, rates, np.maximum(rates, 0))
        up, down = (ratios - 1) @ rising.T, (1 - 1 / ratios) @ (rates - rising).T
        effect = up + down
        if isinstance(variable, SectionChoice):
            # I may change tenfold. The force that it attracts levels off, and W divides it.
            up = np.where(self._linear, up, np.where(ratios > 1, np.log(ratios), ratios - 1) @ rising.T)
            sizes = np.maximum(self._pieces, np.abs(rates).sum(axis=1) / 2)
            effect = up + down + self._follows * up * down / np.where(sizes > 0, sizes, 1)
        if not np.isnan(share):
            updated = ((ratios - 1) / (1 + (ratios - 1) * share)) @ rates.T
            effect += _TRUST * self._follows * (updated - effect)
        distance = np.abs(np.log(ratios[:, 0]))
        if isinstance(variable.domain, Choice):
            distance[np.abs(entries - entry) == 1] = 0  # The next option is always within reach.
        return entries, distance, effect


def _sizes(variable: Variable, entry: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Entries near `entry`, itself first, and their sizes (entries, directions) over its own."""
    domain, now = variable.domain, int(entry)
    if isinstance(domain, Range):
        stepped = domain.stepped(entry, _STEPS * random.uniform(0.7, 1.3))
        entries = np.concatenate([[entry], np.unique(stepped[stepped != entry])])
        return entries, entries[:, None] / entry
    reach = 4 * _WINDOW if isinstance(variable, SectionChoice) else _WINDOW
    options = [
        now,
        *range(max(now - reach, 0), now),
        *range(now + 1, min(now + reach + 1, len(domain.labels))),
    ]
    if isinstance(variable, SectionChoice):
        sizes = variable.properties[options][:, SECTION_PROPERTIES]
    else:
        sizes = np.array([domain.labels[option] for option in options], dtype=float)[:, None]
    return np.array(options, dtype=float), np.nan_to_num(sizes / sizes[0], nan=1.0)
