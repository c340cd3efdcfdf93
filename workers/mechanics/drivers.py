"""What keeps a spin or a swing from being idle: a load that drives or topples it, or a mass on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.products import compact
from workers.mechanics.hanging import Hanging
from workers.mechanics.rows import scatter_to_nodes
from workers.mechanics.span_loads import SpanLoads
from workers.structure import Structure

#: A movement, or a load's work on it, below this share of its size is rounding.
NEGLIGIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class _LoadTable:
    """k loads that act each for itself: a load case on the nodes, or on one member."""

    vectors: Sparse  #: (k, 6N) in global axes, with forces times the reference length
    case: Ints  #: (k,)
    member: Ints  #: (k,) -1 for the nodes
    is_applied: Flags  #: (k,) on a member, and not its weight


class Drivers:
    """The loads and masses of a structure, as tests of *movements*.

    A movement is nodal (6N,), in global axes, with translations over `length`, and its largest entry is 1.
    """

    def __init__(self, structure: Structure, span_loads: SpanLoads | None) -> None:
        """Without `span_loads`, only the loads on nodes count."""
        self._structure = structure
        self._span_loads = span_loads
        #: What makes a translation comparable with a rotation.
        self.length = float(structure.lengths.mean()) if len(structure.lengths) else 1.0

    def of(
        self, movements: Sparse, present: Flags, hung: Hanging, staying: int = -1, *, moments: bool = False
    ) -> tuple[int, str] | None:
        """The first of some movements that a load drives, and what the load does, if there is one.

        The applied forces on the absent member `staying` count too, and if asked for its `moments`.
        """
        table = self._table
        acts = table.member < 0
        if self._span_loads:
            acts = acts | present[table.member] | (table.is_applied & (table.member == staying))
        loads = table.vectors[np.flatnonzero(acts)]
        case = table.case[acts]
        if staying >= 0 and not moments:
            is_staying = np.repeat(table.member[acts] == staying, np.diff(loads.indptr))
            loads.data[is_staying & (loads.indices % 6 > 2)] = 0
        sizes = _by_node(abs(loads))
        moved = _by_node(abs(movements))
        work = sp.coo_array(abs(movements @ loads.T) - NEGLIGIBLE * (moved.sign() @ sizes.T))
        if len(driving := np.flatnonzero(work.data > 0)):
            name = self._structure.loads.names[case[work.col[driving[0]]]]
            return int(work.row[driving[0]]), f"the load case {name!r} drives that"
        return self._toppled(movements, loads, case, hung)

    def mass_on(self, movements: Sparse) -> tuple[int, str] | None:
        """The first of some movements that moves a nodal mass, and that mass."""
        entries = sp.coo_array(movements)
        masses = self._structure.nodes.masses.ravel()[entries.col]
        for at in np.flatnonzero((masses > 0) & (np.abs(entries.data) > NEGLIGIBLE))[:1].tolist():
            return int(
                entries.row[at]
            ), f"it moves the mass at node {self._structure.nodes.ids[entries.col[at] // 6]}"
        return None

    def across(self, members: Ints, nodes: Ints) -> tuple[int, str] | None:
        """The first of some bars whose own loads act across it at its end among `nodes`, and that load."""
        if not self._span_loads or not len(members):
            return None
        side = (self._structure.members.ends[members, 1] == nodes).astype(np.int64)
        if (cases := self._cases_across[members, side]).max() < 0:
            return None
        at = int((cases >= 0).argmax())
        return at, f"the load case {self._structure.loads.names[cases[at]]!r} drives that"

    def spares(self, members: Ints, nodes: Ints) -> bool:
        """Whether some members and nodes have neither a load nor a nodal mass."""
        structure = self._structure
        if structure.loads.nodal[:, nodes].any() or structure.nodes.masses[nodes].any():
            return False
        return not (self._span_loads and self._span_loads.nodal[:, members].any())

    @cached_property
    def _cases_across(self) -> Ints:
        """(m, 2) a load case in which each end of each member gets a force across it, or -1."""
        table, members = self._table, self._structure.members
        cases = np.full(members.ends.shape, -1)
        own = np.flatnonzero(table.member >= 0)
        entries = sp.coo_array(table.vectors[own])
        member = table.member[own]
        ends = np.zeros((len(own), 2, 6))
        side = (members.ends[member[entries.row], 1] == entries.col // 6).astype(np.int64)
        ends[entries.row, side, entries.col % 6] = entries.data
        across = np.linalg.norm(np.cross(ends[:, :, :3], members.axes[member, None, 0]), axis=2)
        load, side = np.nonzero(across > NEGLIGIBLE * np.abs(ends).sum(axis=(1, 2))[:, None])
        cases[member[load], side] = table.case[own[load]]
        return cases

    def _toppled(self, movements: Sparse, loads: Sparse, case: Ints, hung: Hanging) -> tuple[int, str] | None:
        """A load along a member does no work on its swing, but only one that pulls keeps it in place."""
        if not len(hung.nodes):
            return None
        points = self._structure.nodes.coordinates
        outwards = points[hung.nodes] - points[hung.parents]
        columns = (6 * hung.nodes[:, None] + np.arange(3)).ravel()
        forces = loads[:, columns]
        parts = outwards.ravel(), np.arange(len(columns)) // 3, np.arange(len(columns) + 1)
        along = sp.csr_array(parts, shape=(len(columns), len(outwards)))
        pulls = forces @ along
        reverses = (self._structure.loads.factors[:, case] < 0).any(axis=0)
        pushes = sp.diags_array(reverses * 1.0) @ (abs(pulls) + pulls) - pulls
        pushes = sp.csr_array(pushes > NEGLIGIBLE * (abs(forces) @ abs(along)))
        swings = (abs(movements[:, columns]) > NEGLIGIBLE) @ sp.csr_array((np.ones(len(columns)), *parts[1:]))
        movement, load = (swings @ pushes.T).nonzero()
        if not len(movement):
            return None
        return int(movement[0]), f"the load case {self._structure.loads.names[case[load[0]]]!r} topples it"

    @cached_property
    def _table(self) -> _LoadTable:
        structure = self._structure
        count = len(structure.nodes.ids)
        nodal = structure.loads.nodal
        vectors = [sp.csr_array(nodal.reshape(len(nodal), 6 * count))]
        cases, members, applied = (
            [np.arange(len(nodal))],
            [np.full(len(nodal), -1)],
            [np.zeros(len(nodal), bool)],
        )
        if spans := self._span_loads:
            has_weight = (structure.members.unit_weight > 0)[:, None, None]
            for case, mix in enumerate(spans.mix):
                for is_applied, used in (True, mix * ~spans.is_weight), (False, mix * spans.is_weight):
                    ends = np.tensordot(used[used != 0], spans.nodal[used != 0], 1) * (
                        is_applied | has_weight
                    )
                    loaded = np.flatnonzero(ends.any(axis=(1, 2)))
                    vectors.append(scatter_to_nodes(structure.members.ends[loaded], ends[loaded], count))
                    cases.append(np.full(len(loaded), case))
                    members.append(loaded)
                    applied.append(np.full(len(loaded), is_applied))
        levers = sp.diags_array(
            (structure.active * np.repeat([self.length, 1.0], 3))[np.arange(6 * count) % 6]
        )
        stacked = compact(sp.vstack(vectors, format="csr") @ levers)
        return _LoadTable(stacked, np.concatenate(cases), np.concatenate(members), np.concatenate(applied))


def _by_node(vectors: Sparse) -> Sparse:
    """The sums (k, N) over each node's entries of (k, 6N)."""
    parts: tuple[Floats, Ints, Ints] = vectors.data.copy(), vectors.indices // 6, vectors.indptr.copy()
    sums = sp.csr_array(parts, shape=(vectors.shape[0], vectors.shape[1] // 6))
    sums.sum_duplicates()
    return sums
