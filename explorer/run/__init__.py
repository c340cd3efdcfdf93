"""Running a study: the search, the workers and the store, joined."""

from explorer.cluster.clients import local_cluster
from explorer.run.evaluate import evaluate_designs
from explorer.run.records import Progress, RunSummary, Timings
from explorer.run.study import run_study

__all__ = ["Progress", "RunSummary", "Timings", "evaluate_designs", "local_cluster", "run_study"]
