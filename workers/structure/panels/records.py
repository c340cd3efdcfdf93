"""Panels as a model states them, and as they lie in one geometry."""

from dataclasses import dataclass

from workers.arrays import Flags, Floats, Ints, ReadOnly
from workers.structure.panels.lines import Carrier


@dataclass(frozen=True, eq=False)
class Panel(ReadOnly):
    """One panel of a model."""

    name: str
    nodes: Ints  #: its corners, in order
    span: Floats | None  #: (3,) the direction of one-way spanning
    members: Ints | None  #: those that may carry it, if the model chooses them; none to load its nodes
    #: (load cases, 3, 3) per area in global axes; per projected area in global axes; per area in its own axes
    pressures: Floats
    mass: float  #: per area, beside that from the mass source


@dataclass(frozen=True, eq=False)
class PlacedPanel(ReadOnly):
    """A panel in one geometry. Points in its plane are complex, in units of its `size`."""

    panel: Panel
    size: float
    corners: tuple[complex, ...]
    span: complex | None
    members: Ints  #: (k,) those that can carry it
    carriers: tuple[Carrier, ...]  #: (k,) their nodes
    pressure: Floats  #: (load cases, 3) per area in global axes
    mass: float  #: per area

    @property
    def is_loaded(self) -> bool:
        return bool(self.mass or self.pressure.any())


@dataclass(frozen=True, eq=False)
class Stretches(ReadOnly):
    """k stretches of members, each with an amount on it as two triangles that peak at its ends."""

    member: Ints  #: (k,)
    span: Floats  #: (k, 2) as fractions of the member's length; equal for a point
    amounts: Floats  #: (k, 2)


@dataclass(frozen=True, eq=False)
class Panels(ReadOnly):
    """A structure's panels, with all that is needed to spread their loads anew."""

    placed: tuple[PlacedPanel, ...]
    mass_per_force: Floats  #: (load cases,) the mass that the mass source makes of an upward force
    #: `Loads.nodal`, `Nodes.masses` and `Members.line_mass` without the panels
    bare_nodal: Floats
    bare_masses: Floats
    bare_line_mass: Floats
    may_carry: Flags  #: (m,) a panel with load or mass can rest on the member
    carries: Flags  #: (m,) it has a share of such a panel's
    on_beams: Stretches  #: the panels' mass that beams carry
    on_nodes: Floats  #: (N,) and the rest of it
