"""`loadpath analyze`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from explorer.cli.code_check import (
    Code,
    CodeCases,
    CodeParameters,
    Stability,
    WorkedMembers,
    code_request,
    code_summary,
)
from explorer.cli.options import AsJson, Eigensolver, ShellsAsPanels, check_choice
from explorer.cli.output import counted, format_facts, format_table, print_json, say, warn
from explorer.errors import InputError
from explorer.files.places import unknown

if TYPE_CHECKING:
    from explorer.analysis import Results
    from explorer.model import Model

#: The critical members of one kind that the summary names.
_NAMED = 12


def analyze(
    file: Annotated[
        Path, typer.Argument(metavar="MODEL", help="A model, in any format that Loadpath reads.")
    ],
    modes: Annotated[int, typer.Option(metavar="N", min=0, help="How many natural modes to find.")] = 0,
    buckling: Annotated[
        int, typer.Option(metavar="N", min=0, help="How many buckling modes to find for each combination.")
    ] = 0,
    shapes: Annotated[bool, typer.Option("--shapes", help="Add the mode shapes to the JSON.")] = False,
    eigensolver: Eigensolver = None,
    code: Code = None,
    stability: Stability = None,
    cases: CodeCases = None,
    parameters: CodeParameters = None,
    members: WorkedMembers = None,
    as_json: AsJson = False,
    shells_as_panels: ShellsAsPanels = False,
) -> None:
    """Analyse a model as it is drawn."""
    from explorer.analysis import analyze as analyze_model
    from explorer.formats import load_model
    from workers.modal import EIGENSOLVERS

    check_choice("--eigensolver", eigensolver, EIGENSOLVERS)
    if shapes and not ((modes or buckling) and as_json):
        raise InputError("--shapes needs --modes N or --buckling N, and --json")
    request = code_request(code, stability, cases, parameters)
    if members and not code:
        raise InputError("--member needs --code")
    model = load_model(file, shells_as_panels=shells_as_panels)
    for member in members or ():
        if member not in model.structure.members.ids:
            raise InputError(f"--member: {unknown('member', member, model.structure.members.ids)}")
    warn(model.warnings)
    results = analyze_model(model, modes, eigensolver or "auto", buckling=buckling, code=request)
    if as_json:
        print_json(results.to_dict(mode_shapes=shapes))
    else:
        checks = code_summary(results.utilisation, members or ()) if results.utilisation else ()
        print("\n\n".join([*_summary(model, results), *checks]))
        say("\nAdd --json for every displacement, reaction and force.")
    warn(warning for warning in results.warnings if warning not in model.warnings)


def _summary(model: "Model", results: "Results") -> list[str]:
    import numpy as np

    length = model.units.length
    force = model.units.force
    axes = "XYZ"[: model.dimension]
    size = f"{counted(len(results.nodes), 'node')}, {counted(len(results.members), 'member')}"
    facts = {
        "Model": f"{size}, {counted(results.dofs, 'freedom')}",
        "Mass": f"{results.mass:.6g} {model.units.mass}",
        "Indeterminacy": str(results.indeterminacy),
        "Critical members": _critical(results),
    }
    parts = [format_facts(facts)]
    rows = []
    ruled = {
        case for rule in model.document.get("combination_rules", ()) for case in results.envelopes[rule].cases
    }
    for name, case in results.cases.items():
        if name in ruled:
            continue
        moved = np.linalg.norm(case.displacements[:, : len(axes)], axis=1)
        # A NaN counts as the greatest.
        node = int(moved.argmax())
        member = int(case.stress.argmax())
        stressed = None if np.isnan(case.stress[member]) else results.members[member]
        totals = case.reactions[:, : len(axes)].sum(axis=0)
        totals[abs(totals) < 1e-10 * abs(case.reactions).max()] = 0
        rows.append(
            [
                name,
                float(moved[node]),
                results.nodes[node],
                float(case.stress[member]),
                stressed,
                *totals.tolist(),
            ]
        )
    if rows:
        header = ["case", f"displacement [{length}]", "at node", f"stress [{force}/{length}²]", "in member"]
        reactions = [f"reaction {axis} [{force}]" for axis in axes]
        parts.append(format_table([*header, *reactions], rows, together=(2, 2, len(axes))))
    if results.envelopes:
        parts.append(_envelopes(model, results))
    if len(results.frequencies):
        modes = zip(
            results.frequencies.tolist(), (100 * results.participating_mass).round(1).tolist(), strict=True
        )
        header = ["mode", "frequency [Hz]", "period [s]", *(f"mass {axis} [%]" for axis in axes)]
        parts.append(format_table(header, ([i, f, 1 / f, *mass] for i, (f, mass) in enumerate(modes, 1))))
    if results.buckling:
        parts.append(_buckling(results))
    return parts


def _buckling(results: "Results") -> str:
    rows: list[list[object]] = []
    for name, modes in results.buckling.items():
        found = enumerate(zip(modes.factors.tolist(), modes.members, strict=True), 1)
        rows += [[name, number, *mode] for number, mode in found] or [[name, None, None, "does not buckle"]]
    return format_table(["case", "mode", "buckling factor", "driven by"], rows)


def _envelopes(model: "Model", results: "Results") -> str:
    """The worst of each envelope, with the case that gives it."""
    import numpy as np

    from explorer.analysis.governing import governing_cases, spelt_out

    length = model.units.length
    rows: list[list[object]] = []
    for name, envelope in results.envelopes.items():
        title = f"{name} ({counted(len(envelope.cases), 'case')})"
        moving, stressing = governing_cases(results, name, model.dimension)
        moved = np.linalg.norm(results.cases[moving].displacements[:, : model.dimension], axis=1)
        stress = results.cases[stressing].stress
        for what, values, places, case in (
            (f"displacement [{length}]", moved, results.nodes, moving),
            (f"stress [{model.units.force}/{length}²]", stress, results.members, stressing),
        ):
            at = int(values.argmax())
            if not np.isnan(values[at]):
                rows.append(
                    [title, what, float(values[at]), places[at], spelt_out(case, results.combinations)]
                )
    return format_table(["envelope", "greatest", "value", "at", "in case"], rows)


def _critical(results: "Results") -> str:
    """The critical members. Those that leave a mechanism come first, and the others have their reason."""
    from workers.robustness.critical import LossOutcome

    groups = []
    for outcome in LossOutcome:
        if names := [name for name, why in results.losses.items() if why == outcome.name.lower()]:
            reason = "" if outcome is LossOutcome.MECHANISM else f" (a loss {outcome.words})"
            groups.append(f"{', '.join(names[:_NAMED])}{', …' * (len(names) > _NAMED)}{reason}")
    return f"{len(results.losses)}: {'; '.join(groups)}" if groups else "none"
