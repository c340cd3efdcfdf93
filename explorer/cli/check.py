"""`loadpath check`"""

import math
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from explorer.cli.options import AsJson, ShellsAsPanels
from explorer.cli.output import cell, counted, duration, format_facts, print_json, say, warn
from explorer.errors import InputError
from explorer.progress import COMPILING
from workers.warning import CodedWarning, to_records

if TYPE_CHECKING:
    from explorer.model import Model
    from explorer.run.estimate import Estimate
    from explorer.study import Study
    from workers.jobs import Score


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A model or a study.")],
    shells_as_panels: ShellsAsPanels = False,
    as_json: AsJson = False,
) -> None:
    """Validate a model or a study, and say what it would cost to run."""
    from explorer.formats import load_model
    from explorer.run.estimate import estimate, estimate_model
    from explorer.study import is_study, load_study

    if shells_as_panels and is_study(file):
        raise InputError(f"--shells-as-panels is for a model. In {file}, write 'shells_as_panels: true'.")
    study = load_study(file) if is_study(file) else None
    model = study.model if study else load_model(file, shells_as_panels=shells_as_panels)
    warnings = list((study or model).warnings)
    warn(warnings)
    facts = _model_facts(model)
    if study:
        cost = estimate(study.problem, study.settings.solvers, cache(lambda: say(COMPILING)))
        start = cost.start
        facts |= _study_facts(study, cost)
    else:
        start, seconds = estimate_model(model.structure)
        facts["Cost"] = f"{duration(seconds)} to assemble and factorise"
    if start.status != "ok":
        subject = "the starting design" if study else "the model"
        verdict = "is a mechanism" if start.status == "mechanism" else "cannot be analysed"
        reason = str(start.reason).removeprefix("mechanism: ")
        warnings.append(CodedWarning("mechanism", f"{subject} {verdict}: {reason}"))
        warn(warnings[-1:])
        facts["Start" if study else "Stability"] = f"{subject} {verdict}"
    kind = "study" if study else "model"
    if as_json:
        lines = {label.lower(): text for label, text in facts.items()}
        print_json({"file": str(file), "kind": kind, "facts": lines, "warnings": to_records(warnings)})
    else:
        print(f"{file} is a valid {kind}.\n{format_facts(facts)}")


def _model_facts(model: "Model") -> dict[str, str]:
    structure = model.structure
    units = model.units
    members = len(structure.members.ids)
    beams = int(structure.members.is_beam.sum())
    cases, load_cases = structure.loads.factors.shape
    return {
        "Model": f"{'plane' if model.dimension == 2 else 'space'}, "
        f"{counted(len(structure.nodes.ids), 'node')}, "
        f"{counted(members, 'member')} ({counted(beams, 'beam')})",
        "Units": f"{units.length}, {units.force}, {units.mass}",
        "Loads": f"{counted(load_cases, 'load case')}, {counted(cases - load_cases, 'combination')}",
    }


def _study_facts(study: "Study", cost: "Estimate") -> dict[str, str]:
    from workers.problem import Choice

    problem = study.problem
    options = [len(v.domain.labels) for v in problem.variables if isinstance(v.domain, Choice)]
    ranges = len(problem.variables) - len(options)
    size = math.prod(options)
    space = f"{ranges:,} continuous, {len(options):,} discrete"
    if options:
        space += f" with {f'{size:,}' if size < 1e9 else f'about 1e{math.log10(size):.0f}'} combinations"
    outcomes = [score.status for score in cost.samples]
    return {
        "Variables": space,
        "Objectives": ", ".join(
            f"{'min' if g.sense > 0 else 'max'} {cell(g.name)}" for g in problem.objectives
        ),
        "Constraints": ", ".join(cell(goal.name) for goal in problem.goals if not goal.sense) or "none",
        "Start": _describe(study, cost.start),
        "Sample": f"of {counted(len(outcomes), 'random design')}, "
        f"{sum(bool(score.feasible) for score in cost.samples)} feasible, "
        f"{counted(outcomes.count('mechanism'), 'mechanism')}, {counted(outcomes.count('error'), 'error')}",
        "Cost": f"{duration(cost.setup_seconds)} for each worker to set up, "
        f"then {duration(cost.design_seconds)} a design",
        "Run": _run_cost(study, cost, math.inf if ranges else size),
    }


def _describe(study: "Study", score: "Score") -> str:
    values = (
        f"{cell(g.name)} {cell(float(v))}" for g, v in zip(study.problem.goals, score.values, strict=True)
    )
    return f"{'feasible' if score.feasible else 'not feasible'}: {', '.join(values)}"


def _run_cost(study: "Study", cost: "Estimate", space: float) -> str:
    from explorer.settings import DEFAULT_ANALYSES

    settings = study.settings
    each = max(cost.design_seconds, 1e-6)
    limits = [limit for limit in (settings.analyses, settings.trials) if limit is not None]
    if not limits and settings.time_limit is not None:
        most = int(min(settings.time_limit / each, space))
        return f"the time limit of {duration(settings.time_limit)} allows each core up to {most:,} designs"
    designs = int(min(*limits or [DEFAULT_ANALYSES], space))
    text = f"{counted(designs, 'design')} take about {duration(designs * each)} of one core to analyse"
    if settings.refine and designs == settings.trials:
        text += "; refining these proposals adds further designs"
    if settings.time_limit is not None:
        text += f"; the time limit is {duration(settings.time_limit)}"
    return text
