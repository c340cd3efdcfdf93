"""Analyses a model as it is drawn."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.analysis.buckling import buckling_results
from explorer.analysis.code_check import check_model, code_goal
from explorer.analysis.results import CaseResults, EnvelopeResults, Results
from explorer.errors import InputError, MechanismError
from explorer.files.arguments import as_text, checked
from explorer.files.values import whole
from explorer.formats import ModelSource, load_model
from explorer.model import Model
from workers.analysis import Analysis, Workbench
from workers.arrays import Floats, Ints
from workers.errors import AnalysisError, Collapse, Mechanism
from workers.linalg.products import times
from workers.metrics.loss_critical import CriticalMembers
from workers.metrics.loss_metric import blocks_of
from workers.metrics.stress import Stress
from workers.modal import EIGENSOLVERS
from workers.problem import Goal, Problem, Solvers
from workers.robustness import redundancy
from workers.robustness.critical import LossOutcome
from workers.structure import FREEDOMS, Property, Structure
from workers.structure.axes import turned_axes, turned_end_forces
from workers.warning import CodedWarning

#: A local axis with a smaller share in the active freedoms is at right angles to them all.
_PERPENDICULAR = 1e-12


@contextmanager
def blamed_on(model: Model) -> Iterator[None]:
    """Turn a structure's failure to have an answer into an error of the user's input."""
    try:
        yield
    except AnalysisError as error:
        kind = MechanismError if isinstance(error, Mechanism) else InputError
        raise kind(f"{model.source}: {error}") from None


def shown_freedoms(model: Model) -> Ints:
    """The columns, of the six, that results have."""
    columns = np.array([0, 1, 5] if model.dimension == 2 else range(6))
    return columns if model.structure.members.is_beam.any() else columns[: model.dimension]


def analyze(
    model: ModelSource,
    modes: int = 0,
    eigensolver: str = "auto",
    *,
    buckling: int = 0,
    code: str | Mapping[str, Any] | None = None,
) -> Results:
    """Solve every load case and combination, and find the first `modes` natural and `buckling` modes.

    `code` checks the members. It is a name, or a mapping with `cases` and the options of `utilisation`.
    Raises `MechanismError` if the structure is unstable.
    """
    if as_text("eigensolver", eigensolver) not in EIGENSOLVERS:
        raise InputError(f"eigensolver: {eigensolver!r} is not one of {', '.join(EIGENSOLVERS)}")
    modes = checked("modes", whole(0), modes)
    buckling = checked("buckling", whole(0), buckling)
    model = load_model(model)
    check = None if code is None else code_goal(model, code)
    results, _ = results_of(model, modes, eigensolver, buckling)
    if check is None:
        return results
    with blamed_on(model):
        return replace(results, utilisation=check_model(model, check))


def results_of(
    model: Model, modes: int = 0, eigensolver: str = "auto", buckling: int = 0, *, worst_only: bool = False
) -> tuple[Results, Analysis]:
    """As `analyze`, with the analysis. With `worst_only`, only the governing case gets buckling modes."""
    structure = model.structure
    goal = Goal("stress", "stress", cases=tuple(range(len(structure.loads.names))), mode=max(modes, 1))
    with blamed_on(model):
        analysis, remarks = _standing(structure, goal, Solvers(eigensolver=eigensolver))
        bench = analysis.bench
        mesh = bench.mesh
        members = structure.members
        solver = analysis.solver
        count = len(members.ids)
        columns = shown_freedoms(model)
        shares = redundancy.diagonal(solver, np.arange(len(mesh.row_member)))
        outcomes = CriticalMembers(goal, bench).first_order_verdict(analysis).outcomes
        is_needed = blocks_of(analysis, np.arange(count)).is_singular & ~members.is_beam
        shares[is_needed[mesh.row_member]] = 0  # Whatever else is rounding.
        supported = (structure.nodes.supports[:, structure.active] > 0).any(axis=1)
        shapes = np.empty((0, len(structure.nodes.ids), 6))
        participation = np.empty((0, 3))
        if modes:
            shapes = nodal_shapes(analysis, analysis.modes.shapes)
            participation = _participation(analysis)
        cases = _cases(model, analysis, goal) if goal.cases else {}
        loads = structure.loads
        results = Results(
            mass=float(structure.member_masses.sum()),
            dofs=bench.vibration.engine.system.size if (members.divisions > 1).any() else mesh.system.size,
            indeterminacy=int(np.count_nonzero(solver.weights)) - mesh.system.size,
            nodes=structure.nodes.ids,
            members=members.ids,
            supported=tuple(structure.nodes.ids[node] for node in np.flatnonzero(supported)),
            freedoms=tuple(FREEDOMS[column] for column in columns),
            cases=cases,
            combinations={
                name: {loads.names[part]: float(factors[part]) for part in np.flatnonzero(factors)}
                for name, factors in list(zip(loads.names, loads.factors, strict=True))[len(loads.gravity) :]
            },
            envelopes={
                name: EnvelopeResults.of({loads.names[row]: cases[loads.names[row]] for row in rows})
                for name, rows in loads.envelopes.items()
            },
            redundancy=np.bincount(mesh.row_member, shares, count).astype(float),
            critical=outcomes != LossOutcome.SURVIVES,
            frequencies=analysis.modes.frequencies if modes else np.empty(0),
            mode_shapes=shapes[..., columns],
            participating_mass=participation[:, : model.dimension],
            eigensolver=analysis.eigensolver,
            losses={
                members.ids[at]: LossOutcome(outcomes[at]).name.lower() for at in np.flatnonzero(outcomes)
            },
            utilisation=None,
            buckling=buckling_results(analysis, buckling, columns, worst_only=worst_only),
            _structure=bench.mesh.structure,
            _model_warnings=(*remarks, *model.warnings),
        )
    return results, analysis


def _standing(structure: Structure, goal: Goal, solvers: Solvers) -> tuple[Analysis, list[CodedWarning]]:
    """The analysis of every case. A load case that cannot stand without the others is taken as linear.

    Wind may lift a structure off its bearings, and that is no fault if it is always combined with weight.
    """
    remarks: list[CodedWarning] = []
    while True:
        analysis = Analysis(Workbench(Problem(structure, goals=(goal,)), solvers), np.empty(0))
        loads = structure.loads
        try:
            if goal.cases:
                analysis.response  # noqa: B018  It may collapse.
            return analysis, remarks
        except Collapse as collapse:
            if (
                collapse.case in loads.design_cases
                or not loads.factors[:, collapse.case][len(loads.gravity) :].any()
            ):
                raise
            alone = np.arange(len(loads.names)) == collapse.case
            linear = replace(
                loads, both_ways=loads.both_ways | alone, second_order=loads.second_order & ~alone
            )
            structure = replace(structure, loads=linear)
            cause = str(collapse).removeprefix("mechanism: ")
            said = f"{cause}. That load case alone is shown as linear, so read only its combinations"
            remarks.append(CodedWarning("assumed", said))


def _cases(model: Model, analysis: Analysis, goal: Goal) -> dict[str, CaseResults]:
    response = analysis.response
    mesh = analysis.bench.mesh
    columns = shown_freedoms(model)
    metric = Stress(goal, analysis.bench)
    members = model.structure.members
    by_segment = metric.pieces(analysis).reshape(len(goal.cases), -1)
    stress = np.maximum.reduceat(by_segment, np.searchsorted(metric.segments.members, metric.members), axis=1)
    deflects = np.abs(members.axes[:, [2, 1]]) @ model.structure.active[:3] > _PERPENDICULAR
    bends = members.is_beam[:, None] & deflects
    stress[:, (bends & np.isnan(mesh.properties[:, [Property.WY, Property.WZ]])).any(axis=1)] = np.nan

    forces = turned_end_forces(response.end_forces(), -members.turn)
    if model.dimension == 2:  # The local y axis of the embedding is the global Z axis, or its opposite.
        turn = turned_axes(members.axes, -members.turn)[:, 1, 2, None]
        forces[..., 1], forces[..., 5] = -turn * forces[..., 2], turn * forces[..., 4]
    axial = (forces[:, :, 1, 0] - forces[:, :, 0, 0]) / 2
    stretches = mesh.slot_rows[:, 0] >= 0
    axial[:, stretches] = response.q[:, mesh.slot_rows[stretches, 0]]
    displacements = response.displacements()[..., columns]
    reactions = response.reactions()[..., columns]
    return {
        name: CaseResults(displacements[i], reactions[i], axial[i], forces[i][..., columns], stress[i])
        for i, name in enumerate(model.structure.loads.names)
    }


def nodal_shapes(analysis: Analysis, shapes: Floats) -> Floats:
    """Vectors (p, n) of the vibrating mesh at the model's nodes, (p, N, 6), for a modal mass of one unit."""
    mesh = analysis.pencil.mass.mesh
    structure = analysis.bench.mesh.structure
    nodal = mesh.cleared(times(mesh.placement, shapes), analysis.pencil.variant.design)
    return np.asarray(
        nodal.reshape(len(shapes), -1, 6)[:, : len(structure.nodes.ids)] * np.sqrt(structure.mass_scale)
    )


def _participation(analysis: Analysis) -> Floats:
    mesh = analysis.pencil.mass.mesh
    nodes = mesh.system.freedom_node
    directions = mesh.system.freedom_direction
    rigid = (mesh.structure.nodes.axes[nodes, directions % 3] * (directions < 3)[:, None]).T
    rigid[:, : len(mesh.end_springs)] = 0
    inertia = times(analysis.pencil.mass_matrix, rigid)
    total = np.einsum("ij,ij->i", rigid, inertia)
    return np.asarray((analysis.modes.shapes @ inertia.T) ** 2 / np.where(total > 0, total, 1))
