"""A property of some members, and the derivatives of K and M with respect to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Sparse
from workers.eigensensitivity.rates import MatrixRates, matrix_rates
from workers.problem.design import Directions
from workers.sensitivity import Sensitivity
from workers.structure import Property

_OF_SECTION = {"A": Property.A, "Iy": Property.IY, "Iz": Property.IZ, "J": Property.J}
PROPERTIES = (*_OF_SECTION, "E", "density")


@dataclass(frozen=True, eq=False)
class Parameter:
    """The same amount is added to one property of each member. G keeps its ratio to E."""

    property: str  #: one of `PROPERTIES`; a density must not be 0
    members: Ints  #: within the scope


@dataclass(frozen=True, eq=False)
class ParameterRates:
    """With respect to one parameter. M is linear in each."""

    first: MatrixRates  #: along one direction
    second: Sparse  #: δ²C, (1, rows of A)
    #: No entry of C or μ changes faster than this, relative to itself.
    fastest: float


def parameter_rates(analysis: Analysis, parameters: Sequence[Parameter]) -> list[ParameterRates]:
    return [_rates(analysis, parameter) for parameter in parameters]


def _rates(analysis: Analysis, parameter: Parameter) -> ParameterRates:
    mesh = analysis.bench.mesh
    vibration = analysis.bench.vibration
    name = parameter.property
    place = np.searchsorted(mesh.scope.members, parameter.members)
    data = mesh.structure.members
    sections = analysis.design.properties[place]
    properties = np.zeros(sections.shape)
    presence = np.zeros(len(place))
    values: Floats
    if name == "E":  # It scales the stiffness as presence does.
        values = data.elastic_modulus[parameter.members]
        presence = analysis.design.present[place] / values
    elif name == "density":  # It scales the mass as the whole section does.
        values = data.density[parameter.members]
        properties = sections / values[:, None]
    else:
        values = sections[:, _OF_SECTION[name]]
        properties[:, _OF_SECTION[name]] = 1
        properties[:, Property.A_NOMINAL] = (name == "A") * sections[:, Property.A_NOMINAL] / values
    directions = Directions(np.arange(2), np.zeros_like(place), place, properties, presence)
    rates = matrix_rates(vibration, Sensitivity(analysis, directions))
    rates = replace(rates, stiffness=rates.stiffness * (name != "density"), mass=rates.mass * (name != "E"))
    rates.stiffness.eliminate_zeros()

    # Each c is 1/(a/p + b), with b from shear deformation, and so c″ = 2c′ (c′/c − 1/p).
    system = vibration.engine.system
    rows = rates.stiffness.indices
    slopes = rates.stiffness.data
    of_member = np.full(len(data.ids), np.nan)
    of_member[parameter.members] = values
    of_row = of_member[vibration.division.parent[system.row_member[rows]]]
    second = 2 * slopes * (slopes / system.weights(analysis.pencil.variant.stiffness)[rows] - 1 / of_row)
    return ParameterRates(
        rates,
        sp.csr_array((second, rows, rates.stiffness.indptr), shape=rates.stiffness.shape),
        1 / float(values[values > 0].min(initial=np.inf)),
    )
