"""The user's own model, from which a study's gains are measured.

A variable's start is the nearest of its options, and need not be what the model has. Only a choice of
members stays at its start here, since the model has to draw all the members of every option.
"""

from dataclasses import replace

from explorer.study.study import Study
from workers.problem import Problem, Role


def has_own_design(study: Study) -> bool:
    """False for a model that the study fills with candidates, which is no design of the user's."""
    return not study.document.get("candidates")


def own_problem(study: Study) -> Problem | None:
    """The problem whose start is the model as drawn; None if the study's own start serves."""
    if not has_own_design(study) or not any(
        warning.code == "start_substituted" for warning in study.warnings
    ):
        return None
    problem = study.problem
    return replace(problem, variables=tuple(one for one in problem.variables if one.role is Role.MEMBERS))
