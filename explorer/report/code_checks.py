"""A design's checks to a code, as the page shows them."""

from collections.abc import Sequence

import numpy as np

from explorer.analysis.code_check import CodeResults, check_design
from explorer.model import Model
from explorer.report import limits
from explorer.report.packing import Json, pack
from workers.analysis import Analysis
from workers.metrics import Metric
from workers.metrics.utilisation import Utilisation


def code_check(name: str, results: CodeResults) -> Json:
    """The members, the most utilised first. Each has a run of `lines`, which are places in `labels`."""
    ranked = results.ranked()
    labels: dict[tuple[str, str, str], int] = {}
    lines: list[int] = []
    numbers: list[float] = []
    starts = [0]
    for _, found in ranked[: limits.WORKED]:
        for kind, stages in ("clauses", found.clauses), ("values", found.values):
            for stage, own in stages.items():
                lines += [labels.setdefault((kind, stage, label), len(labels)) for label in own]
                numbers += own.values()
        starts.append(len(lines))
    return {
        "name": name,
        "title": results.title,
        "stability": results.stability,
        "lean": results.lean,
        "parameters": [f"{key} = {value}" for key, value in results.parameters.items()],
        "units": results.units,
        "rows": [[member, round(found.ratio, 5), found.clause, found.case] for member, found in ranked],
        "labels": list(labels),
        "starts": pack(starts, "u4"),
        "lines": pack(np.array(lines), "i2"),
        "numbers": pack(numbers),
    }


def design_checks(model: Model, metrics: Sequence[Metric], analysis: Analysis) -> list[Json]:
    """Those of a study's goals. Raises `AnalysisError`."""
    coded = (metric for metric in metrics if isinstance(metric, Utilisation))
    return [code_check(metric.goal.name, check_design(model, metric, analysis)) for metric in coded]
