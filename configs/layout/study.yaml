# Which bars should the gantry have? The run also says how much any layout could still save.
#
#   loadpath run configs/layout/study.yaml
format: 1
model: model.yaml

# An optional bar between any two nodes up to 4 m apart. No design has bars that overlap or cross.
candidates:
  bars: {within: 4, crossing: false, section: CHS88.9x4, material: S355}

variables:
  tube:
    group: bars
    each: true
    section: [CHS42.4x3.2, CHS48.3x3.2, CHS60.3x3.2, CHS76.1x3.2, CHS88.9x4, CHS114.3x4, CHS139.7x5]

objectives:
  mass: {metric: mass, goal: min}

constraints:
  stress: {metric: stress, cases: [full, filling, emptying], max: 3.2e5}
  # Half of Euler's load leaves room for the crookedness of real tubes.
  buckling: {metric: buckling, cases: [full, filling, emptying], max: 0.5}
  sag: {metric: displacement, directions: [uy], cases: [service], max: 0.06}
  # Without this, fans of thin braces save a fifth of the steel, and the truss as a whole is near buckling.
  bar_count: {metric: member_count, max: 23}

search: {analyses: 60}
