"""M = NᵀμN, with μ diagonal, in the same spirit as K.

A member's rows of N are the Legendre coefficients of its movement along its length, which are
orthogonal, so the consistent mass has no coupling between them. The movement is the Euler–Bernoulli
beam's, with released ends condensed out. Rotary inertia counts only in torsion.

An idle movement has no mode: a member that spins loses its rotary inertia, and one that swings all its mass.
"""

from functools import cache, cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Numbers, Sparse
from workers.linalg.products import Gram, compact
from workers.mechanics.drivers import NEGLIGIBLE
from workers.mechanics.element import PLANES, along_offsets, end_releases, to_global
from workers.mechanics.idle_movements import IdleMovements
from workers.mechanics.mesh import Mesh
from workers.problem.design import Design
from workers.structure import Property

#: Orthonormal Legendre coefficients of a line from (u₁, u₂), and of a cubic from (v₁, Lθ₁, v₂, Lθ₂).
_LINE = np.array([[1, 1], [-1, 1]]) / 2 / np.sqrt([[1], [3]])
_CUBIC = np.array([[30, 5, 30, -5], [-36, -3, 36, -3], [0, -5, 0, 5], [6, 3, -6, 3]]) / 60
_CUBIC /= np.sqrt([[1], [3], [5], [7]])
_BEAM = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], dtype=float)
_BAR = np.array([[1.0, -1], [-1, 1]])
#: The code of the releases of a member whose ends are free to turn: a bit for each of its twelve freedoms.
_PINNED = 0b111000_111000
#: A coefficient of a unit member's row below this is the rounding of the condensation.
_ROUND_OFF = 1e-14
#: The most coefficients that the movement along one local axis has.
ORDERS = 4
#: The local axis along which each of a member's twelve rows moves, or `_TWIST`; and its order.
_TWIST = 3
_ROW_AXES = np.array([0, 0, _TWIST, _TWIST, *np.repeat([plane[1] for plane in PLANES], ORDERS)])
_ROW_ORDERS = np.array([0, 1, 0, 1, *range(ORDERS), *range(ORDERS)])


class Mass:
    """The mass matrix of a mesh. The members' rows of N come first, then one for each nodal mass."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        structure = mesh.structure
        member, directions, orders, ends = _member_rows(mesh)
        nodal = mesh.nodal_rows(member, ends)
        twists = np.asarray(~directions.any(axis=1))
        point = np.flatnonzero(structure.nodes.masses)
        identity = sp.eye_array(nodal.shape[1], format="csr")
        #: (rows, 6N) and (rows, n)
        self.nodal_rows = compact(sp.vstack([nodal, identity[point]]))
        self.rows = compact(sp.vstack([mesh.freedom_rows(member, ends), mesh.placement[point]]))
        #: (rows,) -1 for a nodal mass
        self.row_member = np.concatenate([member, np.full(len(point), -1)])
        #: (rows, 3) the global unit vector along which each row moves; 0 for rotary inertia
        self.row_direction = np.vstack([directions, np.eye(6, 3)[point % 6]])
        #: (rows,) which Legendre coefficient it is, or which end of a lumped mass
        self.row_order = np.concatenate([orders, np.zeros_like(point)])
        self._twists = twists
        each = self._of_members(np.arange(len(mesh.properties)), mesh.properties)
        of_members = each[twists.astype(np.int64), member]
        #: (rows,) μ of the model's own sections
        self.reference = np.concatenate(
            [of_members, structure.nodes.masses.flat[point] * structure.mass_scale]
        )
        in_scope = np.isin(member, mesh.scope.members)
        may_idle = np.isin(member, member[abs(nodal) @ mesh.loose.ravel() > 0])
        #: The rows that a design can change.
        self.varying = np.flatnonzero(in_scope | may_idle)
        self._is_scoped = in_scope[self.varying]
        places = np.searchsorted(mesh.scope.members, member[in_scope])
        self._scoped_places = places + twists[in_scope] * len(mesh.scope.members)
        self._latest: tuple[IdleMovements, Flags] | None = None

    def vibrating(self, design: Design) -> Flags:
        """The rows whose mass vibrates, which are those that the design's idle movements leave."""
        movements = self.mesh.idle_movements(design)
        if self._latest is None or self._latest[0] is not movements:
            self._latest = movements, self._unmoved(movements)
        return self._latest[1]

    def _unmoved(self, movements: IdleMovements) -> Flags:
        unmoved = np.ones(len(self.row_member), bool)
        if len(movements):
            twists = self._twists
            member, rows = self.row_member[: len(twists)], self.nodal_rows[: len(twists)]
            shapes = sp.vstack([movements.swings, movements.spins], format="csr")
            sizes = sp.diags_array(abs(shapes).max(axis=1).toarray().ravel())
            moved = abs(rows @ shapes.T) - NEGLIGIBLE * (abs(rows) @ abs(shapes.T).sign() @ sizes)
            is_moved = (moved > 0).sum(axis=1) > 0
            swings = np.isin(member, member[is_moved & ~twists])
            unmoved[: len(twists)] = ~swings & ~(twists & np.isin(member, member[is_moved]))
        return unmoved

    def of_rows(self, rows: Ints, properties: Numbers) -> Numbers:
        """μ of some members' rows, given a section (k, `Property`) for each."""
        moving, twisting = self._of_members(self.row_member[rows], properties)
        return np.asarray(np.where(self._twists[rows], twisting, moving))

    def _of_members(self, members: Ints, properties: Numbers) -> Numbers:
        """(2, k): μ of members' rows of movement, and of twisting."""
        structure = self.mesh.structure
        density = structure.members.vibrating_density[members]
        polar = np.nan_to_num(properties[:, Property.IY] + properties[:, Property.IZ])
        polar *= properties[:, Property.A_NOMINAL] / properties[:, Property.A]
        moving = density * properties[:, Property.A_NOMINAL] + structure.members.line_mass[members]
        return np.asarray(
            np.array([moving, density * polar]) * structure.lengths[members] * structure.mass_scale
        )

    def of_design(self, design: Design) -> Floats:
        """μ of the varying rows."""
        each = self._of_members(self.mesh.scope.members, design.properties) * design.present
        weights = self.reference[self.varying]
        weights[self._is_scoped] = each.take(self._scoped_places)
        return np.asarray(weights * self.vibrating(design)[self.varying])

    def weights(self, design: Design) -> Floats:
        """μ of all rows."""
        weights = self.reference * self.vibrating(design)
        weights[self.varying] = self.of_design(design)
        return np.asarray(weights)

    def matrix(self, design: Design) -> Sparse:
        """M, (n, n)"""
        return self._gram.matrix(self.weights(design))

    @cached_property
    def _gram(self) -> Gram:
        return Gram(self.rows, compact(abs(self.rows).T @ abs(self.rows)), upper=False)


def _member_rows(mesh: Mesh) -> tuple[Ints, Floats, Ints, Floats]:
    """Each row's member, direction and order, and the rows (k, 2, 6) per movement of its nodes."""
    structure = mesh.structure
    codes = end_releases(structure).reshape(-1, 12) @ (1 << np.arange(12))
    members = [np.empty(0, np.int64)]
    directions = [np.empty((0, 3))]
    orders = [np.empty(0, np.int64)]
    blocks = [np.empty((0, 2, 6))]
    for code in np.unique(codes).tolist():
        alike = np.flatnonzero(codes == code)
        # Where no end can turn, the mass is the same in every direction and needs no local axes.
        isotropic = structure.lumped_mass or code == _PINNED
        axes = np.tile(np.eye(4, 3), (len(alike), 1, 1))
        axes[:, :_TWIST] = np.eye(3) if isotropic else structure.members.axes[alike]
        for row, axis, order in zip(*_rows_of(code, structure.lumped_mass), strict=True):
            ends = np.tile(row, (len(alike), 1, 1))
            if axis != _TWIST:
                ends[:, :, 3:] *= structure.lengths[alike, None, None]
            ends = ends if isotropic else to_global(ends, structure.members.axes[alike])
            ends = along_offsets(ends, structure.members.offsets[alike])
            moves = (ends * structure.active).any(axis=(1, 2))
            members.append(alike[moves])
            directions.append(axes[moves, axis])
            orders.append(np.full(moves.sum(), order))
            blocks.append(ends[moves])
    member = np.concatenate(members)
    by_member = np.argsort(member, kind="stable")
    rows = np.concatenate(blocks)[by_member]
    return member[by_member], np.vstack(directions)[by_member], np.concatenate(orders)[by_member], rows


@cache
def _rows_of(code: int, lumped: bool) -> tuple[Floats, Ints, Ints]:
    """The rows (k, 2, 6) of a member of unit length with these releases, with their axes and orders."""
    if lumped:
        end, axis = np.divmod(np.arange(6), 3)
        return np.eye(12).reshape(12, 2, 6)[6 * end + axis] / np.sqrt(2), axis, end
    released = (code >> np.arange(12)) & 1 == 1
    rows = np.zeros((12, 12))
    rows[0:2, [0, 6]] = _LINE @ _condensation(_BAR, released[[0, 6]])
    if not released[[3, 9]].any():
        rows[2:4, [3, 9]] = _LINE
    for slot, translation, rotation, slope in PLANES:
        columns = [translation, rotation, 6 + translation, 6 + rotation]
        rows[2 * slot : 2 * slot + 4, columns] = (
            _CUBIC @ _condensation(_BEAM, released[columns]) * ([1, slope, 1, slope])
        )
    rows[abs(rows) < _ROUND_OFF] = 0
    kept = np.flatnonzero(rows.any(axis=1))
    return rows[kept].reshape(-1, 2, 6), _ROW_AXES[kept], _ROW_ORDERS[kept]


def _condensation(stiffness: Floats, released: Numbers) -> Floats:
    """The movement of a member's own ends per movement of its nodes."""
    follows = np.diag((~released).astype(float))
    follows[released] = -np.linalg.solve(stiffness[released][:, released], stiffness[released] * ~released)
    return follows
