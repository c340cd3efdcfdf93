"""Picking rows: the Pareto front, the least violating designs, and designs by id."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explorer.pareto import nondominated, points_of
from explorer.store.layout import Folder
from explorer.store.parts import read_part, read_parts

#: How many designs stand in for the front while none is feasible.
LEAST_VIOLATING = 10


def front(folder: Folder, objectives: Mapping[str, str]) -> pa.Table:
    """The feasible designs that no other beats, best first by the first objective. Ties all stay.

    `objectives` gives each column's goal, `min` or `max`.
    """
    table = read_parts(folder, ["design_id", "feasible", *objectives])
    table = table.filter(table["feasible"])
    if len(table) and objectives:
        table = table.take(nondominated(points_of(table, objectives)))
    return rows_by_id(folder, table["design_id"])


def least_violating(folder: Folder) -> pa.Table:
    """The designs that come closest to their bounds. Mechanisms and errors only if there is no other."""
    table = read_parts(folder, ["design_id", "violation"])
    if table["violation"].null_count < len(table):
        table = table.drop_null()
        table = table.take(np.argsort(table["violation"].to_numpy(), kind="stable")[:LEAST_VIOLATING])
    return rows_by_id(folder, table["design_id"][:LEAST_VIOLATING])


def rows_by_id(folder: Folder, ids: pa.ChunkedArray) -> pa.Table:
    """Whole rows, in the order of `ids`. Only the parts that hold one of them are read in full."""
    wanted = ids.combine_chunks()
    found: list[pa.Table] = []
    for part in folder.parts():
        # The first part is always read, so that the result has the schema.
        if not found or pc.any(pc.is_in(read_part(part, ["design_id"])["design_id"], wanted)).as_py():
            table = read_part(part)
            found.append(table.filter(pc.is_in(table["design_id"], wanted)))
    table = pa.concat_tables(found)
    return table.take(pc.index_in(wanted, table["design_id"].combine_chunks()))
