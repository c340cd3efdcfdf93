"""Distributed and point loads on members."""

import numpy as np

from explorer.files.places import Invalid, Keys
from explorer.files.values import Entries
from explorer.model import space
from explorer.model.load_schema import is_several
from explorer.model.names import Index
from workers.arrays import Flags
from workers.structure import FREEDOMS, Members, StatedLoads
from workers.structure.axes import turned_components


def build_member_loads(document: Entries, members: Members, index: Index, active: Flags) -> StatedLoads:
    dimension = document["dimension"]
    places: list[Keys] = []
    owners = []
    spans = []
    sizes = []
    in_local = []
    for number, (name, case) in enumerate(document.get("load_cases", {}).items()):
        for kind in ("distributed", "point"):
            for member, entry in case.get(kind, {}).items():
                keys = ("load_cases", name, kind, member)
                for given in entry if is_several(entry) else [entry]:
                    load: Entries = given if isinstance(given, dict) else {"load": given}
                    places.append(keys)
                    owners.append((number, index.row(member, *keys)))
                    spans.append([load["at"]] * 2 if kind == "point" else load.get("span", [0.0, 1.0]))
                    ends = load["load"], load.get("end_load") or load["load"]
                    sizes.append([space.in_space(end, dimension) for end in ends])
                    in_local.append(load.get("axes") == "local")

    case_of, member_of = np.array(owners, dtype=np.int64).reshape(-1, 2).T
    is_local = np.array(in_local, dtype=bool)
    turn = members.turn[member_of] * is_local
    stated = StatedLoads(
        case=case_of,
        member=member_of,
        span=np.array(spans).reshape(-1, 2),
        size=turned_components(np.array(sizes).reshape(-1, 2, 2, 3), turn[:, None, None]),
        is_local=is_local,
    )
    in_global = stated.in_global(members.axes, dimension == 2)
    local = stated.in_local(members.axes, dimension == 2)

    acts = (np.abs(in_global) > space.ROUND_OFF * stated.magnitude).any(axis=1).reshape(-1, 6)
    for at, freedom in np.argwhere(acts & ~active):
        raise Invalid(f"acts along {FREEDOMS[freedom]}, which the model does not have", *places[at])
    for at in np.flatnonzero(local[:, 0, 3:].any(axis=1) & ~members.is_beam[member_of]):
        raise Invalid("a truss member cannot carry a moment; make it a beam", *places[at])
    for at in np.flatnonzero((local[:, 0, 3] != 0) & members.releases[member_of, :, 3].all(axis=1)):
        raise Invalid("the member cannot carry a torque, since rx is released at both ends", *places[at])
    return stated
