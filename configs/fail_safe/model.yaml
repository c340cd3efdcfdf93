# A pipe bridge over a road: an 18 m truss of six cross-braced bays, loaded along its bottom chord.
format: 1
units: {length: m, force: kN, mass: t}
dimension: 2

materials:
  S355: {E: 2.1e8, density: 7.85, fy: 3.55e5}
sections:
  tube: {shape: chs, d: 0.14, t: 0.008}

nodes:
  B0: [0, 0]
  T0: [0, 2.5]
  B1: [3, 0]
  T1: [3, 2.5]
  B2: [6, 0]
  T2: [6, 2.5]
  B3: [9, 0]
  T3: [9, 2.5]
  B4: [12, 0]
  T4: [12, 2.5]
  B5: [15, 0]
  T5: [15, 2.5]
  B6: [18, 0]
  T6: [18, 2.5]

members:
  top0: {nodes: [T0, T1], type: truss, section: tube, material: S355, group: top_end}
  top1: {nodes: [T1, T2], type: truss, section: tube, material: S355, group: top_inner}
  top2: {nodes: [T2, T3], type: truss, section: tube, material: S355, group: top_middle}
  top3: {nodes: [T3, T4], type: truss, section: tube, material: S355, group: top_middle}
  top4: {nodes: [T4, T5], type: truss, section: tube, material: S355, group: top_inner}
  top5: {nodes: [T5, T6], type: truss, section: tube, material: S355, group: top_end}
  bottom0: {nodes: [B0, B1], type: truss, section: tube, material: S355, group: bottom_end}
  bottom1: {nodes: [B1, B2], type: truss, section: tube, material: S355, group: bottom_inner}
  bottom2: {nodes: [B2, B3], type: truss, section: tube, material: S355, group: bottom_middle}
  bottom3: {nodes: [B3, B4], type: truss, section: tube, material: S355, group: bottom_middle}
  bottom4: {nodes: [B4, B5], type: truss, section: tube, material: S355, group: bottom_inner}
  bottom5: {nodes: [B5, B6], type: truss, section: tube, material: S355, group: bottom_end}
  rising0: {nodes: [B0, T1], type: truss, section: tube, material: S355, group: cross_end}
  falling0: {nodes: [T0, B1], type: truss, section: tube, material: S355, group: cross_end}
  rising1: {nodes: [B1, T2], type: truss, section: tube, material: S355, group: cross_inner}
  falling1: {nodes: [T1, B2], type: truss, section: tube, material: S355, group: cross_inner}
  rising2: {nodes: [B2, T3], type: truss, section: tube, material: S355, group: cross_middle}
  falling2: {nodes: [T2, B3], type: truss, section: tube, material: S355, group: cross_middle}
  rising3: {nodes: [B3, T4], type: truss, section: tube, material: S355, group: cross_middle}
  falling3: {nodes: [T3, B4], type: truss, section: tube, material: S355, group: cross_middle}
  rising4: {nodes: [B4, T5], type: truss, section: tube, material: S355, group: cross_inner}
  falling4: {nodes: [T4, B5], type: truss, section: tube, material: S355, group: cross_inner}
  rising5: {nodes: [B5, T6], type: truss, section: tube, material: S355, group: cross_end}
  falling5: {nodes: [T5, B6], type: truss, section: tube, material: S355, group: cross_end}
  post0: {nodes: [B0, T0], type: truss, section: tube, material: S355, group: end_posts}
  post1: {nodes: [B1, T1], type: truss, section: tube, material: S355, group: posts}
  post2: {nodes: [B2, T2], type: truss, section: tube, material: S355, group: posts}
  post3: {nodes: [B3, T3], type: truss, section: tube, material: S355, group: posts}
  post4: {nodes: [B4, T4], type: truss, section: tube, material: S355, group: posts}
  post5: {nodes: [B5, T5], type: truss, section: tube, material: S355, group: posts}
  post6: {nodes: [B6, T6], type: truss, section: tube, material: S355, group: end_posts}

supports: {B0: pinned, B6: [uy]}

load_cases:
  steel: {self_weight: true}
  pipes:
    nodal: {B1: [0, -80], B2: [0, -80], B3: [0, -80], B4: [0, -80], B5: [0, -80]}
combinations:
  service: {steel: 1, pipes: 1}
  uls: {steel: 1.35, pipes: 1.5}
