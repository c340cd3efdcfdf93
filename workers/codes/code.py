"""The interface of a design code."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from workers.arrays import Numbers
from workers.codes.ceilings import UnitRatios
from workers.codes.moment_diagram import MomentDiagram
from workers.codes.steel import MemberActions, SectionForces, Steel
from workers.codes.worksheet import Worksheet
from workers.geometric.imperfections import SwayRules
from workers.invalid import Invalid
from workers.problem.forms import Check, Checks


@dataclass(frozen=True)
class CodeParameter:
    """A key of a goal's `parameters`: a national choice, or an assumption about the members."""

    default: Any
    check: Callable[[Checks], Check[Any]] = lambda checks: checks.positive


def _share(checks: Checks) -> Check[float]:
    def check(value: object) -> float:
        if (share := checks.positive(value)) > 1:
            raise Invalid(f"expected a share of at most 1, found {share:g}")
        return share

    return check


#: The share of the area that is effective in rupture, after holes and shear lag.
NET_AREA = CodeParameter(1.0, _share)
#: How single angles take compression: through one leg in a plane or a space truss, or through the centroid.
ANGLES = CodeParameter("planar", lambda checks: checks.keyword("choice", ("planar", "space", "concentric")))


class DesignCode(ABC):
    """A code's clauses for k members of one known profile. `workers.codes.checker` applies them to any."""

    title: ClassVar[str]
    parameters: ClassVar[Mapping[str, CodeParameter]]
    #: A cantilever's lateral-torsional length over its own, unless the model states one.
    cantilever_factor: ClassVar[float]

    def __init__(self, given: Mapping[str, Any], metres: float, newtons: float) -> None:
        """`metres` and `newtons` are the model's units of length and force."""
        self.choices = {key: parameter.default for key, parameter in self.parameters.items()} | dict(given)
        self.millimetre = 1e-3 / metres
        self.megapascal = 1e6 * metres**2 / newtons

    @abstractmethod
    def sway_rules(self, height: float, columns: int) -> SwayRules:
        """The analysis that it asks for, of a structure of some `height` with so many `columns` in a row."""

    @abstractmethod
    def tension(self, steel: Steel, force: Numbers, sheet: Worksheet) -> None:
        """The check of a tie. It reads only the area and the material, so it serves any section."""

    @abstractmethod
    def cross_section(self, steel: Steel, forces: SectionForces, sheet: Worksheet) -> None:
        """The checks of forces that act together at one point."""

    @abstractmethod
    def moment_factors(self, y: MomentDiagram, z: MomentDiagram, lt: MomentDiagram) -> dict[str, Numbers]:
        """What `member` needs of the diagrams of My and Mz in their spans, and of My between braces."""

    @abstractmethod
    def member(self, steel: Steel, actions: MemberActions, sheet: Worksheet) -> None:
        """The checks of stability."""

    def unit_ratios(self, steel: Steel) -> UnitRatios | None:
        """What bounds the two checks, if that is known. It only saves time."""
        return None
