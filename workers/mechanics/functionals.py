"""Sums that are linear in a response, as their derivatives are asked for."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints, Sparse


@dataclass(frozen=True, eq=False)
class Functionals:
    """r sums on_u · u + on_q · q + on_h · h of a response, each in one case."""

    case: Ints  #: (r,)
    on_u: Sparse  #: (r, n), including what `on_q` sees of u
    on_q: Sparse | None = None  #: (r, rows)
    on_h: Sparse | None = None  #: (r, 2m · terms) on the geometric shears of a second-order response

    def take(self, span: slice) -> "Functionals":
        parts = (None if part is None else part[span] for part in (self.on_q, self.on_h))
        return Functionals(self.case[span], self.on_u[span], *parts)

    def combined(self, weights: Floats) -> "Functionals":
        """Their weighted sum, as one functional for each case. It takes one adjoint solve a case."""
        cases, row = np.unique(self.case, return_inverse=True)
        sums = sp.csr_array((weights, (row, np.arange(len(row)))), shape=(len(cases), len(row)))
        parts = (None if part is None else sums @ part for part in (self.on_q, self.on_h))
        return Functionals(cases, sums @ self.on_u, *parts)


def sparse_rows(columns: Ints, values: Floats, width: int) -> Sparse:
    """(r, width) with `values` (r, ...) at `columns`, which broadcast. Repeats add; -1 is no column."""
    columns, values = np.broadcast_arrays(columns, values)
    kept = (columns >= 0) & (values != 0)
    return sp.csr_array((values[kept], (np.nonzero(kept)[0], columns[kept])), shape=(len(values), width))
