"""Design exploration for truss and frame structures.

The names in `__all__` are the whole public API, and stay as they are. The packages `explorer` and
`workers` are internal, and so are any attributes of these classes that docs/python.md does not list.
"""

from explorer.analysis import CaseResults, Results, analyze
from explorer.analysis.mode_derivatives import ModeDerivatives, mode_derivatives
from explorer.analysis.redundancy_matrix import RedundancyMatrix
from explorer.api import evaluate, explain, export, report, run, takeoff
from explorer.errors import InputError, LoadpathError, MechanismError, StoreBusyError
from explorer.formats import load_model
from explorer.model import Model
from explorer.run import Progress, RunSummary
from explorer.store import Store, open_store
from explorer.study import Study, load_study

__all__ = [
    "CaseResults",
    "InputError",
    "LoadpathError",
    "MechanismError",
    "ModeDerivatives",
    "Model",
    "Progress",
    "RedundancyMatrix",
    "Results",
    "RunSummary",
    "Store",
    "StoreBusyError",
    "Study",
    "analyze",
    "evaluate",
    "explain",
    "export",
    "load_model",
    "load_study",
    "mode_derivatives",
    "open_store",
    "report",
    "run",
    "takeoff",
]
