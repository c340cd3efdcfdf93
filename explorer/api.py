"""The public functions that are more than a re-export: they take what a user has at hand."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.cluster.executor import WORKER_WAIT
from explorer.errors import InputError
from explorer.formats import write_design
from explorer.run import RunSummary, evaluate_designs, run_study
from explorer.store import Store
from explorer.store.layout import Folder
from explorer.study import Study, read_designs, with_search

if TYPE_CHECKING:
    from distributed import Client


def run(
    study: Study,
    out: str | PathLike[str],
    *,
    trials: int | None = None,
    analyses: int | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    sampler: str | None = None,
    refine: bool | None = None,
    method: str | None = None,
    eigensolver: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    worker_wait: float = WORKER_WAIT,
) -> RunSummary:
    """Run a study into the store `out`, or carry on the one that is there.

    `trials` to `eigensolver` replace the study's `search` settings. Designs are scored by `workers`
    local processes (0 for none), on the Dask `scheduler` at an address, or through `client`.
    `worker_wait` is how many seconds to wait for such a cluster's first worker.
    """
    study = with_search(
        study,
        trials=trials,
        analyses=analyses,
        time_limit=time_limit,
        seed=seed,
        sampler=sampler,
        refine=refine,
        method=method,
        eigensolver=eigensolver,
    )
    return run_study(study, out, workers=workers, scheduler=scheduler, client=client, worker_wait=worker_wait)


def evaluate(
    study: Study,
    designs: str | PathLike[str] | Iterable[Mapping[str, object]],
    *,
    method: str | None = None,
    eigensolver: str | None = None,
) -> list[dict[str, Any]]:
    """Score designs from a CSV or Parquet file, or mappings of variable to value. Gives store rows."""
    if isinstance(designs, Mapping):
        raise InputError("designs: expected a list of designs, found a single mapping")
    study = with_search(study, method=method, eigensolver=eigensolver)
    if isinstance(designs, str | PathLike):
        return evaluate_designs(study, read_designs(study, designs))
    return evaluate_designs(study, [study.encode(design) for design in designs])


def export(store: Store, design_id: str, path: str | PathLike[str]) -> dict[str, Any]:
    """Write a design as a model, in the format that the path's suffix names. Gives the design's row."""
    if Folder(store.path).owns(Path(path)):
        raise InputError(f"{path}: this belongs to the store itself. Choose another name.")
    row = store.design(design_id)
    study = store.study
    write_design(replace(study.model, origin=store.origin()), study.design_document(study.encode(row)), path)
    return row
