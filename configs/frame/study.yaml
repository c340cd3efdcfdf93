# The lightest frame of rolled sections that is strong and stiff enough.
#
#   loadpath run configs/frame/study.yaml
format: 1
model: model.yaml

variables:
  # A `family` offers every size in the catalogue. The columns are spliced above the second floor.
  outer_low: {group: outer_low, section: &columns {family: [HEA, HEB]}}
  outer_high: {group: outer_high, section: *columns}
  inner_low: {group: inner_low, section: *columns}
  inner_high: {group: inner_high, section: *columns}
  floors: {group: floors, section: {family: IPE}}
  roof: {group: roof, section: {family: IPE}}

objectives:
  mass: {metric: mass, goal: min}

constraints:
  # Without `cases`, a goal covers the combinations. This is no code check: it leaves a margin.
  stress: {metric: stress, max: 3.0e5}
  # About the weak axis, between floors. The slabs hold the beams.
  buckling: {metric: buckling, group: [outer_low, outer_high, inner_low, inner_high], max: 0.4}
  # Storey height / 400 under wind, and span / 360 under live load.
  drift: {metric: drift, group: [outer_low, outer_high], cases: [wind], max: 0.0025}
  sag: {metric: displacement, directions: [uy], cases: [live], max: 0.0208}

search: {analyses: 300}
