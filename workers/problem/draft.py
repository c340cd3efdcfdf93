"""A design while its variables are being written into it."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints, Numbers
from workers.structure import Property
from workers.structure.sections import LENGTH_POWERS
from workers.structure.shapes import SHAPES

#: The power of the area with which each `Property` grows when a section keeps its proportions.
SIMILARITY = LENGTH_POWERS / 2
_HIGHEST_POWER = int(LENGTH_POWERS.max())
#: (powers, `Property`) 1 where a property has that power of length. A product with it is the quickest gather.
_HAS_POWER = np.equal.outer(np.arange(_HIGHEST_POWER + 1), LENGTH_POWERS).astype(float)
#: What a resized section takes from the model's own.
_KEPT = np.array([Property.A, Property.AZ, Property.AY, Property.PROFILE, Property.R])
_SHAPES = tuple(SHAPES.values())


@dataclass
class Draft:
    """A design in the making, over the t members and v nodes that any variable touches."""

    properties: Numbers  #: (t, `Property`)
    areas: Numbers  #: (t,) the area to scale the section to; NaN to leave it
    shapes: Ints  #: (t,) the section's place in `SHAPES`, or -1
    dimensions: Numbers  #: (t, d) of shaped sections
    resized: Flags  #: (t,) the properties are to follow from the dimensions
    present: Flags  #: (t,)
    supports: Floats  #: (v, 6) stiffness; 0 until a variable gives the node a support
    #: (N, 3) of all nodes. It is shared and read-only: to move nodes, put a changed copy in its place.
    coordinates: Floats
    materials: Ints | None = None  #: (t,) rows of the `MaterialTable`; None until a variable sets one

    def of_members(self, places: Ints, dtype: type = float) -> "Draft":
        """A copy of some members, with repeats if asked, on which a change can be tried."""
        return Draft(
            properties=self.properties[places].astype(dtype, copy=False),
            areas=self.areas[places].astype(dtype, copy=False),
            shapes=self.shapes[places],
            dimensions=self.dimensions[places].astype(dtype, copy=False),
            resized=self.resized[places],
            present=self.present[places],
            supports=self.supports,
            coordinates=self.coordinates,
        )

    def sections(self) -> Numbers:
        """The members' rows, with the areas and dimensions worked in. They may be the draft's own array."""
        properties = self.properties
        if self.resized.any():
            properties = properties.copy()
            self._resize(properties)
        unscaled = np.isnan(self.areas)
        if unscaled.all():
            return properties
        return _similar(properties, np.where(unscaled, properties[:, Property.A], self.areas))

    def _resize(self, properties: Numbers) -> None:
        for number in np.unique(self.shapes[self.resized]).tolist():
            shape = _SHAPES[number]
            at = np.flatnonzero(self.resized & (self.shapes == number))
            area, shear_z, shear_y, profile, radius = properties[at[:, None], _KEPT].T
            new = shape.properties(self.dimensions[at, : len(shape.dimensions)], radius)
            growth = new[:, Property.A] / area
            new[:, Property.AZ] = shear_z * growth
            new[:, Property.AY] = shear_y * growth
            new[:, Property.PROFILE] = profile
            properties[at] = new


def _similar(properties: Numbers, areas: Numbers) -> Numbers:
    """Sections in the same proportions, with other areas."""
    growth = areas / properties[:, Property.A]
    by_power = np.empty((_HIGHEST_POWER + 1, len(areas)), growth.dtype)
    by_power[0] = 1
    np.sqrt(growth, out=by_power[1])
    for power in range(2, _HIGHEST_POWER + 1):
        np.multiply(by_power[power - 2], growth, out=by_power[power])
    scaled = by_power.T @ _HAS_POWER
    scaled *= properties
    scaled[:, Property.A_NOMINAL] = properties[:, Property.A_NOMINAL] / properties[:, Property.A] * areas
    scaled[:, Property.A] = areas
    return np.asarray(scaled)
