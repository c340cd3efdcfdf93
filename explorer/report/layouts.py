"""The structure as the page draws it: what all designs share, and what makes each one. Nothing is solved."""

from collections import defaultdict

import numpy as np

from explorer.model import Model
from explorer.report.packing import Json, pack
from workers.arrays import Floats
from workers.problem import Problem, Role
from workers.problem.design import DesignSpace
from workers.structure import FREEDOMS, Property


class Layouts:
    """The drawing data of a study's designs.

    Members of one *kind* have the same section and variables, so a design lists kinds, not members.
    """

    def __init__(self, model: Model, problem: Problem) -> None:
        self._model = model
        self._structure = problem.structure
        self._space = DesignSpace(problem)
        setters: dict[int, list[int]] = defaultdict(list)
        for at, variable in enumerate(problem.variables):
            if variable.role in (Role.SIZING, Role.MATERIALS):
                for member in variable.targets.tolist():
                    setters[member].append(at)
        self._kinds: dict[tuple[int, ...], int] = {}
        sections = self._structure.members.section.tolist()
        keys = ((section, *setters.get(member, ())) for member, section in enumerate(sections))
        self._kind = np.array([self._kinds.setdefault(key, len(self._kinds)) for key in keys])
        self._examples = np.unique(self._kind, return_index=True)[1]
        positions = (problem.variables[at].targets for at in problem.numbers(Role.POSITIONS))
        self._moving = np.unique(np.concatenate([np.empty(0, np.int64), *positions]))
        #: Points are drawn from the model's own middle, so that site coordinates survive single precision.
        self._middle = self._structure.nodes.coordinates.mean(axis=0)

    @property
    def cells(self) -> int:
        """About the size of one design's layout, in numbers."""
        scope = self._space.scope
        return (
            len(self._kinds) + int(scope.optional.sum()) // 8 + 4 * len(scope.nodes) + 3 * len(self._moving)
        )

    def shared(self) -> Json:
        structure = self._structure
        scope = self._space.scope
        nodes = structure.nodes
        members = structure.members
        steady = np.setdiff1d(np.arange(len(nodes.ids)), scope.nodes)
        return {
            "dimension": self._model.dimension,
            "nodes": nodes.ids,
            "members": members.ids,
            "coordinates": pack(nodes.coordinates - self._middle),
            "moving": pack(self._moving, "u4"),
            "ends": pack(members.ends, "u4"),
            "beam": pack(members.is_beam, "u1"),
            "kind": pack(self._kind, "u4"),
            "kinds": [[structure.sections.names[section], *setters] for section, *setters in self._kinds],
            "optional": pack(scope.members[scope.optional], "u4"),
            "supports": self._supports(steady.tolist(), nodes.supports[steady]),
        }

    def of(self, x: Floats, *, as_drawn: bool = False) -> Json:
        """With `as_drawn`, `x` only says which members there are, and the model gives all else."""
        design = self._space.design(x)
        scope = self._space.scope
        structure = self._structure
        areas = structure.sections.properties[structure.members.section, Property.A]
        if not as_drawn:
            areas[scope.members] = design.properties[:, Property.A]
        supports = structure.nodes.supports[scope.nodes] if as_drawn else design.supports
        points = structure.nodes.coordinates if as_drawn else design.coordinates
        return {
            "areas": pack(areas[self._examples]),
            "points": pack(points[self._moving] - self._middle),
            "present": pack(np.packbits(design.present[scope.optional], bitorder="little"), "u1"),
            "supports": self._supports(scope.nodes.tolist(), supports),
        }

    def _supports(self, nodes: list[int], stiffness: Floats) -> list[tuple[int, str, str]]:
        """Each supported node, its symbol, and what it holds."""
        active = self._structure.active
        found = []
        for place in np.flatnonzero(stiffness[:, active].any(axis=1)):
            held = (stiffness[place] > 0) & active
            fixed = np.isinf(stiffness[place]) & active
            words = [FREEDOMS[i] + ("" if fixed[i] else " (spring)") for i in np.flatnonzero(held)]
            pinned = (fixed == active)[:3].all()
            symbol = (
                "fixed" if (fixed == active).all() and active[3:].any() else "pinned" if pinned else "roller"
            )
            found.append((nodes[place], symbol, " ".join(words)))
        return found
