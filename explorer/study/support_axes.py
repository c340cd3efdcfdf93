"""Nodal axes for supports that vary: all the supports that a node can have share one set."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.files.places import Invalid, within
from explorer.model.links import check_supports
from explorer.model.supports import Support
from workers.arrays import Floats
from workers.problem import Problem
from workers.problem.design import DesignSpace
from workers.problem.views import PossibleSupport
from workers.structure import Structure


def fit_supports(structure: Structure, possible: Sequence[PossibleSupport]) -> Structure:
    """The structure with the axes that the supports need. Refuses those that clash."""
    at_node: dict[int, list[PossibleSupport]] = defaultdict(list)
    for support in possible:
        at_node[support.node].append(support)
    return _with_axes(structure, at_node)


def check_support_range(problem: Problem) -> None:
    """Refuses supports that vary in a way that the model's diaphragms and links do not allow."""
    structure = problem.structure
    if structure.links or len(structure.nodes.diaphragm_normals):
        from workers.mechanics.freedoms import support_range

        with within("variables"):
            check_supports(structure, *support_range(structure, DesignSpace(problem).scope))


def turned(movements: Floats, old: Floats, new: Floats) -> Floats:
    """Translations and rotations (..., 6) in the axes `old`, restated in the axes `new`."""
    parts = movements.reshape(*movements.shape[:-1], 2, 3)
    return np.asarray((parts @ old @ new.T).reshape(movements.shape))


def _with_axes(structure: Structure, at_node: dict[int, list[PossibleSupport]]) -> Structure:
    nodes = structure.nodes
    axes = nodes.axes.copy()
    supports = nodes.supports.copy()
    settlements = structure.loads.settlements.copy()
    for row, possible in at_node.items():
        own = Support(nodes.supports[row], nodes.axes[row])
        options = [Support(each.stiffness, each.axes) for each in possible]
        candidates = (support.axes for support in (own, *options))
        shared = next((each for each in candidates if all(option.suits(each) for option in options)), None)
        if shared is None:
            cause = f"the supports that node {nodes.ids[row]!r} can have must share their axes, but do not"
            raise Invalid(cause, possible[-1].entry)
        if shared is not own.axes:
            axes[row] = shared
            # The ground moves as it did, whichever axes describe that.
            settlements[:, row] = turned(settlements[:, row], own.axes, shared)
            if not own.suits(shared):
                supports[row] = options[0].stiffness
    return replace(
        structure,
        nodes=replace(nodes, axes=axes, supports=supports),
        loads=replace(structure.loads, settlements=settlements),
    )
