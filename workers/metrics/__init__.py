"""What can be asked of a design. To add a metric, write a `Metric` and name it here."""

from workers.metrics.buckling import Buckling
from workers.metrics.buckling_factor import BucklingFactor
from workers.metrics.clashes import Clashes
from workers.metrics.compliance import Compliance
from workers.metrics.deflection import Deflection
from workers.metrics.formula import Formula
from workers.metrics.frequency import Frequency
from workers.metrics.inventory import Carbon, Cost, MemberCount, SectionCount, SupportCount, TotalMass
from workers.metrics.loss import LossDisplacement
from workers.metrics.loss_buckling import LossBuckling
from workers.metrics.loss_critical import CriticalMembers
from workers.metrics.loss_stress import LossStress
from workers.metrics.loss_utilisation import LossUtilisation
from workers.metrics.metric import Metric as Metric
from workers.metrics.movement import Displacement, Drift
from workers.metrics.reaction import Reaction
from workers.metrics.redundancy import RedundancyMin, RedundancySpread
from workers.metrics.stress import Compression, Stress, Tension
from workers.metrics.utilisation import Utilisation

METRICS: dict[str, type[Metric]] = {
    "mass": TotalMass,
    "cost": Cost,
    "carbon": Carbon,
    "displacement": Displacement,
    "drift": Drift,
    "deflection": Deflection,
    "compliance": Compliance,
    "reaction": Reaction,
    "stress": Stress,
    "tension": Tension,
    "compression": Compression,
    "buckling": Buckling,
    "buckling_factor": BucklingFactor,
    "utilisation": Utilisation,
    "frequency": Frequency,
    "redundancy_min": RedundancyMin,
    "redundancy_spread": RedundancySpread,
    "critical_members": CriticalMembers,
    "loss_displacement": LossDisplacement,
    "loss_stress": LossStress,
    "loss_buckling": LossBuckling,
    "loss_utilisation": LossUtilisation,
    "member_count": MemberCount,
    "section_count": SectionCount,
    "support_count": SupportCount,
    "clashes": Clashes,
    "formula": Formula,  # type: ignore[type-abstract]  # It makes one of its subclasses.
}
