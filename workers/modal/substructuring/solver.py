"""Keeps each part's components, and adds master modes until the iteration is sure to be quick."""

from collections import Counter
from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.errors import IllConditioned, NotConverged
from workers.linalg.products import compact, times
from workers.linalg.supernodal import Factor
from workers.mechanics.mass import Mass
from workers.modal.pencil import Modes, Pencil
from workers.modal.substructuring.component import Component
from workers.modal.substructuring.coupling import Coupling
from workers.modal.substructuring.iteration import Iteration
from workers.modal.substructuring.tearing import Tearing
from workers.reanalysis.solver import EPSILON

#: Each part starts with this many master modes, rigid-body modes included.
_MASTERS = 12
#: The convergence condition: the last wanted eigenvalue over any part's first discarded one.
_RATIO = 0.5
#: Every mode whose ν may reach this share of the last wanted one is carried.
_GUARD = 0.75
#: The most master modes, in all, that the dense reduced problem is built for.
MOST_MASTERS = 3000
#: Components kept for each part. One that a design leaves alone outlives a few that change it.
_KEPT = 3


class Substructuring:
    """The eigensolver `substructure`, with its cached components."""

    def __init__(self, mass: Mass, of_member: Ints) -> None:
        """`of_member` (m,) is the part of each member of the mass's mesh."""
        self.mass = mass
        self._of_member = of_member
        self._system = mass.mesh.system
        self.shift = 0.0  #: σ; 0 until the first design
        #: For each part, how often it has been factorised.
        self.factorised: Counter[int] = Counter()
        #: Of the latest design: each part's master modes, and how many vectors were solved for.
        self.effort: tuple[Ints, int] | None = None
        self._kept: dict[int, dict[bytes, Component]] = {}

    @cached_property
    def tearing(self) -> Tearing:
        return Tearing(self.mass, self._of_member)

    def modes(self, pencil: Pencil, count: int, tolerance: float) -> Modes:
        if not (count := self.available(pencil, count)):
            return Modes(np.empty(0), "substructure", lambda: np.empty((0, self._system.size)))
        iteration, noise = self.converge(pencil, count, tolerance)

        def polished() -> tuple[Floats, Floats]:
            values, shapes = pencil.rayleigh_ritz(iteration.coupling.shapes(iteration.improved()))
            return values[:count], shapes[:count]

        if noise < 0.1 * tolerance:
            return Modes(1 / iteration.values[:count] - self.shift, "substructure", lambda: polished()[1])
        values, shapes = polished()  # This squares the error that rounding has left.
        return Modes(values, "substructure", lambda: shapes)

    def available(self, pencil: Pencil, count: int) -> int:
        """`count`, or the rank of M if that is less."""
        carries = times(self._carriers, self.mass.weights(pencil.variant.design)[None])[0] > 0
        carries[self._system.held(pencil.variant.stiffness)] = False
        massive = np.flatnonzero(carries)
        if len(massive) > 12 * count:  # Through offsets, slips and links, one mass may move two nodes' worth.
            return count
        mass = pencil.mass_matrix[massive][:, massive].toarray()
        scale = np.sqrt(mass.diagonal())
        return min(count, int(np.count_nonzero(np.linalg.eigvalsh(mass / scale / scale[:, None]) > 1e-12)))

    @cached_property
    def _carriers(self) -> Sparse:
        return compact(abs(self.mass.rows).T)

    def converge(self, pencil: Pencil, count: int, tolerance: float) -> tuple[Iteration, float]:
        """The iteration once it has `count` frequencies to `tolerance`, and the relative rounding in λ."""
        coupling = self.couple(pencil, count)
        system = self._system
        static = coupling.static.values
        probes = system.probes * np.sqrt(system.scale(system.weights(pencil.variant.stiffness)))
        probes[:, system.held(pencil.variant.stiffness)] = 0
        condition = float(np.square(coupling.under(probes)).sum(axis=1).max())
        # The components' springs make them a little stiffer than the parts are.
        discarded = float(coupling.discarded.max()) * (1 + coupling.spring * condition)
        carried = int(np.count_nonzero(static + discarded > _GUARD * static[count - 1]))
        if discarded >= _GUARD * static[count - 1]:
            raise IllConditioned("the design is too ill-conditioned for substructuring")
        iteration = Iteration(coupling, carried, discarded)
        rounding = 10 * EPSILON * iteration.values[0]

        def converged() -> Flags:
            values = iteration.values[:count]
            allowed = tolerance * values * np.maximum(1 - self.shift * values, 0)  # relative to λ, not λ + σ
            return np.asarray(iteration.upper_bounds(count) <= values + allowed + rounding)

        iteration.until(converged)
        self.effort = coupling.masters, iteration.solves
        noise = EPSILON * condition + rounding / iteration.values[count - 1]
        unshifted = 1 - self.shift * iteration.values[0]
        if not noise**2 < 0.1 * tolerance * unshifted:
            raise NotConverged("rounding in the substructures would exceed the tolerance")
        return iteration, float(noise / unshifted)

    def couple(self, pencil: Pencil, count: int) -> Coupling:
        """The design's parts, with enough master modes for `count` of the structure's."""
        settled = not self.shift
        if settled:
            self._choose_shift(pencil)
        while True:
            components = self._components(pencil)
            interface = self.tearing.factorise([component.condensed for component in components])
            coupling = self._with_masters(components, interface, [_MASTERS] * len(components))
            shifted = self.shift * coupling.static.values[:count]
            if settled or (shifted[0] > 1e-3 and shifted[-1] < 0.99):
                break
            settled = True  # The frequencies are far from those that the shift was chosen for.
            self._choose_shift(pencil)
        while True:
            static = coupling.static.values
            last = static[count - 1] if count <= len(static) else 0.0
            slow = coupling.discarded > _RATIO * last
            if not slow.any():
                if last <= 1e3 * EPSILON * static[0]:
                    raise NotConverged(f"mode {count} does not exist, or is lost in rounding")
                return coupling
            counts = [component.asked * (1 + more) for component, more in zip(components, slow, strict=True)]
            coupling = self._with_masters(components, interface, counts)

    def _with_masters(self, components: list[Component], interface: Factor, counts: list[int]) -> Coupling:
        if np.minimum(counts, [len(part.freedoms) for part in self.tearing.parts]).sum() > MOST_MASTERS:
            raise NotConverged(f"the substructures need more than {MOST_MASTERS:,} master modes")
        for component, count in zip(components, counts, strict=True):
            component.retain(int(count))
        return Coupling(self.tearing, components, interface)

    def _components(self, pencil: Pencil) -> list[Component]:
        system = self._system
        c = pencil.variant.stiffness
        weights = system.weights(c)
        masses = self.mass.weights(pencil.variant.design)
        held = np.zeros(system.size, bool)
        held[system.held(c)] = True
        components = []
        for number, part in enumerate(self.tearing.parts):
            kept = self._kept.setdefault(number, {})
            state = weights[part.rows], masses[part.mass_rows], held[part.freedoms]
            key = b"".join(array.tobytes() for array in state)
            if (component := kept.pop(key, None)) is None:
                component = Component(part, *state, self.shift)
                self.factorised[number] += 1
                component.retain(max((other.asked for other in kept.values()), default=0))
            kept[key] = component
            if len(kept) > _KEPT:
                del kept[next(iter(kept))]
            components.append(component)
        return components

    def _choose_shift(self, pencil: Pencil) -> None:
        """A share of the first eigenvalue, roughly found: too little to slow the iteration down."""
        inertia = times(pencil.mass_matrix, self._system.probes[:1])
        for _ in range(3):
            loads = inertia / np.abs(inertia).max()
            shape = pencil.solver.solve(loads)
            inertia = times(pencil.mass_matrix, shape)
        self.shift = 0.25 * float(np.vdot(shape, loads) / np.vdot(shape, inertia))
        self._kept.clear()
