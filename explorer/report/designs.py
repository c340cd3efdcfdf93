"""The analyses that a study's report makes of its designs, as far as time and size allow."""

import json
import time
from contextlib import suppress

import numpy as np

from explorer.errors import InputError
from explorer.files.strict_json import jsonable
from explorer.model import model_from_document
from explorer.report import limits, responses
from explorer.report.code_checks import design_checks
from explorer.report.explanation import described
from explorer.report.losses import goal_losses
from explorer.report.member_checks import goal_checks
from explorer.report.of_model import takeoff_rows
from explorer.report.packing import Json
from explorer.study import Study
from explorer.study.design_document import design_document
from explorer.study.own_model import own_problem
from workers.analysis import Analysis
from workers.arrays import Floats
from workers.errors import AnalysisError
from workers.evaluator import Evaluator
from workers.explanation import explain_design
from workers.metrics.loss_reanalysed import ReanalysedLoss

#: The least and the most eigenmodes drawn of a design. Between them, the goals' highest mode decides.
_MODES = 3
_MOST_MODES = 12
#: The place of the suggestion, after the start.
_SUGGESTED = 1


def analyse_designs(study: Study, designs: list[Json], x: Floats, cases: list[str]) -> None:
    """Gives a `response` or a `failure` to the suggestion, the start, and as many more as fit the limits."""
    evaluator = Evaluator(study.problem, study.settings.solvers)
    members = len(study.problem.structure.lengths)
    is_small = members <= limits.SMALL
    order = [_SUGGESTED, 0, *range(2, min(len(designs), limits.ANALYSED + 1))] if len(designs) > 1 else [0]
    size = 0
    last = spent = 0.0
    for done, at in enumerate(order):
        design, vector = designs[at], x[at]
        began = time.thread_time()
        is_late = spent + last > limits.ANALYSED_SECONDS
        is_needed = done == 0 or (at == 0 and members <= limits.COMPARED)
        if not is_needed and (is_late or size * (done + 1) / done > limits.ANALYSED_BYTES):
            break
        is_best = at == _SUGGESTED or design["role"] == "front"
        if is_best and at <= limits.EXPLAINED:
            found = explain_design(evaluator, vector, budget=limits.EXPLAINED_MEMBERS * is_small)
            design["explanation"] = jsonable(described(study, found))
        own = own_problem(study) if design.get("isOwn") else None
        scorer, vector = (Evaluator(own, study.settings.solvers), own.start) if own else (evaluator, vector)
        try:
            design |= _analysed(study, scorer, vector, cases, is_suggested=at == _SUGGESTED)
        except InputError as error:
            design["failure"] = str(error).removeprefix("design: ")
        size += len(json.dumps(design))
        last = time.thread_time() - began
        spent += last if done else 0.0  # The first also loads the kernels.


def _analysed(study: Study, evaluator: Evaluator, x: Floats, cases: list[str], *, is_suggested: bool) -> Json:
    problem = evaluator.problem
    metrics = evaluator.metrics
    model = model_from_document(design_document(study.model, problem, x), "design")
    takeoff = takeoff_rows(model)
    try:
        solved = responses.solve(model, min(max(_MODES, *(goal.mode for goal in problem.goals)), _MOST_MODES))
    except InputError as error:
        return {"takeoff": takeoff, "failure": responses.cause(model, error)}
    analysis = Analysis(evaluator.bench, x, is_refined=True)
    units = [study.unit(goal.name) for goal in problem.goals]
    asked: Json = {}
    with suppress(AnalysisError):  # A design that collapses in a code's own analysis says so in its `reason`.
        members = np.flatnonzero(analysis.bench.mesh.present(analysis.design))
        asked["losses"] = goal_losses(metrics, units, analysis, members)
        asked["memberChecks"] = goal_checks(metrics, units, analysis, members)
        asked["checks"] = design_checks(study.model, metrics, analysis)
    finds_loss = is_suggested and not any(isinstance(metric, ReanalysedLoss) for metric in metrics)
    response = responses.response(solved, cases, asked, finds_loss=finds_loss)
    return {"takeoff": takeoff, "noModes": solved.no_modes, "response": response}
