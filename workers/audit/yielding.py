"""The von Mises stress against the yield strength."""

from collections.abc import Iterator

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Floats
from workers.audit.remit import Remit
from workers.mechanics.diagrams import MY, MZ, VY, VZ, Diagrams, N, T
from workers.structure import Property
from workers.structure.sections import Profile
from workers.warning import CodedWarning

#: A design that is sized to a stress limit has a little shear besides, which it may keep.
_BESIDE_A_LIMIT = 1.05
_ROUND_OFF = 1.0001
#: The bending of a truss member is read at so many points of each segment, and within 0.4 % of its peak.
_POINTS = 17


def yielding(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    """The stress is taken at the extreme fibre, and at the neutral axis, where shear is greatest."""
    strength = analysis.bench.mesh.structure.members.yield_strength
    bounds = remit.bounds("stress")
    is_bounded = np.isfinite(bounds)
    limits = np.where(is_bounded, _BESIDE_A_LIMIT * np.fmax(bounds, strength), strength)
    limits[remit.covered("utilisation") | np.isnan(limits)] = np.inf
    if np.isinf(limits).all():
        return
    axial, shear, torsion = _axial_shear_torsion(analysis)
    normal = np.maximum(remit.by_member("stress", analysis), _loaded_trusses(analysis))
    # Without fy, a study's own limit stands in for it, but only against what `stress` leaves out.
    is_known = ~np.isnan(strength)
    at_fibre = np.hypot(np.where(is_known, normal, 0), 3**0.5 * torsion)
    at_axis = np.hypot(np.where(is_known, axial, 0), 3**0.5 * (shear + torsion))
    equivalent = np.maximum(at_fibre, at_axis)

    def says(case: int, member: int) -> str:
        at = case, member
        limit = (
            f"fy = {strength[member]:.4g}" if is_known[member] else f"the stress limit of {bounds[at]:.4g}"
        )
        return (
            f"has a von Mises stress of {equivalent[at]:.4g}, above {limit}, from a normal stress of "
            f"{normal[at]:.4g}, shear of {shear[at]:.4g} and torsion of {torsion[at]:.4g}"
        )

    if found := remit.worst(equivalent / limits, _ROUND_OFF, says):
        advice = (
            "strengthen it, or constrain `utilisation`; `stress` covers the normal stress of beams and bars"
        )
        yield CodedWarning("yield", f"{found}; {advice}")


def _axial_shear_torsion(analysis: Analysis) -> tuple[Floats, Floats, Floats]:
    """The greatest stresses (cases, m) from N, V and T, at members' ends and beside the loads within them."""
    response = analysis.response
    mesh = analysis.bench.mesh
    diagrams = mesh.part(Diagrams)
    forces = np.abs(response.end_forces()[..., : T + 1]).max(axis=2)
    members, span = diagrams.segments.member, diagrams.segments.span
    inner = np.flatnonzero(np.bincount(members)[members] > 1)
    for case in range(len(forces) if len(inner) else 0):
        (cubics,) = diagrams.cubics(response, np.array([case]), inner)
        within = diagrams.evaluate(cubics[:, None], inner[:, None], span[inner])
        np.maximum.at(forces[case], members[inner], np.abs(within[..., : T + 1]).max(axis=1))
    along_y, along_z, modulus = _resistances(response.properties)
    shear = np.maximum(forces[..., VY] / along_y, forces[..., VZ] / along_z) * mesh.structure.members.is_beam
    return forces[..., N] / response.properties[:, Property.A], shear, forces[..., T] / modulus


def _resistances(sections: Floats) -> tuple[Floats, Floats, Floats]:
    """The force along y, that along z, and the torque, each per unit of its shear stress.

    Where the shape is not known, they are such that the stress is not overrated.
    """
    columns = Property.A, Property.J, Property.H, Property.B, Property.TW, Property.TF
    area, torsion, depth, width, web, flange = sections[:, columns].T

    def among(*profiles: Profile) -> Flags:
        return np.asarray(np.isin(sections[:, Property.PROFILE], profiles))

    has_flanges = among(Profile.ROLLED_I, Profile.WELDED_I, Profile.CHANNEL)
    has_legs = among(Profile.ANGLE, Profile.TEE)
    is_box = among(Profile.HOT_RHS, Profile.COLD_RHS)
    is_tube = among(Profile.HOT_CHS, Profile.COLD_CHS)
    kinds = [has_flanges, has_legs, is_box, is_tube, among(Profile.ROD), among(Profile.FLAT)]
    alike = [area / 2, 3 * area / 4, 2 * area / 3]
    along_y = np.select(kinds, [2 * width * flange, width * flange, 2 * width * flange, *alike], area)
    along_z = np.select(kinds, [depth * web, depth * web, 2 * depth * web, *alike], area)
    long, short = np.maximum(depth, width), np.minimum(depth, width)
    modulus = np.select(
        [has_flanges | has_legs, is_box, sections[:, Property.ROUND] > 0, among(Profile.FLAT)],
        [
            torsion / np.maximum(web, flange),
            2 * (depth - flange) * (width - web) * np.minimum(web, flange),  # Bredt
            2 * sections[:, Property.WY],
            long * short**2 / (3 + 1.8 * short / long),
        ],
        np.nan,
    )
    return along_y, along_z, np.where(modulus > 0, modulus, np.inf)


def _loaded_trusses(analysis: Analysis) -> Floats:
    """(cases, m) the normal stress, with bending, of the truss members that have loads of their own.

    Self-weight alone does not count, nor does a tie: a slender one carries its weight as a cable.
    """
    response = analysis.response
    structure = analysis.bench.mesh.structure
    diagrams = analysis.bench.mesh.part(Diagrams)
    stresses = np.zeros((len(response.u), len(response.properties)))
    loads = structure.loads.on_members
    loaded = np.isin(np.arange(stresses.shape[1]), loads.member[loads.direction > 0])
    loaded &= ~structure.members.is_beam & (structure.members.acts <= 0)
    segments = np.flatnonzero(loaded[diagrams.segments.member])
    members = diagrams.segments.member[segments]
    sections = response.properties[members, None]
    low, high = diagrams.segments.span[segments].T
    xi = np.linspace(low, high, _POINTS, axis=1)
    if structure.tapers:
        sections = sections * structure.tapers.at(members, xi)
    for case in range(len(response.u) if len(segments) else 0):
        forces = np.abs(diagrams.forces(response, np.array(case), segments[:, None], xi))
        about_y, about_z = (
            np.nan_to_num(forces[..., moment] / sections[..., modulus])
            for moment, modulus in ((MY, Property.WY), (MZ, Property.WZ))
        )
        bending = np.where(sections[..., Property.ROUND] > 0, np.hypot(about_y, about_z), about_y + about_z)
        np.maximum.at(
            stresses[case], members, (forces[..., N] / sections[..., Property.A] + bending).max(axis=1)
        )
    return stresses
