"""Why a design is as it is: what governs its goals, what stops its variables, and what its limits cost."""

from dataclasses import dataclass

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats
from workers.errors import AnalysisError
from workers.evaluator import Evaluator
from workers.explanation.limits import bounds_and_objectives, leading_objective
from workers.explanation.places import GoverningPlace, governing_place
from workers.explanation.savings import Saving, savings
from workers.explanation.sizing_model import SizingModel, sizing_model
from workers.explanation.stops import LighterOption, lighter_options
from workers.jobs import Score
from workers.refine.obstacles import obstacles
from workers.refine.trail import Iterate

#: Analyses of so many members in all take some seconds.
BUDGET = 100_000


@dataclass(frozen=True, eq=False)
class Explanation:
    """One design of a study, explained."""

    score: Score
    places: list[GoverningPlace]  #: for each goal
    options: list[LighterOption]  #: for each variable; none if the design has no answer
    leading: int  #: the goal in which the savings are
    savings: list[Saving]  #: for each active limit of a feasible design
    obstacles: tuple[str, ...]  #: what keeps any other design from being feasible


def explain_design(evaluator: Evaluator, x: Floats, *, budget: float = BUDGET) -> Explanation:
    """Lighter options are analysed until those analyses have had `budget` members in all."""
    metrics = evaluator.metrics
    analysis = Analysis(evaluator.bench, x, is_refined=True)
    score = evaluator.score_analysis(analysis)
    iterate = Iterate(analysis, score)
    places = [governing_place(*pair, analysis) for pair in zip(metrics, score.values.tolist(), strict=True)]
    leading = leading_objective(metrics)
    in_the_way = () if score.feasible else obstacles(metrics, iterate)
    if score.status != "ok":
        return Explanation(score, places, [], leading, [], in_the_way)

    limits = bounds_and_objectives(metrics, score.values)
    model: SizingModel | None
    try:
        model = sizing_model(limits, metrics[leading], iterate) if np.isfinite(score.violation) else None
    except AnalysisError:  # There is no gradient, so the options are analysed.
        model = None
    # From here on other designs are solved, which may take the factor away from `analysis`.
    options = lighter_options(evaluator, score, limits, model, budget)
    saved = savings(metrics, score, limits, model, options) if score.feasible else []
    return Explanation(score, places, options, leading, saved, in_the_way)
