"""The content of a report on several stores."""

import numpy as np

from explorer.report import limits
from explorer.report.of_model import made
from explorer.report.packing import Json, pack
from explorer.store.comparison import StoreComparison
from workers.warning import from_records


def comparison_content(comparison: StoreComparison) -> Json:
    stores = []
    for at, (store, standing) in enumerate(zip(comparison.stores, comparison.standings(), strict=True)):
        count = len(store.front)
        shown = np.linspace(0, count - 1, min(count, limits.LISTED)).round().astype(np.int64)
        bounds = [store.goals[goal.columns[at]] for goal in comparison.goals]
        stores.append(
            {
                "label": store.label,
                **{key: store.status[key] for key in ("store", "status", "designs", "feasible", "front")},
                **standing,
                "differences": store.differences[: limits.TABLE_ROWS],
                "differenceCount": len(store.differences),
                "warnings": [warning.labelled for warning in from_records(store.status["warnings"])],
                "ids": store.front["design_id"].take(shown).to_pylist(),
                "values": [pack(comparison.values(goal, at)[shown], "f8") for goal in comparison.goals],
                "bounds": [[entries[key] for key in ("min", "max") if key in entries] for entries in bounds],
                "objectives": len(store.manifest["objectives"]),
            }
        )
    return {
        "kind": "comparison",
        "title": " · ".join(store.label for store in comparison.stores),
        "made": made(),
        "units": {},
        "goals": [{"name": goal.name, "unit": goal.unit, "aims": goal.aims} for goal in comparison.goals],
        "stores": stores,
    }
