# The lightest ten-bar truss under limits on stress and deflection. The best known design weighs
# 5,060.85 lb; a gradient method alone tends to stop at 5,076.67 lb.
#
#   loadpath run configs/ten_bar/study.yaml
format: 1
model: model.yaml

variables:
  # `each` makes one variable for each member: A_1 to A_10, in square inches.
  A: {each: true, area: {low: 0.1, high: 35}}

objectives:
  mass: {metric: mass, goal: min}

constraints:
  stress: {metric: stress, max: 25000}
  deflection: {metric: displacement, directions: [ux, uy], max: 2}
