"""The objectives' values in the user's own model, for the summary of a run."""

import math
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc
from threadpoolctl import threadpool_limits

from explorer.report import limits
from explorer.store.layout import Folder
from explorer.store.parts import read_parts
from explorer.study import Study
from explorer.study.own_model import has_own_design, own_problem
from workers.analysis import Analysis
from workers.errors import AnalysisError
from workers.evaluator import Evaluator

#: A run's summary waits for the solution of a model of up to so many members. The report has larger ones.
_MOST_SOLVED = 2000


def own_objectives(study: Study, folder: Folder) -> dict[str, float]:
    """Those that have a finite value there. They are the store's, if it has that very design."""
    if not has_own_design(study):
        return {}
    names = [goal.name for goal in study.problem.objectives]
    own = own_problem(study)
    problem = own or study.problem
    table = read_parts(folder, ["design_id", *names])
    row = -1 if own else pc.index(table["design_id"], problem.design_id(problem.start)).as_py()
    values = {name: table[name][row].as_py() for name in names} if row >= 0 else {}
    members = len(problem.structure.lengths)
    if row < 0 and members <= limits.MEMBERS:
        with threadpool_limits(1), suppress(AnalysisError), np.errstate(all="ignore"):
            evaluator = Evaluator(problem, study.settings.solvers)
            analysis = Analysis(evaluator.bench, problem.start)
            for name, metric in zip(names, evaluator.metrics, strict=False):
                with suppress(AnalysisError):
                    if not metric.solves or members <= _MOST_SOLVED:
                        values[name] = metric.value(analysis)
    return {name: value for name, value in values.items() if value is not None and math.isfinite(value)}
