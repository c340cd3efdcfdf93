"""The model as a study's variables and goals see it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.files.places import Invalid
from explorer.files.values import Entries
from explorer.model import Model, model_from_document
from explorer.model.demands import demands, shortfall
from explorer.model.names import Index, select
from explorer.model.schema import dimension_name
from explorer.model.sections import section_properties
from explorer.model.stated_properties import POWERS
from explorer.model.supports import Support, read_support
from explorer.study.support_axes import fit_supports
from workers.arrays import Ints
from workers.problem.views import PossibleSupport, SectionView
from workers.structure import Property, Structure
from workers.structure.shapes import SHAPES

#: Principal axes that differ by less than this, in radians, differ by round-off.
_SAME_TURN = 1e-9
#: A stated J within this share of its shape's is that shape's by another formula, such as SAP2000's.
_OTHER_FORMULA = 0.1


class StudiedModel:
    """The `ModelView` of a model."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.document = model.document
        self.sections = model.library
        self.structure = model.structure
        self.members = Index("member", self.structure.members.ids)
        self.nodes = Index("node", self.structure.nodes.ids)
        self.materials = Index("material", self.document["materials"])
        #: The model with the other materials that variables can give it.
        self.alternatives: list[StudiedModel] = []
        self.needed_properties = demands(self.structure.members, self.structure.active)

    def selection(self, entries: Entries) -> Ints | None:
        """The members that `members` and `group` name; None if neither is there."""
        return select(entries, self.members, self._model.groups)

    def selected(self, entries: Entries) -> Ints:
        rows = self.selection(entries)
        return np.arange(len(self.members.positions), dtype=np.int64) if rows is None else rows

    def parts(self, name: str, entries: Entries) -> list[tuple[str, Ints]]:
        if "nodes" in entries:
            rows = self.nodes.rows(entries["nodes"], "nodes")
            ids = self.structure.nodes.ids
        else:
            rows = self.selected(entries)
            ids = self.structure.members.ids
        if not entries.get("each"):
            return [(name, np.sort(rows))]
        return [(f"{name}_{ids[row]}", np.array([row], dtype=np.int64)) for row in rows.tolist()]

    def dimension_column(self, section: str, dimension: str) -> int:
        found = self.sections.get(section)
        shape = found.entries.get("shape")
        if shape is None:
            raise Invalid(f"the section {found.name!r} has no 'shape', so it has no dimension to vary")
        dimensions = SHAPES[shape].dimensions
        if dimension_name(shape, dimension) not in dimensions:
            raise Invalid(f"the section {found.name!r} has the dimensions {', '.join(dimensions)}")
        follow = ["Ay", "Az"]
        if "J" in found.entries:
            unstated = {key: value for key, value in found.entries.items() if key != "J"}
            own = section_properties(unstated, self._model.units.metres)[Property.J]
            follow += ["J"] * bool(abs(found.entries["J"] / own - 1) <= _OTHER_FORMULA)
        for key in found.entries:
            if key in (*POWERS, "round") and key not in follow:
                raise Invalid(f"the section {found.name!r} states its {key}, which would not follow its size")
        return dimensions.index(dimension_name(shape, dimension))

    def check_section(self, members: Ints, section: SectionView) -> None:
        beams = members[self.structure.members.is_beam[members]]
        own = self.structure.members.turn[beams]
        turn = section.properties[Property.TURN]
        for at in np.flatnonzero(abs(own - turn) > _SAME_TURN):
            raise Invalid(
                f"the principal axes of {section.name!r} are turned by {np.degrees(turn):.4g}°, and those "
                f"of the beam {self.structure.members.ids[beams[at]]!r} by {np.degrees(own[at]):.4g}°, which "
                "a variable cannot change; offer sections with one turn, such as equal angles, and draw the "
                "beam with one of them"
            )
        if lack := shortfall(self.structure.members, self.needed_properties, members, section.properties):
            row, key, what = lack
            name = section.name
            giver = f"the section {name!r}" if key == "section" else f"its material, with {name!r},"
            raise Invalid(
                f"the beam {self.structure.members.ids[row]!r} needs {what}, which {giver} does not give"
            )

    def alternative(self, material: str, members: Ints) -> Structure:
        own = self.structure.members
        table = self.document["members"]
        changed = {own.ids[row]: table[own.ids[row]] | {"material": material} for row in members.tolist()}
        if all(table[name] == entry for name, entry in changed.items()):
            return self.structure
        try:
            other = model_from_document(self.document | {"members": table | changed}, f"with {material!r}")
        except InputError as error:
            raise Invalid(str(error)) from None
        for case in sorted({*self.structure.loads.names} ^ {*other.structure.loads.names}):
            raise Invalid(
                f"the thermal load of {case!r} needs 'alpha' in {material!r} and in the model's own"
            )
        lacks_g = np.isnan(other.structure.members.shear_modulus) & ~np.isnan(own.shear_modulus)
        for row in np.flatnonzero(lacks_g & own.is_beam):
            raise Invalid(f"the beam {own.ids[row]!r} has G or nu, which {material!r} does not give")
        self.alternatives.append(StudiedModel(other))
        return other.structure

    def check_removable(self, members: Ints) -> None:
        for row in np.intersect1d(members, self._model.lumped_members):
            raise Invalid(
                f"member {self.structure.members.ids[row]!r} cannot be left out: the mass source has put "
                "its loads on its nodes, where their mass would stay; give those loads as nodal loads"
            )

    def support(self, entry: Any) -> Support:
        return read_support(entry, self.structure.active)

    def fit_supports(self, structure: Structure, possible: Sequence[PossibleSupport]) -> Structure:
        return fit_supports(structure, possible)
