"""The allow-list: the tables that are read, with their fields, and those that cannot change a result."""

import re
from dataclasses import dataclass
from functools import cached_property

from explorer.files.places import fold

#: Each frame end's releases, and the native freedoms that they are. Local 2 is z, and local 3 is −y.
RELEASES = {"P": "ux", "V2": "uz", "V3": "uy", "T": "rx", "M2": "rz", "M3": "ry"}
#: By native name: the field of a section's property, of its modifier, and of a frame's modifier.
PROPERTIES = {"A": "Area", "J": "TorsConst", "Iy": "I33", "Iz": "I22", "Az": "AS2", "Ay": "AS3"}
_FACTORS = (*PROPERTIES, "mass", "weight")
SECTION_MODIFIERS = dict(
    zip(_FACTORS, ("AMod", "JMod", "I3Mod", "I2Mod", "A2Mod", "A3Mod", "MMod", "WMod"), strict=True)
)
FRAME_MODIFIERS = dict(
    zip(
        _FACTORS,
        ("AMod", "JMod", "I33Mod", "I22Mod", "AS2Mod", "AS3Mod", "MassMod", "WeightMod"),
        strict=True,
    )
)
#: The native modifier on a shear area that stands for SAP2000's 0, which means no shear deformation.
RIGID = 1e30
#: SAP2000's shapes that are native ones, with the field of each dimension.
SHAPES = {
    "Pipe": ("chs", {"d": "t3", "t": "tw"}),
    "Circle": ("circle", {"d": "t3"}),
    "Rectangular": ("rect", {"b": "t2", "h": "t3"}),
    "Box/Tube": ("rhs", {"b": "t2", "h": "t3", "t": "tw"}),
    "I/Wide Flange": ("i", {"b": "t2", "h": "t3", "tw": "tw", "tf": "tf"}),
}
FORCE_UNITS = {"lb": "lbf", "Kip": "kip", "N": "N", "KN": "kN", "Kgf": "kgf", "Tonf": "tf"}
MOVEMENTS = ("U1", "U2", "U3", "R1", "R2", "R3")
ACTIONS = ("F1", "F2", "F3", "M1", "M2", "M3")
INERTIAS = ("Mass1", "Mass2", "Mass3", "MMI1", "MMI2", "MMI3")


def table_key(title: str) -> str:
    """A title without its spacing, letter case and serial number, which all differ between versions."""
    return fold(re.sub(r"\s\d+[A-Za-z]?\s*(?=-)", "", title[:200]))


@dataclass(frozen=True)
class Kind:
    """A table that is read."""

    title: str
    #: Those that are read or harmless, apart by spaces. `New/Old` gives a field's other names.
    fields: str
    other_titles: tuple[str, ...] = ()

    @cached_property
    def spellings(self) -> dict[str, str]:
        groups = [names.split("/") for names in f"{self.fields} GUID Notes Color".split()]
        return {fold(name): names[0] for names in groups for name in names}


KINDS: dict[str, Kind] = {}


def _kind(title: str, fields: str, *other_titles: str) -> Kind:
    kind = Kind(title, fields, other_titles)
    KINDS.update({table_key(name): kind for name in (title, *other_titles)})
    return kind


_PATTERN = "LoadPat/LoadCase"
_SIX = " ".join(MOVEMENTS)
_PLANE = "LocalPlane PlOption1 PlCoordSys CoordDir1 CoordDir2 PlVecJt1 PlVecJt2 PlVecX PlVecY PlVecZ"

CONTROL = _kind(
    "PROGRAM CONTROL",
    "ProgramName Version CurrUnits ProgLevel LicenseNum LicenseOS LicenseSC LicenseBR LicenseHT SteelCode "
    "ConcCode AlumCode ColdCode BridgeCode RegenHinge StiffCase ConcSCode ConcShellCode",
)
FORMAT = _kind("DATABASE FORMAT TYPES", "UnitsCurr OverrideE")
OPTIONS = _kind(
    "ANALYSIS OPTIONS",
    "Solver SolverProc Force32Bit StiffCase GeomMod HingeOpt NumAThreads MaxFileSize NumDThreads NumRThreads "
    "UseMMFiles AllowDiff",
)
TOLERANCES = _kind(
    "PREFERENCES - DIMENSIONAL",
    "MergeTol FineGrid Nudge SelectTol SnapTol SLineThick PLineThick MaxFont MinFont AutoZoom ShrinkFact "
    "TextFileLen",
)
ACTIVE = _kind("ACTIVE DEGREES OF FREEDOM", "UX UY UZ RX RY RZ")
SYSTEMS = _kind("COORDINATE SYSTEMS", "Name Type X Y Z AboutZ AboutY AboutX")

MATERIALS = _kind(
    "MATERIAL PROPERTIES 01 - GENERAL",
    "Material Type Grade SymType TempDepend DesignType UnitMass UnitWeight E1/E U12/U A1/A MDampRatio "
    "VDampMass VDampStiff HDampMass HDampStiff NumAdvance",
)
MECHANICAL = _kind(
    "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES",
    "Material Temp UnitWeight UnitMass E1 E2 E3 G12 G13 G23 U12 U13 U23 A1 A2 A3",
)
STEEL = _kind(
    "MATERIAL PROPERTIES 03A - STEEL DATA",
    "Material Temp Fy Fu EffFy EffFu SSCurveOpt SSHysType SHard SMax SRup FinalSlope CoupModType",
    "MATERIAL PROPERTIES 03 - DESIGN STEEL",
)
SECTIONS = _kind(
    "FRAME SECTION PROPERTIES 01 - GENERAL",
    "SectionName Material Shape t3 t2 tf tw t2b tfb dis FilletRadius Radius LipDepth LipAngle SngAngWid "
    "SngChnWid AutoType "
    "Area TorsConst I33 I22 I23 AS2 AS3 S33 S22 S33Top S33Bot S22Left S22Right Z33 Z22 R33 R22 CGOffset3 "
    "CGOffset2 EccV2 EccV3 Cw IncludeSCAn ConcCol ConcBeam TotalWt TotalMass FromFile SectInFile FileName "
    + " ".join(SECTION_MODIFIERS.values()),
)

JOINTS = _kind("JOINT COORDINATES", "Joint CoordSys CoordType XorR/X Y T Z SpecialJt GlobalX GlobalY GlobalZ")
MERGE_NUMBERS = _kind("JOINT MERGE NUMBER ASSIGNMENTS", "Joint MergeNumber")
#: The merge numbers that Loadpath writes start here, since they do not say that a gap is meant.
WRITTEN_MERGE_NUMBER = 9001
JOINT_AXES = _kind("JOINT LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "Joint AngleA AngleB AngleC AdvanceAxes")
JOINT_VECTORS = _kind(
    "JOINT LOCAL AXES ASSIGNMENTS 2 - ADVANCED",
    f"Joint AxOption1 AxCoordSys AxCoordDir AxVecJt1 AxVecJt2 AxVecX AxVecY AxVecZ {_PLANE}",
)
RESTRAINTS = _kind("JOINT RESTRAINT ASSIGNMENTS", f"Joint {_SIX}")
SPRINGS = _kind("JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED", f"Joint CoordSys {_SIX}")
MASSES = _kind(
    "JOINT ADDED MASS ASSIGNMENTS",
    "Joint CoordSys " + " ".join(map("/".join, zip(INERTIAS, MOVEMENTS, strict=True))),
)
WEIGHTS = _kind(
    "JOINT ADDED MASS BY WEIGHT ASSIGNMENTS", "Joint CoordSys Weight1 Weight2 Weight3 WMI1 WMI2 WMI3"
)
VOLUMES = _kind(
    "JOINT ADDED MASS BY VOLUME ASSIGNMENTS", "Joint CoordSys Material Vol1 Vol2 Vol3 VMI1 VMI2 VMI3"
)
DIAPHRAGMS = _kind("CONSTRAINT DEFINITIONS - DIAPHRAGM", "Name CoordSys Axis MultiLevel")
CONSTRAINTS = _kind("JOINT CONSTRAINT ASSIGNMENTS", "Joint Constraint Type")
JOINT_PATTERNS = _kind("JOINT PATTERN ASSIGNMENTS", "Joint Pattern Value")

FRAMES = _kind("CONNECTIVITY - FRAME", "Frame JointI JointJ IsCurved Length CentroidX CentroidY CentroidZ")
ASSIGNMENTS = _kind(
    "FRAME SECTION ASSIGNMENTS",
    "Frame SectionType AutoSelect AnalSect DesignSect MatProp NPSectType NPSectLen NPSectRD",
)
FRAME_AXES = _kind(
    "FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "Frame Angle AdvanceAxes MirrorAbt2 MirrorAbt3"
)
FRAME_VECTORS = _kind("FRAME LOCAL AXES ASSIGNMENTS 2 - ADVANCED", f"Frame {_PLANE}")
_ENDS = " ".join(name + end for end in "IJ" for name in RELEASES)
RELEASED = _kind("FRAME RELEASE ASSIGNMENTS 1 - GENERAL", f"Frame {_ENDS} PartialFix")
PARTIAL_FIXITY = _kind("FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY", f"Frame {_ENDS}")
MODIFIED = _kind("FRAME PROPERTY MODIFIERS", "Frame " + " ".join(FRAME_MODIFIERS.values()))
LINE_MASSES = _kind("FRAME ADDED MASS ASSIGNMENTS", "Frame MassPerLen")
MESHING = _kind(
    "FRAME AUTO MESH ASSIGNMENTS",
    "Frame AutoMesh/AutoDivide AtJoints AtFrames NumSegments MaxLength MaxDegrees",
    "FRAME AUTO SUBDIVISION ASSIGNMENTS",
)
INSERTION = _kind(
    "FRAME INSERTION POINT ASSIGNMENTS",
    "Frame CardinalPt Mirror2 Mirror3 Transform CoordSys "
    + " ".join(f"JtOffset{axis}{end}" for end in "IJ" for axis in "XYZ"),
)
OFFSETS = _kind("FRAME OFFSET ALONG LENGTH ASSIGNMENTS", "Frame Type LengthI LengthJ RigidFactor")
REFERENCE_TEMPERATURES = _kind("FRAME REFERENCE TEMPERATURES", "Frame Temp JtPattern")
FORCE_LIMITS = _kind("FRAME TENSION AND COMPRESSION LIMITS", "Frame TensLimit Tension CompLimit Compression")
GROUPS = _kind("GROUPS 2 - ASSIGNMENTS", "GroupName ObjectType ObjectLabel")

PATTERNS = _kind("LOAD PATTERN DEFINITIONS", f"{_PATTERN} DesignType SelfWtMult AutoLoad")
JOINT_LOADS = _kind("JOINT LOADS - FORCE", f"Joint {_PATTERN} CoordSys {' '.join(ACTIONS)}")
SETTLEMENTS = _kind("JOINT LOADS - GROUND DISPLACEMENT", f"Joint {_PATTERN} CoordSys {_SIX}")
DISTRIBUTED = _kind(
    "FRAME LOADS - DISTRIBUTED",
    f"Frame {_PATTERN} CoordSys Type Dir DistType RelDistA RelDistB AbsDistA AbsDistB FOverLA FOverLB "
    "MOverLA MOverLB",
)
POINT = _kind(
    "FRAME LOADS - POINT", f"Frame {_PATTERN} CoordSys Type Dir DistType RelDist AbsDist Force Moment"
)
GRAVITY = _kind("FRAME LOADS - GRAVITY", f"Frame {_PATTERN} CoordSys MultiplierX MultiplierY MultiplierZ")
TEMPERATURE = _kind("FRAME LOADS - TEMPERATURE", f"Frame {_PATTERN} Type Temp TempGrad2 TempGrad3 JtPattern")
CASES = _kind(
    "LOAD CASE DEFINITIONS",
    "Case Type InitialCond ModalCase BaseCase MassSource DesTypeOpt DesignType DesActOpt DesignAct AutoType "
    "RunCase CaseStatus",
    "ANALYSIS CASE DEFINITIONS",
)
CASE_LOADS = _kind("CASE - STATIC 1 - LOAD ASSIGNMENTS", "Case LoadType LoadName LoadSF TransAccSF RotAccSF")
COMBINATIONS = _kind(
    "COMBINATION DEFINITIONS",
    "ComboName ComboType AutoDesign CaseType CaseName ScaleFactor ModeNumber SteelDesign ConcDesign "
    "AlumDesign ColdDesign",
)
MASS_SOURCE = _kind(
    "MASS SOURCE",
    f"MassSource Elements Masses Loads IsDefault MassFrom {_PATTERN} Multiplier",
    "MASSES 1 - MASS SOURCE",
)

#: How the titles of the other tables begin that leave every linear static and modal result as it is.
_HARMLESS = (
    # Display, bookkeeping and design.
    "DATABASE DOCUMENTATION, PROJECT INFORMATION, GRID LINES, GENERAL GRIDS, OPTIONS -, NAMED, "
    "PREFERENCES -, OVERWRITES -, "
    "TABLES AUTOMATICALLY SAVED, GROUPS - DEFINITIONS, GROUPS - MASSES, SECTION CUT, "
    "GENERALIZED DISPLACEMENT, REBAR SIZES, AUTO COMBINATION, MATERIAL LIST, FRAME DESIGN PROCEDURES, "
    "FRAME OUTPUT STATION, FRAME LOAD TRANSFER, FRAME END SKEW, FRAME LATERAL BRACING, JOINT PUNCHING, "
    "FRAME REBAR RATIO, BRIDGE DESIGN PREFERENCES, "
    # Definitions, which act only through an assignment that is read or refused.
    "MATERIAL PROPERTIES, FRAME SECTION PROPERTIES, SECTION DESIGNER, AREA SECTION PROPERT, "
    "CABLE SECTION DEFINITIONS, TENDON SECTION DEFINITIONS, LINK PROPERTY DEFINITIONS, SOLID PROPERTY "
    "DEFINITIONS, LINK FREQUENCY DEPENDENT PROPERTIES, CONSTRAINT DEFINITIONS, JOINT PATTERN DEFINITIONS, "
    "FUNCTION -, HINGES DEF, VEHICLE, LANE, AUTO WAVE - WAVE, AUTO WAVE - CURRENT PROFILE, "
    "AUTO WAVE - MARINE GROWTH, AUTO WAVE - DRAG AND INERTIA, "
    # What only cases of other kinds use, and those are skipped by name.
    "FRAME HINGE ASSIGNS, FRAME NONLINEAR PROPERTIES, FRAME MATERIAL TEMPERATURES, "
    # Results.
    "JOINT DISPLACEMENTS, JOINT REACTIONS, JOINT VELOCITIES, JOINT ACCELERATIONS, BASE REACTIONS, "
    "ELEMENT FORCES, ELEMENT JOINT FORCES, ELEMENT STRESSES, OBJECTS AND ELEMENTS, ASSEMBLED JOINT MASSES, "
    "MODAL PARTICIPATI, MODAL PERIODS, MODAL LOAD PARTICIPATION, RESPONSE SPECTRUM MODAL, BUCKLING FACTORS, "
    "ANALYSIS MESSAGES, STEEL DESIGN, CONCRETE DESIGN, ALUMINUM DESIGN, COLD FORMED DESIGN"
)
HARMLESS = tuple(map(fold, _HARMLESS.split(",")))

#: What some of the refused tables hold, in the engineer's words.
MEANINGS = {
    "CONNECTIVITY - AREA": "shells and other area objects",
    "CONNECTIVITY - SOLID": "solids",
    "CONNECTIVITY - LINK": "links",
    "CONNECTIVITY - CABLE": "cables",
    "CONNECTIVITY - TENDON": "tendons",
    "FRAME SPRING ASSIGNMENTS": "line springs (elastic foundations)",
    "FRAME P-DELTA FORCE ASSIGNMENTS": "P-delta forces",
    "JOINT SPRING ASSIGNMENTS 2 - COUPLED": "coupled springs",
}
