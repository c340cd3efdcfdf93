"""What an analysis gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, reduce
from typing import Any

import numpy as np

from explorer import notebook
from explorer.analysis.buckling import BucklingResults
from explorer.analysis.code_check import CodeResults
from explorer.files.arguments import checked
from explorer.files.values import flag
from workers.arrays import Flags, Floats, ReadOnly
from workers.audit import audit_model
from workers.structure import Structure
from workers.warning import CodedWarning, to_records


@dataclass(frozen=True, eq=False)
class CaseResults(ReadOnly):
    """The results of one load case or combination. f is the number of `Results.freedoms`."""

    displacements: Floats  #: (nodes, f) in global axes
    reactions: Floats  #: (nodes, f) what supports and springs put on the structure, in global axes
    axial: Floats  #: (members,) tension is positive; the mean, where it varies along a member
    #: (members, 2, f) what the start and end nodes put on each member, in its local axes. In a plane
    #: model these are x along the member, y a quarter turn anticlockwise from it, and the moment about Z.
    end_forces: Floats
    stress: Floats  #: (members,) the largest normal stress; NaN for a beam whose section lacks Wy or Wz


@dataclass(frozen=True, eq=False)
class EnvelopeResults:
    """The least and the greatest of each result, over the cases of an envelope."""

    cases: tuple[str, ...]
    min: CaseResults
    max: CaseResults

    @classmethod
    def of(cls, cases: Mapping[str, CaseResults]) -> "EnvelopeResults":
        def extreme(pick: np.ufunc) -> CaseResults:
            columns = ([getattr(case, part.name) for case in cases.values()] for part in fields(CaseResults))
            return CaseResults(*(reduce(pick, column) for column in columns))

        return cls(tuple(cases), extreme(np.minimum), extreme(np.maximum))


@dataclass(frozen=True, eq=False)
class Results(ReadOnly):
    """The static and modal results of one model.

    In the model's units. Arrays follow the order of `nodes` and `members`.
    """

    mass: float  #: of the members
    dofs: int  #: free freedoms, those inside divided members too
    indeterminacy: int
    nodes: tuple[str, ...] = field(repr=False)
    members: tuple[str, ...] = field(repr=False)
    supported: tuple[str, ...] = field(repr=False)  #: the nodes with a support or a spring
    freedoms: tuple[str, ...]  #: translations, then rotations if the model has beams
    cases: Mapping[str, CaseResults] = field(repr=False)
    #: The factor of each load case in each combination, those that rules have made included.
    combinations: Mapping[str, Mapping[str, float]] = field(repr=False)
    envelopes: Mapping[str, EnvelopeResults] = field(repr=False)
    redundancy: Floats = field(repr=False)  #: (members,) the trace of each member's block of R
    critical: Flags = field(repr=False)  #: (members,) the structure does not survive its loss
    frequencies: Floats  #: (modes,) in Hz
    mode_shapes: Floats = field(repr=False)  #: (modes, nodes, f) with a modal mass of 1 in the model's unit
    #: (modes, dimension) effective modal mass along each axis, as a fraction of the mass that can move
    participating_mass: Floats = field(repr=False)
    eigensolver: str | None  #: the one that ran
    #: Why each critical member is so: `mechanism`, `drops_load`, `no_stiffness` or `no_equilibrium`.
    losses: Mapping[str, str] = field(repr=False)
    utilisation: CodeResults | None = field(repr=False)  #: if a code was asked for
    buckling: Mapping[str, BucklingResults] = field(repr=False)  #: by case, if any modes were asked for
    _structure: Structure = field(repr=False)
    _model_warnings: tuple[CodedWarning, ...] = field(repr=False)

    @cached_property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """What the audit finds, and then the model's own warnings. The first use runs the audit."""
        return (*audit_model(self._structure), *self._model_warnings)

    def _repr_html_(self) -> str:
        axes = "XYZ"[: self.participating_mass.shape[1]]
        cases = (
            [
                name,
                np.linalg.norm(case.displacements[:, : len(axes)], axis=1).max(),
                np.linalg.norm(case.reactions[:, : len(axes)], axis=1).max(),
                case.axial.min(),
                case.axial.max(),
                case.stress.max(),
            ]
            for name, case in self.cases.items()
        )
        modes = (
            [number, frequency, *(f"{share:.0%}" for share in self.participating_mass[number - 1])]
            for number, frequency in enumerate(self.frequencies, 1)
        )
        of_cases = "case", "max displacement", "max reaction", "min axial", "max axial", "max stress"
        of_modes = "mode", "frequency [Hz]", *(f"mass along {axis}" for axis in axes)
        return notebook.card(
            "Results",
            {"mass": self.mass, "free freedoms": self.dofs, "indeterminacy": self.indeterminacy},
            notebook.table(of_cases, cases, len(self.cases)),
            notebook.table(of_modes, modes, len(self.frequencies)),
        )

    def to_dict(self, *, mode_shapes: bool = False) -> dict[str, Any]:
        """The results as `loadpath analyze --json` gives them."""
        mode_shapes = checked("mode_shapes", flag, mode_shapes)

        def by_node(values: Floats) -> dict[str, Any]:
            return dict(zip(self.nodes, (values + 0.0).tolist(), strict=True))

        def by_member(values: Floats) -> dict[str, Any]:
            return dict(zip(self.members, (values + 0.0).tolist(), strict=True))

        def of_case(case: CaseResults) -> dict[str, Any]:
            reactions = by_node(case.reactions)
            return {
                "displacements": by_node(case.displacements),
                "reactions": {node: reactions[node] for node in self.supported},
                "axial": by_member(case.axial),
                "stress": by_member(case.stress),
                "end_forces": by_member(case.end_forces),
            }

        members = zip(self.members, self.redundancy.tolist(), self.critical.tolist(), strict=True)
        result = {
            "mass": self.mass,
            "dofs": self.dofs,
            "indeterminacy": self.indeterminacy,
            "frequencies": self.frequencies.tolist(),
            "participating_mass": self.participating_mass.tolist(),
            "eigensolver": self.eigensolver,
            "warnings": to_records(self.warnings),
            "members": {
                name: {"redundancy": share, "critical": critical} for name, share, critical in members
            },
            "losses": dict(self.losses),
            "cases": {name: of_case(case) for name, case in self.cases.items()},
            "buckling": {
                name: modes.to_dict(self.nodes, self.members, shapes=mode_shapes)
                for name, modes in self.buckling.items()
            },
            "combinations": {name: dict(factors) for name, factors in self.combinations.items()},
            "envelopes": {
                name: {"cases": list(one.cases), "min": of_case(one.min), "max": of_case(one.max)}
                for name, one in self.envelopes.items()
            },
        }
        if self.utilisation:
            result["utilisation"] = self.utilisation.to_dict()
        return result | (
            {"mode_shapes": [by_node(shape) for shape in self.mode_shapes]} if mode_shapes else {}
        )
