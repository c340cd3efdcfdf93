"""The tables of loads on joints and frames, gathered into their patterns."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.files.places import fold
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.assignments import WeightAlong
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import ExportJoints
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.pattern import Pattern, SpanLoad, Unsupported
from explorer.model.space import ROUND_OFF
from explorer.model.supports import Support
from workers.arrays import Flags, Floats
from workers.structure import FREEDOMS

#: By the normal of a plane, the freedoms within it. On a frame in the plane, the other three are apart.
_IN_PLANE = np.hstack([~np.eye(3, dtype=bool), np.eye(3, dtype=bool)])
#: Exports round their distances, so a load may lie this share of a frame's length beyond its end.
_END_TOLERANCE = 1e-4


@dataclass(frozen=True, slots=True)
class _LoadDirection:
    """The frame that a load lies on, and the way that it acts."""

    frame: int
    is_moment: bool
    action: list[float]  #: (6,) the forces and moments of one unit of it


class Patterns:
    """An export's load patterns, gathered from its tables of loads."""

    def __init__(
        self,
        export: Export,
        joints: ExportJoints,
        frames: Frames,
        pieces: list[list[Piece]],
        supports: dict[str, Support],
        active: Flags,
        weight: Callable[[int, float, float], list[WeightAlong]],
    ) -> None:
        self._weight = weight
        self._joints = joints
        self._frames = frames
        self._supports = supports
        self._active = active
        self._pieces = pieces
        self._all_active = bool(active.all())
        self.by_name: dict[str, Pattern] = {}
        for name, row in export.by_name(sap.PATTERNS, "LoadPat", checked=False).items():
            pattern = self.by_name[name] = Pattern(row, np.array([0, 0, -row.number("SelfWtMult", 0.0)]))
            if row.word("AutoLoad", "None") != "none":
                pattern.fault = f"automatic loads ({row['AutoLoad']}) are not supported"
            elif row.strange:
                pattern.fault = row.strangeness(sap.PATTERNS)
        self._shapes = {
            (row.text("Pattern"), row.text("Joint")): row.number("Value")
            for row in export.rows(sap.JOINT_PATTERNS)
        }
        self._has_reference = {
            frames.of(row) for row in export.rows(sap.REFERENCE_TEMPERATURES) if row.number("Temp", 0.0)
        }
        #: For each pattern, the factors on self-weight that come from gravity loads on all the frames.
        self.shared_gravity: dict[str, Floats] = {}
        self._multipliers: dict[str, dict[int, Floats]] = {}
        for kind, add in (
            (sap.JOINT_LOADS, self._joint_load),
            (sap.SETTLEMENTS, self._settlement),
            (sap.DISTRIBUTED, self._distributed),
            (sap.POINT, self._point),
            (sap.GRAVITY, self._gravity),
            (sap.TEMPERATURE, self._temperature),
        ):
            for row in export.unchecked(kind):
                pattern = self.by_name[row.name("LoadPat", "load pattern", self.by_name)]
                try:
                    if row.strange:
                        raise Unsupported(row.strangeness(kind))
                    add(pattern, row)
                except Unsupported as cause:
                    pattern.fault = pattern.fault or f"{cause} ({row.place})"
        for name, pattern in self.by_name.items():
            try:
                self._add_gravity_loads(pattern, self._multipliers.get(name, {}))
            except Unsupported as cause:
                pattern.fault = pattern.fault or str(cause)

    def _on_joint(self, row: ExportRow, fields: tuple[str, ...]) -> tuple[str, Floats]:
        name, axes = self._joints.acted_on(row)
        return name, np.reshape(row.numbers(fields), (2, 3)) @ axes

    def _joint_load(self, pattern: Pattern, row: ExportRow) -> None:
        name, load = self._on_joint(row, sap.ACTIONS)
        if not self._all_active and _acts(load.ravel(), ~self._active):
            pattern.remark(
                "loads along inactive freedoms move nothing and are left out, at the joints {}", name
            )
        pattern.nodal[name] = pattern.nodal.get(name, 0.0) + load.ravel() * self._active

    def _settlement(self, pattern: Pattern, row: ExportRow) -> None:
        name, movement = self._on_joint(row, sap.MOVEMENTS)
        support = self._supports.get(name, Support(np.zeros(6), np.eye(3)))
        movement = (movement @ support.axes.T).ravel()
        held = (support.stiffness > 0) & self._active
        if _acts(movement, ~held):
            pattern.remark(
                "ground displacements with no support to act on are left out, at the joints {}", name
            )
        pattern.settlements[name] = pattern.settlements.get(name, 0.0) + movement * held

    def _direction(self, pattern: Pattern, row: ExportRow) -> _LoadDirection:
        at = self._frames.of(row)
        kind = row.text("Type", "Force").lower()
        word = fold(row.text("Dir"))
        name, projected, _ = word.removeprefix("local").partition("proj")
        axes = self._frames.axes[at]
        if name in ("1", "2", "3"):
            vector = axes[int(name) - 1]
        elif name in ("x", "y", "z"):
            vector = self._joints.systems.axes(row, axes)["xyz".index(name)]
        elif name in ("gravity", "grav"):
            vector = np.array([0.0, 0.0, -1.0])
        else:
            raise Unsupported(f"the direction {row['Dir']!r} is not supported")
        if kind not in ("force", "moment"):
            raise Unsupported(f"the type {row['Type']!r} is not supported")
        if projected:  # A force is scaled by the sine of its angle to the frame, a moment by the cosine.
            cosine = abs(float(vector @ axes[0]))
            vector = vector * (cosine if kind == "moment" else math.hypot(*(axes[1:] @ vector)))
        action = [0.0] * 3 + vector.tolist() if kind == "moment" else vector.tolist() + [0.0] * 3
        action = self._active_part(pattern, action, axes[:1], self._frames.names[at])
        return _LoadDirection(at, kind == "moment", action)

    def _active_part(self, pattern: Pattern, action: list[float], along: Floats, name: str) -> list[float]:
        """A load on frames that run `along` (k, 3), without the part that only inactive freedoms feel."""
        if self._all_active:
            return action
        lost = ~self._active & (np.abs(action) > ROUND_OFF * np.abs(action).max())
        if lost.any():
            planes = _IN_PLANE[(np.abs(along) <= ROUND_OFF).all(axis=0)]
            if not any(not (side & lost).any() and side[self._active].all() for side in [*planes, *~planes]):
                freedom = FREEDOMS[int(lost.argmax())].upper()
                raise Unsupported(f"a load on {name!r} along the inactive freedom {freedom} is not supported")
            pattern.remark("loads along inactive freedoms move nothing and are left out, on {}", name)
        return [part * on for part, on in zip(action, self._active.tolist(), strict=True)]

    def _place(self, row: ExportRow, at: int, suffix: str, default: float | None = None) -> float:
        key = sap.distance_field(row, suffix)
        place = row.number(key, default) / (float(self._frames.lengths[at]) if key.startswith("Abs") else 1)
        if not -_END_TOLERANCE <= place <= 1 + _END_TOLERANCE:
            raise Unsupported(f"{key}={row[key]} lies beyond the ends of frame {row['Frame']!r}")
        return min(max(place, 0.0), 1.0)

    def _distributed(self, pattern: Pattern, row: ExportRow) -> None:
        direction = self._direction(pattern, row)
        start, end = self._place(row, direction.frame, "A", 0.0), self._place(row, direction.frame, "B", 1.0)
        first, last = (row.number(f"{'M' if direction.is_moment else 'F'}OverL{side}") for side in "AB")
        if start > end:
            start, end, first, last = end, start, last, first
        if direction.is_moment:
            pattern.remark("distributed moments act as three statically equivalent ones, on {}", row["Frame"])
        if start < end:
            pattern.spans.append(SpanLoad(direction.frame, start, end, first, last, direction.action))

    def _point(self, pattern: Pattern, row: ExportRow) -> None:
        direction = self._direction(pattern, row)
        place = self._place(row, direction.frame, "")
        size = row.number("Moment" if direction.is_moment else "Force")
        pattern.spans.append(SpanLoad(direction.frame, place, place, size, size, direction.action))

    def _gravity(self, pattern: Pattern, row: ExportRow) -> None:
        at = self._frames.of(row)
        by_frame = self._multipliers.setdefault(row["LoadPat"], {})
        axes = self._joints.systems.axes(row, self._frames.axes[at])
        by_frame[at] = by_frame.get(at, 0.0) + row.numbers(f"Multiplier{axis}" for axis in "XYZ") @ axes

    def _add_gravity_loads(self, pattern: Pattern, multipliers: dict[int, Floats]) -> None:
        """Adds a pattern's gravity loads.

        The same multipliers on every frame are self-weight, which follows a change of section.
        """
        frames = self._frames
        factors = np.array(list(multipliers.values()))
        if len(factors) == len(frames.names) and (factors == factors[0]).all():
            pattern.gravity = pattern.gravity + factors[0]
            self.shared_gravity[pattern.row["LoadPat"]] = factors[0]
            multipliers = {}
        for at, vector in multipliers.items():
            name = frames.names[at]
            action = self._active_part(pattern, [*vector.tolist(), 0, 0, 0], frames.axes[at, :1], name)
            self._add_weight(pattern, at, 0.0, 1.0, action)
            pattern.remark("gravity loads keep the weight of the present sections in a study, on {}", name)
        action = [*pattern.gravity.tolist(), 0, 0, 0]
        pattern.gravity = np.array(self._active_part(pattern, action, frames.axes[:, 0], "self-weight")[:3])
        # A member's self-weight ends at its offsets, and a frame's at its joints.
        for at, pieces in enumerate(self._pieces) if pattern.gravity.any() else ():
            for start, end in ((0.0, pieces[0].rigid[0]), (1 - pieces[-1].rigid[1], 1.0)):
                if end > start:
                    self._add_weight(pattern, at, start, end, [*pattern.gravity.tolist(), 0, 0, 0])

    def _add_weight(self, pattern: Pattern, at: int, start: float, end: float, action: list[float]) -> None:
        for part in self._weight(at, start, end):
            pattern.spans.append(SpanLoad(at, part.start, part.end, part.first, part.last, action))

    def _temperature(self, pattern: Pattern, row: ExportRow) -> None:
        at = self._frames.of(row)
        kind = row.word("Type", "Temperature")
        kinds = {
            "temperature": ("Temp", 0, 1),
            "gradient3": ("TempGrad3", 1, -1),
            "gradient2": ("TempGrad2", 2, 1),
        }
        if kind not in kinds:
            raise Unsupported(f"the type {row['Type']!r} is not supported")
        if at in self._has_reference:
            raise Unsupported(f"the reference temperature of frame {row['Frame']!r} is not supported")
        key, slot, sign = kinds[kind]
        if slot and self._frames.is_upside_down[at]:
            sign = -sign
        size = row.number(key if key in row else "Temp")
        if (shape := row.text("JtPattern", "None")).lower() != "none":
            first, last = (self._shapes.get((shape, joint), 0.0) for joint in self._frames.ends[at])
            # A change that varies along a whole frame lengthens it as its mean does.
            if first != last and (slot or len(self._pieces[at]) > 1):
                raise Unsupported(f"a thermal load that varies along frame {row['Frame']!r} is not supported")
            size *= (first + last) / 2
        if slot and not self._frames.strained[at, 3 - slot]:
            pattern.remark("gradients that bend along inactive freedoms are left out, on {}", row["Frame"])
        else:
            pattern.heat.setdefault(at, np.zeros(3))[slot] += sign * size


def _acts(components: Floats, where: Flags) -> bool:
    return bool((np.abs(components[where]) > ROUND_OFF * np.abs(components).max()).any())
