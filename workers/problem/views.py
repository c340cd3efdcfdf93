"""Views of the user's model: one to build a study against, and one to export a design through.

The coordinator implements them. A name that the model lacks raises `Invalid`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from workers.arrays import Flags, Floats, Ints
from workers.problem.forms import Entries
from workers.structure import Structure


class NameIndex(Protocol):
    """The rows of members or nodes by id. `keys` lead to where the ids stand in the study."""

    def row(self, name: str, *keys: str | int) -> int: ...

    def rows(self, names: Iterable[str], *keys: str | int) -> Ints: ...


class SectionView(Protocol):
    """A cross-section of the model or of a catalogue."""

    @property
    def name(self) -> str: ...

    @property
    def properties(self) -> Floats:
        """The properties, by `Property`."""

    @property
    def extras(self) -> list[float]:
        """The modifiers and the line mass."""


class SectionSource(Protocol):
    """Every section that a study can name."""

    def find(self, name: str) -> SectionView | None: ...

    def get(self, name: str, *keys: str | int) -> SectionView: ...

    def family(self, name: str) -> Sequence[SectionView]: ...


class SupportView(Protocol):
    """A support as stiffnesses (6,) in its own axes (3, 3)."""

    @property
    def stiffness(self) -> Floats: ...

    @property
    def axes(self) -> Floats: ...

    def suits(self, axes: Floats) -> bool:
        """Whether the same stiffnesses in other axes are the same support."""


@dataclass(frozen=True, eq=False)
class PossibleSupport:
    """A support that some design has at a node."""

    entry: str  #: the name of the study's entry that puts it there
    node: int
    stiffness: Floats  #: (6,)
    axes: Floats  #: (3, 3)


class ModelView(Protocol):
    """The model, as variables and goals are built and validated against it."""

    @property
    def structure(self) -> Structure: ...

    @property
    def document(self) -> Entries:
        """The native mapping, for what the structure does not keep. Do not change it."""

    @property
    def members(self) -> NameIndex: ...

    @property
    def nodes(self) -> NameIndex: ...

    @property
    def materials(self) -> NameIndex: ...

    @property
    def sections(self) -> SectionSource: ...

    @property
    def needed_properties(self) -> Flags:
        """Whether each member takes stiffness from A, J, Iy and Iz, as (members, 4)."""

    def selected(self, entries: Entries) -> Ints:
        """The members that `members` and `group` name, in that order; all if neither is there."""

    def parts(self, name: str, entries: Entries) -> list[tuple[str, Ints]]:
        """The name and the targets of each variable that an entry stands for, with or without `each`."""

    def dimension_column(self, section: str, dimension: str) -> int:
        """The place of a dimension among those of a section's shape, if the properties would follow it."""

    def check_section(self, members: Ints, section: SectionView) -> None:
        """Refuse a section that lacks a property which one of the members needs."""

    def alternative(self, material: str, members: Ints) -> Structure:
        """The structure with some members of another material. Goals are validated against it too."""

    def check_removable(self, members: Ints) -> None:
        """Refuse members whose mass would stay behind without them."""

    def support(self, entry: Any) -> SupportView:
        """The support of an entry that `Checks.support` has passed."""

    def fit_supports(self, structure: Structure, possible: Sequence[PossibleSupport]) -> Structure:
        """The structure with nodal axes that suit every possible support."""


class ModelEditor(Protocol):
    """A copy of the native model, while one design's variables are exported to it."""

    @property
    def document(self) -> Entries:
        """The native mapping, to be changed in place."""

    def member(self, row: int) -> Entries:
        """A member's entry in the document."""

    def state_section(self, members: Ints, variable: str) -> None:
        """Give members new sections, named after the variable, with the design's shapes and properties."""

    def remove_members(self, members: Ints) -> None:
        """Take members out, with their loads."""

    def state_supports(self, nodes: Ints) -> None:
        """Give nodes the design's supports."""

    def state_positions(self, nodes: Ints) -> None:
        """Put nodes where the design has them, with the axes and the offsets of their members."""
