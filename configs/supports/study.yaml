# Where should the platform's columns stand, and how much steel does each further one save?
#
#   loadpath run configs/supports/study.yaml
format: 1
model: model.yaml

variables:
  # The two columns on the long edges may stand at any cross beam.
  front: {move_support: A3, to: [A1, A2, A3, A4, A5]}
  back: {move_support: D3, to: [D1, D2, D3, D4, D5]}
  # Inside, each of four places may have a column or none: column_B2, column_C2 and so on.
  column: {nodes: [B2, C2, B5, C5], each: true, support: {none: free, column: [uz]}}
  edge: {group: edge, section: {family: IPE}}
  long: {group: long, section: {family: IPE}}
  cross: {group: cross, section: {family: IPE}}

objectives:
  mass: {metric: mass, goal: min}
  columns: {metric: support_count, goal: min}

constraints:
  sag: {metric: displacement, cases: [sls], max: 0.02}
  # `displacement` is read at the nodes, and `deflection` along each span.
  spans: {metric: deflection, cases: [sls], max: 1/250}
  stress: {metric: stress, cases: [uls], max: 3.0e5}

search: {analyses: 1000}
