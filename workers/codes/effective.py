"""The flat widths of a section's plates, and its effective properties by EN 1993-1-5, 4.3 and 4.4."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Numbers
from workers.codes.steel import BOXES, I_PROFILES, SOLIDS, TUBES, Steel
from workers.structure import Profile, Property

#: kσ of an outstand in uniform compression, and of one whose stress falls to nothing at its root (Table 4.2).
_UNIFORM_OUTSTAND = 0.43
_BENT_OUTSTAND = 0.57


def flat_widths(steel: Steel) -> tuple[Numbers, Numbers]:
    """c of the flange and of the web (EN 1993-1-1, Table 5.2). An angle's are its whole legs."""
    if steel.profile in BOXES:
        return steel.b - 3 * steel.tw, steel.h - 3 * steel.tf
    if steel.profile is Profile.ANGLE:
        return steel.b, steel.h
    if steel.profile is Profile.CHANNEL:
        return steel.b - steel.tw - steel.r, steel.h - 2 * (steel.tf + steel.r)
    flanges = 1 if steel.profile is Profile.TEE else 2
    return (steel.b - steel.tw) / 2 - steel.r, steel.h - flanges * (steel.tf + steel.r)


def internal_share(slenderness: Numbers, psi: Numbers | float = 1.0) -> Numbers:
    """ρ of an internal plate with c/tε and the stress ratio ψ (4.2, Table 4.1)."""
    in_bending = np.where(psi > -1, 7.81 - 6.29 * psi + 9.78 * psi**2, 5.98 * (1 - psi) ** 2)
    plate = slenderness / (28.4 * np.sqrt(np.where(psi >= 0, 8.2 / (1.05 + np.maximum(psi, 0)), in_bending)))
    is_slender = plate > 0.5 + np.sqrt(0.085 - 0.055 * psi)
    return np.where(is_slender, np.minimum((plate - 0.055 * (3 + psi)) / plate**2, 1), 1)


def outstand_share(slenderness: Numbers, buckling_factor: float = _UNIFORM_OUTSTAND) -> Numbers:
    """ρ of an outstand with c/tε (4.3)."""
    plate = slenderness / (28.4 * buckling_factor**0.5)
    return np.where(plate > 0.748, np.minimum((plate - 0.188) / plate**2, 1), 1)


@dataclass(frozen=True, eq=False)
class EffectiveSection:
    """The area under compression alone, and the least moduli under each moment alone."""

    A: Numbers
    Wy: Numbers  #: a tee's is with its stem in compression
    Wz: Numbers
    Wy_sagging: Numbers  #: a tee's with its flange in compression
    shift_y: Numbers | float = 0.0  #: eN, the shift of the centroid that gives a moment about y
    shift_z: Numbers | float = 0.0


def effective_section(steel: Steel, epsilon: Numbers) -> EffectiveSection:
    if steel.profile in (*SOLIDS, *TUBES):
        return EffectiveSection(steel.A, steel.Wy, steel.Wz, steel.Wy)
    flange, web = flat_widths(steel)
    thin_flange = flange / (steel.tf * epsilon)
    thin_web = web / (steel.tw * epsilon)
    flange_share = internal_share if steel.profile in BOXES else outstand_share
    web_share = outstand_share if steel.profile in (Profile.ANGLE, Profile.TEE) else internal_share
    flange_loss = (1 - flange_share(thin_flange)) * flange * steel.tf  # of one wall or outstand
    web_loss = (1 - web_share(thin_web)) * web * steel.tw

    if steel.profile in BOXES:
        strong = _bent(steel, epsilon, flange_loss, web, webs=2)
        weak = _bent(steel.turned(), epsilon, web_loss, flange, webs=2)
        return EffectiveSection(steel.A - 2 * (flange_loss + web_loss), strong, weak, strong)
    if steel.profile is Profile.ANGLE:
        cut = np.minimum(outstand_share(thin_flange), outstand_share(thin_web)) ** 2
        area = steel.A - flange_loss - web_loss
        return EffectiveSection(area, cut * steel.Wy, cut * steel.Wz, cut * steel.Wy)

    weak = steel.Wz * _with_tip_cut(thin_flange, flange, steel.b)
    if steel.profile in I_PROFILES:
        strong = _bent(steel, epsilon, 2 * flange_loss, web, webs=1)
        return EffectiveSection(steel.A - 4 * flange_loss - web_loss, strong, weak, strong)
    if steel.profile is Profile.CHANNEL:
        strong = _bent(steel, epsilon, flange_loss, web, webs=1)
        area = steel.A - 2 * flange_loss - web_loss
        back = steel.column(Property.CY)
        to_web = back - steel.tw / 2
        to_tips = steel.b - back - flange_loss / steel.tf / 2
        shift = (web_loss * to_web - 2 * flange_loss * to_tips) / area
        back_cut = _modulus(steel.A, steel.Iz, back, steel.b - back, web_loss, to_web)
        return EffectiveSection(area, strong, np.minimum(weak, back_cut), strong, shift_z=shift)

    area = steel.A - 2 * flange_loss - web_loss
    top = steel.column(Property.CZ)
    to_flange = top - steel.tf / 2
    to_tip = steel.h - top - web_loss / steel.tw / 2
    shift = (web_loss * to_tip - 2 * flange_loss * to_flange) / area
    lost = 2 * flange_loss
    sagging = np.minimum(_modulus(steel.A, steel.Iy, top, steel.h - top, lost, to_flange), steel.Wy)
    hogging = steel.Wy * _with_tip_cut(thin_web, web, steel.h)
    return EffectiveSection(area, np.minimum(hogging, sagging), weak, sagging, shift_y=shift)


def _with_tip_cut(slenderness: Numbers, width: Numbers, depth: Numbers) -> Numbers:
    """The share of its modulus that a plate of some `depth`, bent in its plane, keeps without its tip."""
    return np.asarray((1 - (1 - outstand_share(slenderness, _BENT_OUTSTAND)) * width / depth) ** 2)


def _bent(steel: Steel, epsilon: Numbers, flange_loss: Numbers, web: Numbers, webs: int) -> Numbers:
    """Weff about y with two equal flanges. The web's ψ is that with the effective flange (4.4(3))."""
    arm = (steel.h - steel.tf) / 2
    drop = flange_loss * arm / (steel.A - flange_loss)
    compressed = np.minimum(web / 2 + drop, web)
    share = internal_share(web / (steel.tw * epsilon), (drop - web / 2) / (drop + web / 2))
    gap = (1 - share) * compressed
    gap_centre = web / 2 - 0.4 * share * compressed - gap / 2
    gap_area = webs * steel.tw * gap
    area = steel.A - flange_loss - gap_area
    shift = (flange_loss * arm + gap_area * gap_centre) / area
    lost = flange_loss * (arm**2 + steel.tf**2 / 12) + gap_area * (gap_centre**2 + gap**2 / 12)
    left = (steel.Iy - lost - area * shift**2) / steel.Iy
    return np.asarray(steel.Wy * left * steel.h / (steel.h + 2 * shift))


def _modulus(
    area: Numbers, inertia: Numbers, near: Numbers, far: Numbers, loss: Numbers, arm: Numbers
) -> Numbers:
    """The least modulus without the area `loss`, which lies at `arm` towards the `near` face."""
    shift = loss * arm / (area - loss)
    left = inertia - loss * arm**2 - (area - loss) * shift**2
    return np.asarray(left / np.maximum(near + shift, far - shift))
