# A conveyor gantry of 18 m, as nodes and loads alone: the study supplies the members.
# It is one of a pair of trusses, which cross frames hold upright at every joint.
format: 1
units: {length: m, force: kN, mass: t}
dimension: 2

materials:
  S355: {E: 2.1e8, nu: 0.3, density: 7.85, fy: 3.55e5}

# The deck hangs on the row B. The rows M and T are places for joints, which a design may use or not.
nodes:
  B0: [0, 0]
  B1: [3, 0]
  B2: [6, 0]
  B3: [9, 0]
  B4: [12, 0]
  B5: [15, 0]
  B6: [18, 0]
  M1: [1.5, 1.25]
  M2: [3, 1.25]
  M3: [4.5, 1.25]
  M4: [6, 1.25]
  M5: [7.5, 1.25]
  M6: [9, 1.25]
  M7: [10.5, 1.25]
  M8: [12, 1.25]
  M9: [13.5, 1.25]
  M10: [15, 1.25]
  M11: [16.5, 1.25]
  T1: [1.5, 2.5]
  T2: [3, 2.5]
  T3: [4.5, 2.5]
  T4: [6, 2.5]
  T5: [7.5, 2.5]
  T6: [9, 2.5]
  T7: [10.5, 2.5]
  T8: [12, 2.5]
  T9: [13.5, 2.5]
  T10: [15, 2.5]
  T11: [16.5, 2.5]

supports: {B0: pinned, B6: [uy]}

load_cases:
  dead:
    self_weight: true
    nodal: {B1: [0, -12], B2: [0, -12], B3: [0, -12], B4: [0, -12], B5: [0, -12]}
  left:
    nodal: {B1: [0, -30], B2: [0, -30], B3: [0, -15]}
  right:
    nodal: {B3: [0, -15], B4: [0, -30], B5: [0, -30]}
combinations:
  full: {dead: 1.35, left: 1.5, right: 1.5}
  filling: {dead: 1.35, left: 1.5}
  emptying: {dead: 1.35, right: 1.5}
  service: {dead: 1, left: 1, right: 1}
