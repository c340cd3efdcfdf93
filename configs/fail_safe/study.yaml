# The lightest pipe bridge that still stands after a lorry has torn out any one of its members.
# Delete the last three constraints to see what that costs.
#
#   loadpath run configs/fail_safe/study.yaml
format: 1
model: model.yaml

variables:
  # In m². The tubes keep their proportions.
  top_end: {group: top_end, area: &area {low: 2.0e-4, high: 6.0e-3}}
  top_inner: {group: top_inner, area: *area}
  top_middle: {group: top_middle, area: *area}
  bottom_end: {group: bottom_end, area: *area}
  bottom_inner: {group: bottom_inner, area: *area}
  bottom_middle: {group: bottom_middle, area: *area}
  cross_end: {group: cross_end, area: *area}
  cross_inner: {group: cross_inner, area: *area}
  cross_middle: {group: cross_middle, area: *area}
  posts: {group: posts, area: *area}
  end_posts: {group: end_posts, area: *area}

objectives:
  mass: {metric: mass, goal: min}

constraints:
  # Intact.
  stress: {metric: stress, cases: [uls], max: 3.55e5}
  buckling: {metric: buckling, cases: [uls], max: 0.7}
  sag: {metric: displacement, directions: [uy], cases: [service], max: 0.05}
  # After the worst loss, under unfactored loads. A loss that leaves a mechanism makes all three infinite.
  lost_stress: {metric: loss_stress, cases: [service], max: 2.5e5}
  lost_buckling: {metric: loss_buckling, cases: [service], max: 0.9}
  lost_sag: {metric: loss_displacement, directions: [uy], cases: [service], max: 0.09}

search: {analyses: 60}
