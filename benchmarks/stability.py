"""Second order and buckling factors of an office, beside first order, a factorisation and OpenSeesPy.

python -m benchmarks stability
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from benchmarks.auto_select import auto_select
from benchmarks.buildings import Building, Document, office
from benchmarks.peers import cholmod_on
from benchmarks.tables import Table, ratio
from workers.analysis import Analysis
from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.reanalysis.solver import FactorSolver
from workers.structure import Property, Structure

#: The designs are the auto-select loop's, with each section up to two sizes larger.
_DESIGNS = 8

#: OpenSees has no P-δ within an element. With so many for each column it agrees to within `_AGREEMENT`.
_ELEMENTS = 4
_AGREEMENT = 0.01


def run(quick: bool = False) -> list[Table]:
    building = office(2, (2, 1)) if quick else office(12, (6, 4), storeys_per_group=2)
    problem = building.study().problem
    steps = np.random.default_rng(0).integers(0, 3, (_DESIGNS, len(problem.variables)))
    designs = np.minimum(auto_select(problem, problem.start).x + steps, problem.limits[1])
    ultimate = building.content["constraints"]["sigma"]["cases"]
    first, second = _evaluator(building), _evaluator(building, second_order=ultimate)
    every = _evaluator(building, {"cr": {"metric": "buckling_factor", "cases": ultimate, "min": 1}})
    factor, place = every.metrics[1].governing(Analysis(every.bench, designs[0]))
    governing = _evaluator(
        building, {"cr": {"metric": "buckling_factor", "cases": [ultimate[place]], "min": 1}}
    )
    system = first.bench.mesh.system
    by_cholmod = cholmod_on(system)
    stiffness = {x.tobytes(): Analysis(first.bench, x).variant.stiffness for x in designs}
    of_first, of_second, of_one, of_all, cholmod, own = _taking_turns(
        designs,
        *(each.score for each in (first, second, governing, every)),
        lambda x: by_cholmod(stiffness[x.tobytes()]),
        lambda x: FactorSolver.factorise(system, stiffness[x.tobytes()]),
    )
    peer, solver, error = _opensees(Analysis(second.bench, designs[0]), len(ultimate))
    rows = [
        ["Second order", of_second, "first order", of_first, ratio(of_second / of_first, at_most=5)],
        [f"OpenSeesPy with {solver}", peer, "second order", of_second, ratio(peer / of_second, at_least=20)],
        [
            "Buckling factor, one combination",
            of_one,
            "CHOLMOD's factorisation",
            cholmod,
            ratio(of_one / cholmod, at_most=5),
        ],
        ["The same", of_one, "Loadpath's factorisation", own, ratio(of_one / own, at_most=5)],
        ["Buckling factor, all combinations", of_all, "one", of_one, f"{of_all / of_one:.2f}"],
    ]
    method = (
        f"An office of {len(problem.structure.lengths):,} members, sized by the auto-select loop, with a "
        f"buckling factor of {factor:.1f}. CPU time for a design in which every section has changed, from "
        f"its variables to every metric, with {len(ultimate)} combinations of second order. OpenSeesPy has "
        f"{_ELEMENTS} P-Δ elements for each column, and its displacements agree to {error:.1%}."
    )
    return [Table("One design", method, ["", "ms", "Beside", "ms", "Ratio"], rows)]


def _evaluator(building: Building, constraints: Document | None = None, **model: object) -> Evaluator:
    content = building.content | {"constraints": constraints or building.content["constraints"]}
    return Evaluator(replace(building, model=building.model | model, content=content).study().problem)


def _taking_turns(designs: Floats, *works: Callable[[Floats], object]) -> list[float]:
    """The median CPU time of each, in ms, on all designs but the first."""
    times: list[list[float]] = [[] for _ in works]
    for x in designs:
        for own, work in zip(times, works, strict=True):
            began = time.process_time()
            outcome = work(x)
            own.append(1e3 * (time.process_time() - began))
            if getattr(outcome, "status", "ok") != "ok":
                raise ArithmeticError(outcome)
    return [statistics.median(own[1:]) for own in times]


def _opensees(analysis: Analysis, count: int) -> tuple[float, str, float]:
    """Its CPU time in ms for the first `count` cases, its fastest solver, and its greatest difference."""
    import openseespy.opensees as ops

    response = analysis.response
    structure = response.mesh.structure
    elements = _build(structure, response.properties)
    moved = response.displacements()[:, :, :3]
    errors = []

    def solve(case: int, solver: str) -> float:
        began = time.process_time()
        ops.reset()
        ops.remove("loadPattern", 1)
        _load(
            structure,
            response.properties,
            elements,
            structure.loads.factors[response.loading.cases.cases[case]],
        )
        if solver:
            ops.wipeAnalysis()
            ops.constraints("Plain")
            ops.numberer("RCM")
            ops.system(solver, *(["-matrixType", 1] if solver == "Mumps" else []))
            ops.test("NormDispIncr", 1e-6, 30)
            ops.algorithm("KrylovNewton", "-maxDim", 10)
            ops.integrator("LoadControl", 0.0)
            ops.analysis("Static")
        if ops.analyze(1):
            raise ArithmeticError("OpenSees did not converge")
        seconds = time.process_time() - began
        theirs = np.array([ops.nodeDisp(node)[:3] for node in range(moved.shape[1])])
        errors.append(np.abs(theirs - moved[case]).max() / np.abs(theirs).max())
        return seconds

    trials = {}
    for solver in "SparseSYM", "Mumps":
        solve(0, solver)
        trials[solver] = solve(1, "")
    fastest = min(trials, key=trials.__getitem__)
    solve(0, fastest)
    seconds = sum(solve(case, "") for case in range(count))
    if max(errors) > _AGREEMENT:
        raise ArithmeticError(f"OpenSees differs by {max(errors):.1%}")
    return 1e3 * seconds, fastest, max(errors)


def _build(structure: Structure, sections: Floats) -> list[list[int]]:
    """The structure in OpenSees. Gives the elements of each member."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.timeSeries("Constant", 1)
    members = structure.members
    points = structure.nodes.coordinates
    for node, point in enumerate(points.tolist()):
        ops.node(node, *point)
        ops.fix(node, *np.isinf(structure.nodes.supports[node]).astype(int).tolist())
    elements = []
    for member, (start, end) in enumerate(members.ends.tolist()):
        count = _ELEMENTS if members.axes[member, 0, 2] == 1 else 1
        tags = [_ELEMENTS * member + k for k in range(count)]
        chain = [start, *(len(points) + tag for tag in tags[1:]), end]
        for node, point in zip(
            chain[1:-1], np.linspace(points[start], points[end], count + 1)[1:-1], strict=True
        ):
            ops.node(node, *point)
        area, torsion, iy, iz = sections[member, : Property.IZ + 1].tolist()
        moduli = members.elastic_modulus[member], members.shear_modulus[member]
        pinned = () if members.is_beam[member] else ("-releasey", 3, "-releasez", 3)
        ops.geomTransf("PDelta", member, *members.axes[member, 2])
        for tag, ends in zip(tags, pairwise(chain), strict=True):
            ops.element(
                "elasticBeamColumn",
                tag,
                *ends,
                area,
                *moduli,
                torsion * (not pinned),
                iy,
                iz,
                member,
                *pinned,
            )
        elements.append(tags)
    return elements


def _load(structure: Structure, sections: Floats, elements: list[list[int]], factors: Floats) -> None:
    """One combination. The office's loads on members are all uniform."""
    import openseespy.opensees as ops

    loads = structure.loads
    ops.pattern("Plain", 1, 1)
    nodal = np.tensordot(factors, loads.nodal, 1)
    for node in np.flatnonzero(nodal.any(axis=1)).tolist():
        ops.load(node, *nodal[node])
    weights = structure.members.unit_weight * sections[:, Property.A_NOMINAL]
    uniform = structure.members.axes @ (factors @ loads.gravity) * weights[:, None]
    given = loads.on_members
    np.add.at(uniform, (given.member, given.direction), factors[given.case] * given.value[:, 0])
    for tags, (x, y, z) in zip(elements, uniform.tolist(), strict=True):
        ops.eleLoad("-ele", *tags, "-type", "-beamUniform", y, z, x)
