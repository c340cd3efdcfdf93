"""Joint constraints as diaphragms, rigid links and equal freedoms."""

from itertools import permutations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import GLOBAL
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.joints import ExportJoints
from explorer.model.space import ROUND_OFF
from explorer.model.supports import Support
from workers.arrays import Flags, Floats
from workers.structure import FREEDOMS

#: The freedoms that each kind of constraint ties if its axis is its third.
_ALONG_AXIS = {
    sap.DIAPHRAGMS: (1, 1, 0, 0, 0, 1),
    sap.PLATES: (0, 0, 1, 1, 1, 0),
    sap.RODS: (0, 0, 1, 0, 0, 0),
    sap.BEAMS: (1, 1, 0, 1, 1, 0),
}
_EQUAL = (sap.EQUALS, sap.LOCALS, sap.RODS)
_KINDS = (*_ALONG_AXIS, sap.BODIES, sap.EQUALS, sap.LOCALS, sap.WELDS)


def read_constraints(
    export: Export, joints: ExportJoints, supports: dict[str, Support], active: Flags
) -> dict[str, Entries]:
    """The native diaphragms, rigid links and equal freedoms, by their top-level keys.

    A diaphragm whose joints are all held in its plane is no more than a restraint, and goes into `supports`.
    """
    definitions = {row.text("Name"): (kind, row) for kind in _KINDS for row in export.unchecked(kind)}
    tied: dict[str, dict[str, ExportRow]] = {}
    for row in export.rows(sap.CONSTRAINTS):
        tied.setdefault(row.text("Constraint"), {})[row.name("Joint", "joint", joints.points)] = row
    found: dict[str, Entries] = {"diaphragms": {}, "rigid_links": {}, "equal_freedoms": {}}
    for name, rows in tied.items():
        if len(rows) < 2:  # One joint is tied to nothing.
            continue
        if name not in definitions:
            first = next(iter(rows.values()))
            what = f"{first['Type']} constraint" if first.get("Type") else "constraint"
            export.refuse(
                first, f"the {what} {{}} is not defined, or is of a kind that is not supported", name
            )
            continue
        kind, row = definitions[name]
        export.check_fields(row, kind)
        points = np.array([joints.points[joint] for joint in rows])
        freedoms = _freedoms(kind, row, joints, list(rows), points)
        if freedoms is None:
            export.refuse(
                row, "constraint {} does not lie along the global axes, which is not supported", name
            )
            continue
        sets = _sets(kind, row, list(rows), points, freedoms, joints.tolerance)
        for number, nodes in enumerate(sets, 1):
            part = "level" if kind is sap.DIAPHRAGMS else "part"
            label = name if len(sets) == 1 else f"{name} ({part} {number})"
            if len(nodes) < 2 or not (freedoms & active).any():
                continue
            if kind is not sap.DIAPHRAGMS:
                key = "equal_freedoms" if kind in _EQUAL else "rigid_links"
                names = [FREEDOMS[at] for at in np.flatnonzero(freedoms & active)]
                found[key][label] = {"nodes": nodes, "freedoms": names}
                export.places[key, label] = row
                spread = np.ptp([joints.points[node] for node in nodes], axis=0) > joints.tolerance
                if key == "rigid_links" and _has_free_lever(freedoms, spread, active):
                    cause = f"constraint {label!r} leaves rotations free, and turns with joint {nodes[0]!r}"
                    export.warn("assumed", cause, row)
            elif _restrain_rotation(nodes, normal := int(freedoms[3:].argmax()), supports, active):
                cause = (
                    f"diaphragm {label!r} is left out: supports hold all its joints, and now their turning"
                )
                export.warn("assumed", cause, row)
            else:
                found["diaphragms"][label] = {"nodes": nodes, "normal": "xyz"[normal]}
                export.places["diaphragms", label] = row
    return found


def _freedoms(
    kind: sap.Kind, row: ExportRow, joints: ExportJoints, names: list[str], points: Floats
) -> Flags | None:
    """(6,) the global freedoms that a constraint ties; None if its own are not a set of those."""
    axes = joints.systems.axes(row)
    if kind is sap.LOCALS:
        axes = joints.local(names[0])
        if any(not np.allclose(joints.local(name), axes) for name in names):
            return None
        tied = np.array([row.flag(key) for key in sap.MOVEMENTS])
    elif kind not in _ALONG_AXIS:
        tied = np.array([row.flag(name.upper()) for name in FREEDOMS])
    else:
        word = row.word("Axis", "Z")
        if word in ("x", "y", "z"):
            axis = "xyz".index(word)
        else:
            # SAP2000 finds the plane or the line that the joints lie in.
            is_flat = np.ptp(points, axis=0) <= joints.tolerance
            along = np.flatnonzero(is_flat if kind in (sap.DIAPHRAGMS, sap.PLATES) else ~is_flat)
            if len(along) != 1 or not word.startswith("auto"):
                return None
            axis = int(along[0])
            axes = GLOBAL
        tied = np.roll(np.array(_ALONG_AXIS[kind], bool).reshape(2, 3), axis + 1, axis=1).ravel()
    shares = (tied.reshape(2, 3) @ axes**2).ravel()
    return None if (np.abs(shares - shares.round()) > ROUND_OFF).any() else shares > 0.5


def _has_free_lever(freedoms: Flags, spread: Flags, active: Flags) -> bool:
    """Whether a rotation that is not tied moves joints, `spread` (3,) along some axes, in a way that is."""
    return any(
        freedoms[moved] and active[moved] and spread[arm] and active[3 + axis] and not freedoms[3 + axis]
        for moved, arm, axis in permutations(range(3))
    )


def _sets(
    kind: sap.Kind, row: ExportRow, names: list[str], points: Floats, freedoms: Flags, tolerance: float
) -> list[list[str]]:
    """The joints that move together: of one level of a diaphragm, of one spot of a weld, or else all."""
    if kind is sap.WELDS:
        pairs = KDTree(points).query_pairs(row.number("Tolerance", tolerance), output_type="ndarray")
        graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(names),) * 2)
        spots: dict[int, list[str]] = {}
        for name, spot in zip(names, connected_components(graph, directed=False)[1].tolist(), strict=True):
            spots.setdefault(spot, []).append(name)
        return list(spots.values())
    if not row.flag("MultiLevel"):
        return [names]
    heights = points[:, freedoms[3:].argmax()]
    order = np.argsort(heights, kind="stable")
    steps = np.flatnonzero(np.diff(heights[order]) > tolerance) + 1
    return [[names[at] for at in level] for level in np.split(order, steps)]


def _restrain_rotation(level: list[str], normal: int, supports: dict[str, Support], active: Flags) -> bool:
    """If all these joints are fixed in the plane, fixes their rotation in it too, as a diaphragm would."""
    in_plane = [axis for axis in range(3) if axis != normal and active[axis]]
    held = [supports.get(joint) for joint in level]
    if not all(one and one.axes is GLOBAL and np.isinf(one.stiffness[in_plane]).all() for one in held):
        return False
    for joint in level if len(in_plane) == 2 else ():
        supports[joint].stiffness[3 + normal] = np.inf
    return True
