# The ten-bar cantilever truss, the usual first test of a sizing method. Aluminium, in inches and pounds.
#
#   5 ---1--- 3 ---2--- 1
#       7 8   5   9 10  6      each bay has two crossed diagonals
#   6 ---3--- 4 ---4--- 2
#             v         v      100 kip each
format: 1
units: {length: in, force: lbf, mass: lb}
dimension: 2

materials:
  aluminium: {E: 1.0e7, density: 0.1}
sections:
  bar: {A: 35}

nodes:
  1: [720, 360]
  2: [720, 0]
  3: [360, 360]
  4: [360, 0]
  5: [0, 360]
  6: [0, 0]

members:
  1: {nodes: [5, 3], type: truss, section: bar, material: aluminium}
  2: {nodes: [3, 1], type: truss, section: bar, material: aluminium}
  3: {nodes: [6, 4], type: truss, section: bar, material: aluminium}
  4: {nodes: [4, 2], type: truss, section: bar, material: aluminium}
  5: {nodes: [3, 4], type: truss, section: bar, material: aluminium}
  6: {nodes: [1, 2], type: truss, section: bar, material: aluminium}
  7: {nodes: [5, 4], type: truss, section: bar, material: aluminium}
  8: {nodes: [6, 3], type: truss, section: bar, material: aluminium}
  9: {nodes: [3, 2], type: truss, section: bar, material: aluminium}
  10: {nodes: [4, 1], type: truss, section: bar, material: aluminium}

supports: {5: pinned, 6: pinned}

load_cases:
  hanging: {nodal: {2: [0, -100000], 4: [0, -100000]}}
