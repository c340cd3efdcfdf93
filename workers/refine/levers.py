"""How variables move a design, as directions to differentiate along."""

from collections.abc import Sequence

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.problem import Area, Presence, SectionChoice, Size
from workers.problem.design import SIMILARITY
from workers.sensitivity import STEP, Directions, slope
from workers.structure import Property

#: The properties that a section variable has a direction for.
SECTION_PROPERTIES = np.arange(Property.ROUND)


def levers(analysis: Analysis, variables: Sequence[int] | Ints) -> tuple[Directions, Ints]:
    """The directions of some variables, and where each variable's begin (one more than there are).

    An area or a size has one, for its logarithm. A section has one for the logarithm of each property.
    A presence has one for each set of members that it switches together. A support has none.
    """
    space, properties = analysis.bench.space, analysis.design.properties
    starts, parts = [0], [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 9)), np.empty(0))]
    for number in variables:
        variable, at, first = space.problem.variables[number], space.places[number], starts[-1]
        own, rates, presence, count = np.zeros(len(at), np.int64), np.zeros((len(at), 9)), 0.0, 1
        if isinstance(variable, Area):
            rates = properties[at] * SIMILARITY
        elif isinstance(variable, Size):
            rates = analysis.once(_size_rates, lambda: _size_rates(analysis))[variable.columns, at]
        elif isinstance(variable, SectionChoice):
            count = len(SECTION_PROPERTIES)
            own, at = np.tile(SECTION_PROPERTIES, len(at)), np.repeat(at, count)
            rates = np.where(np.arange(9) == own[:, None], properties[at], 0)
        elif isinstance(variable, Presence):
            own, presence, count = variable.together[1], 1.0, variable.together[0].shape[1]
        else:
            starts.append(first)
            continue
        parts.append((first + own, at, rates, np.full(len(at), presence)))
        starts.append(first + count)
    direction, place, rates, presences = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Directions(starts[-1], direction, place, rates, presences), np.array(starts)


def _size_rates(analysis: Analysis) -> Floats:
    """(dimensions, t, 9): the change of each section per logarithm of each of its dimensions."""
    space, rates = analysis.bench.space, []
    draft = space.draft(analysis.x, complex)
    for column in range(draft.dimensions.shape[1]):
        draft.dimensions[:, column] *= 1 + 1j * STEP
        rates.append(slope(space.properties(draft)))
        draft.dimensions[:, column] = draft.dimensions[:, column].real
    return np.array(rates)
