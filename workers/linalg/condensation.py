"""Static condensation of nested substructures: Bathe, "Finite Element Procedures", section 8.2.4.

With c a substructure's interior and a its boundary, K_cc = LLᵀ and X = L⁻¹K_ca,

    K̄ = K_aa − XᵀX,    R̄ = R_a − Xᵀ L⁻¹R_c,    U_c = L⁻ᵀ (L⁻¹R_c − X U_a).

L above Xᵀ is a panel of the whole structure's Cholesky factor. So `Factor.forward` condenses the loads, and
`Factor.backward` recovers the interiors.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np
from scipy.linalg import blas, lapack

from workers.arrays import Floats, Ints
from workers.compiled import kernel
from workers.errors import NotPositiveDefinite
from workers.linalg.supernodal import Factor, Layout

#: Matrices that differ by less, relative to their diagonals, differ by the rounding of coordinates.
_ALIKE = 1e-13


@dataclass(frozen=True, eq=False)
class Front:
    """A substructure's equations, in an order of its own that its copies share.

    Equations are numbered for elimination: an interior is a rising run, and comes before its boundary.
    """

    equations: Ints  #: the interior, then the boundary
    interior: int

    @property
    def boundary(self) -> Ints:
        return self.equations[self.interior :]

    @cached_property
    def rising(self) -> Ints:
        return np.argsort(self.equations)

    def places(self, equations: Ints) -> Ints:
        return self.rising[np.searchsorted(self.equations, equations, sorter=self.rising)]


@dataclass(frozen=True, eq=False)
class _Condensed:
    """What all the copies of a substructure share."""

    panel: Floats  #: (interior, equations) Lᵀ beside X
    stiffness: Floats  #: K̄
    roots: Floats  #: of K's diagonal
    signature: Floats  #: K, scaled to a unit diagonal, times a random vector


@dataclass(frozen=True, eq=False)
class Substructure:
    """A condensed matrix, in one place of the structure and `multiple` times as stiff."""

    front: Front
    shared: _Condensed
    multiple: float

    @property
    def stiffness(self) -> Floats:
        """K̄, on the boundary."""
        return self.multiple * self.shared.stiffness

    @cached_property
    def panel(self) -> Floats:
        return np.asarray(np.sqrt(self.multiple) * self.shared.panel.take(self.front.rising, axis=1)).ravel()


class Library:
    """Condenses a matrix unless it has a multiple of it. It keeps only what is still in use."""

    def __init__(self) -> None:
        self._known: WeakValueDictionary[tuple[object, ...], _Condensed] = WeakValueDictionary()
        self._probe = np.empty(0)
        #: How many matrices have been condensed.
        self.count = 0

    def condense(
        self, front: Front, matrix: Floats, parts: Iterable[Substructure] = (), held: Ints | None = None
    ) -> Substructure:
        """`matrix`, which is overwritten, is the stiffness on `front` of all that is in none of `parts`.

        `held` are interior equations that do not move. Raises `NotPositiveDefinite`.
        """
        for part in parts:
            _add(matrix, front.places(part.front.boundary), part.shared.stiffness, part.multiple)
        if held is not None and len(held):
            at = front.places(held)
            matrix[at] = matrix[:, at] = 0
            matrix[at, at] = matrix.diagonal().max() or 1.0
        if len(self._probe) < len(matrix):
            random = np.random.default_rng(0).uniform(-1, 1, 2 * len(matrix))
            self._probe = random + np.sign(random)
        # A boundary freedom may have no stiffness here, or nothing but rounding.
        diagonal, probe = matrix.diagonal(), self._probe[: len(matrix)]
        roots = np.sqrt(np.where(diagonal > 0, diagonal, diagonal.max(initial=0) or 1.0))
        signature, size = matrix @ (probe / roots) / roots, float(np.linalg.norm(roots)) or 1.0
        key = front.interior, len(matrix), np.float32(probe @ signature), np.float32(probe @ roots / size)
        if known := self._known.get(key):
            ratio = size / (float(np.linalg.norm(known.roots)) or 1.0)
            gaps = np.append(signature - known.signature, roots / known.roots / ratio - 1)
            if np.abs(gaps).max(initial=0) <= _ALIKE:
                return Substructure(front, known, ratio**2)
        self._known[key] = condensed = _Condensed(*_eliminate(front, matrix), roots, signature)
        self.count += 1
        return Substructure(front, condensed, 1.0)


def layout_of(fronts: Sequence[Front]) -> Layout:
    """For fronts in the order of elimination. The last one may keep a boundary."""
    fronts = [front for front in fronts if front.interior]
    widths = np.array([0, *(front.interior for front in fronts)])
    heights = np.array([0, *(len(front.equations) for front in fronts)])
    rows = np.concatenate([np.empty(0, np.int64), *(front.equations[front.rising] for front in fronts)])
    return Layout(np.cumsum(widths), np.cumsum(heights), rows, np.cumsum(widths * heights))


def joined(layout: Layout, substructures: Sequence[Substructure], held: Ints | None = None) -> Factor:
    """The factor that substructures make together, in the order of `layout_of`."""
    values = np.concatenate([substructure.panel for substructure in substructures])
    # A substructure knows nothing of a support on its boundary, so its coupling to it is cut here.
    for at in np.flatnonzero(np.isin(layout.rows, held)).tolist() if held is not None else ():
        s = int(np.searchsorted(layout.row_starts, at, side="right")) - 1
        if layout.rows[at] >= layout.columns[s + 1]:
            low, high = layout.row_starts[s : s + 2]
            values[layout.value_starts[s] + at - low : layout.value_starts[s + 1] : high - low] = 0
    return Factor(layout, values)


def _eliminate(front: Front, matrix: Floats) -> tuple[Floats, Floats]:
    count = front.interior
    if not count:
        return np.empty((0, len(matrix))), matrix
    lower, failed_at = lapack.dpotrf(matrix[:count, :count], lower=True)
    if failed_at:
        raise NotPositiveDefinite(int(front.equations[failed_at - 1]))
    coupling = blas.dtrsm(1.0, lower, matrix[:count, count:].T, side=1, lower=True, trans_a=True).T
    return np.hstack([lower.T, coupling]), matrix[count:, count:] - coupling.T @ coupling


@kernel
def _add(matrix: Floats, places: Ints, part: Floats, multiple: float) -> None:
    for i in range(len(places)):
        row = matrix[places[i]]
        for j in range(len(places)):
            row[np.uint64(places[j])] += multiple * part[i, j]
