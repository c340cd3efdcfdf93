"""The allow-list: the tables that are read, with their fields."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from explorer.files.places import fold

#: Each frame end's releases, and the native freedoms that they are. Local 2 is z, and local 3 is −y.
RELEASES = {"P": "ux", "V2": "uz", "V3": "uy", "T": "rx", "M2": "rz", "M3": "ry"}
#: By native name: the field of a section's property, of its modifier, and of a frame's modifier.
PROPERTIES = {"A": "Area", "J": "TorsConst", "Iy": "I33", "Iz": "I22", "Az": "AS2", "Ay": "AS3"}
FOR_DESIGN = {"Wpl_y": "Z33", "Wpl_z": "Z22", "Iw": "Cw"}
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
    "Channel": ("channel", {"b": "t2", "h": "t3", "tw": "tw", "tf": "tf"}),
    "Tee": ("tee", {"b": "t2", "h": "t3", "tw": "tw", "tf": "tf"}),
    "Angle": ("angle", {"b": "t2", "h": "t3", "t": "tw"}),
}
#: The shapes that are made of other sections.
COMPOSITE = ("nonprismatic", "autoselect")
#: How the bending stiffness of a nonprismatic segment varies, by rising power.
VARIATIONS = ("Linear", "Parabolic", "Cubic")
#: The design type of a load pattern for each native kind of case.
DESIGN_TYPES = {
    "permanent": "Dead",
    "imposed": "Live",
    "roof": "Roof Live",
    "snow": "Snow",
    "rain": "Rain",
    "wind": "Wind",
    "temperature": "Temperature",
    "seismic": "Quake",
}
CASE_KINDS = {fold(name): kind for kind, name in DESIGN_TYPES.items()}
CASE_KINDS |= {"superdead": "permanent", "reducelive": "imposed", "reduciblelive": "imposed"}
#: For each native buckling length, the overwrite of the unbraced length ratio, and those of the factor K.
LENGTH_FIELDS = {
    "y": ("XLMajor", ("K1Major", "K2Major", "XKMajor")),
    "z": ("XLMinor", ("K1Minor", "K2Minor", "XKMinor")),
    "lt": ("XLLTB", ("KLTB",)),
}
#: The unbraced length ratio of a frame that is held throughout. To SAP2000, 0 means that none is given.
HELD = 1e-4
#: The limit that, at zero, leaves a frame acting in each way: its flag and its size.
LIMITS = {"tension": ("CompLimit", "Compression"), "compression": ("TensLimit", "Tension")}
FORCE_UNITS = {"lb": "lbf", "Kip": "kip", "N": "N", "KN": "kN", "Kgf": "kgf", "Tonf": "tf"}
MOVEMENTS = ("U1", "U2", "U3", "R1", "R2", "R3")
ACTIONS = ("F1", "F2", "F3", "M1", "M2", "M3")
INERTIAS = ("Mass1", "Mass2", "Mass3", "MMI1", "MMI2", "MMI3")


def table_key(title: str) -> str:
    """A title without its spacing, letter case and serial number, which all differ between versions."""
    return fold(re.sub(r"\s\d+[A-Za-z]?\s*(?=-)", "", title[:200]))


def distance_field(row: Mapping[str, str], suffix: str) -> str:
    """Which of a row's relative and absolute distance counts."""
    relative, absolute = f"RelDist{suffix}", f"AbsDist{suffix}"
    by_length = row.get("DistType", "").lower().startswith("abs") or relative not in row
    return absolute if by_length and absolute in row else relative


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


def kind_of(key: str) -> Kind | None:
    """The table that is read under a `table_key`. Overwrites and hinges have many titles that begin alike."""
    begun = (kind for kind in (STEEL_OVERWRITES, HINGES) if key.startswith(table_key(kind.title)))
    return KINDS.get(key) or next(begun, None)


_PATTERN = "LoadPat/LoadCase"
_SIX = " ".join(MOVEMENTS)
_PLANE = "LocalPlane PlOption1 PlCoordSys CoordDir1 CoordDir2 PlVecJt1 PlVecJt2 PlVecX PlVecY PlVecZ"

CONTROL = _kind(
    "PROGRAM CONTROL",
    "ProgramName Version CurrUnits ProgLevel LicenseNum LicenseOS LicenseSC LicenseBR LicenseHT SteelCode "
    "ConcCode AlumCode ColdCode BridgeCode RegenHinge StiffCase ConcSCode ConcShellCode",
)
FORMAT = _kind("DATABASE FORMAT TYPES", "FormatType Units UnitsCurr OverrideE")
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
COLD_FORMED = _kind("MATERIAL PROPERTIES 03D - COLD FORMED DATA", "Material Fy Fu")
SECTIONS = _kind(
    "FRAME SECTION PROPERTIES 01 - GENERAL",
    "SectionName Material Shape t3 t2 tf tw t2b tfb dis FilletRadius Radius LipDepth LipAngle SngAngWid "
    "SngChnWid AutoType "
    "Area TorsConst I33 I22 I23 AS2 AS3 S33 S22 S33Top S33Bot S22Left S22Right Z33 Z22 R33 R22 CGOffset3 "
    "CGOffset2 EccV2 EccV3 Cw IncludeSCAn ConcCol ConcBeam TotalWt TotalMass FromFile SectInFile FileName "
    + " ".join(SECTION_MODIFIERS.values()),
)
AUTO_SELECT = _kind("FRAME SECTION PROPERTIES 04 - AUTO SELECT", "ListName SectionName")
NONPRISMATIC = _kind(
    "FRAME SECTION PROPERTIES 05 - NONPRISMATIC",
    "SectionName NumSegments SegmentNum StartSect EndSect LengthType AbsLength VarLength EI33Var EI22Var",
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
PLATES, RODS, BEAMS = (
    _kind(f"CONSTRAINT DEFINITIONS - {name}", "Name CoordSys Axis") for name in ("PLATE", "ROD", "BEAM")
)
BODIES, EQUALS, WELDS = (
    _kind(f"CONSTRAINT DEFINITIONS - {name}", "Name CoordSys UX UY UZ RX RY RZ Tolerance")
    for name in ("BODY", "EQUAL", "WELD")
)
LOCALS = _kind("CONSTRAINT DEFINITIONS - LOCAL", f"Name {_SIX}")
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
    "Frame CardinalPt Mirror2 Mirror3 Transform/StiffTrans CoordSys "
    + " ".join(f"JtOffset{axis}{end}" for end in "IJ" for axis in "XYZ"),
)
OFFSETS = _kind("FRAME OFFSET ALONG LENGTH ASSIGNMENTS", "Frame Type LengthI LengthJ RigidFactor")
REFERENCE_TEMPERATURES = _kind("FRAME REFERENCE TEMPERATURES", "Frame Temp JtPattern")
FORCE_LIMITS = _kind("FRAME TENSION AND COMPRESSION LIMITS", "Frame TensLimit Tension CompLimit Compression")
HINGES = _kind("FRAME HINGE ASSIGNS", "Frame")
LINE_SPRINGS = _kind(
    "FRAME SPRING ASSIGNMENTS",
    "Frame Type Stiffness SimpleType LinkProp Dir1Type Dir CoordSys VecX VecY VecZ Axis2Angle",
)
LOAD_TRANSFER = _kind("FRAME LOAD TRANSFER OPTIONS", "Frame Transfer")
STEEL_OVERWRITES = _kind(
    "OVERWRITES - STEEL DESIGN",
    "Frame DesignSect Fy "
    + " ".join(f"{ratio} {' '.join(factors)}" for ratio, factors in LENGTH_FIELDS.values()),
)
GROUP_DEFINITIONS = _kind("GROUPS 1 - DEFINITIONS", "GroupName SelDesSteel SelDesAlum SelDesCold")
GROUPS = _kind("GROUPS 2 - ASSIGNMENTS", "GroupName ObjectType ObjectLabel")

AREAS = _kind("CONNECTIVITY - AREA", "Area NumJoints Perimeter AreaArea Volume CentroidX CentroidY CentroidZ")
#: The stiffness modifiers of an area section, and of an area.
SHELL_MODIFIERS = {f"{x.upper()}Mod": x for x in ("f11", "f22", "f12", "m11", "m22", "m12", "v13", "v23")}
AREA_SECTIONS = _kind(
    "AREA SECTION PROPERTIES",
    "Section Material MatAngle AreaType Type DrillDOF Thickness BendThick Arc InComp CoordSys "
    "TotalWt TotalMass MMod WMod " + " ".join(SHELL_MODIFIERS),
)
AREA_ASSIGNMENTS = _kind("AREA SECTION ASSIGNMENTS", "Area Section MatProp")
AREA_MODIFIERS = _kind(
    "AREA STIFFNESS MODIFIERS", "Area MassMod WeightMod " + " ".join(SHELL_MODIFIERS.values())
)
AREA_AXES = _kind("AREA LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "Area Angle AdvanceAxes")
AREA_MASSES = _kind("AREA ADDED MASS ASSIGNMENTS", "Area MassPerArea")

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
TO_FRAMES = _kind("AREA LOADS - UNIFORM TO FRAME", f"Area {_PATTERN} CoordSys Dir UnifLoad DistType")
UNIFORM = _kind("AREA LOADS - UNIFORM", f"Area {_PATTERN} CoordSys Dir UnifLoad")
SURFACE_PRESSURE = _kind("AREA LOADS - SURFACE PRESSURE", f"Area {_PATTERN} Face Pressure JtPattern")
AREA_GRAVITY = _kind("AREA LOADS - GRAVITY", f"Area {_PATTERN} CoordSys MultiplierX MultiplierY MultiplierZ")
CASES = _kind(
    "LOAD CASE DEFINITIONS",
    "Case Type InitialCond ModalCase BaseCase MassSource DesTypeOpt DesignType DesActOpt DesignAct AutoType "
    "RunCase CaseStatus",
    "ANALYSIS CASE DEFINITIONS",
)
CASE_LOADS = _kind("CASE - STATIC 1 - LOAD ASSIGNMENTS", "Case LoadType LoadName LoadSF TransAccSF RotAccSF")
NONLINEAR_LOADING = _kind("CASE - STATIC 2 - NONLINEAR LOAD APPLICATION", "Case LoadApp")
NONLINEAR_PARAMETERS = _kind("CASE - STATIC 4 - NONLINEAR PARAMETERS", "Case GeoNonLin FrameTC TimeDepMat")
BUCKLING = _kind("CASE - BUCKLING 1 - GENERAL", "Case NumBuckMode EigenTol")
BUCKLING_LOADS = _kind("CASE - BUCKLING 2 - LOAD ASSIGNMENTS", CASE_LOADS.fields)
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
