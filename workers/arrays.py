"""Array types, and the base of the immutable records that hold them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
#: Real, or complex where a derivative is taken by the complex step.
Numbers: TypeAlias = NDArray[Any]
#: A ``scipy.sparse`` array, CSR unless stated.
Sparse: TypeAlias = Any


class ReadOnly:
    """Makes the arrays of a frozen dataclass read-only, also after it has been unpickled."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def ranges(starts: Ints, counts: Ints) -> Ints:
    """``arange(start, start + count)`` for each pair, joined."""
    offsets = np.cumsum(counts) - counts
    return np.asarray(np.arange(counts.sum(), dtype=np.int64) + np.repeat(starts - offsets, counts))
