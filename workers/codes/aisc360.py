"""ANSI/AISC 360-22, chapters C to H. Its x and y axes are y and z here."""

from typing import ClassVar

import numpy as np

from workers.arrays import Flags, Numbers
from workers.codes import elastic
from workers.codes.ceilings import MINOR_TORSION, UnitRatios
from workers.codes.code import ANGLES, NET_AREA, DesignCode
from workers.codes.moment_diagram import MIDDLE, QUARTER, MomentDiagram
from workers.codes.steel import (
    BOXES,
    CIRCULAR,
    I_PROFILES,
    NEGLIGIBLE,
    SOLIDS,
    TUBES,
    UNSYMMETRIC,
    MemberActions,
    SectionForces,
    Steel,
    clipped,
    magnitude,
    ramp,
    resultant,
)
from workers.codes.worksheet import AREA, FORCE, LENGTH, MODULUS, MOMENT, STRESS, Worksheet
from workers.geometric.imperfections import SwayRules
from workers.structure import Profile, Property
from workers.structure.principal import drawn_moments, extreme_fibres

#: c1 and c2 of Table E7.1.
_STIFFENED = 0.18, 1.31
_HSS_WALL = 0.20, 1.38
_UNSTIFFENED = 0.22, 1.49
#: An angle bends about one geometric axis if the moment about the other is below this share of it.
_MINOR_MOMENT = 0.05
#: A length of 0 is taken as this share of the depth, at which nothing buckles.
_HELD = 1e-6


class Aisc360Lrfd(DesignCode):
    title = "AISC 360 (LRFD)"
    cantilever_factor = 1.0  # F1, with Cb = 1
    parameters: ClassVar = {"net_area": NET_AREA, "angles": ANGLES}
    #: Available over nominal strength: as a rule, in rupture, and in the shear of a stocky rolled web.
    phi: ClassVar[float] = 0.9
    phi_rupture: ClassVar[float] = 0.75
    phi_web: ClassVar[float] = 1.0
    #: Takes the loads to the level of LRFD.
    alpha: ClassVar[float] = 1.0

    # C Stability

    def sway_rules(self, height: float, columns: int) -> SwayRules:
        """The direct analysis method, with the further notional load of C2.3(c) in place of τb."""
        return SwayRules(
            0.002, stiffness_factor=0.8, load_factor=self.alpha, squash_share=0.5, further_lean=0.001
        )

    # D Tension

    def _tensile(self, steel: Steel, sheet: Worksheet, acts: Flags | bool = False) -> Numbers:
        """D2. Rupture needs Fu."""
        yielding = sheet.note("Pc yielding", self.phi * steel.squash_load, FORCE, acts)
        known = ~np.isnan(steel.fu)
        rupture = self.phi_rupture * self.choices["net_area"] * steel.A * steel.fu
        sheet.note("Pc rupture", rupture, FORCE, known & acts)
        return np.where(known & (rupture < yielding), rupture, yielding)

    def tension(self, steel: Steel, force: Numbers, sheet: Worksheet) -> None:
        pulled = force > NEGLIGIBLE * steel.squash_load
        sheet.check("D2 tension", force / self._tensile(steel, sheet, pulled), pulled)

    # E Compression

    def _compressive(self, steel: Steel, sheet: Worksheet, acts: Flags) -> dict[str, Numbers]:
        """The available strength in each limit state that applies to any of the members."""
        per_stress = {
            "E3 buckling about y": steel.A * elastic.per_euler_load(steel, steel.Iy, steel.Ly),
            "E3 buckling about z": steel.A * elastic.per_euler_load(steel, steel.Iz, steel.Lz),
        }
        if steel.profile in (*I_PROFILES, *UNSYMMETRIC):
            twists: Flags | bool = True
            if steel.profile in I_PROFILES:
                twists = steel.Llt > steel.Lz
            elif steel.profile is Profile.ANGLE:
                twists = np.maximum(steel.h, steel.b) / steel.tw > 0.71 * _root(steel)
            per_stress["E4 torsional buckling"] = (
                twists * steel.A * elastic.per_flexural_torsional_load(steel)
            )
        if steel.profile is Profile.ANGLE and self.choices["angles"] != "concentric":
            per_stress["E5 single angle"] = self._single_angle(steel, sheet, acts) ** 2 / (np.pi**2 * steel.E)

        worst = np.max(list(per_stress.values()), axis=0)
        if sheet.detailed:
            for clause, value in per_stress.items():
                sheet.note(f"Fe, {clause}", 1 / value, STRESS, acts & (value > 0))
        relative = steel.fy * worst
        stress = steel.fy * np.where(relative <= 2.25, 0.658**relative, 0.877 / relative)  # E3-2, E3-3
        area = self._effective_area(steel, sheet.note("Fn", stress, STRESS, acts), sheet, acts)
        sheet.note("Ae", area, AREA, acts & (area < steel.A))
        available = sheet.note("Pc", self.phi * stress * area, FORCE, acts)
        return {"Pc": available} | {clause: value == worst for clause, value in per_stress.items()}

    def _single_angle(self, steel: Steel, sheet: Worksheet, acts: Flags) -> Numbers:
        """E5: Lc/r of an angle that is joined through its longer leg."""
        length = np.maximum(steel.Ly, steel.Lz)
        plain = length / np.sqrt(np.minimum(*drawn_moments(steel.rows)[:2]) / steel.A)
        if self.choices["angles"] == "space":
            slenderness = np.where(plain <= 75, 60 + 0.8 * plain, 45 + plain)  # E5-3, E5-4
        else:
            slenderness = np.where(plain <= 80, 72 + 0.75 * plain, 32 + 1.25 * plain)  # E5-1, E5-2
        acts = acts & (length > 0)
        uneven = np.maximum(steel.h, steel.b) >= 1.7 * np.minimum(steel.h, steel.b)
        sheet.exclude("E5 takes legs in a ratio below 1.7", acts & uneven)
        sheet.check("E5 takes Lc/r up to 200", slenderness / 200, acts & (slenderness > 200))
        return np.where(length > 0, sheet.note("Lc/r", slenderness, where=acts), 0)

    def _effective_area(self, steel: Steel, stress: Numbers, sheet: Worksheet, acts: Flags) -> Numbers:
        """E7, with λr from Table B4.1a."""
        if steel.profile in SOLIDS:
            return steel.A
        root = _root(steel)
        if steel.profile in TUBES:
            thin = steel.h / steel.tw / root**2
            sheet.exclude("E7 takes D/t below 0.45 E/Fy", acts & (thin >= 0.45))
            return np.where(thin <= 0.11, steel.A, np.minimum(0.038 / thin + 2 / 3, 1) * steel.A)  # E7-7

        def loss(
            width: Numbers, thickness: Numbers, limit: Numbers | float, c: tuple[float, float]
        ) -> Numbers:
            stocky = limit * root * np.sqrt(steel.fy / stress) * thickness / width
            share = np.where(stocky < 1, (1 - c[0] * c[1] * stocky) * c[1] * stocky, 1)  # E7-3, E7-5
            return np.asarray((1 - np.minimum(share, 1)) * width * thickness)

        if steel.profile in BOXES:
            walls = (loss(side - 3 * steel.tw, steel.tw, 1.40, _HSS_WALL) for side in (steel.h, steel.b))
            return np.asarray(steel.A - 2 * sum(walls))
        if steel.profile is Profile.ANGLE:
            return np.asarray(
                steel.A - sum(loss(leg, steel.tw, 0.45, _UNSTIFFENED) for leg in (steel.h, steel.b))
            )
        if steel.profile is Profile.TEE:
            stem = loss(steel.h, steel.tw, 0.75, _UNSTIFFENED)
            return np.asarray(steel.A - stem - 2 * loss(steel.b / 2, steel.tf, 0.56, _UNSTIFFENED))
        limit = 0.64 * np.sqrt(_kc(steel)) if steel.profile is Profile.WELDED_I else 0.56
        flanges = (2 if steel.profile is Profile.CHANNEL else 4) * loss(
            _outstand(steel), steel.tf, limit, _UNSTIFFENED
        )
        return np.asarray(steel.A - flanges - loss(_web(steel), steel.tw, 1.49, _STIFFENED))

    # F Flexure

    def moment_factors(self, y: MomentDiagram, z: MomentDiagram, lt: MomentDiagram) -> dict[str, Numbers]:
        first, middle, last = magnitude(lt.shape[[QUARTER, MIDDLE, -1 - QUARTER]])
        return {"Cb": 12.5 / (2.5 + 3 * first + 4 * middle + 3 * last)}  # F1-1

    def _about_y(self, steel: Steel, Cb: Numbers, sheet: Worksheet, acts: Flags) -> tuple[str, Numbers]:
        """The section of chapter F that applies, and Mn. A tee's is with its stem in tension."""
        if steel.profile in I_PROFILES:
            return "F2-F5", _flanged(steel, Cb, sheet, acts)
        if steel.profile is Profile.CHANNEL:
            return "F2", _flanged(steel, Cb, sheet, acts)
        if steel.profile in BOXES:
            return "F7", _box(steel, Cb, sheet, acts)
        if steel.profile in TUBES:
            return "F8", _tube(steel, sheet, acts)
        if steel.profile is Profile.TEE:
            return "F9", _tee_with_stem_in_tension(steel, sheet, acts)
        if steel.profile is Profile.ANGLE:
            return "F10", _angle_about_major_axis(steel, Cb, sheet, acts)
        return "F11", _bar(steel, Cb)

    def _about_z(self, steel: Steel, acts: Flags) -> tuple[str, Numbers]:
        if steel.profile in (*BOXES, *TUBES, *SOLIDS):
            return self._about_y(steel.turned(), np.ones(len(acts)), Worksheet(len(acts)), acts)
        if steel.profile is Profile.ANGLE:
            at_heel, at_toes = _angle_moduli(steel.Iz, extreme_fibres(steel.rows)[0])
            return "F10", np.minimum(1.5 * steel.fy * at_heel, _leg_buckling(steel, at_toes))
        return "F6", _flanges_on_edge(steel)

    # G Shear

    def _shear(
        self, steel: Steel, sheet: Worksheet, acts: Flags | bool = False
    ) -> tuple[str, Numbers, str, Numbers]:
        """The clause and the available strength along y, and those along z."""
        strength = self.phi * 0.6 * steel.fy
        if steel.profile in SOLIDS:
            return "G1", strength * steel.A, "G1", strength * steel.A
        if steel.profile in TUBES:
            critical = np.minimum(0.78 * steel.E / (steel.h / steel.tw) ** 1.5, 0.6 * steel.fy)  # G5-2b
            available = self.phi * sheet.note("Fcr in shear", critical, STRESS, acts) * steel.A / 2
            return "G5", available, "G5", available
        if steel.profile in BOXES:
            flats = steel.b - 3 * steel.tw, steel.h - 3 * steel.tw
            y, z = (2 * strength * flat * steel.tw * _cv2(steel, flat / steel.tw, 5) for flat in flats)
            return "G4", y, "G4", z
        flange = strength * steel.b * steel.tf * _cv2(steel, _outstand(steel) / steel.tf, 1.2)
        if steel.profile in (Profile.ANGLE, Profile.TEE):
            stem = strength * steel.h * steel.tw * _cv2(steel, steel.h / steel.tw, 1.2)
            return "G3" if steel.profile is Profile.ANGLE else "G6", flange, "G3", stem
        thin = _web(steel) / steel.tw / _root(steel)
        factor = np.where((thin <= 2.24) & (steel.profile is Profile.ROLLED_I), self.phi_web, self.phi)
        cv1 = sheet.note("Cv1", np.minimum(1.10 * 5.34**0.5 / thin, 1), where=acts)  # G2-3, G2-4
        return "G6", 2 * flange, "G2", factor * 0.6 * steel.fy * steel.h * steel.tw * cv1

    # H Combined forces and torsion

    def _torsional(self, steel: Steel, sheet: Worksheet, acts: Flags) -> Numbers:
        """H3.1 for hollow sections, and H3.3(b) under Saint-Venant torsion for the others."""
        stress = 0.6 * steel.fy
        constant = elastic.torsion_modulus(steel)
        if steel.profile in TUBES:
            stress = np.minimum(0.6 * steel.E / (steel.h / steel.tw) ** 1.5, stress)  # H3-2b
        elif steel.profile in BOXES:
            thin = np.maximum(steel.h, steel.b) / steel.tw - 3
            root = _root(steel)
            inelastic = stress * np.minimum(2.45 * root / thin, 1)  # H3-3, H3-4
            stress = np.where(thin <= 3.07 * root, inelastic, 0.458 * np.pi**2 * steel.E / thin**2)  # H3-5
            constant = constant - 4.5 * (4 - np.pi) * steel.tw**3
            sheet.exclude("H3.1 takes h/t up to 260", acts & (thin > 260))
        return sheet.note("Tc", self.phi * stress * constant, MOMENT, acts)

    def cross_section(self, steel: Steel, forces: SectionForces, sheet: Worksheet) -> None:
        Vy, Vz = elastic.shears_along_plates(steel, forces.Vy, forces.Vz)
        if steel.profile in CIRCULAR:
            Vy, Vz = 0 * Vy, resultant(Vy, Vz)
        sheared_y = Vy > NEGLIGIBLE * steel.squash_load
        sheared_z = Vz > NEGLIGIBLE * steel.squash_load
        clause_y, along_y, clause_z, along_z = self._shear(steel, sheet, sheared_z)
        sheet.check(f"{clause_y} shear along y", Vy / sheet.note("Vcy", along_y, FORCE, sheared_y), sheared_y)
        sheet.check(f"{clause_z} shear along z", Vz / sheet.note("Vcz", along_z, FORCE, sheared_z), sheared_z)

        twists = magnitude(forces.T) > NEGLIGIBLE * steel.fy * steel.Wz
        if not twists.any():
            return
        shear = np.maximum(Vy / along_y, Vz / along_z)
        twist = magnitude(forces.T) / self._torsional(steel, sheet, twists)
        if steel.profile not in (*BOXES, *TUBES):
            sheet.check("H3.3 shear and torsion", shear + twist, twists)
            return
        sheet.check("H3.1 torsion", twist, twists)
        if (counts := twist > MINOR_TORSION).any():
            pushed = counts & (forces.N < 0)
            axial = np.where(
                pushed, self._compressive(steel, sheet, pushed)["Pc"], self._tensile(steel, sheet)
            )
            my = magnitude(forces.My) / (
                self.phi * self._about_y(steel, np.ones(len(twist)), sheet, counts)[1]
            )
            mz = magnitude(forces.Mz) / (self.phi * self._about_z(steel, counts)[1])
            normal = magnitude(forces.N) / axial + (resultant(my, mz) if steel.profile in TUBES else my + mz)
            sheet.check("H3.2 torsion with other forces", normal + (shear + twist) ** 2, counts)  # H3-6

    def member(self, steel: Steel, actions: MemberActions, sheet: Worksheet) -> None:
        self.tension(steel, actions.tension, sheet)
        axial = actions.tension / self._tensile(steel, sheet)
        pushed = actions.compression > NEGLIGIBLE * steel.squash_load
        if pushed.any():
            governs = self._compressive(steel, sheet, pushed)
            ratio = actions.compression / governs.pop("Pc")
            for clause, where in governs.items():
                sheet.check(clause, ratio, pushed & where)
            axial = np.maximum(axial, ratio)

        bends_y = actions.My > NEGLIGIBLE * steel.Wy * steel.fy
        bends_z = actions.Mz > NEGLIGIBLE * steel.Wz * steel.fy
        if not (bends_y | bends_z).any():
            return
        Cb = actions.factors["Cb"]
        if steel.profile in I_PROFILES:  # H1.2
            pull = self.alpha * np.maximum(actions.least_N, 0)
            Cb = Cb * np.sqrt(1 + pull * elastic.per_euler_load(steel, steel.Iz, steel.Llt))
        clause, nominal = self._about_y(steel, Cb, sheet, bends_y | (bends_z & (steel.profile in TUBES)))
        my = actions.My / sheet.note("Mcy", self.phi * nominal, MOMENT, bends_y)
        if steel.profile is Profile.TEE:
            hogs = actions.hogging > NEGLIGIBLE * steel.Wy * steel.fy
            hogging = sheet.note(
                "Mcy, stem in compression", self.phi * _tee_with_stem_in_compression(steel), MOMENT, hogs
            )
            my = np.maximum(actions.sagging / (self.phi * nominal), actions.hogging / hogging)
        sheet.check(f"{clause} flexure about y", my, bends_y)
        clause, nominal = self._about_z(steel, bends_z)
        mz = actions.Mz / sheet.note("Mcz", self.phi * nominal, MOMENT, bends_z)
        sheet.check(f"{clause} flexure about z", mz, bends_z)

        together = (axial > NEGLIGIBLE) * 1 + bends_y + bends_z > 1
        bending = resultant(my, mz) if steel.profile in CIRCULAR else my + mz
        if steel.profile is Profile.ANGLE:
            sheet.check("H2-1 axial force and flexure", axial + bending, together)
            self._about_geometric_axis(steel, actions, sheet)
        else:
            sheet.check("H1-1a axial force and flexure", axial + 8 / 9 * bending, together & (axial >= 0.2))
            sheet.check("H1-1b axial force and flexure", axial / 2 + bending, together & (axial < 0.2))

    def _about_geometric_axis(self, steel: Steel, actions: MemberActions, sheet: Worksheet) -> None:
        """F10.2(2): an unrestrained angle with equal legs, whose two principal moments are then the same."""
        moment = resultant(actions.My, actions.Mz)
        applies = magnitude(actions.My - actions.Mz) < _MINOR_MOMENT * moment
        applies &= (magnitude(steel.h - steel.b) < NEGLIGIBLE * steel.h) & (steel.Llt > 0)
        applies &= moment > NEGLIGIBLE * steel.Wz * steel.fy
        modulus = 0.8 * drawn_moments(steel.rows)[0] / (steel.h - steel.column(Property.CZ))
        length = _unbraced(steel)
        Cb = np.minimum(actions.factors["Cb"], 1.5)
        warping = np.sqrt(1 + 0.88 * (length * steel.tw / steel.b**2) ** 2) - 1
        critical = 0.58 * steel.E * steel.b**4 * steel.tw * Cb / length**2 * warping  # F10-5a
        sheet.note("Mcr, geometric axis", critical, MOMENT, applies)
        nominal = np.minimum(_angle_buckling(steel.fy * modulus, critical), _leg_buckling(steel, modulus))
        available = sheet.note("Mc, geometric axis", self.phi * nominal, MOMENT, applies)
        sheet.check("F10 flexure about a geometric axis", moment / available, applies)

    def unit_ratios(self, steel: Steel) -> UnitRatios | None:
        """With Cb = 1."""
        if steel.profile is Profile.ANGLE:
            return None
        everyone = np.ones(len(steel.A), bool)
        scratch = Worksheet(len(everyone))
        about_y = self._about_y(steel, np.ones(len(everyone)), scratch, everyone)[1]
        if steel.profile is Profile.TEE:
            about_y = np.minimum(about_y, _tee_with_stem_in_compression(steel))
        _, along_y, _, along_z = self._shear(steel, scratch)
        return UnitRatios(
            pulled=1 / self._tensile(steel, scratch),
            pushed=1 / self._compressive(steel, scratch, everyone)["Pc"],
            bent_y=1 / (self.phi * about_y),
            bent_z=1 / (self.phi * self._about_z(steel, everyone)[1]),
            Vy=1 / along_y,
            Vz=1 / along_z,
            T=1 / self._torsional(steel, scratch, everyone),
            least=scratch.ratio,
        )


class Aisc360Asd(Aisc360Lrfd):
    title = "AISC 360 (ASD)"
    phi = 1 / 1.67
    phi_rupture = 1 / 2.00
    phi_web = 1 / 1.50
    alpha = 1.6


def _root(steel: Steel) -> Numbers:
    return np.asarray(np.sqrt(steel.E / steel.fy))


def _web(steel: Steel) -> Numbers:
    """h, the clear depth between the fillets."""
    return np.asarray(steel.h - 2 * (steel.tf + steel.r))


def _outstand(steel: Steel) -> Numbers:
    return steel.b if steel.profile in (Profile.CHANNEL, Profile.ANGLE) else steel.b / 2


def _kc(steel: Steel) -> Numbers:
    return clipped(4 / np.sqrt(_web(steel) / steel.tw), 0.35, 0.76)


def _unbraced(steel: Steel) -> Numbers:
    return np.asarray(np.maximum(steel.Llt, _HELD * steel.h))


def _cv2(steel: Steel, slenderness: Numbers, kv: float) -> Numbers:
    """G2-9 to G2-11."""
    thin = slenderness / (kv**0.5 * _root(steel))
    return np.asarray(np.where(thin <= 1.37, np.minimum(1.10 / thin, 1), 1.51 / thin**2))


def _rpg(web_ratio: Numbers, thin: Numbers, root: Numbers) -> Numbers:
    """F5-6."""
    aw = np.minimum(web_ratio, 10)
    return np.asarray(np.minimum(1 - aw / (1200 + 300 * aw) * (thin - 5.7 * root), 1))


def _flanged(steel: Steel, Cb: Numbers, sheet: Worksheet, acts: Flags) -> Numbers:
    """I sections and channels about y. A compact web takes F2 and F3, another F4, and a slender one F5."""
    root = _root(steel)
    web = _web(steel) / steel.tw
    flange = _outstand(steel) / steel.tf
    is_compact = web <= 3.76 * root
    is_slender = web > 5.70 * root
    aw = _web(steel) * steel.tw / (steel.b * steel.tf)
    if steel.profile is Profile.CHANNEL:
        sheet.exclude("F2 takes compact channels", acts & (~is_compact | (flange > 0.38 * root)))
    sheet.exclude("F13.2 limits the web's proportions", acts & ((web > 260) | (is_slender & (aw > 10))))

    plastic = sheet.note("Mp", steel.fy * steel.Wpl_y, MOMENT, acts)
    yielding = steel.fy * steel.Wy
    rpg = sheet.note("Rpg", _rpg(aw, web, root), where=acts & is_slender)
    noncompact = ramp(web, 3.76 * root, 5.70 * root, np.minimum(plastic, 1.6 * yielding), yielding)  # F4-9
    highest = np.where(is_compact, plastic, np.where(is_slender, rpg * yielding, noncompact))
    limiting = 0.7 * yielding * rpg

    ho = steel.h - steel.tf
    c = ho / 2 * np.sqrt(steel.Iz / steel.Iw) if steel.profile is Profile.CHANNEL else 1.0  # F2-8
    torsion = ~is_slender * steel.J * c / (steel.Wy * ho)
    rt = steel.b / np.sqrt(12 * (1 + aw / 6))  # F4-11
    radius = np.where(is_compact, np.sqrt(np.sqrt(steel.Iz * steel.Iw) / steel.Wy), rt)  # F2-7
    Lp = np.where(is_compact, 1.76 * np.sqrt(steel.Iz / steel.A), 1.1 * rt) * root  # F2-5, F4-7
    strain = 0.7 / root**2
    Lr = 1.95 * radius / strain * np.sqrt(torsion + np.sqrt(torsion**2 + 6.76 * strain**2))  # F2-6, F4-8
    Lr = np.where(is_slender, np.pi * rt / np.sqrt(strain), Lr)  # F5-5
    length = _unbraced(steel)
    ratio = (length / radius) ** 2
    critical = np.pi**2 * steel.E / ratio * np.sqrt(1 + 0.078 * torsion * ratio) * steel.Wy * rpg  # F2-4
    lateral = Cb * np.where(length <= Lr, ramp(length, Lp, Lr, highest, limiting), critical)
    unbraced = acts & (steel.Llt > 0)
    sheet.note("Lp", Lp, LENGTH, unbraced)
    sheet.note("Lr", Lr, LENGTH, unbraced)
    sheet.note("Cb", Cb, where=unbraced)
    sheet.note("Mn, lateral-torsional", lateral, MOMENT, acts & (length > Lp))

    kc = _kc(steel)
    slender = 0.95 * np.sqrt(kc / 0.7) * root if steel.profile is Profile.WELDED_I else root  # Table B4.1b
    local = ramp(flange, 0.38 * root, slender, highest, limiting)  # F3-1
    local = np.where(flange <= slender, local, 0.9 * steel.E * kc * steel.Wy * rpg / flange**2)  # F3-2
    sheet.note("Mn, flange buckling", local, MOMENT, acts & (flange > 0.38 * root))
    return np.asarray(np.minimum(np.where(length <= Lp, highest, np.minimum(lateral, highest)), local))


def _flanges_on_edge(steel: Steel) -> Numbers:
    """F6. A tee, which has no clause for this axis, is held to first yield and to Mcr as in F12."""
    root = _root(steel)
    flange = _outstand(steel) / steel.tf
    yielding = steel.fy * steel.Wz
    highest = np.minimum(steel.fy * steel.Wpl_z, (1.0 if steel.profile is Profile.TEE else 1.6) * yielding)
    local = ramp(flange, 0.38 * root, root, highest, 0.7 * yielding)
    nominal = np.minimum(highest, np.where(flange <= root, local, 0.70 * steel.E * steel.Wz / flange**2))
    per_critical = (steel.Iz > steel.Iy) * elastic.per_critical_moment(steel, steel.Iy)
    return np.asarray(nominal / np.maximum(nominal * per_critical, 1))


def _box(steel: Steel, Cb: Numbers, sheet: Worksheet, acts: Flags) -> Numbers:
    """F7. As in the Design Examples, Se has the same width taken from both flanges."""
    root = _root(steel)
    t = steel.tw
    flange = steel.b / t - 3
    web = steel.h / t - 3
    plastic = sheet.note("Mp", steel.fy * steel.Wpl_y, MOMENT, acts)
    yielding = steel.fy * steel.Wy
    is_slender = flange > 1.40 * root
    width = np.minimum(1.92 * t * root * (1 - 0.38 * root / flange), flange * t)  # F7-4
    lost = 2 * (flange * t - sheet.note("be", width, LENGTH, acts & is_slender)) * t
    effective = (steel.Iy - lost * ((steel.h - t) ** 2 / 4 + t**2 / 12)) / (steel.h / 2)
    sheet.note("Se", effective, MODULUS, acts & is_slender)
    in_flange = np.where(
        is_slender, steel.fy * effective, ramp(flange, 1.12 * root, 1.40 * root, plastic, yielding)
    )
    slender_web = _rpg(2 * web / flange, web, root) * np.minimum(in_flange, yielding)
    in_web = np.where(web > 5.70 * root, slender_web, ramp(web, 2.42 * root, 5.70 * root, plastic, yielding))

    length = _unbraced(steel)
    stiffness = steel.E * np.sqrt(steel.Iz * steel.J)
    Lp = 0.13 * stiffness / plastic
    Lr = 2 * stiffness / (0.7 * yielding)
    lateral = Cb * np.where(
        length <= Lr, ramp(length, Lp, Lr, plastic, 0.7 * yielding), 2 * stiffness / length
    )
    buckles = (length > Lp) & (steel.Iy > steel.Iz)
    sheet.note("Lp", Lp, LENGTH, acts & buckles)
    sheet.note("Lr", Lr, LENGTH, acts & buckles)
    sheet.note("Cb", Cb, where=acts & buckles)
    highest = np.where(buckles, np.minimum(lateral, plastic), plastic)
    return np.asarray(np.minimum(highest, np.minimum(in_flange, in_web)))


def _tube(steel: Steel, sheet: Worksheet, acts: Flags) -> Numbers:
    """F8."""
    thin = steel.h / steel.tw * steel.fy / steel.E
    sheet.exclude("F8 takes D/t below 0.45 E/Fy", acts & (thin >= 0.45))
    plastic = steel.fy * steel.Wpl_y
    local = steel.fy * steel.Wy * np.where(thin <= 0.31, 0.021 / thin + 1, 0.33 / thin)
    return np.where(thin <= 0.07, plastic, np.minimum(local, plastic))


def _tee_critical(steel: Steel, sign: int) -> Numbers:
    """F9-10 to F9-12."""
    length = _unbraced(steel)
    b = 2.3 * steel.h / length * np.sqrt(steel.Iz / steel.J)
    return np.asarray(1.95 * steel.E / length * np.sqrt(steel.Iz * steel.J) * (b + np.sqrt(1 + b**2)) ** sign)


def _tee_with_stem_in_tension(steel: Steel, sheet: Worksheet, acts: Flags) -> Numbers:
    root = _root(steel)
    yielding = steel.fy * steel.Wy
    plastic = sheet.note("Mp", np.minimum(steel.fy * steel.Wpl_y, 1.6 * yielding), MOMENT, acts)  # F9-2
    Lp = 1.76 * np.sqrt(steel.Iz / steel.A) * root
    Lr = 1.95 * root**2 * np.sqrt(steel.Iz * steel.J) / steel.Wy
    Lr = Lr * np.sqrt(2.36 * steel.h * steel.Wy / (steel.J * root**2) + 1)  # F9-9
    sheet.note("Lp", Lp, LENGTH, acts & (steel.Llt > 0))
    sheet.note("Lr", Lr, LENGTH, acts & (steel.Llt > 0))
    lateral = np.where(steel.Llt <= Lr, ramp(steel.Llt, Lp, Lr, plastic, yielding), _tee_critical(steel, 1))
    flange = _outstand(steel) / steel.tf
    at_flange = steel.Iy / steel.column(Property.CZ)
    local = ramp(flange, 0.38 * root, root, plastic, 0.7 * steel.fy * at_flange)  # F9-14
    local = np.where(flange <= root, local, 0.7 * steel.E * at_flange / flange**2)  # F9-15
    return np.asarray(
        np.minimum(np.minimum(plastic, lateral), np.where(flange > 0.38 * root, local, plastic))
    )


def _tee_with_stem_in_compression(steel: Steel) -> Numbers:
    thin = steel.h / steel.tw / _root(steel)
    stem = np.where(
        thin <= 0.84, 1, np.where(thin <= 1.52, 1.43 - 0.515 * thin, 1.52 / thin**2)
    )  # F9-17 to 19
    local = stem * steel.fy * steel.Wy
    return np.asarray(np.where(steel.Llt > 0, np.minimum(local, _tee_critical(steel, -1)), local))


def _angle_moduli(inertia: Numbers, corners: Numbers) -> tuple[Numbers, Numbers]:
    """S at the heel, and the lesser at the middles of the toes, as the Manual gives them."""
    to_toes = np.maximum(magnitude(corners[1] + corners[2]), magnitude(corners[3] + corners[4])) / 2
    return inertia / magnitude(corners[0]), inertia / to_toes


def _angle_buckling(yielding: Numbers, critical: Numbers) -> Numbers:
    """F10-1 to F10-3."""
    inelastic = np.minimum(1.92 - 1.17 * np.sqrt(yielding / critical), 1.5) * yielding
    return np.where(yielding <= critical, inelastic, (0.92 - 0.17 * critical / yielding) * critical)


def _leg_buckling(steel: Steel, modulus: Numbers) -> Numbers:
    """F10-6 to F10-8, for the longer leg with its toe in compression."""
    thin = np.maximum(steel.h, steel.b) / steel.tw / _root(steel)
    return np.asarray(
        steel.fy * modulus * np.where(thin <= 0.91, np.minimum(2.43 - 1.72 * thin, 1.5), 0.71 / thin**2)
    )


def _angle_about_major_axis(steel: Steel, Cb: Numbers, sheet: Worksheet, acts: Flags) -> Numbers:
    """F10-4, with the longer leg in compression."""
    length = _unbraced(steel)
    radius = np.sqrt(steel.Iz / steel.A)
    term = 4.4 * sheet.note("βw", elastic.monosymmetry(steel), LENGTH, acts) * radius / (length * steel.tw)
    critical = 9 * steel.E * steel.A * radius * steel.tw * np.minimum(Cb, 1.5) / (8 * length)
    critical = sheet.note("Mcr", critical / (np.sqrt(1 + term**2) + term), MOMENT, acts & (steel.Llt > 0))
    _, modulus = _angle_moduli(steel.Iy, extreme_fibres(steel.rows)[1])
    yielding = steel.fy * modulus
    lateral = np.where(steel.Llt > 0, _angle_buckling(yielding, critical), 1.5 * yielding)
    return np.asarray(np.minimum(lateral, _leg_buckling(steel, modulus)))


def _bar(steel: Steel, Cb: Numbers) -> Numbers:
    """F11."""
    yielding = steel.fy * steel.Wy
    plastic = np.minimum(steel.fy * steel.Wpl_y, (1.6 if steel.profile is Profile.ROD else 1.5) * yielding)
    thin = _unbraced(steel) * steel.h / steel.b**2 * steel.fy / steel.E
    lateral = Cb * yielding * np.where(thin <= 1.9, 1.52 - 0.274 * thin, 1.9 / thin)
    return np.asarray(np.where((steel.h > steel.b) & (thin > 0.08), np.minimum(lateral, plastic), plastic))
