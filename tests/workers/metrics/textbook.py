"""The direct stiffness method as a textbook has it: dense, with 12 × 12 matrices, and no code of ours.

It reads a model document with stated sections, uniform member loads and no skew support.
"""

import numpy as np
import scipy.linalg

FREEDOMS = ["ux", "uy", "uz", "rx", "ry", "rz"]
METRES = {"m": 1, "mm": 1e-3, "in": 0.0254}
NEWTONS = {"N": 1, "kN": 1e3, "lbf": 4.4482216152605}
KILOGRAMS = {"kg": 1, "t": 1e3, "lb": 0.45359237}
#: For each plane of bending: its local freedoms, the slope per rotation, and its I and shear area.
PLANES = ([1, 5, 7, 11], 1, "Iz", "Ay"), ([2, 4, 8, 10], -1, "Iy", "Az")


def spatial(vector):
    return np.pad(np.array(vector, float), (0, 3 - len(vector)))


class Element:
    """A member, or one of its `divisions`, with its releases condensed out."""

    def __init__(self, frame, keys, ends, released):
        self.keys, self.ends, self.beam = keys, ends, keys["type"] == "beam"
        self.material = frame.document["materials"][keys["material"]]
        self.section = section = frame.document["sections"][keys["section"]]
        x = frame.points[ends[1]] - frame.points[ends[0]]
        self.length = length = np.linalg.norm(x)
        x = x / length
        z = np.array(keys.get("z_axis", [0, 0, 1] if np.hypot(*x[:2]) > 1e-9 else [1, 0, 0]), float)
        z -= (z @ x) * x
        z /= np.linalg.norm(z)
        if frame.plane:  # Local x–z is the model's plane.
            z = np.cross([0, 0, 1], x)
        self.axes = np.array([x, np.cross(z, x), z])
        self.turn = np.kron(np.eye(4), self.axes)
        self.places = (6 * np.array(ends)[:, None] + np.arange(6)).ravel()

        young, rho = self.material["E"], self.material["density"] * frame.mass_unit
        shear, mass = young / (2 + 2 * self.material["nu"]), rho * section["A"] * length
        k, m, pair = np.zeros((12, 12)), np.zeros((12, 12)), np.array([[1, -1], [-1, 1]])
        for axis in range(1 if self.beam else 3):
            m[axis::6, axis::6] = mass / 6 * (1 + np.eye(2))
        k[0::6, 0::6] = young * section["A"] / length * pair
        if self.beam:
            k[3::6, 3::6] = shear * section["J"] / length * pair
            if "rx" not in np.concatenate([[], *keys.get("releases", {}).values()]):
                m[3::6, 3::6] = rho * (section["Iy"] + section["Iz"]) * length / 6 * (1 + np.eye(2))
        slender = k.copy()
        for at, slope, inertia, area in PLANES if self.beam else ():
            levers = np.outer(*[[1, slope * length, 1, slope * length]] * 2)
            phi = 12 * young * section[inertia] / (shear * section.get(area, np.inf) * length**2)
            for matrix, p in (k, phi), (slender, 0):
                bending = [[12, 6, -12, 6], [6, 4 + p, -6, 2 - p], [-12, -6, 12, -6], [6, 2 - p, -6, 4 + p]]
                matrix[np.ix_(at, at)] = young * section[inertia] / (length**3 * (1 + p)) * levers * bending
            hermite = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
            m[np.ix_(at, at)] = mass / 420 * levers * hermite
        self.follows, shape = (self._condensation(matrix, released) for matrix in (k, slender))
        self.k = self.follows.T @ k @ self.follows
        self.k[np.abs(self.k) < 1e-12 * np.sqrt(np.outer(k.diagonal(), k.diagonal()))] = 0
        self.m = shape.T @ m @ shape
        if frame.document.get("mass_matrix") == "lumped":
            self.m = np.diag(np.tile([1, 1, 1, 0, 0, 0], 2) * mass / 2)

    @staticmethod
    def _condensation(k, released):
        follows = np.diag(1.0 - released)
        follows[released] = -np.linalg.pinv(k[released][:, released], 1e-14) @ (k[released] * ~released)
        return follows

    def equivalent_loads(self, w, warming):
        """Of a load `w` per length in local axes, and a rise in temperature."""
        loads = np.tile([*w, 0, 0, 0], 2) * self.length / 2
        if self.beam:
            loads[[5, 11, 4, 10]] = np.array([w[1], -w[1], -w[2], w[2]]) * self.length**2 / 12
        thrust = self.material["E"] * self.section["A"] * self.material["alpha"] * warming
        loads[[0, 6]] += -thrust, thrust
        return self.follows.T @ loads


class Frame:
    """With `divided`, beams are cut into their `divisions`."""

    def __init__(self, document, divided=False):
        self.document, self.plane = document, document["dimension"] == 2
        units = {"length": "m", "force": "N", "mass": "kg"} | document.get("units", {})
        self.mass_unit = KILOGRAMS[units["mass"]] * METRES[units["length"]] / NEWTONS[units["force"]]
        self.gravity = -9.80665 / METRES[units["length"]] * np.eye(3)[document["dimension"] - 1]
        self.nodes = {name: number for number, name in enumerate(document["nodes"])}
        self.points = [spatial(point) for point in document["nodes"].values()]
        self.elements = {}
        for name, keys in document["members"].items():
            self._add(name, keys, keys.get("divisions", 1) if divided else 1)
        self.active = np.tile([1, 1, 0, 0, 0, 1] if self.plane else [1] * 6, len(self.points)) > 0
        self.springs = np.zeros(len(self.active))
        for node, support in document.get("supports", {}).items():
            if not isinstance(support, dict):
                held = {"fixed": FREEDOMS, "pinned": FREEDOMS[:3]}.get(str(support), support)
                support = dict.fromkeys(held, "fixed")
            for freedom, value in support.items():
                self.springs[self.place(node, freedom)] = np.inf if value == "fixed" else value
        self.free = self.active & np.isfinite(self.springs)
        self.k = self._assembled("k") + np.diag(np.nan_to_num(self.springs, posinf=0))
        self.m = self._assembled("m")
        for node, mass in document.get("masses", {}).items():
            at = self.place(node, "ux") + np.arange(3)
            self.m[at, at] += mass * self.mass_unit
        self.basis = self._basis()
        self.reduced = self.basis.T @ self.k @ self.basis
        scale = np.sqrt(np.where(self.reduced.diagonal() > 0, self.reduced.diagonal(), 1))
        self.stable = np.linalg.eigvalsh(self.reduced / scale / scale[:, None]).min(initial=1) > 1e-12

    def place(self, node, freedom):
        return 6 * self.nodes[node] + FREEDOMS.index(freedom)

    def _add(self, name, keys, count):
        start, end = (self.nodes[node] for node in keys["nodes"])
        chain = [start, *range(len(self.points), len(self.points) + count - 1), end]
        self.points += list(np.linspace(self.points[start], self.points[end], count + 1)[1:-1])
        local = {"uy": "uz", "rz": "ry"} if self.plane else {}
        released = np.zeros((count, 12), bool)
        for side, element, offset in ("start", 0, 0), ("end", -1, 6):
            for freedom in keys.get("releases", {}).get(side, ()):
                released[element, offset + FREEDOMS.index(local.get(freedom, freedom))] = True
        released[:, 3] |= released[:, [3, 9]].any()
        for i in range(count):
            self.elements[name if count == 1 else (name, i)] = Element(
                self, keys, chain[i : i + 2], released[i]
            )

    def _assembled(self, which):
        matrix = np.zeros((len(self.active),) * 2)
        for e in self.elements.values():
            matrix[np.ix_(e.places, e.places)] += e.turn.T @ getattr(e, which) @ e.turn
        return matrix

    def _basis(self):
        """The free movements, without those of a lone node or a pin that nothing stiffens or loads."""
        cases = [self.loads(name)[0] for name in self.document["load_cases"]]
        used, blocks = {end for element in self.elements.values() for end in element.ends}, []
        for triple in range(len(self.free) // 3):
            at = slice(3 * triple, 3 * triple + 3)
            block = np.eye(3)[:, self.free[at]]
            if triple % 2 or triple // 2 not in used:
                own = self.k[at, at]
                grips = [own / (own.max() or 1), *(f[at] / np.abs(f).max() for f in cases if f.any())]
                grips = np.vstack(grips) @ block
                _, strengths, directions = np.linalg.svd(grips, full_matrices=False)
                block = block @ directions[strengths > 1e-11].T
            blocks.append(block)
        return scipy.linalg.block_diag(*blocks)

    def loads(self, name, thermal=True):
        """Nodal loads with the members' equivalent ones, the ground's movement, and each member's load."""
        case = self.document["load_cases"][name]
        forces, ground, on_members = np.zeros(len(self.active)), np.zeros(len(self.active)), {}
        for node, load in case.get("nodal", {}).items():
            forces[self.place(node, "ux") + np.flatnonzero(self.active[:6])[: len(load)]] += load
        for node, moves in case.get("settlements", {}).items():
            for freedom, move in moves.items():
                ground[self.place(node, freedom)] = move
        for member, e in self.elements.items():
            w = spatial(case.get("distributed", {}).get(member, []))
            w += (
                case.get("self_weight", 0)
                * e.material["density"]
                * self.mass_unit
                * e.section["A"]
                * self.gravity
            )
            w = e.axes @ w
            on_members[member] = (
                w,
                e.equivalent_loads(w, thermal * case.get("temperature", {}).get(member, 0)),
            )
            forces[e.places] += e.turn.T @ on_members[member][1]
        return forces, ground, on_members

    def solve(self, name):
        """Displacements and reactions (nodes, 6), and for each member N, My and Mz (3, 401) along it."""
        u, reactions, inner = 0, 0, dict.fromkeys(self.elements, 0)
        for case, factor in self.document.get("combinations", {}).get(name, {name: 1}).items():
            forces, ground, on_members = self.loads(case)
            springs = np.nan_to_num(self.springs, posinf=0)
            moved = ground * np.isinf(self.springs)
            loads = self.basis.T @ (forces + springs * ground - self.k @ moved)
            moved += self.basis @ np.linalg.solve(self.reduced, loads)
            u, reactions = (
                u + factor * moved,
                reactions + factor * (self.k @ moved - springs * moved - forces),
            )
            for member, e in self.elements.items():
                (w, equivalent), x = on_members[member], np.linspace(0, e.length, 401)
                f = e.k @ e.turn @ moved[e.places] - equivalent
                moments = f[4] + f[2] * x + w[2] * x**2 / 2, f[5] - f[1] * x - w[1] * x**2 / 2
                inner[member] = inner[member] + factor * np.array(
                    [-f[0] - w[0] * x, *np.multiply(moments, e.beam)]
                )
        return u.reshape(-1, 6), reactions.reshape(-1, 6), inner

    def frequencies(self):
        scale = np.sqrt(self.reduced.diagonal())
        basis = self.basis / scale
        inverse = scipy.linalg.eigvalsh(basis.T @ self.m @ basis, basis.T @ self.k @ basis)[::-1]
        return inverse[inverse > 1e-12 * inverse.max(initial=0)] ** -0.5 / (2 * np.pi)

    def redundancy(self):
        """For each member: its number of modes less the trace of K⁻¹k, and that number."""
        flexibility, found = self.basis @ np.linalg.solve(self.reduced, self.basis.T), {}
        for member, e in self.elements.items():
            k = e.turn.T @ e.k @ e.turn * np.outer(self.active[:12], self.active[:12])
            levers = np.tile(np.repeat([e.length, 1], 3), 2)
            modes = np.linalg.matrix_rank(k * np.outer(levers, levers), rtol=1e-10)
            found[member] = modes - np.vdot(k, flexibility[np.ix_(e.places, e.places)]), modes
        return found
