# The lightest frame of rolled sections that keeps to EN 1993 and is stiff enough.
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
  # Without `cases`, a goal covers the combinations. The code adds its sway imperfection and second order.
  steel: {metric: utilisation, code: en1993, max: 1}
  # Storey height / 400 under wind, and span / 360 under live load.
  drift: {metric: drift, group: [outer_low, outer_high], cases: [wind], max: 0.0025}
  sag: {metric: deflection, group: [floors, roof], cases: [live], max: 1/360}

search: {analyses: 300}
