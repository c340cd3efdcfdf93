"""How a model's frequencies and mode shapes change with its members' properties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from explorer.analysis.single import blamed_on, nodal_shapes, shown_freedoms
from explorer.files import values as v
from explorer.files.arguments import checked
from explorer.files.places import Document, Invalid, within
from explorer.formats import ModelSource, load_model
from explorer.model import Model
from explorer.model.names import Index, select
from explorer.model.schema import SELECTION
from workers.analysis import Analysis, Workbench
from workers.arrays import Flags, Floats, Ints, ReadOnly
from workers.eigensensitivity import METHODS
from workers.eigensensitivity.formulas import differentiate
from workers.eigensensitivity.parameters import PROPERTIES, Parameter, parameter_rates
from workers.modal.engine import require_modes
from workers.problem import Choice, Presence, Problem, Solvers
from workers.structure import FREEDOMS

_ARGUMENTS = v.record(
    {
        "parameters": v.list_of(
            v.record({"property": v.keyword("property", PROPERTIES), **SELECTION}, ["property"])
        ),
        "modes": v.whole(1),
        "method": v.keyword("method", METHODS),
    }
)


@dataclass(frozen=True, eq=False)
class ModeDerivatives(ReadOnly):
    """The derivatives of natural frequencies and mode shapes.

    In the model's units. Shapes follow the order of `nodes` and `freedoms`, and have a modal mass of 1.
    """

    nodes: tuple[str, ...] = field(repr=False)
    freedoms: tuple[str, ...]
    frequencies: Floats  #: (modes,) in Hz
    #: (parameters, modes). Where a frequency is repeated, they hold as the parameter grows.
    frequency_derivatives: Floats
    eigenvalue_derivatives: Floats = field(repr=False)  #: (parameters, modes) of ω²
    #: (parameters, modes, nodes, f). Those of a repeated frequency are the ones that the parameter splits
    #: it into. None unless shapes were asked for.
    mode_shapes: Floats | None = field(repr=False)
    #: As `mode_shapes`. NaN for a repeated mode that the parameter does not split.
    shape_derivatives: Floats | None = field(repr=False)
    notes: tuple[str, ...]  #: each repeated frequency, and each derivative that is not given, in words


def mode_derivatives(
    model: ModelSource,
    parameters: Sequence[Mapping[str, str | Sequence[str]]],
    modes: int = 1,
    *,
    shapes: bool = True,
    method: str = "nelson",
) -> ModeDerivatives:
    """Differentiate the first `modes` frequencies, and with `shapes` their shapes, by each parameter.

    A parameter is a `property` (A, Iy, Iz, J, E or density) of the `members` or `group` that it names,
    or of all members. `method` is ``nelson`` or ``substructure``.
    """
    model = load_model(model)
    shapes = checked("shapes", v.flag, shapes)
    given = Document({"parameters": parameters, "modes": modes, "method": method}, "mode_derivatives")
    with given.blamed():
        arguments = _ARGUMENTS(given.data)
        chosen = _parameters(model, arguments["parameters"])
        count = arguments["modes"]
    # A variable with one option brings the members into the scope and leaves them as they are.
    members = np.unique(np.concatenate([parameter.members for parameter in chosen]))
    scope = Presence("members", Choice((True,)), 0, members, np.ones((1, len(members)), bool))
    with blamed_on(model):
        bench = Workbench(Problem(model.structure, (scope,)), Solvers(method="refactor"))
        analysis = Analysis(bench, bench.problem.start)
        spectrum = METHODS[arguments["method"]](bench.vibration, analysis.pencil, count)
        require_modes(len(spectrum.values), count)
        found = differentiate(spectrum, parameter_rates(analysis, chosen), shapes=shapes)

    columns = shown_freedoms(model)
    circular = np.sqrt(spectrum.values[:count])

    def at_nodes(vectors: Floats) -> Floats:
        nodal = nodal_shapes(analysis, np.nan_to_num(vectors.reshape(len(chosen) * count, -1)))[..., columns]
        return nodal.reshape(len(chosen), count, *nodal.shape[1:])

    adjacent = changes = None
    if found.shapes is not None:
        adjacent = at_nodes(found.adjacent)
        changes = at_nodes(found.shapes)
        changes[~found.determined] = np.nan
    return ModeDerivatives(
        nodes=model.structure.nodes.ids,
        freedoms=tuple(FREEDOMS[column] for column in columns),
        frequencies=circular / (2 * np.pi),
        frequency_derivatives=found.eigenvalues / (4 * np.pi * circular),
        eigenvalue_derivatives=found.eigenvalues,
        mode_shapes=adjacent,
        shape_derivatives=changes,
        notes=_notes(spectrum.first, count, found.determined | (not shapes)),
    )


def _parameters(model: Model, entries: list[v.Entries]) -> list[Parameter]:
    if not entries:
        raise Invalid("the list is empty", "parameters")
    data = model.structure.members
    parameters = []
    index = Index("member", data.ids)
    for at, entry in enumerate(entries):
        with within("parameters", at):
            members = select(entry, index, model.groups)
            members = np.arange(len(data.ids)) if members is None else members
            if entry["property"] == "density":
                for member in members[data.density[members] == 0]:
                    raise Invalid(f"the material of member {data.ids[member]!r} has no density")
        parameters.append(Parameter(entry["property"], members))
    return parameters


def _notes(first: Ints, count: int, given: Flags) -> tuple[str, ...]:
    def named(modes: Ints) -> str:
        return f"mode{'s' * (len(modes) > 1)} {', '.join(str(mode + 1) for mode in modes)}"

    notes = [
        f"{named(copies)} have one frequency: their derivatives hold as a parameter grows, "
        "and in the reverse order as it shrinks"
        for start in np.unique(first[:count])
        if len(copies := np.flatnonzero(first == start)) > 1
    ]
    notes += [
        f"parameters[{at}] leaves the frequency of {named(np.flatnonzero(~row))} repeated to first order, "
        "so no one shape is singled out to differentiate: the shape derivatives are NaN"
        for at, row in enumerate(given)
        if not row.all()
    ]
    return tuple(notes)
