# The lightest dome whose first natural frequency is at least 8 Hz. The dome is symmetric, so many of its
# frequencies come in pairs; the search allows for that.
#
#   loadpath run configs/dome/study.yaml
format: 1
model: model.yaml

variables:
  # The diameter of each group's tubes, in m. The wall stays at 4 mm.
  ribs_top: {group: ribs_top, size: &diameter {d: {low: 0.05, high: 0.3}}}
  ribs_middle: {group: ribs_middle, size: *diameter}
  ribs_low: {group: ribs_low, size: *diameter}
  ring_inner: {group: ring_inner, size: *diameter}
  ring_outer: {group: ring_outer, size: *diameter}
  lattice_middle: {group: lattice_middle, size: *diameter}
  lattice_low: {group: lattice_low, size: *diameter}

objectives:
  mass: {metric: mass, goal: min}

constraints:
  f1: {metric: frequency, mode: 1, min: 8}
  # Compression over each member's own Euler load. Snap-through of the dome is not checked.
  buckling: {metric: buckling, max: 0.6}
  stress: {metric: stress, max: 3.55e5}

search: {analyses: 150}
