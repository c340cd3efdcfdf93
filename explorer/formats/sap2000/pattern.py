"""The loads of one load pattern, in global axes."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from explorer.formats.refusals import some
from explorer.formats.sap2000.export import ExportRow
from workers.arrays import Floats


@dataclass(slots=True)
class SpanLoad:
    """A load within the span of a frame.

    A point load if it starts where it ends; else per length, and linear between the two.
    """

    frame: int
    start: float  #: as a fraction of the frame's length
    end: float
    first: float
    last: float
    direction: list[float]  #: (6,) forces, then moments


@dataclass
class Pattern:
    """The loads of one load pattern."""

    row: ExportRow
    gravity: Floats  #: (3,) factors on the self-weight
    nodal: dict[str, Floats] = field(default_factory=dict)  #: (6,) each
    settlements: dict[str, Floats] = field(default_factory=dict)  #: (6,) each, in the support's axes
    spans: list[SpanLoad] = field(default_factory=list)
    heat: dict[int, Floats] = field(default_factory=dict)  #: the change, and gradients along native y and z
    pressure: dict[str, Floats] = field(default_factory=dict)  #: (3,) on each panel
    fault: str | None = None  #: why it cannot be used
    remarks: dict[str, list[str]] = field(default_factory=dict)  #: warnings, each with what it is about

    def has_loads(self) -> bool:
        """Whether it has any beside self-weight, those that cannot be read included."""
        return any((self.nodal, self.settlements, self.spans, self.heat, self.pressure, self.fault))

    def lifts(self) -> bool:
        """Whether any of its loads acts upwards."""
        on_spans = (load.direction[2] * size for load in self.spans for size in (load.first, load.last))
        others = (load[2] for load in (*self.nodal.values(), *self.pressure.values()))
        return any(force > 0 for force in (*on_spans, *others))

    def remark(self, text: str, name: str) -> None:
        self.remarks.setdefault(text, []).append(name)

    def warnings(self) -> Iterator[str]:
        for text, names in self.remarks.items():
            yield self.row.message(f"in load pattern {self.row['LoadPat']!r}, {text.format(some(names))}")


class Unsupported(Exception):
    """A load that the native format cannot hold."""
