"""What an analysis adds to a drawing: forces, redundancy, deflected shapes and modes."""

import numpy as np

from explorer.analysis import CaseResults, Results
from explorer.analysis.governing import governing_cases, spelt_out
from explorer.analysis.single import results_of
from explorer.errors import InputError, MechanismError
from explorer.model import Model
from explorer.report import bending, limits
from explorer.report.packing import Json, number, pack, pack_coarsely
from workers.arrays import Floats
from workers.mechanics.element import slot_shapes
from workers.problem import Problem
from workers.structure import Property, Structure

#: A mode whose nodes move less than this, against a mode that moves all mass alike, has nothing to draw.
_STILL = 1e-4

#: The buckling modes that are drawn, of the case that governs.
_BUCKLING_MODES = 3


def solve(model: Model, modes: int) -> tuple[Results, str | None]:
    """The results with as many `modes` as the model has, and why it has none. A mechanism raises."""
    # Only a tiny model can have some modes, but fewer than were asked for.
    for count in range(modes, 0, -1) if len(model.structure.lengths) < 50 else [modes]:
        try:
            return results_of(model, count, buckling=_BUCKLING_MODES, worst_only=True), None
        except MechanismError:
            raise
        except InputError as error:
            why = cause(model, error)
    return results_of(model, buckling=_BUCKLING_MODES, worst_only=True), why


def cause(model: Model, error: InputError) -> str:
    return str(error).removeprefix(f"{model.source}: ")


def drawn_cases(problem: Problem) -> list[str]:
    """The cases to draw, as many as fit: first those that a goal looks at, then combinations."""
    structure = problem.structure
    loads = problem.structure.loads
    size = 6 * len(structure.nodes.ids) + 8 * len(structure.lengths) + 9 * _curved(structure)
    watched = {case for goal in problem.goals for case in goal.cases}
    order = sorted(range(len(loads.names)), key=lambda case: (case not in watched, case < len(loads.gravity)))
    return [loads.names[case] for case in order[: min(max(limits.CASE_BYTES // size, 1), limits.CASES)]]


def design_cases(model: Model, results: Results) -> list[str]:
    """The combinations, or else the load cases."""
    names = list(results.cases)
    return names[len(model.structure.loads.gravity) :] or names


def worst_stress(model: Model, results: Results) -> Floats:
    """Each member's greatest stress over the `design_cases`; NaN without any."""
    stresses = [results.cases[name].stress for name in design_cases(model, results)]
    return np.max(stresses, axis=0) if stresses else np.full(len(results.members), np.nan)


def redundancy_shares(model: Model, results: Results) -> Floats:
    """Each member's share of redundancy, from 0 to 1, as in the metric `redundancy_min`."""
    modes = slot_shapes(model.structure).any(axis=2).sum(axis=1)
    shares = np.clip(results.redundancy / np.where(modes > 0, modes, np.nan), 0, 1)
    return np.asarray(shares.round(9))


def response(model: Model, results: Results, cases: list[str]) -> Json:
    """The drawing data of one analysed model.

    Arrays are over this model's own members, which are those that a design has.
    """
    listed = list(dict.fromkeys([*cases, *results.cases]))[: limits.TABLE_ROWS]
    return {
        "mass": results.mass,
        "dofs": results.dofs,
        "indeterminacy": results.indeterminacy,
        "redundancy": pack(redundancy_shares(model, results)),
        "critical": pack(np.flatnonzero(results.critical), "u4"),
        "stress": pack(worst_stress(model, results)),
        "cases": [
            {"name": name} | _case(model, results, results.cases[name], name in cases) for name in listed
        ],
        "envelopes": [
            _envelope(model, results, name) for name in list(results.envelopes)[: limits.TABLE_ROWS]
        ],
        "modes": [_mode(model, results, mode) for mode in range(len(results.frequencies))],
        "buckling": _buckling(model, results),
    }


def _buckling(model: Model, results: Results) -> list[Json]:
    drawn = model.structure.members.is_beam & bool(_curved(model.structure))
    modes = []
    for case, found in results.buckling.items():
        bows = np.pad(found.bows[:, drawn], [(0, 0)] * 3 + [(0, 3 - model.dimension)])
        for factor, member, nodal, bow in zip(found.factors, found.members, found.shapes, bows, strict=True):
            nodes = pack_coarsely(bending.in_space(nodal, model.dimension)[:, :3], "i2")
            shape = {"nodes": nodes, "beams": pack_coarsely(bow, "i1"), "reach": 1.0}
            modes.append({"case": case, "factor": float(factor), "member": member, "shape": shape})
    return modes


def _case(model: Model, results: Results, case: CaseResults, drawn: bool) -> Json:
    movement = np.linalg.norm(case.displacements[:, : model.dimension], axis=1)
    member = int(np.nan_to_num(case.stress, nan=-1).argmax())
    summary = {
        "displacement": float(movement.max()),
        "node": results.nodes[movement.argmax()],
        "peak": number(case.stress[member]),
        "member": results.members[member],
        "unknown": int(np.isnan(case.stress).sum()),
    }
    if not drawn:
        return summary
    shape = _shape(model, case.displacements, case.end_forces)
    return summary | {"stress": pack(case.stress), "axial": pack(case.axial), "shape": shape}


def _envelope(model: Model, results: Results, name: str) -> Json:
    """As a case's summary, with each figure from the case that governs it."""
    cases = governing_cases(results, name, model.dimension)
    moving, stressing = (_case(model, results, results.cases[case], drawn=False) for case in cases)
    moves, stresses = (spelt_out(case, results.combinations) for case in cases)
    movement = {"displacement": moving["displacement"], "node": moving["node"]}
    return stressing | movement | {"name": name, "moves": moves, "stresses": stresses}


def _mode(model: Model, results: Results, mode: int) -> Json:
    structure = model.structure
    members = model.structure.members
    shape = _shape(model, results.mode_shapes[mode])
    areas = structure.sections.properties[members.section, Property.A_NOMINAL]
    mass = (members.vibrating_density * areas + members.line_mass) @ structure.lengths
    mass += structure.nodes.masses[:, :3].max(axis=1).sum()
    return {
        "frequency": float(results.frequencies[mode]),
        "participation": results.participating_mass[mode].tolist(),
        "shape": shape if shape["reach"] * np.sqrt(mass) > _STILL else None,
    }


def _shape(model: Model, movements: Floats, end_forces: Floats | None = None) -> Json:
    """A displaced shape. `reach` is the largest movement, by which the page scales it."""
    full = bending.in_space(movements, model.dimension)
    curved = _curved(model.structure)
    offsets = bending.offsets(model.structure, full, end_forces) if curved else np.zeros((0, 3))
    reach = max(np.linalg.norm(part, axis=-1).max(initial=0.0) for part in (full[:, :3], offsets))
    return {
        "nodes": pack_coarsely(full[:, :3], "i2"),
        "beams": pack_coarsely(offsets, "i1"),
        "reach": float(reach),
    }


def _curved(structure: Structure) -> int:
    """The number of beams that are drawn as curves."""
    beams = int(structure.members.is_beam.sum())
    return beams if beams <= limits.CURVED_BEAMS else 0
