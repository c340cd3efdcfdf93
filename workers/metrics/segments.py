"""Stretches of members, and the cross-sections at which their normal stress peaks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workers.arrays import Flags, Floats, Ints, ranges
from workers.compiled import kernel
from workers.mechanics.peaks import FIRST_FIBRE, OUTLINE, UNSYMMETRIC, peaks
from workers.structure.tapers import Tapers, places_on

#: A *capacity table* is the table of `peaks`. This column holds the area that has weight.
AREA = 4
#: The force that each slot adds to: the axial force, nothing (the torque), and the two moments.
SLOT_FORCE = np.array([0, 0, 1, 1, 2, 2])
_TORSION_SLOT = 1
#: No moments of P-δ.
FIRST_ORDER = np.empty((0, 2, 0, 4))
_NO_DETAIL = np.empty((0, 0, 4))
_LOADS_THEN_WEIGHT = np.array([False, True])

#: A tapered member is checked at sections this far apart, as a share of its length. A peak between two of
#: them is missed by about 0.01 %.
_STATION_SPACING = 0.01


@dataclass(frozen=True, eq=False)
class SegmentTable:
    """g segments, on each of which the internal forces are cubics."""

    source: Ints  #: (g,) which of the mesh's segments each is, or lies in
    members: Ints  #: (g,)
    rows: Ints  #: (g, slots) places among the forces that are read; -1 for none
    shapes: Floats  #: (g, slots, 2)
    span: Floats  #: (g, 2) in ξ
    basic: Floats  #: (g, patterns, 3, 4) the basic system's forces, by power of ξ
    is_weight: Flags  #: (patterns,)
    unit_weight: Floats  #: (g,)
    scales: Floats  #: (g, 3) the member's own factors on the three forces
    entry: Ints  #: (g,) the section's row in a capacity table

    def take(self, which: Ints, **given: Any) -> "SegmentTable":
        """Some of the segments, with any fields that are `given` in place of theirs."""
        names = vars(self).keys() - given.keys() - {"is_weight"}
        return replace(self, **{name: getattr(self, name).take(which, axis=0) for name in names}, **given)

    def tapered(self, tapers: Tapers, factors: Callable[[Floats], Floats]) -> "SegmentTable":
        """With single cross-sections in place of the segments whose section varies.

        `factors` are those of a metric. Each is a power of a property, so that it also scales by its ratio.
        """
        ends = factors(tapers.at(self.members, self.span).reshape(2 * len(self.span), -1)).reshape(-1, 2, 3)
        varies = np.asarray(~np.isclose(ends[:, 0], ends[:, 1], rtol=1e-12).all(axis=1))
        gaps = np.where(varies, np.ceil(np.diff(self.span)[:, 0] / _STATION_SPACING), 0).astype(np.int64)
        whole = np.repeat(np.arange(len(gaps)), gaps + 1)
        fractions = ranges(np.zeros_like(gaps), gaps + 1) / np.maximum(gaps, 1)[whole]
        xi = places_on(self.span[whole], fractions[:, None])
        ratios = tapers.at(self.members[whole], xi, self.span[whole].mean(axis=1))[:, 0]
        span = np.where(varies[whole, None], xi, self.span[whole])
        return self.take(whole, span=span, scales=self.scales[whole] * factors(ratios))

    def padded(self, room: Ints) -> "SegmentTable":
        """With empty segments, so that each member fills its `room` (m,), or borrows from the last."""
        spare = room - np.bincount(self.members, minlength=len(room))
        added = np.diff(np.minimum(np.cumsum(spare.clip(0)), max(spare.sum(), 0)), prepend=0)
        is_last = np.diff(self.members, append=-1) != 0
        whole = np.repeat(np.arange(len(is_last)), 1 + is_last * added[self.members])
        return self.take(whole, scales=self.scales[whole] * np.diff(whole, prepend=-1)[:, None])

    def gathered(self) -> "SegmentTable":
        """The same segments, reading their forces from an array (g, slots) of their own."""
        places = np.arange(self.rows.size).reshape(self.rows.shape)
        return replace(self, rows=np.where(self.rows >= 0, places, -1))

    def peaks(
        self,
        q: Floats,
        mix: Floats,
        table: Floats,
        sign: int,
        where: Floats = _NO_DETAIL,
        added: Floats = FIRST_ORDER,
    ) -> Floats:
        """The peak (states, g) of each segment under forces q, load patterns `mix` and `added` moments."""
        out = np.empty((len(q), len(self.members)))
        loads = self.basic, self.is_weight, self.unit_weight
        sections = self.scales, self.entry, table
        peaks(q, mix, self.rows, self.shapes, self.span, *loads, *sections, sign, added, out, where)
        return out


@dataclass(frozen=True, eq=False)
class CriticalSections:
    """The cross-sections at which r segments peak, each in a state of its own.

    A peak is stationary along the member and round the section, so its place can be held in a small change.
    """

    members: Ints  #: (r,)
    source: Ints  #: (r,) as in `SegmentTable`
    xi: Floats  #: (r,)
    rows: Ints  #: (r, slots) as in `SegmentTable`
    along: Floats  #: (r, slots) the force at the section per force of each slot
    forces: Floats  #: (r, 3) the axial force and the moments, scaled, without the member's own weight
    weight_forces: Floats  #: (r, 3) those of its weight, per area
    fibre: Floats  #: (r, 3) how much each of the three stresses counts at the worst fibre
    scales: Floats  #: (r, 3)
    capacities: Floats  #: (r, columns) rows of a capacity table

    @classmethod
    def find(
        cls,
        segments: SegmentTable,
        item: Ints,
        q: Floats,
        mix: Floats,
        table: Floats,
        sign: int,
        added: Floats | None = None,
    ) -> "CriticalSections":
        """The critical sections of r `segments`, each with forces q (r, slots) and `mix` (r, patterns).

        `added` (r, 2, 4) are their moments of P-δ.
        """
        basic = np.zeros((len(item), 2, 3, 4))
        _sum_patterns(segments.basic, segments.is_weight, item, mix, basic)
        if added is not None:
            basic[:, 0, 1:] += added
        own = segments.take(item, basic=basic, is_weight=_LOADS_THEN_WEIGHT)
        where = np.empty((1, len(item), 4))
        own.gathered().peaks(q.reshape(1, -1), np.ones((1, 2)), table, sign, where)
        along = np.zeros(q.shape)
        forces, weight_forces = np.empty((2, len(item), 3))
        _forces_at(where[0, :, 0].copy(), own.rows, own.shapes, q, basic, along, forces, weight_forces)
        return cls(
            members=own.members,
            source=own.source,
            xi=where[0, :, 0],
            rows=own.rows,
            along=along,
            forces=forces * own.scales,
            weight_forces=weight_forces * own.scales * own.unit_weight[:, None],
            fibre=where[0, :, 1:],
            scales=own.scales,
            capacities=table.take(own.entry, axis=0),
        )

    def take(self, which: Ints) -> "CriticalSections":
        return CriticalSections(**{name: value[which] for name, value in vars(self).items()})

    def values(self, which: Ints, table: Floats, index: Ints, sign: int) -> Floats:
        """The peaks (len(which), w) with the sections `index` (1 or len(which), w) of a capacity table."""
        out = np.empty((len(which), index.shape[1]))
        _stresses(self.forces[which], self.weight_forces[which], table, index, sign, out)
        return out


@kernel
def _sum_patterns(basic: Floats, is_weight: Flags, item: Ints, mix: Floats, out: Floats) -> None:
    """Add up the basic forces of each item's patterns: first its loads, then its weight."""
    for i in range(len(item)):
        for p in range(len(is_weight)):
            for force in range(3):
                for power in range(4):
                    out[i, int(is_weight[p]), force, power] += mix[i, p] * basic[item[i], p, force, power]


@kernel
def _forces_at(
    xi: Floats,
    rows: Ints,
    shapes: Floats,
    q: Floats,
    basic: Floats,
    along: Floats,
    loads: Floats,
    weight: Floats,
) -> None:
    """Fill in each slot's share of its force at ξ, and the forces there of the loads and of the weight."""
    for i in range(len(xi)):
        for force in range(3):
            loads[i, force] = weight[i, force] = 0.0
            for power in range(3, -1, -1):
                loads[i, force] = loads[i, force] * xi[i] + basic[i, 0, force, power]
                weight[i, force] = weight[i, force] * xi[i] + basic[i, 1, force, power]
        for slot in range(rows.shape[1]):
            if rows[i, slot] >= 0 and slot != _TORSION_SLOT:
                along[i, slot] = shapes[i, slot, 0] + shapes[i, slot, 1] * (2 * xi[i] - 1)
                loads[i, SLOT_FORCE[slot]] += along[i, slot] * q[i, slot]


@kernel
def _stresses(forces: Floats, weights: Floats, table: Floats, index: Ints, sign: int, out: Floats) -> None:
    for i in range(len(out)):
        sections = index[i] if len(index) > 1 else index[0]
        bends = forces[i, 1] != 0 or forces[i, 2] != 0 or weights[i, 1] != 0 or weights[i, 2] != 0
        for option in range(len(sections)):
            s = np.uint64(sections[option])
            area = table[s, AREA]
            axial = (forces[i, 0] + area * weights[i, 0]) * table[s, 0]
            stress = sign * axial if sign else abs(axial)
            if bends:
                y = (forces[i, 1] + area * weights[i, 1]) * table[s, 1]
                z = (forces[i, 2] + area * weights[i, 2]) * table[s, 2]
                if table[s, OUTLINE] == UNSYMMETRIC:
                    stress = 0.0
                    for fibre in range(FIRST_FIBRE, table.shape[1], 2):
                        at_fibre = axial + table[s, fibre] * y + table[s, fibre + 1] * z
                        stress = max(stress, sign * at_fibre if sign else abs(at_fibre))
                else:
                    stress += np.sqrt(y * y + z * z) if table[s, OUTLINE] > 0.5 else abs(y) + abs(z)
            out[i, option] = max(stress, 0.0)
