"""The metric `utilisation`: a design code's checks of every member, in every case."""

from workers.metrics.utilisation.metric import Utilisation
from workers.metrics.utilisation.verdicts import MemberVerdict, Working, verdicts

__all__ = ["MemberVerdict", "Utilisation", "Working", "verdicts"]
