"""Numbers as the page reads them: see `number` and `unpack` in page/text.js."""

import base64
import math
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Json: TypeAlias = dict[str, Any]


def number(value: float) -> float | str | None:
    """Strict JSON has no NaN or infinity."""
    return float(value) if math.isfinite(value) else None if math.isnan(value) else str(float(value))


def pack(values: ArrayLike, kind: Literal["f8", "f4", "u4", "u1", "i4", "i2", "i1"] = "f4") -> Json:
    """An array, flattened, as little-endian bytes. Floats keep NaN and infinity."""
    with np.errstate(over="ignore"):
        data = np.asarray(values).astype(f"<{kind}").tobytes()
    return {"kind": kind, "data": base64.b64encode(data).decode()}


def pack_coarsely(values: ArrayLike, kind: Literal["i2", "i1"]) -> Json:
    """Finite values that are only drawn, as whole multiples of a `scale`."""
    values = np.asarray(values, float)
    scale = float(np.abs(values).max(initial=0.0)) / np.iinfo(kind).max or 1.0
    data = np.rint(values / scale).astype(f"<{kind}").tobytes()
    return {"kind": kind, "data": base64.b64encode(data).decode(), "scale": scale}
