"""What an analysis adds to a drawing: forces, redundancy, deflected shapes and modes."""

from dataclasses import dataclass

import numpy as np

from explorer.analysis import CaseResults, Results
from explorer.analysis.governing import governing_cases, spelt_out
from explorer.analysis.single import results_of
from explorer.errors import InputError, MechanismError
from explorer.model import Model
from explorer.report import bending, limits
from explorer.report.inputs import design_inputs
from explorer.report.losses import worst_stress_loss
from explorer.report.member_checks import elastic_checks
from explorer.report.packing import Json, number, pack
from explorer.report.statics import ShownState, bows, drawn_shape, statics
from workers.analysis import Analysis
from workers.arrays import Floats
from workers.mechanics.element import slot_shapes
from workers.problem import Problem
from workers.structure import Property, Structure

#: A mode whose nodes move less than this, against a mode that moves all mass alike, has nothing to draw.
_STILL = 1e-4

#: About what a beam's diagrams and deflected shape add to a case.
_BYTES_PER_BEAM = 160

#: The buckling modes that are drawn, of the case that governs.
_BUCKLING_MODES = 3


@dataclass(frozen=True, eq=False)
class SolvedModel:
    """A model with its results in every case."""

    model: Model
    results: Results
    analysis: Analysis
    no_modes: str | None  #: why it has no natural modes


def solve(model: Model, modes: int) -> SolvedModel:
    """With as many `modes` as the model has. A mechanism raises."""
    # Only a tiny model can have some modes, but fewer than were asked for.
    for count in range(modes, 0, -1) if len(model.structure.lengths) < 50 else [modes]:
        try:
            return SolvedModel(
                model, *results_of(model, count, buckling=_BUCKLING_MODES, worst_only=True), None
            )
        except MechanismError:
            raise
        except InputError as error:
            why = cause(model, error)
    return SolvedModel(model, *results_of(model, buckling=_BUCKLING_MODES, worst_only=True), why)


def cause(model: Model, error: InputError) -> str:
    return str(error).removeprefix(f"{model.source}: ")


def drawn_cases(problem: Problem) -> list[str]:
    """The cases to draw, as many as fit: first those that a goal looks at, then combinations."""
    structure = problem.structure
    loads = problem.structure.loads
    size = (
        6 * len(structure.nodes.ids)
        + 20 * len(structure.lengths)
        + _BYTES_PER_BEAM * int(structure.members.is_beam.sum())
    )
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


def response(solved: SolvedModel, cases: list[str], asked: Json, *, finds_loss: bool) -> Json:
    """The drawing data of one analysed model, with any `checks`, `memberChecks` and `losses` `asked`.

    Arrays are over this model's own members, which are those that a design has.
    """
    model, results, analysis = solved.model, solved.results, solved.analysis
    listed = list(dict.fromkeys([*cases, *results.cases]))[: limits.TABLE_ROWS]
    drawings = _drawings(solved, cases)
    stress = worst_stress(model, results)
    unit = f"{model.units.force}/{model.units.length}²"
    return {
        "mass": results.mass,
        "dofs": results.dofs,
        "indeterminacy": results.indeterminacy,
        "redundancy": pack(redundancy_shares(model, results)),
        "critical": pack(np.flatnonzero(results.critical), "u4"),
        "stress": pack(stress),
        "cases": [
            {"name": name} | _case(model, results, results.cases[name]) | drawings.get(name, {})
            for name in listed
        ],
        "envelopes": [
            _envelope(model, results, name) for name in list(results.envelopes)[: limits.TABLE_ROWS]
        ],
        "statics": _statics(solved, cases) if cases else None,
        "modes": [_mode(model, results, mode) for mode in range(len(results.frequencies))],
        "buckling": _buckling(model, results),
        "inputs": design_inputs(model, analysis),
        "checks": asked.get("checks", []),
        "isElastic": not asked.get("memberChecks"),
        "memberChecks": asked.get("memberChecks") or elastic_checks(analysis, unit, stress),
        "losses": worst_stress_loss(analysis, results.critical, unit)
        if finds_loss
        else asked.get("losses", []),
    }


def _drawings(solved: SolvedModel, cases: list[str]) -> dict[str, Json]:
    """What the drawn cases have beside their summaries."""
    if not cases:
        return {}
    structure = solved.model.structure
    rows = np.array([structure.loads.names.index(name) for name in cases])
    offsets = bows(solved.analysis.response, np.arange(len(structure.lengths)), rows)
    drawings = {}
    for name, row, own in zip(cases, rows, offsets, strict=True):
        case = solved.results.cases[name]
        movements = bending.in_space(case.displacements, solved.model.dimension)[:, :3]
        drawings[name] = {"stress": pack(case.stress), "shape": drawn_shape(movements, own)}
        drawings[name]["factors"] = pack(structure.loads.factors[row])
    return drawings


def _statics(solved: SolvedModel, cases: list[str]) -> Json:
    """The first state is over all the design cases: their envelope, or the only one."""
    structure = solved.model.structure
    loads = structure.loads
    rows = {name: (loads.names.index(name),) for name in cases}
    states = [ShownState("case", name, own) for name, own in rows.items()]
    everything = loads.design_cases
    envelopes = list(loads.envelopes.items())[: limits.CASES]
    if len(everything) > 1 or everything not in rows.values():
        envelopes.insert(0, ("all combinations" if everything[0] else "all load cases", everything))
    states += [ShownState("envelope", name, own) for name, own in envelopes]
    states.sort(key=lambda state: state.cases != everything)
    found = statics(solved.analysis.response, np.arange(len(structure.lengths)), states)
    for state, shown in zip(states, found["states"], strict=True):
        if state.kind == "envelope":
            stresses = [solved.results.cases[loads.names[row]].stress for row in state.cases]
            shown["stress"] = pack(np.max(stresses, axis=0))
    return found


def _buckling(model: Model, results: Results) -> list[Json]:
    drawn = model.structure.members.is_beam & bool(_curved(model.structure))
    modes = []
    for case, found in results.buckling.items():
        offsets = np.pad(found.bows[:, drawn], [(0, 0)] * 3 + [(0, 3 - model.dimension)])
        for factor, member, nodal, bow in zip(
            found.factors, found.members, found.shapes, offsets, strict=True
        ):
            shape = drawn_shape(bending.in_space(nodal, model.dimension)[:, :3], bow) | {"reach": 1.0}
            modes.append({"case": case, "factor": float(factor), "member": member, "shape": shape})
    return modes


def _case(model: Model, results: Results, case: CaseResults) -> Json:
    movement = np.linalg.norm(case.displacements[:, : model.dimension], axis=1)
    member = int(np.nan_to_num(case.stress, nan=-1).argmax())
    return {
        "displacement": float(movement.max()),
        "node": results.nodes[movement.argmax()],
        "peak": number(case.stress[member]),
        "member": results.members[member],
        "unknown": int(np.isnan(case.stress).sum()),
    }


def _envelope(model: Model, results: Results, name: str) -> Json:
    """As a case's summary, with each figure from the case that governs it."""
    cases = governing_cases(results, name, model.dimension)
    moving, stressing = (_case(model, results, results.cases[case]) for case in cases)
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


def _shape(model: Model, movements: Floats) -> Json:
    full = bending.in_space(movements, model.dimension)
    offsets = bending.offsets(model.structure, full) if _curved(model.structure) else np.zeros((0, 3))
    return drawn_shape(full[:, :3], offsets)


def _curved(structure: Structure) -> int:
    """The number of beams that are drawn as curves."""
    beams = int(structure.members.is_beam.sum())
    return beams if beams <= limits.CURVED_BEAMS else 0
