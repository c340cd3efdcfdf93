"""What a study may say of a code check, and what the check needs of the model."""

from collections.abc import Mapping

import numpy as np

from workers.codes import CODES
from workers.invalid import Invalid
from workers.metrics.needs import GoalContext
from workers.problem.forms import Check, Checks, Entries
from workers.structure import Profile, Property


def parameters_check(checks: Checks) -> Check[Entries]:
    """The parameters of every code. Which of them the goal's code takes is checked later."""
    known = {key: parameter for code in CODES.values() for key, parameter in code.parameters.items()}
    return checks.record({key: parameter.check(checks) for key, parameter in known.items()})


def check_parameters(code: str, given: Entries) -> None:
    takes = CODES[code].parameters
    for key in given:
        if key not in takes:
            raise Invalid(f"does not go with {code}, which takes {', '.join(takes)}", "parameters", key)


def slenderness_check(checks: Checks) -> Check[Entries]:
    """A limit for members in compression, or a mapping with one for the others too."""
    both = checks.record({"compression": checks.positive, "tension": checks.positive})
    return lambda value: (
        both(value) if isinstance(value, Mapping) else {"compression": checks.positive(value)}
    )


def strength(context: GoalContext, key: str = "fy") -> str | None:
    """fy, or fu, for every member."""
    members = context.model.structure.members
    values = members.yield_strength if key == "fy" else members.tensile_strength
    rows = context.members
    for row in rows[np.isnan(values[rows])]:
        material = context.model.document["members"][members.ids[row]]["material"]
        return f"{key} for member {members.ids[row]!r}, and the material {material!r} does not give it"
    return None


def known_shape(context: GoalContext) -> str | None:
    """Some section with a shape, for every member that may be bent or compressed."""
    members = context.model.structure.members
    for rows, sections in context.possible_sections():
        if (sections.properties[:, Property.PROFILE] == Profile.UNKNOWN).all():
            for row in rows[(members.acts[rows] <= 0) | members.is_beam[rows]]:
                section = f"the section {sections.names[0]!r}"
                return f"a shape for member {members.ids[row]!r}, and {section} gives only properties"
    return None
