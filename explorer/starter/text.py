"""A first study as commented YAML."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace

from explorer.formats.native import yaml_flow
from explorer.model import Model
from explorer.starter.checks import UsualChecks
from explorer.starter.proposal import StudyEntry, table, tried
from explorer.starter.variables import propose_variables
from explorer.study import Study, load_study
from explorer.study.columns import FIXED_COLUMNS

_WIDTH = 110
#: Enough for sizing to settle, and few enough for a first look.
_ANALYSES = 300
#: A name is cut to so many characters, as it heads a column.
_NAME_LENGTH = 60
_HEAD = (
    "A first study, written by `loadpath init`. It runs as it is, but its limits are assumptions: read them "
    "before you trust a result. Connections, and whatever the model leaves out, are not checked."
)
_ABOUT_VARIABLES = (
    "The members of one variable get one section; `each: true` gives each its own. To keep members as they "
    "are, delete their variable. A family is narrowed as in {family: IPE, depth: {low: 0.14, high: 0.4}}."
)


def starter_study(model: Model, model_file: str, *, shells_as_panels: bool = False) -> tuple[str, Study]:
    """The text of a study for a model, which it names as `model_file`, and that study."""
    varied = propose_variables(model)
    variables = [one.proposal for one in varied]
    taken = {name.casefold() for name in FIXED_COLUMNS}
    objectives = _named([_objective(model, variables)], taken)
    constraints = _named(UsualChecks(model, varied).proposals(), taken)
    variables = _named(variables, taken)
    units = model.units
    lines = [
        *_comment(f"{_HEAD} Values are in {units.length}, {units.force} and {units.mass}."),
        f"model: {yaml_flow(model_file)}",
        *(["shells_as_panels: true"] if shells_as_panels else []),
        "",
        *_comment(_ABOUT_VARIABLES),
    ]
    tables = {"variables": variables, "objectives": objectives, "constraints": constraints}
    for title, proposals in tables.items():
        lines.append(f"{title}:" if table(proposals) else f"# {title}:")
        lines += [line for proposal in proposals for line in _lines(proposal)]
        lines.append("")
    lines += ["# Raise this and run again to search on.", f"search: {{analyses: {_ANALYSES}}}", ""]
    return "\n".join(lines), load_study({title: table(one) for title, one in tables.items()}, model)


def _objective(model: Model, variables: list[StudyEntry]) -> StudyEntry:
    if model.structure.member_masses.any() and tried(
        model, variables, [StudyEntry("m", {"metric": "mass", "max": 1})]
    ):
        return StudyEntry("mass", {"metric": "mass", "goal": "min"})
    volume = {"metric": "formula", "formula": "A * L", "over": "sum", "goal": "min"}
    return StudyEntry("volume", volume, "Not every material has a density, so volume stands for mass.")


def _named(proposals: list[StudyEntry], taken: set[str]) -> list[StudyEntry]:
    """The proposals, with names that a query can spell and that no other column has."""
    named = []
    for proposal in proposals:
        stem = re.sub(r"\W+", "_", proposal.name).strip("_")[:_NAME_LENGTH]
        stem = stem if stem[:1].isalpha() else f"s{stem}"
        members = proposal.entries["members"] if proposal.entries.get("each") else ()
        name, number = stem, 1
        while taken & (
            columns := {x.casefold() for x in (name, *(f"{name}_{member}" for member in members))}
        ):
            number += 1
            name = f"{stem}_{number}"
        taken |= columns
        named.append(replace(proposal, name=name))
    return named


def _comment(text: str, indent: str = "") -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, _WIDTH, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _lines(proposal: StudyEntry) -> Iterator[str]:
    yield from _comment(proposal.remark, "  ")
    if not proposal.entries:
        return
    margin = "  " if proposal.is_active else "  # "
    head = f"{margin}{yaml_flow(proposal.name)}:"
    if len(line := f"{head} {yaml_flow(proposal.entries)}") <= _WIDTH:
        yield line
        return
    yield head
    for key, value in proposal.entries.items():
        line = f"{margin}  {key}: "
        if not isinstance(value, list):
            yield line + yaml_flow(value)
            continue
        line += "["
        for number, item in enumerate(map(yaml_flow, value)):
            if number and len(line) + len(item) + 2 > _WIDTH:
                yield line.rstrip()
                line = f"{margin}    "
            line += f"{item}, "
        yield line.removesuffix(", ") + "]"
