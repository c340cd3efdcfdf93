"""A design's checks to a code, as the page shows them."""

from explorer.analysis.code_check import CodeResults, check_design
from explorer.model import Model
from explorer.report import limits
from explorer.report.packing import Json
from workers.analysis import Analysis
from workers.arrays import Floats
from workers.errors import AnalysisError
from workers.evaluator import Evaluator
from workers.metrics.utilisation import Utilisation

#: The working is for checking by hand, which needs no more digits.
_DIGITS = 5


def code_check(name: str, results: CodeResults, worked: int = limits.TABLE_ROWS) -> Json:
    """The most utilised members, the first `worked` of them with their working."""
    rows = []
    for place, (member, found) in enumerate(results.ranked()[: limits.TABLE_ROWS]):
        row: Json = {"id": member, "ratio": _rounded(found.ratio), "clause": found.clause, "case": found.case}
        if place < worked:
            for key, stages in ("clauses", found.clauses), ("values", found.values):
                row[key] = {
                    stage: [[label, _rounded(value)] for label, value in own.items()]
                    for stage, own in stages.items()
                }
        rows.append(row)
    about = {"name": name, "title": results.title, "stability": results.stability, "units": results.units}
    return about | {"members": len(results.members), "rows": rows}


def design_checks(model: Model, evaluator: Evaluator, x: Floats, worked: int) -> list[Json]:
    """Those of a study's goals. A design that collapses has none, and its `reason` says so."""
    analysis = Analysis(evaluator.bench, x)
    metrics = (metric for metric in evaluator.metrics if isinstance(metric, Utilisation))
    try:
        return [
            code_check(metric.goal.name, check_design(model, metric, analysis), worked) for metric in metrics
        ]
    except AnalysisError:
        return []


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
