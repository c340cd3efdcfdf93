"""The usual checks, as far as a model can give them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from explorer.files.values import Entries
from explorer.model import Model
from explorer.model.limit_states import serviceability_cases
from explorer.starter.proposal import StudyEntry, is_steel, is_upright, selection, significant, table, tried
from explorer.starter.variables import Varied, is_american
from workers.arrays import Flags
from workers.evaluator import Evaluator
from workers.structure import Profile, Property
from workers.warning import first_few

#: Common limits for buildings: sag over span, and sway over a storey's height.
_SPAN_RATIO, _STOREY_RATIO = 250, 300
#: A limit that is taken from the model as drawn leaves it this much room, so that its rounding passes.
_ROOM = 1.001
#: What AISC 360 recommends in E2 and D1.
_SLENDERNESS = {"compression": 200, "tension": 300}


class UsualChecks:
    """Proposes the constraints of a study that has these variables."""

    def __init__(self, model: Model, varied: list[Varied]) -> None:
        self._model = model
        self._varied = varied
        self._members = model.structure.members
        self._in_service = serviceability_cases(model)
        self._ultimate = self._other_cases()

    def proposals(self) -> list[StudyEntry]:
        loads = self._model.structure.loads
        acts = np.isin(np.arange(len(loads.gravity)), loads.on_members.case)
        for each in (loads.nodal, loads.gravity, loads.settlements, loads.strains):
            acts |= each.any(axis=tuple(range(1, each.ndim)))
        if not acts.any():
            remark = "The model has no loads, so its first frequency is kept. State the one that you need."
            return list(self._as_drawn("vibration", {"metric": "frequency"}, remark, "min"))
        found = list(self._strength())
        if empty := [repr(loads.names[case]) for case in np.flatnonzero(~acts)]:
            remark = f"NOT CHECKED: the load cases {first_few(empty, len(empty))}, which hold no loads."
            found.insert(0, StudyEntry("empty", {}, remark, is_active=False))
        has_strength = any(one.is_active for one in found)
        if not self._in_service and (not has_strength or np.isnan(self._members.yield_strength).any()):
            remark = "No limit of movement is known, so the model's own is kept. State the one that you need."
            found += self._as_drawn("movement", {"metric": "displacement"}, remark)
            found += self._as_drawn("bending", {"metric": "deflection"}, "The same between the nodes.")
        profiles = self._model.structure.sections.properties[self._members.section, Property.PROFILE]
        if count := int(((profiles == Profile.ROD) & (self._members.acts == 0)).sum()):
            remark = f"{count:,} of the members are rods. If they are bracing that goes slack, give them "
            found.append(
                StudyEntry("rods", {}, f"{remark}`acts: tension`, or they are sized as struts.", False)
            )
        return [*found, *self._stiffness()]

    def _other_cases(self) -> Entries:
        """The key that selects the combinations that are not for serviceability."""
        loads = self._model.structure.loads
        served = {row for x in self._in_service for row in loads.envelopes.get(x) or [loads.names.index(x)]}
        left = set(loads.design_cases) - served
        if not served or not left:
            return {}
        names = []
        for name, rows in sorted(loads.envelopes.items(), key=lambda envelope: -len(envelope[1])):
            if left.issuperset(rows):
                names.append(name)
                left -= set(rows)
        return {"cases": names + [loads.names[row] for row in sorted(left)]}

    def _allowed(self, proposal: StudyEntry) -> list[StudyEntry]:
        goal = replace(proposal, is_active=True)
        if tried(self._model, [one.proposal for one in self._varied], [goal]):
            return [proposal]
        remark = "NOT CHECKED: the model cannot give this. Remove the #, and `loadpath check` says why."
        return [replace(proposal, remark=remark, is_active=False)] if proposal.is_active else []

    def _on(
        self, chosen: Flags, name: str, entries: Entries, remark: str, *, is_active: bool = True
    ) -> list[StudyEntry]:
        if not chosen.any():
            return []
        entries = entries | selection(self._model, np.flatnonzero(chosen))
        return self._allowed(StudyEntry(name, entries, remark, is_active))

    def _can_have(self, *columns: Property, among: Callable[[Iterable[bool]], bool] = all) -> Flags:
        """(m,) whether each member has one of these properties, in `all` or `any` of its options."""
        rows = self._model.structure.sections.properties[self._members.section]
        has = np.asarray((rows[:, list(columns)] > 0).any(axis=1))
        for one in self._varied:
            listed = one.proposal.entries.get("section", ())
            sections = (
                self._model.library.family(listed["family"])
                if isinstance(listed, dict)
                else map(self._model.library.get, listed)
            )
            if listed:
                has[one.rows] = among(
                    bool((section.properties[list(columns)] > 0).any()) for section in sections
                )
        return has

    def _strength(self) -> Iterator[StudyEntry]:
        strengths = self._members.yield_strength
        is_coded = is_steel(self._model) & (strengths > 0) & self._can_have(Property.PROFILE, among=any)
        code = self._code()
        is_aisc = code.startswith("aisc")
        goal: Entries = {"metric": "utilisation", "code": code, "max": 1}
        goal |= {"slenderness": _SLENDERNESS} if is_aisc else {}
        slender = (
            "Its recommended L/r count too." if is_aisc else "It limits no L/i; `slenderness: 200` would."
        )
        remark = (
            f"The members' checks to {code}, with imperfections and second order. {slender} "
            "Where a slab or cladding holds a member, give it `lengths`."
        )
        by_code = self._on(is_coded, "strength", goal | self._ultimate, remark + self._about_factors())
        yield from by_code
        left = ~is_coded if table(by_code) else np.ones(len(strengths), bool)
        has_stress = left & (~self._members.is_beam | self._can_have(Property.WY, Property.WZ))
        stress = {"metric": "stress"} | self._ultimate
        for strength in np.unique(strengths[has_stress & (strengths > 0)]).tolist():
            remark = (
                "No design code suits these members, so their stress is held to fy, with no partial factor."
            )
            goal = stress | {"max": significant(strength, 6)}
            yield from self._on(
                has_stress & (strengths == strength), "stress", goal, remark + self._about_factors()
            )
        if (unknown := has_stress & np.isnan(strengths)).any():
            remark = "Without `fy`, the model's own greatest stress is kept. State the allowable one."
            yield from self._as_drawn(
                "stress", stress | selection(self._model, np.flatnonzero(unknown)), remark
            )
        can_buckle = left & (self._members.acts <= 0)
        has_inertia = self._can_have(Property.IY, Property.IZ)
        remark = "Each member's compression over its Euler load. Lower the limit for a margin."
        yield from self._on(
            can_buckle & has_inertia, "buckling", {"metric": "buckling", "max": 1} | self._ultimate, remark
        )
        for lacking, check, keys in (
            (left & ~has_stress, "stress", "Wy and Wz"),
            (can_buckle & ~has_inertia, "buckling", "Iy or Iz"),
        ):
            if lacking.any():
                remark = f"NOT CHECKED: {check} in {lacking.sum():,} of the members, which need {keys}."
                yield StudyEntry(f"more_{check}", {}, remark, is_active=False)

    def _code(self) -> str:
        rules = self._model.document.get("combination_rules", {})
        used = {
            rule["rule"] if isinstance(rule, dict) else rule
            for x, rule in rules.items()
            if x not in self._in_service
        }
        if "asce7-asd" in used and "asce7-lrfd" not in used:
            return "aisc360-asd"
        is_aisc = "asce7-lrfd" in used if used else is_american(self._model)
        return "aisc360-lrfd" if is_aisc else "en1993"

    def _about_factors(self) -> str:
        loads = self._model.structure.loads
        if len(loads.names) == len(loads.gravity):
            return (
                " THE MODEL HAS NO COMBINATIONS, so each load case is taken alone, and as factored already."
            )
        return "" if self._ultimate else " Every combination counts; list the ultimate ones under `cases`."

    def _stiffness(self) -> Iterator[StudyEntry]:
        structure = self._model.structure
        is_active = bool(self._in_service)
        cases = {"cases": self._in_service or [structure.loads.names[structure.loads.design_cases[0]]]}
        told = (
            "" if is_active else " No case is known to be for serviceability: name yours, and remove the #."
        )
        stands = is_upright(self._model)
        is_beam = self._members.is_beam
        bends = is_beam & ~self._members.releases[:, :, 1:3].any(axis=(1, 2))
        goal: Entries = {"metric": "deflection", "max": f"1/{_SPAN_RATIO}"} | cases
        yield from self._on(
            bends & ~stands, "sag", goal, f"Of each span, over its length.{told}", is_active=is_active
        )
        goal = {"metric": "drift", "max": f"1/{_STOREY_RATIO}"} | cases
        yield from self._on(
            is_beam & stands, "sway", goal, f"Of each column, over its height.{told}", is_active=is_active
        )
        if (~is_beam).sum() > is_beam.sum():
            extent = np.ptp(structure.nodes.coordinates, axis=0)
            goal = {"metric": "displacement", "max": significant(extent.max() / _SPAN_RATIO)} | cases
            remark = (
                f"1/{_SPAN_RATIO} of the model's greatest extent. Put in that of the truss's own span.{told}"
            )
            yield from self._allowed(StudyEntry("movement", goal, remark, is_active))

    def _as_drawn(self, name: str, entries: Entries, remark: str, bound: str = "max") -> Iterator[StudyEntry]:
        """A goal whose limit is its value in the model as it is drawn, if it has one there."""
        member, entry = next(iter(self._model.document["members"].items()))
        kept = StudyEntry("kept", {"members": [member], "section": [entry["section"]]})
        study = tried(self._model, [kept], [StudyEntry(name, entries | {bound: 1})])
        if study is None and entries["metric"] == "stress":
            yield StudyEntry(name, {}, "NOT CHECKED: stress, as the materials give no `fy`.", is_active=False)
        if study:
            value = float(
                Evaluator(study.problem, study.settings.solvers).score(study.problem.start).values[-1]
            )
            if 0 < value < math.inf:
                limit = significant(value * _ROOM if bound == "max" else value / _ROOM, 4)
                yield from self._allowed(StudyEntry(name, entries | {bound: limit}, remark))
