"""EN 1993-1-1:2005, with the plate rules of EN 1993-1-5. Numbers in brackets are its equations."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workers.arrays import Flags, Ints, Numbers
from workers.codes import elastic
from workers.codes.ceilings import LEAST_LEFT, UnitRatios
from workers.codes.code import ANGLES, NET_AREA, CodeParameter, DesignCode
from workers.codes.effective import EffectiveSection, effective_section, flat_widths
from workers.codes.moment_diagram import MomentDiagram
from workers.codes.steel import (
    BOXES,
    CIRCULAR,
    I_PROFILES,
    NEGLIGIBLE,
    OPEN,
    SOLIDS,
    TUBES,
    UNSYMMETRIC,
    MemberActions,
    SectionForces,
    Steel,
    clipped,
    magnitude,
    resultant,
)
from workers.codes.worksheet import AREA, FORCE, MODULUS, MOMENT, NOT_COVERED, Worksheet
from workers.geometric.imperfections import SwayRules
from workers.structure import Profile
from workers.structure.principal import drawn_moments

#: The imperfection factors of the buckling curves (Tables 6.1 and 6.3).
A0, A, B, C, D = 0.13, 0.21, 0.34, 0.49, 0.76
#: The strongest steel of this part, and of EN 1993-1-12, which extends its rules. In MPa.
_S460 = 460 * (1 - 1e-9)
_S700 = 700 * (1 + 1e-9)
#: An action whose elastic stress is below this share of the greatest has no say in the section's class.
_MINOR_ACTION = 0.05
#: No diagram gives a greater C2: C1 is at most 2.7, and the loads' work at most 4/π.
_MOST_C2 = 3.6
_WITH_WEBS = (*I_PROFILES, *BOXES, Profile.CHANNEL)
_ROOT_3 = 3**0.5
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class _Capacity:
    """The properties that a section's class allows it under N, My and Mz together (Table 6.7)."""

    grade: Ints  #: the class
    A: Numbers
    Wy: Numbers
    Wz: Numbers
    extra_y: Numbers  #: ΔMy, from the shift of the effective area's centroid
    extra_z: Numbers
    compressed: Numbers  #: the area under compression alone


class En1993(DesignCode):
    title = "EN 1993-1-1"
    cantilever_factor = 2.0
    parameters: ClassVar = {
        "gamma_M0": CodeParameter(1.0),
        "gamma_M1": CodeParameter(1.0),
        "gamma_M2": CodeParameter(1.25),
        "phi0": CodeParameter(1 / 200),
        "columns": CodeParameter(None, lambda checks: checks.whole(1)),
        "eta": CodeParameter(1.2),
        "ltb": CodeParameter("rolled", lambda checks: checks.keyword("method", ("rolled", "general"))),
        "lambda_LT0": CodeParameter(0.4),
        "beta": CodeParameter(0.75),
        "kc": CodeParameter("table", lambda checks: checks.keyword("rule", ("table", "c1", "none"))),
        "load_height": CodeParameter(0.0, lambda checks: checks.not_negative),
        "net_area": NET_AREA,
        "angles": ANGLES,
    }

    # 5.3.2 Imperfections

    def sway_rules(self, height: float, columns: int) -> SwayRules:
        """(5.5). Members have no bow, since 6.3 allows for it."""
        metres = height / (1000 * self.millimetre)
        by_height = max(2 / max(metres, 4) ** 0.5, 2 / 3)
        by_columns = (0.5 * (1 + 1 / (self.choices["columns"] or columns))) ** 0.5
        return SwayRules(self.choices["phi0"] * by_height * by_columns)

    # 5.5 Classification

    def _epsilon(self, steel: Steel) -> Numbers:
        return np.asarray(np.sqrt(235 * self.megapascal / steel.fy))

    def _class(self, steel: Steel, force: Numbers, about_y: Flags, about_z: Flags, hogs: Flags) -> Ints:
        """Table 5.2, under a compressive `force` and the moments that act. With neither, under compression.

        A web's α and ψ are those with this force and the moment that the section could then carry.
        """
        epsilon = self._epsilon(steel)
        if steel.profile in SOLIDS:
            return np.ones(len(epsilon), np.int64)
        if steel.profile in TUBES:
            return _within(steel.h / (steel.tw * epsilon**2), 50, 70, 90)
        flange, web = flat_widths(steel)
        thin_flange = flange / (steel.tf * epsilon)
        thin_web = web / (steel.tw * epsilon)
        if steel.profile is Profile.ANGLE:
            return np.where((np.maximum(thin_flange, thin_web) <= 15) & (thin_flange + thin_web <= 23), 3, 4)
        if steel.profile is Profile.TEE:
            stem_is_pulled = about_y & ~hogs & (force == 0)
            stem = np.where(stem_is_pulled, 1, _within(thin_web, 9, 10, 14))
            return np.asarray(np.maximum(_within(thin_flange, 9, 10, 14), stem))
        psi = np.minimum(2 * force / steel.squash_load - 1, 1)
        if steel.profile in BOXES:
            sides = _internal(thin_web, force / (2 * web * steel.tw * steel.fy), psi, about_y & ~about_z)
            tops = _internal(thin_flange, force / (2 * flange * steel.tf * steel.fy), psi, about_z & ~about_y)
            return np.asarray(np.maximum(sides, tops))
        is_bent = about_y | (about_z & (force == 0))
        if steel.profile is Profile.CHANNEL:  # Mz may compress its web as a flange.
            is_bent = about_y & ~about_z
        in_web = _internal(thin_web, force / (web * steel.tw * steel.fy), psi, is_bent)
        return np.asarray(np.maximum(_within(thin_flange, 9, 10, 14), in_web))

    def _class_in_compression(self, steel: Steel) -> Ints:
        never = np.zeros(len(steel.A), bool)
        return self._class(steel, steel.squash_load, never, never, never)

    def _effective(self, steel: Steel, in_compression: Ints) -> EffectiveSection:
        """6.2.2.5. No action gives a section a worse class than compression does."""
        if (in_compression < 4).all():
            return EffectiveSection(steel.A, steel.Wy, steel.Wz, steel.Wy)
        return effective_section(steel, self._epsilon(steel))

    def _capacity(
        self, steel: Steel, force: Numbers, sagging: Numbers, hogging: Numbers, Mz: Numbers, sheet: Worksheet
    ) -> _Capacity:
        stresses = force / steel.A, sagging / steel.Wy, hogging / steel.Wy, Mz / steel.Wz
        greatest = np.maximum(np.maximum(stresses[0], stresses[1]), np.maximum(stresses[2], stresses[3]))
        least = np.maximum(_MINOR_ACTION * greatest, NEGLIGIBLE * steel.fy)
        pushes, sags, hogs, about_z = (stress > least for stress in stresses)
        is_stressed = pushes | sags | hogs | about_z
        grade = self._class(steel, np.where(pushes, force, 0), sags | hogs, about_z, hogs)
        grade = np.where(is_stressed, grade, 1)
        in_compression = self._class_in_compression(steel)
        effective = self._effective(steel, in_compression)
        sheet.note("class", grade, where=is_stressed)
        sheet.note("class in compression", in_compression, where=pushes)
        sheet.exclude("steel above S700", steel.fy > _S700 * self.megapascal)
        if steel.profile in TUBES:
            sheet.exclude("a class 4 tube, which is a shell (EN 1993-1-6)", grade == 4)

        is_plastic = grade <= 2
        is_slender = grade == 4
        about_y = np.where(is_slender, np.where(hogs, effective.Wy, effective.Wy_sagging), steel.Wy)
        weak = np.where(is_slender, effective.Wz, steel.Wz)
        compressed = np.where(in_compression == 4, effective.A, steel.A)
        return _Capacity(
            grade=grade,
            A=np.where(is_slender & pushes, effective.A, steel.A),
            Wy=sheet.note("Wy", np.where(is_plastic, steel.Wpl_y, about_y), MODULUS, sags | hogs),
            Wz=sheet.note("Wz", np.where(is_plastic, steel.Wpl_z, weak), MODULUS, about_z),
            extra_y=is_slender * force * magnitude(np.asarray(effective.shift_y)),
            extra_z=is_slender * force * magnitude(np.asarray(effective.shift_z)),
            compressed=sheet.note("Aeff", compressed, AREA, pushes & (in_compression == 4)),
        )

    # 6.2 Resistance of cross-sections

    def _tension_resistances(self, steel: Steel) -> tuple[Numbers, Numbers | None]:
        """6.2.3: Npl,Rd (6.6), and Nu,Rd (6.7) if there are holes."""
        net = self.choices["net_area"]
        rupture = 0.9 * net * steel.A * steel.fu / self.choices["gamma_M2"] if net < 1 else None
        return steel.squash_load / self.choices["gamma_M0"], rupture

    def tension(self, steel: Steel, force: Numbers, sheet: Worksheet) -> None:
        pulled = force > NEGLIGIBLE * steel.squash_load
        yielding, rupture = self._tension_resistances(steel)
        sheet.check("6.2.3 tension", force / sheet.note("Npl,Rd", yielding, FORCE, pulled), pulled)
        if rupture is not None:
            sheet.check("6.2.3 net section", force / sheet.note("Nu,Rd", rupture, FORCE, pulled), pulled)

    def _shear_areas(self, steel: Steel) -> tuple[Numbers, Numbers]:
        """6.2.6(3), along y and z."""
        flange = steel.b * steel.tf
        match steel.profile:
            case Profile.ROLLED_I | Profile.WELDED_I:
                web = self._eta(steel) * (steel.h - 2 * steel.tf) * steel.tw
                rolled = steel.A - 2 * flange + (steel.tw + 2 * steel.r) * steel.tf
                return 2 * flange, np.maximum(rolled, web) if steel.profile is Profile.ROLLED_I else web
            case Profile.CHANNEL:
                return 2 * flange, steel.A - 2 * flange + (steel.tw + steel.r) * steel.tf
            case Profile.TEE:
                return flange, steel.A - flange + (steel.tw + 2 * steel.r) * steel.tf / 2
            case Profile.ANGLE:
                return flange, steel.h * steel.tw
            case Profile.HOT_RHS | Profile.COLD_RHS:
                return steel.A * steel.b / (steel.b + steel.h), steel.A * steel.h / (steel.b + steel.h)
            case Profile.HOT_CHS | Profile.COLD_CHS:
                return 2 * steel.A / np.pi, 2 * steel.A / np.pi
        return steel.A, steel.A

    def _eta(self, steel: Steel) -> Numbers:
        return np.where(steel.fy > 461 * self.megapascal, 1.0, self.choices["eta"])

    def _with_shear_buckling(self, steel: Steel, plastic: Numbers, webs: int) -> Numbers:
        """6.2.6(6) and EN 1993-1-5, 5.2: a web with stiffeners at its supports only, which are not rigid."""
        depth = steel.h - 2 * steel.tf
        thin = depth / (steel.tw * self._epsilon(steel))
        eta = self._eta(steel)
        chi = np.minimum(0.83 * 86.4 / thin, eta)
        buckling = chi * webs * depth * steel.tw * steel.fy / (_ROOT_3 * self.choices["gamma_M1"])
        return np.where(thin > 72 / eta, np.minimum(plastic, buckling), plastic)

    def _shear_resistances(self, steel: Steel, sheet: Worksheet) -> tuple[Numbers, Numbers, Numbers]:
        """Along y, along z (6.18), and in Saint-Venant torsion (6.2.7)."""
        strength = steel.fy / (_ROOT_3 * self.choices["gamma_M0"])
        area_y, area_z = self._shear_areas(steel)
        along_y = area_y * strength
        along_z = sheet.note("Vpl,z,Rd", sheet.note("Av,z", area_z, AREA) * strength, FORCE)
        if steel.profile in BOXES:
            along_y = self._with_shear_buckling(steel.turned(), along_y, webs=2)
            along_z = self._with_shear_buckling(steel, along_z, webs=2)
        elif steel.profile in (*I_PROFILES, Profile.CHANNEL):
            along_z = self._with_shear_buckling(steel, along_z, webs=1)
        return along_y, along_z, elastic.torsion_modulus(steel) * strength

    def _shear(self, steel: Steel, forces: SectionForces, sheet: Worksheet) -> tuple[Numbers, ...]:
        """6.2.6 and 6.2.7: the ratios of Vy and Vz to Vpl,T,Rd, and that of the torque."""
        along_y, along_z, torque = self._shear_resistances(steel, sheet)
        Vy, Vz = elastic.shears_along_plates(steel, forces.Vy, forces.Vz)
        if steel.profile in CIRCULAR:
            Vy, Vz = 0 * Vy, resultant(Vy, Vz)
        twist = magnitude(forces.T) / torque
        twists = twist > NEGLIGIBLE
        sheet.note("TRd", torque, MOMENT, twists)
        sheet.check("6.2.7 torsion", twist, twists)
        ratios = []
        for axis, force, resistance in ("y", Vy, along_y), ("z", Vz, along_z):
            ratio = force / resistance
            acts = ratio > NEGLIGIBLE
            sheet.note(f"V{axis},Rd", resistance, FORCE, acts)
            sheet.check(f"6.2.6 shear along {axis}", ratio, acts)
            if steel.profile in OPEN:
                ratio = ratio / np.sqrt(1 - np.minimum(twist, 1) / 1.25)  # (6.26), (6.27)
            else:  # (6.28). The sum reaches 1 when it does, and stays finite.
                ratio = np.minimum(ratio / np.maximum(1 - twist, _TINY), ratio + twist)
            sheet.check(f"6.2.7 shear along {axis} with torsion", ratio, acts & twists)
            ratios.append(ratio)
        return *ratios, twist

    def _left_by_shear(self, steel: Steel, forces: SectionForces, sheet: Worksheet) -> list[Numbers]:
        """6.2.8 and 6.2.10: the shares of A, Wy and Wz that are left with (1 − ρ) fy in the shear areas."""
        along_y, along_z, twist = self._shear(steel, forces, sheet)
        rho_y, rho_z = (clipped(2 * ratio - 1, 0, 1) ** 2 for ratio in (along_y, along_z))
        rho = np.maximum(rho_y, rho_z)
        sheet.note("ρ", rho, where=rho > 0)
        lost = [rho, rho, rho]
        if steel.profile in _WITH_WEBS and rho.any():
            lost = [rho_y + (rho_z - rho_y) * share for share in _web_shares(steel)]
        # 6.2.7(5): in a closed or solid section, the torque's shear stress acts on every fibre.
        by_torque = 1.0 if steel.profile in OPEN else np.sqrt(1 - np.minimum(twist, 1) ** 2 + _TINY)
        return [np.maximum((1 - share) * by_torque, LEAST_LEFT) for share in lost]

    def cross_section(self, steel: Steel, forces: SectionForces, sheet: Worksheet) -> None:
        strength = steel.fy / self.choices["gamma_M0"]
        force = np.maximum(-forces.N, 0)
        My, Mz = magnitude(forces.My), magnitude(forces.Mz)
        if steel.profile in CIRCULAR:
            My, Mz = resultant(My, Mz), 0 * Mz
        sagging = np.where(forces.My >= 0, My, 0)
        capacity = self._capacity(steel, force, sagging, My - sagging, Mz, sheet)
        pushed = force > NEGLIGIBLE * steel.squash_load
        self.tension(steel, forces.N, sheet)
        squashing = sheet.note("Nc,Rd", capacity.compressed * strength, FORCE, pushed)
        sheet.check("6.2.4 compression", force / squashing, pushed)

        left_A, left_y, left_z = self._left_by_shear(steel, forces, sheet)
        n = magnitude(forces.N) / (capacity.A * strength * left_A)
        resistances = []
        for axis, moment, modulus, left in ("y", My, capacity.Wy, left_y), ("z", Mz, capacity.Wz, left_z):
            acts = moment > NEGLIGIBLE * modulus * strength
            resistance = sheet.note(f"Mc,{axis},Rd", modulus * strength, MOMENT, acts)
            sheet.check(f"6.2.5 bending about {axis}", moment / resistance, acts)
            reduced = sheet.note(f"M{axis},V,Rd", resistance * left, MOMENT, acts & (left < 1))
            sheet.check(f"6.2.8 bending about {axis} with shear stress", moment / reduced, acts & (left < 1))
            resistances.append(reduced)
        about_y, about_z = resistances
        my = (My + capacity.extra_y) / about_y
        mz = (Mz + capacity.extra_z) / about_z
        sheet.check("6.2.10 axial force with shear stress", n, (left_A < 1) & (n > NEGLIGIBLE))

        together = (n > NEGLIGIBLE) * 1 + (my > NEGLIGIBLE) + (mz > NEGLIGIBLE) > 1
        linear = n + my + mz  # (6.2), (6.42), (6.44)
        is_plastic = capacity.grade <= 2
        plastic = linear
        if steel.profile not in UNSYMMETRIC:
            plastic = np.minimum(
                self._plastic(steel, n, my, mz, about_y, about_z, together & is_plastic, sheet), linear
            )
        sheet.check("6.2.9.1 axial force and bending", plastic, together & is_plastic)
        sheet.check("6.2.9.2 axial force and bending", linear, together & (capacity.grade == 3))
        sheet.check("6.2.9.3 axial force and bending", linear, together & (capacity.grade == 4))

    def _plastic(
        self,
        steel: Steel,
        n: Numbers,
        my: Numbers,
        mz: Numbers,
        about_y: Numbers,
        about_z: Numbers,
        applies: Flags,
        sheet: Worksheet,
    ) -> Numbers:
        """6.2.9.1: the greatest of n, each M / MN,Rd and (6.41), from the ratios of N, My and Mz alone."""
        used = np.minimum(n, 1) + _TINY
        alpha: Numbers | float
        beta: Numbers | float
        if steel.profile in I_PROFILES:
            a = np.minimum(1 - 2 * steel.b * steel.tf / steel.A, 0.5)
            web = (steel.h - 2 * steel.tf) * steel.tw / steel.A
            left_y = np.where(
                used <= np.minimum(0.25, web / 2), 1, (1 - used) / (1 - a / 2)
            )  # (6.33) to (6.36)
            left_z = np.where(
                used <= np.maximum(a, web), 1, 1 - ((used - a) / (1 - a)) ** 2
            )  # (6.37), (6.38)
            alpha, beta = 2.0, np.maximum(5 * used, 1)
        elif steel.profile in BOXES:
            left_y = (1 - used) / (1 - np.minimum(1 - 2 * steel.b * steel.tf / steel.A, 0.5) / 2)  # (6.39)
            left_z = (1 - used) / (1 - np.minimum(1 - 2 * steel.h * steel.tw / steel.A, 0.5) / 2)  # (6.40)
            alpha = beta = 1.66 / np.maximum(1 - 1.13 * used**2, 1.66 / 6)
        else:
            left_y = left_z = 1 - used ** (2 if steel.profile in SOLIDS else 1.7)  # (6.32), and 6.2.9.1(6)
            alpha = beta = 1.0
        left_y = clipped(left_y, _TINY, 1)
        left_z = clipped(left_z, _TINY, 1)
        sheet.note("MN,y,Rd", about_y * left_y, MOMENT, applies & (my > NEGLIGIBLE))
        sheet.note("MN,z,Rd", about_z * left_z, MOMENT, applies & (mz > NEGLIGIBLE))
        my = np.minimum(my / left_y, NOT_COVERED) + _TINY
        mz = np.minimum(mz / left_z, NOT_COVERED) + _TINY
        both = sheet.note("(6.41)", my**alpha + mz**beta, where=applies & (np.minimum(my, mz) > NEGLIGIBLE))
        return np.asarray(np.maximum(np.maximum(n, both), np.maximum(my, mz)))

    # 6.3.1 Buckling under compression

    def _curves(self, steel: Steel) -> tuple[Numbers | float, Numbers | float]:
        """Table 6.2, about y and z."""
        strong = steel.fy >= _S460 * self.megapascal
        match steel.profile:
            case Profile.ROLLED_I:
                slim = (steel.h > 1.2 * steel.b * (1 + 1e-9)) & (steel.tf <= 40.001 * self.millimetre)
                row = np.where(slim, 0, np.where(steel.tf <= 100.001 * self.millimetre, 1, 2)) + 3 * strong
                return np.array([A, B, D, A0, A, C])[row], np.array([B, C, D, A0, A, C])[row]
            case Profile.WELDED_I:
                thin = steel.tf <= 40.001 * self.millimetre
                return np.where(thin, B, C), np.where(thin, C, D)
            case Profile.HOT_RHS | Profile.HOT_CHS:
                return np.where(strong, A0, A), np.where(strong, A0, A)
            case Profile.ANGLE:
                return B, B
        return C, C

    def _modes(self, steel: Steel, area: Numbers) -> dict[str, tuple[Numbers, Numbers]]:
        """λ̄ (6.50 to 6.53) and χ (6.49) about y, about z and, in an open section, with twist."""
        load = area * steel.fy
        curve_y, curve_z = self._curves(steel)
        about_y = np.sqrt(load * elastic.per_euler_load(steel, steel.Iy, steel.Ly))
        about_z = np.sqrt(load * elastic.per_euler_load(steel, steel.Iz, steel.Lz))
        if steel.profile is Profile.ANGLE and self.choices["angles"] != "concentric":
            # BB.1.2 allows for a joint through one leg. Its gain for slender angles is not taken.
            inertia = np.minimum(*drawn_moments(steel.rows)[:2])
            about_leg = np.sqrt(load * elastic.per_euler_load(steel, inertia, np.maximum(steel.Ly, steel.Lz)))
            web = np.maximum(0.35 + 0.7 * about_z, 0.5 + 0.7 * about_leg)
            about_z = np.where(steel.is_truss & (steel.Lz > 0), np.maximum(web, about_z), about_z)
        modes = {"y": (about_y, _chi(about_y, curve_y)), "z": (about_z, _chi(about_z, curve_z))}
        if steel.profile in OPEN:
            twisting = np.sqrt(load * elastic.per_flexural_torsional_load(steel))
            modes["T"] = twisting, _chi(twisting, curve_z)
        return modes

    def _compression(
        self, steel: Steel, force: Numbers, area: Numbers, sheet: Worksheet
    ) -> dict[str, tuple[Numbers, Numbers]]:
        """(6.46), with the class and the area under compression alone."""
        pushed = force > NEGLIGIBLE * steel.squash_load
        modes = self._modes(steel, area)
        for mode, (slenderness, chi) in modes.items():
            applies = pushed & (slenderness > 0)
            resistance = chi * area * steel.fy / self.choices["gamma_M1"]
            if sheet.detailed:
                sheet.note(f"Ncr,{mode}", area * steel.fy / slenderness**2, FORCE, applies)
            sheet.note(f"λ{mode}", slenderness, where=applies)
            sheet.note(f"χ{mode}", chi, where=applies)
            sheet.note(f"Nb,{mode},Rd", resistance, FORCE, applies)
            name = "6.3.1.4 torsional buckling" if mode == "T" else f"6.3.1 buckling about {mode}"
            sheet.check(name, force / resistance, applies)
        return modes

    # 6.3.2 Lateral-torsional buckling

    def moment_factors(self, y: MomentDiagram, z: MomentDiagram, lt: MomentDiagram) -> dict[str, Numbers]:
        kc = lt.c1**-0.5
        if self.choices["kc"] == "table":
            # Table 6.6 is 1/√C1 but for loaded spans with end moments, where it stays at 0.82 or 0.91.
            loaded = clipped(magnitude(lt.free_peak), 0, 1)
            kc = kc + loaded * np.maximum(0.82 + 0.09 * lt.spread - kc, 0)
        return {
            "C1": lt.c1,
            "C2": lt.c2 if self.choices["load_height"] else 0 * kc,
            "kc": 1 + 0 * kc if self.choices["kc"] == "none" else kc,
            "Cmy": _uniform_moment_factor(y),
            "Cmz": _uniform_moment_factor(z),
            "CmLT": _uniform_moment_factor(lt),
        }

    def _per_critical_moment(self, steel: Steel, factors: dict[str, Numbers], hogs: Flags) -> Numbers:
        height = factors["C2"] * self.choices["load_height"] * steel.h
        if steel.profile in (Profile.TEE, Profile.ANGLE):  # Without C3, the moment is taken as uniform.
            is_favourable = ~hogs & (steel.profile is Profile.TEE)
            height = height + np.where(is_favourable, -0.5, 0.5) * elastic.monosymmetry(steel)
            return elastic.per_critical_moment(steel, steel.Iz, height)
        return np.asarray(elastic.per_critical_moment(steel, steel.Iz, height) / factors["C1"])

    def _chi_lt(
        self, steel: Steel, slenderness: Numbers, kc: Numbers, sheet: Worksheet, applies: Flags
    ) -> Numbers:
        plateau = self.choices["lambda_LT0"]
        if steel.profile not in I_PROFILES:  # 6.3.2.2 with curve d, and its (4)
            return np.where(slenderness <= plateau, 1, _chi(slenderness, D))
        deep = steel.h > 2 * steel.b * (1 + 1e-9)
        welded = steel.profile is Profile.WELDED_I
        if self.choices["ltb"] == "general":  # Table 6.4, (6.56)
            return _chi(slenderness, np.where(deep, D, C) if welded else np.where(deep, B, A))
        curve = np.where(deep, D, C) if welded else np.where(deep, C, B)  # Table 6.5
        most = 1 / np.maximum(slenderness, 1) ** 2
        chi = np.minimum(_chi(slenderness, curve, plateau, self.choices["beta"]), most)  # (6.57)
        f = np.minimum(1 - 0.5 * (1 - kc) * (1 - 2 * (slenderness - 0.8) ** 2), 1)
        sheet.note("χLT before f", chi, where=applies)
        sheet.note("kc", kc, where=applies)
        return np.asarray(np.minimum(chi / sheet.note("f", f, where=applies), most))  # (6.58)

    def _lateral(
        self,
        steel: Steel,
        modulus: Numbers,
        factors: dict[str, Numbers],
        hogs: Flags,
        acts: Flags,
        sheet: Worksheet,
    ) -> Numbers:
        """χLT under My. A section cannot buckle sideways about its stiffer axis."""
        if steel.profile in CIRCULAR:
            return np.ones(len(modulus))
        can_buckle = (steel.Llt > 0) & ((steel.Iy > steel.Iz) | (steel.profile in OPEN))
        if not can_buckle.any():
            return np.ones(len(modulus))
        applies = acts & can_buckle
        per_moment = self._per_critical_moment(steel, factors, hogs)
        if sheet.detailed:
            sheet.note(
                "C1", factors["C1"], where=applies & (steel.profile not in (Profile.TEE, Profile.ANGLE))
            )
            sheet.note("C2", factors["C2"], where=applies & (factors["C2"] > 0))
            sheet.note("Mcr", 1 / per_moment, MOMENT, applies)
        slenderness = sheet.note("λLT", np.sqrt(modulus * steel.fy * per_moment), where=applies)
        chi = np.where(can_buckle, self._chi_lt(steel, slenderness, factors["kc"], sheet, applies), 1)
        return sheet.note("χLT", chi, where=applies)

    def _lateral_about_z(self, steel: Steel, modulus: Numbers) -> Numbers:
        """χLT under a uniform Mz, for a section that is stiffer about z."""
        can_buckle = steel.Iz > steel.Iy
        if not can_buckle.any():
            return np.ones(len(modulus))
        slenderness = np.sqrt(modulus * steel.fy * elastic.per_critical_moment(steel, steel.Iy))
        return np.where(can_buckle & (slenderness > self.choices["lambda_LT0"]), _chi(slenderness, D), 1)

    # 6.3.3 Bending and compression

    def member(self, steel: Steel, actions: MemberActions, sheet: Worksheet) -> None:
        strength = steel.fy / self.choices["gamma_M1"]
        force, My, Mz = actions.compression, actions.My, actions.Mz
        is_held = steel.Llt == 0
        in_plane = np.where(is_held | (actions.My_in_plane.real < My.real), actions.My_in_plane, My)
        # The sense of a greater moment on another member of the span is not known.
        hogging = np.where(in_plane > My * (1 + NEGLIGIBLE), in_plane, actions.hogging)
        capacity = self._capacity(steel, force, actions.sagging, hogging, Mz, sheet)
        modes = self._compression(steel, force, capacity.compressed, sheet)
        self.tension(steel, actions.tension, sheet)

        bends_y = My > NEGLIGIBLE * steel.Wy * steel.fy
        bends_z = Mz > NEGLIGIBLE * steel.Wz * steel.fy
        hogs = hogging > _MINOR_ACTION * My
        chi = self._lateral(steel, capacity.Wy, actions.factors, hogs, bends_y, sheet)
        chi_z = self._lateral_about_z(steel, capacity.Wz)
        about_y = sheet.note("Mb,Rd", chi * capacity.Wy * strength, MOMENT, bends_y & ~is_held)
        about_z = sheet.note("Mb,z,Rd", chi_z * capacity.Wz * strength, MOMENT, bends_z & (chi_z < 1))
        sheet.check("6.3.2 lateral-torsional buckling", My / about_y, bends_y & (chi < 1))
        sheet.check("6.3.2 lateral-torsional buckling under Mz", Mz / about_z, bends_z & (chi_z < 1))

        pushed = force > NEGLIGIBLE * steel.squash_load
        applies = (pushed & (bends_y | bends_z)) | (bends_y & bends_z & (chi * chi_z < 1))
        applies |= capacity.extra_y + capacity.extra_z > NEGLIGIBLE * steel.Wz * steel.fy
        if not applies.any():
            return
        if (capacity.compressed != capacity.A).any():
            modes = self._modes(steel, capacity.A)
        (slender_y, buckling_y), (slender_z, buckling_z) = modes["y"], modes["z"]
        if steel.profile in UNSYMMETRIC:
            buckling_z = np.minimum(buckling_z, modes["T"][1])
        ny = sheet.note("ny", force / (buckling_y * capacity.A * strength), where=applies)
        nz = sheet.note("nz", force / (buckling_z * capacity.A * strength), where=applies)
        twists = ~is_held & ((chi < 1) | (steel.profile in OPEN))
        factors = {key: actions.factors[key] for key in ("Cmy", "Cmz", "CmLT")}
        if steel.profile in UNSYMMETRIC:  # Annex B was calibrated for doubly symmetric sections.
            factors = dict.fromkeys(factors, np.ones(len(ny)))
        k = _annex_b(steel, capacity.grade <= 2, twists, (slender_y, slender_z), (ny, nz), factors)
        for symbol, value in (factors | k).items():
            sheet.note(symbol, value, where=applies & (twists | (symbol != "CmLT")))
        my = (in_plane + capacity.extra_y) / about_y
        my_lateral = (np.where(twists, My, in_plane) + capacity.extra_y) / about_y
        mz = (Mz + capacity.extra_z) / about_z
        sheet.check("6.3.3 (6.61)", ny + k["kyy"] * my + k["kyz"] * mz, applies & (steel.Ly > 0))
        sheet.check(
            "6.3.3 (6.62)", nz + k["kzy"] * my_lateral + k["kzz"] * mz, applies & ((steel.Lz > 0) | twists)
        )

    def unit_ratios(self, steel: Steel) -> UnitRatios:
        """With the worst class, uniform moments and the greatest interaction factors."""
        scratch = Worksheet(len(steel.A))
        in_compression = self._class_in_compression(steel)
        effective = self._effective(steel, in_compression)
        is_plastic = in_compression <= 2
        strength = steel.fy / max(self.choices["gamma_M0"], self.choices["gamma_M1"])
        Wy = np.minimum(np.where(is_plastic, np.inf, np.minimum(effective.Wy, steel.Wy)), steel.Wpl_y)
        Wz = np.minimum(np.where(is_plastic, np.inf, np.minimum(effective.Wz, steel.Wz)), steel.Wpl_z)
        about_y = 1 / (Wy * strength)
        about_z = 1 / (Wz * strength)
        squashed = 1 / (effective.A * strength)
        yielding, rupture = self._tension_resistances(steel)
        pulled = 1 / (yielding if rupture is None else np.minimum(yielding, rupture))
        along_y, along_z, torque = self._shear_resistances(steel, scratch)
        if steel.profile is Profile.ANGLE:
            along_y = along_z = np.minimum(along_y, along_z)

        # A greater area or modulus lowers χ, but not the resistance, except where curve d leaves its plateau.
        chi = np.min([chi for _, chi in self._modes(steel, effective.A).values()], axis=0)
        ones = np.ones(len(chi))
        uniform = {"C1": ones, "C2": _MOST_C2 * ones, "kc": ones}
        modulus = Wy if steel.profile in I_PROFILES else np.maximum(steel.Wpl_y, steel.Wy)
        bent_y = about_y / self._lateral(steel, modulus, uniform, ones > 0, ones > 0, scratch)
        bent_z = about_z / self._lateral_about_z(steel, np.maximum(steel.Wpl_z, steel.Wz))
        shift_y, shift_z = np.abs(effective.shift_y), np.abs(effective.shift_z)
        uncovered = (steel.fy > _S700 * self.megapascal) | ((in_compression == 4) & (steel.profile in TUBES))
        return UnitRatios(
            pulled=pulled,
            pushed=squashed / chi + 1.8 * shift_y * bent_y + 2.4 * shift_z * bent_z,
            bent_y=bent_y,
            bent_z=bent_z,
            Vy=1 / along_y,
            Vz=1 / along_z,
            T=1 / torque,
            growth_y=0.8,
            growth_z=1.4,
            section_pulled=pulled,
            section_pushed=squashed + shift_y * about_y + shift_z * about_z,
            section_y=about_y,
            section_z=about_z,
            flanges=1 - np.max(_web_shares(steel), axis=0) if steel.profile in _WITH_WEBS else 0.0,
            least=np.where(uncovered, NOT_COVERED, 0),
        )


def _web_shares(steel: Steel) -> list[Numbers]:
    """The webs' shares of A, Wpl,y (6.30) and Wpl,z."""
    depth = steel.h - 2 * steel.tf
    webs = (2 if steel.profile in BOXES else 1) * depth * steel.tw
    arm = steel.tw / 4 if steel.profile in I_PROFILES else (steel.b - steel.tw) / 2
    return [
        np.minimum(webs * share, 1) for share in (1 / steel.A, depth / 4 / steel.Wpl_y, arm / steel.Wpl_z)
    ]


def _within(
    slenderness: Numbers, first: Numbers | float, second: Numbers | float, third: Numbers | float
) -> Ints:
    """The class of a plate, given the limits of the first three."""
    return np.where(slenderness <= first, 1, np.where(slenderness <= second, 2, 3 + (slenderness > third)))


def _internal(slenderness: Numbers, share: Numbers, psi: Numbers, is_bent: Flags) -> Ints:
    """The class of an internal plate that carries this `share` of its squash load."""
    if not is_bent.any():
        return _within(slenderness, 33, 38, 42)
    divisor = 13 * np.where(is_bent, np.minimum((1 + share) / 2, 1), 1) - 1
    only_bent = is_bent & (share == 0)
    elastic_limit = np.where(only_bent, 124, 42 / (0.67 + 0.33 * np.where(is_bent, psi, 1)))
    return _within(slenderness, 396 / divisor, np.where(only_bent, 83, 456 / divisor), elastic_limit)


def _chi(slenderness: Numbers, curve: Numbers | float, plateau: float = 0.2, beta: float = 1.0) -> Numbers:
    """(6.49), (6.56) and (6.57)."""
    squared = beta * slenderness**2
    phi = (1 + curve * np.maximum(slenderness - plateau, 0) + squared) / 2
    return np.where(slenderness <= plateau, 1, np.minimum(1 / (phi + np.sqrt(phi**2 - squared)), 1))


def _uniform_moment_factor(diagram: MomentDiagram) -> Numbers:
    """Table B.3. Its columns for uniform and concentrated loads are mixed by the diagram's `spread`."""
    start, end = diagram.shape[0], diagram.shape[-1]
    starts_higher = np.abs(start.real) >= np.abs(end.real)
    Mh = np.where(starts_higher, start, end)
    Ms = (start + end) / 2 + diagram.free_peak
    psi = np.where(magnitude(Mh) > NEGLIGIBLE, np.where(starts_higher, end, start) / Mh, 1)
    reverses = clipped(psi, -1, 0)
    spread = diagram.spread

    alpha_s = Ms / Mh
    opposed = spread * 0.1 * (1 - reverses) - (1 - spread) * 0.2 * reverses - 0.8 * alpha_s
    at_end = np.where(alpha_s.real >= 0, 0.2 + 0.8 * alpha_s, opposed)
    alpha_h = Mh / Ms
    alpha_h = np.where(alpha_h.real < 0, alpha_h * (1 + 2 * reverses), alpha_h)
    in_span = 0.9 + 0.05 * spread + (0.1 - 0.05 * spread) * alpha_h
    factor = clipped(np.where(np.abs(Ms.real) >= np.abs(Mh.real), in_span, at_end), 0.4, 1)
    return np.where(diagram.sways, clipped(factor, 0.9, 1), factor)


def _annex_b(
    steel: Steel,
    is_plastic: Flags,
    twists: Flags,
    slenderness: tuple[Numbers, Numbers],
    used: tuple[Numbers, Numbers],
    factors: dict[str, Numbers],
) -> dict[str, Numbers]:
    """The interaction factors of Table B.1, and of Table B.2 for a member that `twists`."""
    about_y, about_z = (np.minimum(value, 1) for value in slenderness)
    ny, nz = (np.minimum(value, 1) for value in used)  # Beyond 1 it has failed, and a k could vanish.
    plastic_z = about_z - 0.2 if steel.profile in (*BOXES, *TUBES) else 2 * about_z - 0.6
    kyy = factors["Cmy"] * (1 + ny * np.where(is_plastic, about_y - 0.2, 0.6 * about_y))
    kzz = factors["Cmz"] * (1 + nz * np.where(is_plastic, plastic_z, 0.6 * about_z))
    lateral = 1 - np.where(is_plastic, 0.1, 0.05) * about_z * nz / (factors["CmLT"] - 0.25)
    lateral = np.where(is_plastic & (about_z < 0.4), np.minimum(0.6 + about_z, lateral), lateral)
    return {
        "kyy": kyy,
        "kyz": np.where(is_plastic, 0.6, 1) * kzz,
        "kzy": np.where(twists, lateral, np.where(is_plastic, 0.6, 0.8) * kyy),
        "kzz": kzz,
    }
