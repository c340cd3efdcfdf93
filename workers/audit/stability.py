"""Buckling of members, also after a loss, and the nearness of the whole structure to buckling."""

from collections.abc import Iterator

import numpy as np

from workers.analysis import Analysis
from workers.audit.remit import Remit
from workers.warning import CodedWarning

_ROUND_OFF = 1.0001


def member_buckling(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    covered = remit.covered("buckling", "utilisation")
    if covered.all():
        return
    ratios = np.where(covered, 0.0, remit.by_member("buckling", analysis))

    def says(case: int, member: int) -> str:
        return f"carries {ratios[case, member]:.3g} times its Euler load"

    if found := remit.worst(ratios, _ROUND_OFF, says):
        advice = (
            "constrain `buckling` or `utilisation`. If it is held along its length, state its `lengths`; "
            "if it is meant to go slack, give it `acts: tension`"
        )
        yield CodedWarning("member_buckling", f"{found}; {advice}")
