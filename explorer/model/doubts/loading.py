"""Loads and masses that do not act as they are drawn."""

from collections.abc import Iterator

import numpy as np

from explorer.files.values import Entries
from explorer.model import mass_source
from explorer.model.doubts.doubt import Doubt
from workers.arrays import Ints
from workers.structure import Structure
from workers.warning import first_few

#: A load with less than this share across its member is along it, but for the rounding of coordinates.
_ALONG = 0.01


def loads_across_trusses(structure: Structure) -> Iterator[Doubt]:
    """Self-weight does not count: every truss member has it."""
    stated = structure.loads.stated
    if structure.members.is_beam[stated.member].all():
        return
    forces = np.abs(stated.in_local(structure.members.axes, structure.is_plane)[..., :3]).max(axis=1)
    across = (forces[:, 1:].max(axis=1) > _ALONG * forces[:, 0]) & ~structure.members.is_beam[stated.member]
    members, first = np.unique(stated.member[across], return_index=True)
    if len(members):
        ids, names = structure.members.ids, structure.loads.names
        cases = stated.case[across][first]
        pairs = zip(members, cases, strict=True)
        listed = first_few((f"{ids[member]!r} in {names[case]!r}" for member, case in pairs), len(members))
        yield Doubt(
            "load_across_truss",
            ("members", ids[members[0]]),
            f"a load acts across a truss member: {listed}; it goes straight to the nodes, and no stress "
            "includes its bending, so make the member a beam with released ends, or load its nodes",
        )


def load_masses(document: Entries, structure: Structure, lumped: Ints) -> Iterator[Doubt]:
    """`lumped` are the members whose loads the mass source has turned into masses at their nodes."""
    source = document.get("mass_source", {})
    loads = structure.loads
    weighed = [
        name
        for name in source.get("load_cases", ())
        if (loads.factors[loads.names.index(name)] @ loads.gravity).any()
    ]
    if weighed and source.get("members", True) and structure.members.density.any():
        yield Doubt(
            "mass_source",
            mass_source.KEYS,
            f"{weighed[0]!r} has self-weight, so the members' mass counts twice; set 'members: false'",
        )
    if len(lumped):
        yield Doubt(
            "mass_source",
            mass_source.KEYS,
            f"point, partial or varying loads on {len(lumped)} of the members, such as "
            f"{structure.members.ids[lumped[0]]!r}, become masses at their end nodes, not within their "
            "spans; divide the members at the loads if their own vibration matters",
        )
