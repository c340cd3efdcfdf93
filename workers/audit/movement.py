"""Movements that are too large for linear theory."""

from collections.abc import Iterator

import numpy as np

from workers.analysis import Analysis
from workers.audit.remit import Remit
from workers.warning import CodedWarning

#: In radians. Linear theory takes a sine for its angle and a cosine for 1, which is 0.5 % out here.
_ROTATION = 0.1
#: Of one end of a member against the other, over its length: about that of a cantilever with that rotation.
_MOVEMENT = 1 / 20


def large_displacements(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    structure = analysis.bench.mesh.structure
    members = structure.members
    response = analysis.response
    moved = response.displacements()
    start, end = members.ends.T
    apart = np.linalg.norm(moved[:, end, :3] - moved[:, start, :3], axis=2) * response.present
    apart *= ~members.releases[:, :, :3].any(axis=(1, 2))  # An end that slides is meant to move.
    # A hinged end does not turn with its node.
    is_rigid = members.is_beam[:, None] & ~members.releases[:, :, 3:].any(axis=2) & response.present[:, None]
    turns = (np.linalg.norm(moved[..., 3:], axis=2)[:, members.ends] * is_rigid).max(axis=2)
    shifts = apart / structure.lengths / _MOVEMENT

    def says(case: int, member: int) -> str:
        if shifts[case, member] > 1:
            length = structure.lengths[member]
            return f"is {length:.3g} long, and its ends move {apart[case, member]:.3g} against each other"
        return f"has an end that turns by {turns[case, member]:.3g} rad"

    if found := remit.worst(np.maximum(shifts, turns / _ROTATION), 1.0, says):
        advice = (
            "the analysis assumes small movements, so its results do not hold. Check the units and the "
            "supports, or constrain `displacement`"
        )
        yield CodedWarning("large_displacement", f"{found}; {advice}")
