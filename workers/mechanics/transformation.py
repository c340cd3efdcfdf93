"""The transformation from independent coordinates to nodal movements: skew supports, diaphragms and links."""

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.errors import AnalysisError
from workers.linalg.products import compact
from workers.mechanics.constraints import NEVER, Elimination
from workers.mechanics.joints import Joints
from workers.structure import FREEDOMS, NodeLink, Structure

#: A movement this small beside those that make it up is rounding.
_NEGLIGIBLE = 1e-7
#: A unit rotation that gives a smaller sum of squared movements moves nothing.
_STILL = 1e-12


class Transformation:
    """Nodal movements (6N,), in global axes, in terms of *coordinates* (6N,), in each node's own axes.

    A diaphragm's nodes follow its leader in its plane. Links, and the diaphragms for which that will not do,
    are solved by elimination. The columns of coordinates that follow others, or are not active, are empty.
    """

    def __init__(
        self, structure: Structure, softest: Floats, stiffest: Floats, leaders: Ints | None = None
    ) -> None:
        """For supports (N, 6) within a range. `leaders` are those of another geometry, if there is one."""
        self._structure = structure
        fixity = (np.isinf(softest).astype(np.int64) + np.isinf(stiffest)) * structure.active
        #: (diaphragms,) the node that each follows; -1 if it is solved as a link
        self.leaders = _leaders(structure, fixity > NEVER) if leaders is None else leaders
        #: (N, 6) what is constrained, and (6N, 6N) each node's movement in its own axes, per coordinate
        self.tied, self.ties = _tie(structure, self.leaders)
        #: (N, 6) the part of `tied` that is solved by elimination
        self.linked = np.zeros_like(self.tied)
        if links := [*_as_links(structure, np.flatnonzero(self.leaders < 0)), *structure.links]:
            elimination = Elimination(structure, links, fixity)
            self.linked = elimination.tied
            self.tied |= self.linked
            self.ties = _with_dependent(self.ties, elimination)
        self._finish()
        #: (N, 6) the coordinates that can be fixed, although other supports hold them already
        self.redundant: Flags = (fixity > NEVER) & ~self.independent
        self._check_settlements()

    def _finish(self) -> None:
        #: (N, 6) the coordinates whose columns are not empty
        self.independent = (self.ties.diagonal() != 0).reshape(-1, 6)
        blocks = np.repeat(self._structure.nodes.axes.mT, 2, axis=0)
        self._rotation = compact(sp.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1))))
        #: (6N, 6N) nodal movement per coordinate
        self.matrix = compact(self._rotation @ self.ties)

    def hold_spins(self, joints: Joints, supported: Flags, present: Flags) -> None:
        """Drops the linked rotations that only turn nodes about axes that are idle to the unlinked `joints`.

        A link between two joints of a truss can spin about its own axis, and that is no mechanism.
        """
        columns = np.flatnonzero(self.linked & self.independent & (np.arange(6) > 2))
        if not len(columns):
            return
        idle = joints.idle(np.arange(len(supported)), supported, present).rotations
        blocks = np.stack([np.tile(np.eye(3), (len(idle), 1, 1)) / self._length, np.eye(3) - idle], axis=1)
        felt = sp.bsr_array(
            (blocks.reshape(-1, 3, 3), np.arange(2 * len(idle)), np.arange(2 * len(idle) + 1))
        )
        moved = compact(compact(felt) @ self.ties[:, columns])
        products = compact(moved.T @ moved)
        _, labels = connected_components(products, directed=False)
        kept = np.ones(self.tied.size)
        for own in np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1]):
            values, vectors = np.linalg.eigh(products[own][:, own].toarray())
            if len(spins := vectors[:, values < _STILL].T):
                kept[columns[own[scipy.linalg.qr(spins, mode="r", pivoting=True)[1][: len(spins)]]]] = 0
        self.ties = compact(self.ties @ sp.diags_array(kept))
        self.ties.eliminate_zeros()
        self._finish()

    def paths(self, is_fixed: Flags) -> tuple[Sparse, Sparse]:
        """`ties` and `matrix`, such that their transposes carry forces to the supports `is_fixed` (N, 6).

        Statics cannot say how redundant supports share. Each takes the force at its own node, and they share
        what the links bring from other nodes as equal springs would.
        """
        if not (self.redundant & is_fixed).any():
            return self.ties, self.matrix
        held = np.flatnonzero(is_fixed & self.linked)
        holding = np.flatnonzero(is_fixed & self.linked & self.independent)
        own = sp.eye_array(self.tied.size, format="csr")[:, held]
        moves = self.ties[held][:, holding]
        springs = sp.diags_array(np.where(held % 6 > 2, self._length**2, 1.0)) @ moves
        shares = (
            splu(sp.csc_array(moves.T @ springs)).solve(springs.T.toarray()) if len(holding) else springs.T
        )
        gathered = own + (self.ties[:, holding] - own @ moves) @ sp.csr_array(shares)
        others = sp.diags_array((~(is_fixed & self.linked)).ravel().astype(float))
        ties = compact(self.ties @ others + gathered @ own.T)
        return ties, compact(self._rotation @ ties)

    @property
    def _length(self) -> float:
        """What makes a rotation comparable with a translation."""
        return float(self._structure.lengths.mean())

    def _check_settlements(self) -> None:
        if not len(redundant := np.flatnonzero(self.redundant)):
            return
        loads = self._structure.loads
        settlements = loads.settlements.reshape(-1, self.tied.size).T
        ties = self.ties[redundant]
        misfits = np.abs(ties @ settlements - settlements[redundant])
        for at, case in np.argwhere(misfits > _NEGLIGIBLE * (abs(ties) @ np.abs(settlements))):
            node, freedom = divmod(redundant[at], 6)
            support = f"node {self._structure.nodes.ids[node]!r} ({FREEDOMS[freedom]})"
            raise AnalysisError(
                f"in the load case {loads.names[case]!r}, the support of {support} does not settle with "
                "the supports that a diaphragm or a link ties it to"
            )


def _leaders(structure: Structure, ever_fixed: Flags) -> Ints:
    """Each diaphragm's supported node, or else the one nearest to its centre.

    It has none if several of its nodes are supported, or if any is skew or linked.
    """
    nodes = structure.nodes
    leaders = np.full(len(nodes.diaphragm_normals), -1)
    if not len(leaders):
        return leaders
    is_special = (nodes.axes != np.eye(3)).any(axis=(1, 2))
    for link in structure.links:
        is_special[link.nodes] = True
    for diaphragm, normal in enumerate(nodes.diaphragm_normals):
        followers = np.flatnonzero(nodes.diaphragm == diaphragm)
        points = nodes.coordinates[followers]
        distance = np.linalg.norm(points - points.mean(axis=0), axis=1)
        supported = ever_fixed[followers][:, _in_plane(normal)].any(axis=1)
        if supported.sum() <= 1 and not is_special[followers].any():
            leaders[diaphragm] = followers[np.lexsort((distance, ~supported))[0]]
    return leaders


def _as_links(structure: Structure, diaphragms: Ints) -> list[NodeLink]:
    nodes = structure.nodes
    return [
        NodeLink.in_plane(
            f"diaphragm of node {nodes.ids[(nodes.diaphragm == number).argmax()]!r}",
            np.flatnonzero(nodes.diaphragm == number),
            nodes.diaphragm_normals[number],
        )
        for number in diaphragms
    ]


def _with_dependent(ties: Sparse, elimination: Elimination) -> Sparse:
    dependent = elimination.dependent
    kept = np.ones(ties.shape[0])
    kept[list(dependent)] = 0
    rows = [row for row, terms in dependent.items() for _ in terms]
    columns = [column for terms in dependent.values() for column in terms]
    values = [value for terms in dependent.values() for value in terms.values()]
    return compact(sp.diags_array(kept) @ ties + sp.csr_array((values, (rows, columns)), shape=ties.shape))


def _in_plane(normal: int) -> Ints:
    """The two translations in a plane, and the rotation about its normal."""
    return np.array([(normal + 1) % 3, (normal + 2) % 3, 3 + normal])


def _tie(structure: Structure, leaders: Ints) -> tuple[Flags, Sparse]:
    nodes = structure.nodes
    tied = np.zeros((len(nodes.ids), 6), bool)
    follows = np.arange(tied.size).reshape(-1, 6)
    rows = []
    columns = []
    lever_arms = []
    for diaphragm in np.flatnonzero(leaders >= 0):
        leader = leaders[diaphragm]
        followers = np.flatnonzero(nodes.diaphragm == diaphragm)
        plane = _in_plane(nodes.diaphragm_normals[diaphragm])
        tied[followers[:, None], plane] = True
        follows[followers[:, None], plane] = 6 * leader + plane
        first, second, rotation = plane
        offset = nodes.coordinates[followers] - nodes.coordinates[leader]
        rows += [6 * followers + first, 6 * followers + second]
        columns += [np.full(2 * len(followers), 6 * leader + rotation)]
        lever_arms += [-offset[:, second], offset[:, first]]
    row = np.concatenate([np.arange(tied.size), *rows])
    column = np.concatenate([follows.ravel(), *columns])
    values = np.concatenate([np.ones(tied.size), *lever_arms])
    kept = structure.active[row % 6] & structure.active[column % 6] & (values != 0)
    return tied, sp.csr_array((values[kept], (row[kept], column[kept])), shape=(tied.size, tied.size))
