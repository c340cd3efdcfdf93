"""The ground structure of a study: every member that a design can have, as tables."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from workers.analysis import Workbench
from workers.arrays import Floats, Ints, Sparse
from workers.mechanics.loading import LoadedMembers
from workers.mechanics.mesh import Mesh
from workers.mechanics.numbering import incidence
from workers.metrics.segments import SLOT_FORCE
from workers.refine.layout.ladder import Ladder, with_last_repeated
from workers.refine.layout.records import STATIONS, GroundStructure
from workers.structure import Property

#: An entry of A below this share of its row is the round-off of a rotation.
_ROUND_OFF = 1e-12
_TORSION_SLOT = 1
#: Of a goal's cases, so many are looked at: those whose loads differ the most.
_MOST_CASES = 6


def ground_structure(bench: Workbench, ladder: Ladder, cases: Ints) -> GroundStructure:
    """The tables for some of the workbench's cases, without temperatures, settlements and end springs."""
    mesh = bench.mesh
    structure = mesh.structure
    ends = structure.members.ends
    rows = _member_rows(mesh)
    order, freedoms, width = _freedoms(mesh, rows)
    exists = mesh.slot_rows >= 0
    slots = np.argsort(~exists, axis=1, kind="stable")  # Those that exist come first.
    member = np.arange(len(ends))[:, None]
    exists = exists[member, slots]
    vectors = _gathered(rows[:, order], mesh.slot_rows[member, slots], freedoms) * exists[..., None]
    stiffness = ladder.stiffness[member, slots]
    candidates = ladder.candidates
    end_loads, clamping, sagging = _member_loads(bench, ladder, cases, order, freedoms)
    if len(clamping):
        clamping = np.take_along_axis(clamping, slots[:, None, None], axis=3)
        end_loads -= np.einsum("icks,isd->ickd", clamping, vectors)

    has_load = np.asarray(structure.loads.nodal[..., :3].any(axis=(0, 2)))
    is_loaded = has_load.copy()
    is_loaded[ends[structure.loads.on_members.member]] = True
    is_loaded |= mesh.transformation.tied.any(axis=1)
    coordinate = mesh.numbering.free[order]
    loads = (bench.cases.nodal[cases] @ mesh.placement)[:, order]
    by_node = np.lexsort((np.repeat(structure.lengths, 2), ends.ravel()))
    tables = GroundStructure(
        points=structure.nodes.coordinates,
        ends=ends,
        incident_starts=np.searchsorted(ends.ravel()[by_node], np.arange(len(has_load) + 1)),
        incident=by_node // 2,
        translations=int(structure.active[:3].sum()),
        length=structure.lengths,
        is_beam=exists[:, 1:].any(axis=1) | (slots[:, 0] > 0),
        width=width,
        freedoms=freedoms,
        modes=exists.sum(axis=1),
        rows=vectors,
        shares=_shares(mesh)[member, slots],
        coordinate=coordinate,
        is_engaged=(has_load[coordinate // 6] & (coordinate % 6 < 3)) | loads.any(axis=0),
        is_loaded=is_loaded,
        loads=loads,
        end_loads=end_loads,
        clamping=clamping,
        sagging=sagging,
        group=ladder.group,
        is_alone=np.bincount(ladder.group)[ladder.group] == 1,
        rungs=ladder.rungs,
        is_continuous=ladder.is_continuous,
        area=with_last_repeated(candidates.sections[candidates.index, Property.A]),
        stiffness=with_last_repeated(stiffness),
    )
    # All arrays are contiguous and writeable, so that the kernel is compiled for one signature.
    fields: list[Any] = [
        np.array(each, order="C") if isinstance(each, np.ndarray) else each for each in tables
    ]
    return GroundStructure(*fields)


def governing_cases(bench: Workbench) -> Ints:
    """Places among the workbench's cases: for each goal the heaviest, and those least like any taken yet."""
    forces, chosen = bench.cases.forces, set[int]()
    for goal in bench.problem.goals:
        own = np.searchsorted(bench.cases.cases, goal.cases)
        distance = np.linalg.norm(forces[own], axis=1)
        for _ in range(min(len(own), _MOST_CASES)):
            case = int(own[distance.argmax()])
            chosen.add(case)
            distance = np.minimum(distance, np.linalg.norm(forces[own] - forces[case], axis=1))
    return np.array(sorted(chosen), np.int64)


def _member_rows(mesh: Mesh) -> Sparse:
    rows = sp.csr_array(mesh.system.rows[: len(mesh.row_member)], copy=True)
    sizes = np.repeat(abs(rows).sum(axis=1), np.diff(rows.indptr))
    rows.data[abs(rows.data) < _ROUND_OFF * sizes] = 0
    rows.eliminate_zeros()
    return rows


def _freedoms(mesh: Mesh, rows: Sparse) -> tuple[Ints, Ints, Ints]:
    """The freedoms in a new order, and in that order those (m, D) of each member, padded with n; and (m,).

    A member has all the translations of its ends, since none of them is idle while it is there.
    """
    ends, slips = mesh.structure.members.ends, len(mesh.end_springs)
    free = mesh.numbering.free[slips:]
    nodes = len(mesh.structure.nodes.ids)
    moving = incidence(np.where(free % 6 < 3, free // 6, -1), nodes).T
    touched = (incidence(ends[:, 0], nodes) + incidence(ends[:, 1], nodes)) @ moving
    touched = sp.csr_array(touched + incidence(mesh.row_member, len(ends)).T @ abs(rows[:, slips:]))
    order = reverse_cuthill_mckee(sp.csr_array(touched.T @ touched), symmetric_mode=True).astype(np.int64)
    touched = sp.csr_array(touched[:, order])
    touched.sort_indices()
    width = np.diff(touched.indptr).astype(np.int64)
    freedoms = np.full((len(ends), max(width.max(), 1)), len(free))
    freedoms[np.arange(freedoms.shape[1]) < width[:, None]] = touched.indices
    return slips + order, freedoms, width


def _gathered(matrix: Sparse, rows: Ints, freedoms: Ints) -> Floats:
    """The entries (m, k, D) of a matrix in each member's rows (m, k) and freedoms."""
    padded = sp.csr_array(sp.hstack([matrix, sp.csr_array((matrix.shape[0], 1))]))
    at_rows, at_columns = np.broadcast_arrays(rows[:, :, None], freedoms[:, None])
    return np.asarray(padded[at_rows.ravel(), at_columns.ravel()]).reshape(at_rows.shape)


def _shares(mesh: Mesh) -> Floats:
    slots = np.arange(mesh.shapes.shape[1])
    along = mesh.shapes[..., :1] + mesh.shapes[..., 1:] * (2 * np.array(STATIONS) - 1)
    adds_to = (SLOT_FORCE[slots, None] == np.arange(3)) & (slots != _TORSION_SLOT)[:, None]
    return np.asarray(along[..., None] * adds_to[:, None])


def _member_loads(
    bench: Workbench, ladder: Ladder, cases: Ints, order: Ints, freedoms: Ints
) -> tuple[Floats, Floats, Floats]:
    """The basic systems' end loads, the clamping forces by slot, and the basic forces at the stations."""
    mesh, mix = bench.mesh, bench.cases.mix[cases]
    if not mix.any():
        return np.zeros((0, 1, 1, 1)), np.zeros((0, 1, 1, 1)), np.zeros((0, 1, 1, 1, 1))
    members = np.arange(len(mesh.shapes))
    sections = ladder.candidates.sections[ladder.candidates.index[:, -1]]
    segments = mesh.span_loads.segments
    stations = members[:, None] * 2 + np.array(STATIONS)
    segment = np.searchsorted(segments.member * 2 + segments.span[:, 0], stations, side="right") - 1
    basic = np.einsum("ixpfk,xk->ixpf", segments.forces[segment], np.vander(STATIONS, 4, increasing=True))
    parts = []
    for is_weight in False, True:
        loaded = LoadedMembers(mesh, mix * (mesh.span_loads.is_weight == is_weight), members)
        amplitudes = loaded.amplitudes(sections)
        on_ends = [mesh.nodal_rows(members, each) @ mesh.placement for each in loaded.forces(amplitudes)]
        own = (
            np.hstack([_gathered(each[:, order], members[:, None], freedoms) for each in on_ends]),
            -(loaded.deformations(sections) * ladder.stiffness[..., -1]).swapaxes(0, 1),
            np.einsum("cp,pi,ixpf->icxf", loaded.mix, amplitudes, basic),
        )
        per = sections[:, Property.A] if is_weight else np.ones(len(members))
        parts.append([(each.T / per).T for each in own])
    end_loads, clamping, sagging = (np.stack(pair, axis=2) for pair in zip(*parts, strict=True))
    return end_loads, clamping, sagging
