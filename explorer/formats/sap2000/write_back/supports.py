"""The supports that a design changes in its model's own file."""

import numpy as np

from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import angles_of
from explorer.formats.sap2000.export import ExportRow
from explorer.formats.sap2000.joints import in_axes
from explorer.formats.sap2000.reader import Translation
from explorer.formats.sap2000.write_back.editor import ExportEditor
from explorer.model import Model
from explorer.model.supports import Support, read_support
from workers.arrays import Floats


def restate_supports(read: Translation, editor: ExportEditor, before: Model, after: Model) -> set[str]:
    """Restates the restraints and springs of the joints whose supports differ, and gives those joints."""
    export = read.export
    restraints = export.by_name(sap.RESTRAINTS, "Joint")
    springs: dict[str, list[ExportRow]] = {}
    for row in export.rows(sap.SPRINGS):
        springs.setdefault(row["Joint"], []).append(row)
    changed = set()
    for name in dict.fromkeys([*before.document.get("supports", ()), *after.document.get("supports", ())]):
        old, new = (
            read_support(model.document.get("supports", {}).get(name, "free"), model.structure.active)
            for model in (before, after)
        )
        if (old.stiffness == new.stiffness).all() and old.suits(new.axes):
            continue
        if name in read.springs.joints:
            cause = f"the design changes the support of joint {name!r}, which line springs act on"
            raise read.springs.joints[name].error(f"{cause}. Export it as .yaml, and convert that.")
        changed.add(name)
        stiffness = _in_joint_axes(new, read.joints.local(name))
        if stiffness is None:
            _turn_joint(read, editor, name, new.axes)
            stiffness = new.stiffness
        is_fixed = np.isinf(stiffness)
        flags = dict(zip(sap.MOVEMENTS, is_fixed.tolist(), strict=True))
        if held := restraints.get(name):
            # The restraints along inactive freedoms are the user's still.
            active = zip(sap.MOVEMENTS, after.structure.active, strict=True)
            editor.replace(held, [{key: flags[key] for key, on in active if on}] if is_fixed.any() else [])
        elif is_fixed.any():
            editor.add(sap.RESTRAINTS.title, {"Joint": name, **flags})
        for row in springs.get(name, ()):
            editor.replace(row, [])
        if (elastic := np.where(is_fixed, 0.0, stiffness)).any():
            sizes = dict(zip(sap.MOVEMENTS, elastic.tolist(), strict=True))
            editor.add(sap.SPRINGS.title, {"Joint": name, "CoordSys": "Local", **sizes})
    return changed


def _in_joint_axes(support: Support, axes: Floats) -> Floats | None:
    """A support's stiffnesses (6,) along a joint's axes; None if they are coupled there."""
    is_fixed = np.isinf(support.stiffness)
    fixed = in_axes(is_fixed.astype(float), support.axes, axes)
    elastic = in_axes(np.where(is_fixed, 0.0, support.stiffness), support.axes, axes)
    return None if fixed is None or elastic is None else np.where(fixed > 0.5, np.inf, elastic)


def _turn_joint(read: Translation, editor: ExportEditor, name: str, axes: Floats) -> None:
    """Gives a joint new local axes, and restates in global ones what was given in the old."""
    export = read.export
    old = read.joints.local(name)
    angles = dict(zip(("AngleA", "AngleB", "AngleC"), angles_of(axes), strict=True))
    if row := export.by_name(sap.JOINT_AXES, "Joint").get(name):
        editor.change(row, angles | ({"AdvanceAxes": False} if "AdvanceAxes" in row else {}))
    else:
        editor.add(sap.JOINT_AXES.title, {"Joint": name, **angles})
    if row := export.by_name(sap.JOINT_VECTORS, "Joint").get(name):
        editor.replace(row, [])
    for kind, fields in (
        (sap.JOINT_LOADS, sap.ACTIONS),
        (sap.SETTLEMENTS, sap.MOVEMENTS),
        (sap.MASSES, sap.INERTIAS),
    ):
        for row in export.unchecked(kind):
            if row.get("Joint") == name and row.word("CoordSys", "GLOBAL").endswith("local"):
                given = np.array(row.numbers(fields))
                turned = given.reshape(2, 3) @ (old**2 if kind is sap.MASSES else old)
                editor.change(
                    row, {"CoordSys": "GLOBAL", **dict(zip(fields, turned.ravel().tolist(), strict=True))}
                )
