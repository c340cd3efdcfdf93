"""A store as Jupyter shows it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer import notebook
from explorer.store.front import best
from explorer.store.layout import Folder
from explorer.wording import titled


def preview(folder: Folder, manifest: Mapping[str, Any], status: Mapping[str, Any]) -> str:
    """The totals, a plot of the front in its first two objectives, and designs from all along it."""
    objectives = manifest["objectives"]
    units = manifest["units"]
    names = ["design_id", *objectives, *manifest["constraints"], "feasible"]
    rows = best(folder, objectives, names).select(names)
    parts = []
    if status["front"] > 1 and len(objectives) > 1:
        across, up, *_ = objectives
        points = np.column_stack([rows[across].to_numpy(), rows[up].to_numpy()])
        parts.append(notebook.plot(points, titled(across, units.get(across)), titled(up, units.get(up))))
    places = np.linspace(0, len(rows) - 1, min(len(rows), notebook.ROWS)).round().astype(np.int64)
    shown = (list(row.values()) for row in rows.take(places).to_pylist())
    parts.append(notebook.table([titled(name, units.get(name)) for name in names], shown, len(rows)))
    facts = {key: status[key] for key in ("status", "trials", "designs", "feasible", "front")}
    return notebook.card(f"Store {folder.path}", facts, *parts)
