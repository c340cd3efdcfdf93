"""A design code's checks after any one loss."""

import numpy as np

from workers.analysis import Analysis
from workers.codes.worksheet import NOT_COVERED
from workers.metrics.loss_reanalysed import ReanalysedCheck
from workers.metrics.utilisation import Utilisation


class LossUtilisation(ReanalysedCheck):
    """The greatest utilisation after any one loss. Each damaged structure has its own spans and diagrams."""

    inner_kind = Utilisation
    is_smooth = False

    def reason(self, analysis: Analysis, value: float) -> str | None:
        if value != NOT_COVERED:
            return None
        lost = self.locate(analysis, np.array([self.pieces(analysis).argmax()])).lost
        if lost is None:
            return self.inner.reason(analysis, value)
        inner, damaged = self.damaged(analysis, int(lost[0]))
        return inner.reason(damaged.analysis, inner.value(damaged.analysis))
