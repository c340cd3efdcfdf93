"""Derivatives of eigenvalues and shapes with respect to member parameters.

`parameters` differentiates K and M. `formulas` holds what every method shares, repeated modes included.
The methods differ in how they solve (K − λM) v = f: `nelson` directly, `iterated` on the substructures.
"""

from collections.abc import Callable

from workers.modal.derivatives.formulas import Spectrum
from workers.modal.derivatives.iterated import Iterated
from workers.modal.derivatives.nelson import Nelson
from workers.modal.engine import Vibration
from workers.modal.pencil import Pencil

METHODS: dict[str, Callable[[Vibration, Pencil, int], Spectrum]] = {
    "nelson": lambda vibration, pencil, count: Nelson(pencil, count),
    "substructure": lambda vibration, pencil, count: Iterated(vibration.substructuring, pencil, count),
}
