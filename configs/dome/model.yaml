# A glazed, pin-jointed steel dome of 24 m span and 6 m rise, with six ribs and two rings, on a concrete wall.
format: 1
units: {length: m, force: kN, mass: t}

materials:
  S355: {E: 2.1e8, density: 7.85, fy: 3.55e5}
sections:
  tube: {shape: chs, d: 0.14, t: 0.004}

# a is the inner ring, b the outer ring and c the wall.
nodes:
  crown: [0, 0, 6]
  a0: [4.563, 0, 5.289]
  a1: [2.281, 3.952, 5.289]
  a2: [-2.281, 3.952, 5.289]
  a3: [-4.563, 0, 5.289]
  a4: [-2.281, -3.952, 5.289]
  a5: [2.281, -3.952, 5.289]
  b0: [8.693, 0, 3.224]
  b1: [7.529, 4.347, 3.224]
  b2: [4.347, 7.529, 3.224]
  b3: [0, 8.693, 3.224]
  b4: [-4.347, 7.529, 3.224]
  b5: [-7.529, 4.347, 3.224]
  b6: [-8.693, 0, 3.224]
  b7: [-7.529, -4.347, 3.224]
  b8: [-4.347, -7.529, 3.224]
  b9: [0, -8.693, 3.224]
  b10: [4.347, -7.529, 3.224]
  b11: [7.529, -4.347, 3.224]
  c0: [12, 0, 0]
  c1: [11.276, 4.104, 0]
  c2: [9.193, 7.713, 0]
  c3: [6, 10.392, 0]
  c4: [2.084, 11.818, 0]
  c5: [-2.084, 11.818, 0]
  c6: [-6, 10.392, 0]
  c7: [-9.193, 7.713, 0]
  c8: [-11.276, 4.104, 0]
  c9: [-12, 0, 0]
  c10: [-11.276, -4.104, 0]
  c11: [-9.193, -7.713, 0]
  c12: [-6, -10.392, 0]
  c13: [-2.084, -11.818, 0]
  c14: [2.084, -11.818, 0]
  c15: [6, -10.392, 0]
  c16: [9.193, -7.713, 0]
  c17: [11.276, -4.104, 0]

members:
  crown-a0: {nodes: [crown, a0], type: truss, section: tube, material: S355, group: ribs_top}
  crown-a1: {nodes: [crown, a1], type: truss, section: tube, material: S355, group: ribs_top}
  crown-a2: {nodes: [crown, a2], type: truss, section: tube, material: S355, group: ribs_top}
  crown-a3: {nodes: [crown, a3], type: truss, section: tube, material: S355, group: ribs_top}
  crown-a4: {nodes: [crown, a4], type: truss, section: tube, material: S355, group: ribs_top}
  crown-a5: {nodes: [crown, a5], type: truss, section: tube, material: S355, group: ribs_top}
  a0-b0: {nodes: [a0, b0], type: truss, section: tube, material: S355, group: ribs_middle}
  a1-b2: {nodes: [a1, b2], type: truss, section: tube, material: S355, group: ribs_middle}
  a2-b4: {nodes: [a2, b4], type: truss, section: tube, material: S355, group: ribs_middle}
  a3-b6: {nodes: [a3, b6], type: truss, section: tube, material: S355, group: ribs_middle}
  a4-b8: {nodes: [a4, b8], type: truss, section: tube, material: S355, group: ribs_middle}
  a5-b10: {nodes: [a5, b10], type: truss, section: tube, material: S355, group: ribs_middle}
  b0-c0: {nodes: [b0, c0], type: truss, section: tube, material: S355, group: ribs_low}
  b2-c3: {nodes: [b2, c3], type: truss, section: tube, material: S355, group: ribs_low}
  b4-c6: {nodes: [b4, c6], type: truss, section: tube, material: S355, group: ribs_low}
  b6-c9: {nodes: [b6, c9], type: truss, section: tube, material: S355, group: ribs_low}
  b8-c12: {nodes: [b8, c12], type: truss, section: tube, material: S355, group: ribs_low}
  b10-c15: {nodes: [b10, c15], type: truss, section: tube, material: S355, group: ribs_low}
  a0-a1: {nodes: [a0, a1], type: truss, section: tube, material: S355, group: ring_inner}
  a1-a2: {nodes: [a1, a2], type: truss, section: tube, material: S355, group: ring_inner}
  a2-a3: {nodes: [a2, a3], type: truss, section: tube, material: S355, group: ring_inner}
  a3-a4: {nodes: [a3, a4], type: truss, section: tube, material: S355, group: ring_inner}
  a4-a5: {nodes: [a4, a5], type: truss, section: tube, material: S355, group: ring_inner}
  a5-a0: {nodes: [a5, a0], type: truss, section: tube, material: S355, group: ring_inner}
  b0-b1: {nodes: [b0, b1], type: truss, section: tube, material: S355, group: ring_outer}
  b1-b2: {nodes: [b1, b2], type: truss, section: tube, material: S355, group: ring_outer}
  b2-b3: {nodes: [b2, b3], type: truss, section: tube, material: S355, group: ring_outer}
  b3-b4: {nodes: [b3, b4], type: truss, section: tube, material: S355, group: ring_outer}
  b4-b5: {nodes: [b4, b5], type: truss, section: tube, material: S355, group: ring_outer}
  b5-b6: {nodes: [b5, b6], type: truss, section: tube, material: S355, group: ring_outer}
  b6-b7: {nodes: [b6, b7], type: truss, section: tube, material: S355, group: ring_outer}
  b7-b8: {nodes: [b7, b8], type: truss, section: tube, material: S355, group: ring_outer}
  b8-b9: {nodes: [b8, b9], type: truss, section: tube, material: S355, group: ring_outer}
  b9-b10: {nodes: [b9, b10], type: truss, section: tube, material: S355, group: ring_outer}
  b10-b11: {nodes: [b10, b11], type: truss, section: tube, material: S355, group: ring_outer}
  b11-b0: {nodes: [b11, b0], type: truss, section: tube, material: S355, group: ring_outer}
  a0-b1: {nodes: [a0, b1], type: truss, section: tube, material: S355, group: lattice_middle}
  a1-b1: {nodes: [a1, b1], type: truss, section: tube, material: S355, group: lattice_middle}
  a1-b3: {nodes: [a1, b3], type: truss, section: tube, material: S355, group: lattice_middle}
  a2-b3: {nodes: [a2, b3], type: truss, section: tube, material: S355, group: lattice_middle}
  a2-b5: {nodes: [a2, b5], type: truss, section: tube, material: S355, group: lattice_middle}
  a3-b5: {nodes: [a3, b5], type: truss, section: tube, material: S355, group: lattice_middle}
  a3-b7: {nodes: [a3, b7], type: truss, section: tube, material: S355, group: lattice_middle}
  a4-b7: {nodes: [a4, b7], type: truss, section: tube, material: S355, group: lattice_middle}
  a4-b9: {nodes: [a4, b9], type: truss, section: tube, material: S355, group: lattice_middle}
  a5-b9: {nodes: [a5, b9], type: truss, section: tube, material: S355, group: lattice_middle}
  a5-b11: {nodes: [a5, b11], type: truss, section: tube, material: S355, group: lattice_middle}
  a0-b11: {nodes: [a0, b11], type: truss, section: tube, material: S355, group: lattice_middle}
  b0-c1: {nodes: [b0, c1], type: truss, section: tube, material: S355, group: lattice_low}
  b1-c1: {nodes: [b1, c1], type: truss, section: tube, material: S355, group: lattice_low}
  b1-c2: {nodes: [b1, c2], type: truss, section: tube, material: S355, group: lattice_low}
  b2-c2: {nodes: [b2, c2], type: truss, section: tube, material: S355, group: lattice_low}
  b2-c4: {nodes: [b2, c4], type: truss, section: tube, material: S355, group: lattice_low}
  b3-c4: {nodes: [b3, c4], type: truss, section: tube, material: S355, group: lattice_low}
  b3-c5: {nodes: [b3, c5], type: truss, section: tube, material: S355, group: lattice_low}
  b4-c5: {nodes: [b4, c5], type: truss, section: tube, material: S355, group: lattice_low}
  b4-c7: {nodes: [b4, c7], type: truss, section: tube, material: S355, group: lattice_low}
  b5-c7: {nodes: [b5, c7], type: truss, section: tube, material: S355, group: lattice_low}
  b5-c8: {nodes: [b5, c8], type: truss, section: tube, material: S355, group: lattice_low}
  b6-c8: {nodes: [b6, c8], type: truss, section: tube, material: S355, group: lattice_low}
  b6-c10: {nodes: [b6, c10], type: truss, section: tube, material: S355, group: lattice_low}
  b7-c10: {nodes: [b7, c10], type: truss, section: tube, material: S355, group: lattice_low}
  b7-c11: {nodes: [b7, c11], type: truss, section: tube, material: S355, group: lattice_low}
  b8-c11: {nodes: [b8, c11], type: truss, section: tube, material: S355, group: lattice_low}
  b8-c13: {nodes: [b8, c13], type: truss, section: tube, material: S355, group: lattice_low}
  b9-c13: {nodes: [b9, c13], type: truss, section: tube, material: S355, group: lattice_low}
  b9-c14: {nodes: [b9, c14], type: truss, section: tube, material: S355, group: lattice_low}
  b10-c14: {nodes: [b10, c14], type: truss, section: tube, material: S355, group: lattice_low}
  b10-c16: {nodes: [b10, c16], type: truss, section: tube, material: S355, group: lattice_low}
  b11-c16: {nodes: [b11, c16], type: truss, section: tube, material: S355, group: lattice_low}
  b11-c17: {nodes: [b11, c17], type: truss, section: tube, material: S355, group: lattice_low}
  b0-c17: {nodes: [b0, c17], type: truss, section: tube, material: S355, group: lattice_low}

supports: {
  c0: pinned, c1: pinned, c2: pinned, c3: pinned, c4: pinned, c5: pinned, c6: pinned, c7: pinned,
  c8: pinned, c9: pinned, c10: pinned, c11: pinned, c12: pinned, c13: pinned, c14: pinned, c15: pinned,
  c16: pinned, c17: pinned
}

load_cases:
  steel: {self_weight: true}
  glass:  # with a lantern at the crown
    nodal: {
      crown: [0, 0, -30], a0: [0, 0, -12], a1: [0, 0, -12], a2: [0, 0, -12], a3: [0, 0, -12],
      a4: [0, 0, -12], a5: [0, 0, -12], b0: [0, 0, -12], b1: [0, 0, -12], b2: [0, 0, -12], b3: [0, 0, -12],
      b4: [0, 0, -12], b5: [0, 0, -12], b6: [0, 0, -12], b7: [0, 0, -12], b8: [0, 0, -12], b9: [0, 0, -12],
      b10: [0, 0, -12], b11: [0, 0, -12]
    }
  snow:
    nodal: {
      crown: [0, 0, -15], a0: [0, 0, -15], a1: [0, 0, -15], a2: [0, 0, -15], a3: [0, 0, -15],
      a4: [0, 0, -15], a5: [0, 0, -15], b0: [0, 0, -15], b1: [0, 0, -15], b2: [0, 0, -15], b3: [0, 0, -15],
      b4: [0, 0, -15], b5: [0, 0, -15], b6: [0, 0, -15], b7: [0, 0, -15], b8: [0, 0, -15], b9: [0, 0, -15],
      b10: [0, 0, -15], b11: [0, 0, -15]
    }
combinations:
  uls: {steel: 1.35, glass: 1.35, snow: 1.5}

# The glass vibrates with the steel.
mass_source: {load_cases: {glass: 1}}
