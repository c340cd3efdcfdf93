"""The numbers of losses: member i is i, and the support of node j is the number of members plus j."""

from collections.abc import Callable

import numpy as np

from workers.arrays import Flags, Ints
from workers.mechanics.mesh import Mesh
from workers.problem import Problem
from workers.problem.design import Design
from workers.structure import Structure


def loss_name(structure: Structure, lost: int, spelt: Callable[[str], str] = str) -> str:
    """What a loss takes away, in the user's words."""
    members = structure.members.ids
    if lost < len(members):
        return spelt(members[lost])
    return f"the support at {spelt(structure.nodes.ids[lost - len(members)])}"


def lost_supports(problem: Problem) -> tuple[int, ...]:
    """The nodes whose support some goal loses."""
    count = len(problem.structure.members.ids)
    named = (goal.options.get("lose", ()) for goal in problem.goals)
    return tuple(sorted({int(lost) - count for lose in named for lost in lose if lost >= count}))


def can_lose(mesh: Mesh, design: Design, lost: Ints) -> Flags:
    """Which of some members and supports a design has."""
    present, supported = mesh.remaining(design)
    return np.asarray(np.append(present, (supported & mesh.structure.active).any(axis=1))[lost])
