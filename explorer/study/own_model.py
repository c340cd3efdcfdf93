"""The user's own model, from which a study's gains are measured.

A variable's start is the nearest of its options, and need not be what the model has. Only a choice of
members stays at its start here, since the model has to draw all the members of every option.
"""

from dataclasses import replace

from explorer.study.study import Study
from workers.problem import Problem, Role


def own_problem(study: Study) -> Problem | None:
    """The problem whose start is the model as drawn; None if the study's own start is that."""
    if not any(warning.code == "start_substituted" for warning in study.warnings):
        return None
    problem = study.problem
    return replace(problem, variables=tuple(one for one in problem.variables if one.role is Role.MEMBERS))
