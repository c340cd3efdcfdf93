# A steel footbridge of 32 m with a 3 m deck: a triangular truss of hollow sections below the walkway.
# x runs along the bridge, y across it and z up. study.yaml moves the bottom chord.
format: 1
units: {length: m, force: kN, mass: t}

materials:
  S355: {E: 2.1e8, nu: 0.3, density: 7.85, fy: 3.55e5}

# L and R are the top chords at the deck's edges. B is the bottom chord, under the middle of each bay.
nodes:
  L0: [0, 1.5, 0]
  R0: [0, -1.5, 0]
  L1: [4, 1.5, 0]
  R1: [4, -1.5, 0]
  L2: [8, 1.5, 0]
  R2: [8, -1.5, 0]
  L3: [12, 1.5, 0]
  R3: [12, -1.5, 0]
  L4: [16, 1.5, 0]
  R4: [16, -1.5, 0]
  L5: [20, 1.5, 0]
  R5: [20, -1.5, 0]
  L6: [24, 1.5, 0]
  R6: [24, -1.5, 0]
  L7: [28, 1.5, 0]
  R7: [28, -1.5, 0]
  L8: [32, 1.5, 0]
  R8: [32, -1.5, 0]
  B1: [2, 0, -2]
  B2: [6, 0, -2]
  B3: [10, 0, -2]
  B4: [14, 0, -2]
  B5: [18, 0, -2]
  B6: [22, 0, -2]
  B7: [26, 0, -2]
  B8: [30, 0, -2]

# The top chords and the floor beams are welded together (beam). The rest is pinned (truss).
members:
  L0-L1: {nodes: [L0, L1], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  R0-R1: {nodes: [R0, R1], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  L1-L2: {nodes: [L1, L2], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  R1-R2: {nodes: [R1, R2], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  L2-L3: {nodes: [L2, L3], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  R2-R3: {nodes: [R2, R3], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  L3-L4: {nodes: [L3, L4], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  R3-R4: {nodes: [R3, R4], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  L4-L5: {nodes: [L4, L5], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  R4-R5: {nodes: [R4, R5], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  L5-L6: {nodes: [L5, L6], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  R5-R6: {nodes: [R5, R6], type: beam, section: SHS160x160x8, material: S355, group: top_middle}
  L6-L7: {nodes: [L6, L7], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  R6-R7: {nodes: [R6, R7], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  L7-L8: {nodes: [L7, L8], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  R7-R8: {nodes: [R7, R8], type: beam, section: SHS160x160x8, material: S355, group: top_ends}
  B1-B2: {nodes: [B1, B2], type: truss, section: CHS219.1x10, material: S355, group: bottom_ends}
  B2-B3: {nodes: [B2, B3], type: truss, section: CHS219.1x10, material: S355, group: bottom_middle}
  B3-B4: {nodes: [B3, B4], type: truss, section: CHS219.1x10, material: S355, group: bottom_middle}
  B4-B5: {nodes: [B4, B5], type: truss, section: CHS219.1x10, material: S355, group: bottom_middle}
  B5-B6: {nodes: [B5, B6], type: truss, section: CHS219.1x10, material: S355, group: bottom_middle}
  B6-B7: {nodes: [B6, B7], type: truss, section: CHS219.1x10, material: S355, group: bottom_middle}
  B7-B8: {nodes: [B7, B8], type: truss, section: CHS219.1x10, material: S355, group: bottom_ends}
  B1-L0: {nodes: [B1, L0], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B1-R0: {nodes: [B1, R0], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B1-L1: {nodes: [B1, L1], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B1-R1: {nodes: [B1, R1], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B2-L1: {nodes: [B2, L1], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B2-R1: {nodes: [B2, R1], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B2-L2: {nodes: [B2, L2], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B2-R2: {nodes: [B2, R2], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B3-L2: {nodes: [B3, L2], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B3-R2: {nodes: [B3, R2], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B3-L3: {nodes: [B3, L3], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B3-R3: {nodes: [B3, R3], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B4-L3: {nodes: [B4, L3], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B4-R3: {nodes: [B4, R3], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B4-L4: {nodes: [B4, L4], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B4-R4: {nodes: [B4, R4], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B5-L4: {nodes: [B5, L4], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B5-R4: {nodes: [B5, R4], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B5-L5: {nodes: [B5, L5], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B5-R5: {nodes: [B5, R5], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B6-L5: {nodes: [B6, L5], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B6-R5: {nodes: [B6, R5], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B6-L6: {nodes: [B6, L6], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B6-R6: {nodes: [B6, R6], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B7-L6: {nodes: [B7, L6], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B7-R6: {nodes: [B7, R6], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B7-L7: {nodes: [B7, L7], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B7-R7: {nodes: [B7, R7], type: truss, section: CHS139.7x5, material: S355, group: web_middle}
  B8-L7: {nodes: [B8, L7], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B8-R7: {nodes: [B8, R7], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B8-L8: {nodes: [B8, L8], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  B8-R8: {nodes: [B8, R8], type: truss, section: CHS139.7x5, material: S355, group: web_ends}
  L0-R0: {nodes: [L0, R0], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L1-R1: {nodes: [L1, R1], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L2-R2: {nodes: [L2, R2], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L3-R3: {nodes: [L3, R3], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L4-R4: {nodes: [L4, R4], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L5-R5: {nodes: [L5, R5], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L6-R6: {nodes: [L6, R6], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L7-R7: {nodes: [L7, R7], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L8-R8: {nodes: [L8, R8], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  L0-R1: {nodes: [L0, R1], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  R1-L2: {nodes: [R1, L2], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  L2-R3: {nodes: [L2, R3], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  R3-L4: {nodes: [R3, L4], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  R4-L5: {nodes: [R4, L5], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  L5-R6: {nodes: [L5, R6], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  R6-L7: {nodes: [R6, L7], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}
  L7-R8: {nodes: [L7, R8], type: truss, section: CHS101.6x3.2, material: S355, group: floor_bracing}

# The bridge is free to expand from L0.
supports:
  L0: pinned
  R0: [uz]
  L8: [uy, uz]
  R8: [uz]

load_cases:
  steel: {self_weight: true}
  deck:  # 1 kN/m², spanning between the floor beams
    distributed:
      L0-R0: [0, 0, -2]
      L1-R1: [0, 0, -4]
      L2-R2: [0, 0, -4]
      L3-R3: [0, 0, -4]
      L4-R4: [0, 0, -4]
      L5-R5: [0, 0, -4]
      L6-R6: [0, 0, -4]
      L7-R7: [0, 0, -4]
      L8-R8: [0, 0, -2]
  crowd_west:  # 5 kN/m² on half the span
    distributed:
      L0-R0: [0, 0, -10]
      L1-R1: [0, 0, -20]
      L2-R2: [0, 0, -20]
      L3-R3: [0, 0, -20]
      L4-R4: [0, 0, -10]
  crowd_east:  # and on the other half
    distributed:
      L4-R4: [0, 0, -10]
      L5-R5: [0, 0, -20]
      L6-R6: [0, 0, -20]
      L7-R7: [0, 0, -20]
      L8-R8: [0, 0, -10]
  wind:  # 1.5 kN/m on the deck, the parapet and the truss
    nodal:
      R0: [0, 3, 0]
      R1: [0, 6, 0]
      R2: [0, 6, 0]
      R3: [0, 6, 0]
      R4: [0, 6, 0]
      R5: [0, 6, 0]
      R6: [0, 6, 0]
      R7: [0, 6, 0]
      R8: [0, 3, 0]

combinations:
  crowd: {crowd_west: 1, crowd_east: 1}
  uls_full: {steel: 1.35, deck: 1.35, crowd_west: 1.35, crowd_east: 1.35, wind: 0.45}
  uls_west: {steel: 1.35, deck: 1.35, crowd_west: 1.35, wind: 0.45}
  uls_east: {steel: 1.35, deck: 1.35, crowd_east: 1.35, wind: 0.45}
  uls_wind: {steel: 1.35, deck: 1.35, crowd_west: 0.54, crowd_east: 0.54, wind: 1.5}

mass_source: {load_cases: {deck: 1}}
