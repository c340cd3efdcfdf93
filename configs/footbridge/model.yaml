# A steel footbridge: a 60 m box truss of 20 bays on two abutments and a pier, with a 3 m walkway inside.
# x runs along the bridge, y across it and z up. The model holds every member that a design may use;
# study.yaml resizes them and switches some off.
format: 1
units: {length: m, force: N, mass: kg}

materials:
  S355: {E: 2.1e11, nu: 0.3, density: 7850, fy: 3.55e8}

# L and R are the left and right bottom chords, LT and RT the top chords above them.
nodes:
  L0: [0, 3, 0]
  LT0: [0, 3, 2.8]
  R0: [0, 0, 0]
  RT0: [0, 0, 2.8]
  L1: [3, 3, 0]
  LT1: [3, 3, 3.03]
  R1: [3, 0, 0]
  RT1: [3, 0, 3.03]
  L2: [6, 3, 0]
  LT2: [6, 3, 3.23]
  R2: [6, 0, 0]
  RT2: [6, 0, 3.23]
  L3: [9, 3, 0]
  LT3: [9, 3, 3.41]
  R3: [9, 0, 0]
  RT3: [9, 0, 3.41]
  L4: [12, 3, 0]
  LT4: [12, 3, 3.57]
  R4: [12, 0, 0]
  RT4: [12, 0, 3.57]
  L5: [15, 3, 0]
  LT5: [15, 3, 3.7]
  R5: [15, 0, 0]
  RT5: [15, 0, 3.7]
  L6: [18, 3, 0]
  LT6: [18, 3, 3.81]
  R6: [18, 0, 0]
  RT6: [18, 0, 3.81]
  L7: [21, 3, 0]
  LT7: [21, 3, 3.89]
  R7: [21, 0, 0]
  RT7: [21, 0, 3.89]
  L8: [24, 3, 0]
  LT8: [24, 3, 3.95]
  R8: [24, 0, 0]
  RT8: [24, 0, 3.95]
  L9: [27, 3, 0]
  LT9: [27, 3, 3.99]
  R9: [27, 0, 0]
  RT9: [27, 0, 3.99]
  L10: [30, 3, 0]
  LT10: [30, 3, 4]
  R10: [30, 0, 0]
  RT10: [30, 0, 4]
  L11: [33, 3, 0]
  LT11: [33, 3, 3.99]
  R11: [33, 0, 0]
  RT11: [33, 0, 3.99]
  L12: [36, 3, 0]
  LT12: [36, 3, 3.95]
  R12: [36, 0, 0]
  RT12: [36, 0, 3.95]
  L13: [39, 3, 0]
  LT13: [39, 3, 3.89]
  R13: [39, 0, 0]
  RT13: [39, 0, 3.89]
  L14: [42, 3, 0]
  LT14: [42, 3, 3.81]
  R14: [42, 0, 0]
  RT14: [42, 0, 3.81]
  L15: [45, 3, 0]
  LT15: [45, 3, 3.7]
  R15: [45, 0, 0]
  RT15: [45, 0, 3.7]
  L16: [48, 3, 0]
  LT16: [48, 3, 3.57]
  R16: [48, 0, 0]
  RT16: [48, 0, 3.57]
  L17: [51, 3, 0]
  LT17: [51, 3, 3.41]
  R17: [51, 0, 0]
  RT17: [51, 0, 3.41]
  L18: [54, 3, 0]
  LT18: [54, 3, 3.23]
  R18: [54, 0, 0]
  RT18: [54, 0, 3.23]
  L19: [57, 3, 0]
  LT19: [57, 3, 3.03]
  R19: [57, 0, 0]
  RT19: [57, 0, 3.03]
  L20: [60, 3, 0]
  LT20: [60, 3, 2.8]
  R20: [60, 0, 0]
  RT20: [60, 0, 2.8]

# Sections are catalogue names, in mm. Chords and cross frames are welded (beam); bracing is pinned (truss).
members:
  # Cross frame 0
  floor0: {nodes: [L0, R0], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof0: {nodes: [LT0, RT0], type: beam, section: SHS160x160x8, material: S355, group: portals}
  postL0: {nodes: [L0, LT0], type: beam, section: SHS160x160x8, material: S355, group: portals}
  postR0: {nodes: [R0, RT0], type: beam, section: SHS160x160x8, material: S355, group: portals}
  # Bay 1
  bottomL1: {nodes: [L0, L1], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topL1: {nodes: [LT0, LT1], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallL1: {nodes: [LT0, L1], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseL1: {nodes: [L0, LT1], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  bottomR1: {nodes: [R0, R1], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topR1: {nodes: [RT0, RT1], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallR1: {nodes: [RT0, R1], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseR1: {nodes: [R0, RT1], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  zig1: {nodes: [R0, L1], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag1: {nodes: [L0, R1], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway1: {nodes: [RT0, LT1], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_west]}
  # Cross frame 1
  floor1: {nodes: [L1, R1], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof1: {nodes: [LT1, RT1], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL1: {nodes: [L1, LT1], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR1: {nodes: [R1, RT1], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 2
  bottomL2: {nodes: [L1, L2], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topL2: {nodes: [LT1, LT2], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallL2: {nodes: [LT1, L2], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseL2: {nodes: [L1, LT2], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  bottomR2: {nodes: [R1, R2], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topR2: {nodes: [RT1, RT2], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallR2: {nodes: [RT1, R2], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseR2: {nodes: [R1, RT2], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  zig2: {nodes: [L1, R2], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag2: {nodes: [R1, L2], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway2: {nodes: [LT1, RT2], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_west]}
  # Cross frame 2
  floor2: {nodes: [L2, R2], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof2: {nodes: [LT2, RT2], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL2: {nodes: [L2, LT2], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR2: {nodes: [R2, RT2], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 3
  bottomL3: {nodes: [L2, L3], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topL3: {nodes: [LT2, LT3], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallL3: {nodes: [LT2, L3], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseL3: {nodes: [L2, LT3], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  bottomR3: {nodes: [R2, R3], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topR3: {nodes: [RT2, RT3], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallR3: {nodes: [RT2, R3], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseR3: {nodes: [R2, RT3], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  zig3: {nodes: [R2, L3], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag3: {nodes: [L2, R3], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway3: {nodes: [RT2, LT3], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_west]}
  # Cross frame 3
  floor3: {nodes: [L3, R3], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof3: {nodes: [LT3, RT3], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL3: {nodes: [L3, LT3], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR3: {nodes: [R3, RT3], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 4
  bottomL4: {nodes: [L3, L4], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topL4: {nodes: [LT3, LT4], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallL4: {nodes: [LT3, L4], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseL4: {nodes: [L3, LT4], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  bottomR4: {nodes: [R3, R4], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topR4: {nodes: [RT3, RT4], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallR4: {nodes: [RT3, R4], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseR4: {nodes: [R3, RT4], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  zig4: {nodes: [L3, R4], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag4: {nodes: [R3, L4], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway4: {nodes: [LT3, RT4], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_west]}
  # Cross frame 4
  floor4: {nodes: [L4, R4], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof4: {nodes: [LT4, RT4], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL4: {nodes: [L4, LT4], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR4: {nodes: [R4, RT4], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 5
  bottomL5: {nodes: [L4, L5], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topL5: {nodes: [LT4, LT5], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallL5: {nodes: [LT4, L5], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseL5: {nodes: [L4, LT5], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  bottomR5: {nodes: [R4, R5], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topR5: {nodes: [RT4, RT5], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallR5: {nodes: [RT4, R5], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseR5: {nodes: [R4, RT5], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  zig5: {nodes: [R4, L5], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag5: {nodes: [L4, R5], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway5: {nodes: [RT4, LT5], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_west]}
  # Cross frame 5
  floor5: {nodes: [L5, R5], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof5: {nodes: [LT5, RT5], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL5: {nodes: [L5, LT5], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR5: {nodes: [R5, RT5], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 6
  bottomL6: {nodes: [L5, L6], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topL6: {nodes: [LT5, LT6], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallL6: {nodes: [LT5, L6], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseL6: {nodes: [L5, LT6], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  bottomR6: {nodes: [R5, R6], type: beam, section: CHS193.7x8, material: S355, group: bottom_west}
  topR6: {nodes: [RT5, RT6], type: beam, section: CHS193.7x8, material: S355, group: top_west}
  fallR6: {nodes: [RT5, R6], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, falling_west]}
  riseR6: {nodes: [R5, RT6], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_west, rising_west]}
  zig6: {nodes: [L5, R6], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag6: {nodes: [R5, L6], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway6: {nodes: [LT5, RT6], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_west]}
  # Cross frame 6
  floor6: {nodes: [L6, R6], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof6: {nodes: [LT6, RT6], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL6: {nodes: [L6, LT6], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR6: {nodes: [R6, RT6], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 7
  bottomL7: {nodes: [L6, L7], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL7: {nodes: [LT6, LT7], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL7: {nodes: [LT6, L7], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL7: {nodes: [L6, LT7], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR7: {nodes: [R6, R7], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR7: {nodes: [RT6, RT7], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR7: {nodes: [RT6, R7], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR7: {nodes: [R6, RT7], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig7: {nodes: [R6, L7], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag7: {nodes: [L6, R7], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway7: {nodes: [RT6, LT7], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 7
  floor7: {nodes: [L7, R7], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof7: {nodes: [LT7, RT7], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL7: {nodes: [L7, LT7], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR7: {nodes: [R7, RT7], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 8
  bottomL8: {nodes: [L7, L8], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL8: {nodes: [LT7, LT8], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL8: {nodes: [LT7, L8], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL8: {nodes: [L7, LT8], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR8: {nodes: [R7, R8], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR8: {nodes: [RT7, RT8], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR8: {nodes: [RT7, R8], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR8: {nodes: [R7, RT8], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig8: {nodes: [L7, R8], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag8: {nodes: [R7, L8], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway8: {nodes: [LT7, RT8], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 8
  floor8: {nodes: [L8, R8], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof8: {nodes: [LT8, RT8], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL8: {nodes: [L8, LT8], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR8: {nodes: [R8, RT8], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 9
  bottomL9: {nodes: [L8, L9], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL9: {nodes: [LT8, LT9], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL9: {nodes: [LT8, L9], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL9: {nodes: [L8, LT9], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR9: {nodes: [R8, R9], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR9: {nodes: [RT8, RT9], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR9: {nodes: [RT8, R9], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR9: {nodes: [R8, RT9], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig9: {nodes: [R8, L9], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag9: {nodes: [L8, R9], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway9: {nodes: [RT8, LT9], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 9
  floor9: {nodes: [L9, R9], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof9: {nodes: [LT9, RT9], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL9: {nodes: [L9, LT9], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR9: {nodes: [R9, RT9], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 10
  bottomL10: {nodes: [L9, L10], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL10: {nodes: [LT9, LT10], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL10: {nodes: [LT9, L10], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL10: {nodes: [L9, LT10], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR10: {nodes: [R9, R10], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR10: {nodes: [RT9, RT10], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR10: {nodes: [RT9, R10], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR10: {nodes: [R9, RT10], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig10: {nodes: [L9, R10], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag10: {nodes: [R9, L10], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway10: {nodes: [LT9, RT10], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 10
  floor10: {nodes: [L10, R10], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof10: {nodes: [LT10, RT10], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL10: {nodes: [L10, LT10], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR10: {nodes: [R10, RT10], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 11
  bottomL11: {nodes: [L10, L11], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL11: {nodes: [LT10, LT11], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL11: {nodes: [LT10, L11], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL11: {nodes: [L10, LT11], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR11: {nodes: [R10, R11], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR11: {nodes: [RT10, RT11], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR11: {nodes: [RT10, R11], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR11: {nodes: [R10, RT11], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig11: {nodes: [R10, L11], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag11: {nodes: [L10, R11], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway11: {nodes: [RT10, LT11], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 11
  floor11: {nodes: [L11, R11], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof11: {nodes: [LT11, RT11], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL11: {nodes: [L11, LT11], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR11: {nodes: [R11, RT11], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 12
  bottomL12: {nodes: [L11, L12], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL12: {nodes: [LT11, LT12], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL12: {nodes: [LT11, L12], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL12: {nodes: [L11, LT12], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR12: {nodes: [R11, R12], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR12: {nodes: [RT11, RT12], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR12: {nodes: [RT11, R12], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR12: {nodes: [R11, RT12], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig12: {nodes: [L11, R12], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag12: {nodes: [R11, L12], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway12: {nodes: [LT11, RT12], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 12
  floor12: {nodes: [L12, R12], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof12: {nodes: [LT12, RT12], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL12: {nodes: [L12, LT12], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR12: {nodes: [R12, RT12], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 13
  bottomL13: {nodes: [L12, L13], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL13: {nodes: [LT12, LT13], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL13: {nodes: [LT12, L13], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL13: {nodes: [L12, LT13], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR13: {nodes: [R12, R13], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR13: {nodes: [RT12, RT13], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR13: {nodes: [RT12, R13], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR13: {nodes: [R12, RT13], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig13: {nodes: [R12, L13], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag13: {nodes: [L12, R13], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway13: {nodes: [RT12, LT13], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 13
  floor13: {nodes: [L13, R13], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof13: {nodes: [LT13, RT13], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL13: {nodes: [L13, LT13], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR13: {nodes: [R13, RT13], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 14
  bottomL14: {nodes: [L13, L14], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topL14: {nodes: [LT13, LT14], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallL14: {nodes: [LT13, L14], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseL14: {nodes: [L13, LT14], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  bottomR14: {nodes: [R13, R14], type: beam, section: CHS193.7x8, material: S355, group: bottom_middle}
  topR14: {nodes: [RT13, RT14], type: beam, section: CHS193.7x8, material: S355, group: top_middle}
  fallR14: {nodes: [RT13, R14], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, falling_middle]}
  riseR14: {nodes: [R13, RT14], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_middle, rising_middle]}
  zig14: {nodes: [L13, R14], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag14: {nodes: [R13, L14], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway14: {nodes: [LT13, RT14], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_middle]}
  # Cross frame 14
  floor14: {nodes: [L14, R14], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof14: {nodes: [LT14, RT14], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL14: {nodes: [L14, LT14], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR14: {nodes: [R14, RT14], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 15
  bottomL15: {nodes: [L14, L15], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topL15: {nodes: [LT14, LT15], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallL15: {nodes: [LT14, L15], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseL15: {nodes: [L14, LT15], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  bottomR15: {nodes: [R14, R15], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topR15: {nodes: [RT14, RT15], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallR15: {nodes: [RT14, R15], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseR15: {nodes: [R14, RT15], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  zig15: {nodes: [R14, L15], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag15: {nodes: [L14, R15], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway15: {nodes: [RT14, LT15], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_east]}
  # Cross frame 15
  floor15: {nodes: [L15, R15], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof15: {nodes: [LT15, RT15], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL15: {nodes: [L15, LT15], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR15: {nodes: [R15, RT15], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 16
  bottomL16: {nodes: [L15, L16], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topL16: {nodes: [LT15, LT16], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallL16: {nodes: [LT15, L16], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseL16: {nodes: [L15, LT16], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  bottomR16: {nodes: [R15, R16], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topR16: {nodes: [RT15, RT16], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallR16: {nodes: [RT15, R16], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseR16: {nodes: [R15, RT16], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  zig16: {nodes: [L15, R16], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag16: {nodes: [R15, L16], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway16: {nodes: [LT15, RT16], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_east]}
  # Cross frame 16
  floor16: {nodes: [L16, R16], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof16: {nodes: [LT16, RT16], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL16: {nodes: [L16, LT16], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR16: {nodes: [R16, RT16], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 17
  bottomL17: {nodes: [L16, L17], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topL17: {nodes: [LT16, LT17], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallL17: {nodes: [LT16, L17], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseL17: {nodes: [L16, LT17], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  bottomR17: {nodes: [R16, R17], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topR17: {nodes: [RT16, RT17], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallR17: {nodes: [RT16, R17], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseR17: {nodes: [R16, RT17], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  zig17: {nodes: [R16, L17], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag17: {nodes: [L16, R17], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway17: {nodes: [RT16, LT17], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_east]}
  # Cross frame 17
  floor17: {nodes: [L17, R17], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof17: {nodes: [LT17, RT17], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL17: {nodes: [L17, LT17], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR17: {nodes: [R17, RT17], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 18
  bottomL18: {nodes: [L17, L18], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topL18: {nodes: [LT17, LT18], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallL18: {nodes: [LT17, L18], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseL18: {nodes: [L17, LT18], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  bottomR18: {nodes: [R17, R18], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topR18: {nodes: [RT17, RT18], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallR18: {nodes: [RT17, R18], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseR18: {nodes: [R17, RT18], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  zig18: {nodes: [L17, R18], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag18: {nodes: [R17, L18], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway18: {nodes: [LT17, RT18], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_east]}
  # Cross frame 18
  floor18: {nodes: [L18, R18], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof18: {nodes: [LT18, RT18], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL18: {nodes: [L18, LT18], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR18: {nodes: [R18, RT18], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 19
  bottomL19: {nodes: [L18, L19], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topL19: {nodes: [LT18, LT19], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallL19: {nodes: [LT18, L19], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseL19: {nodes: [L18, LT19], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  bottomR19: {nodes: [R18, R19], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topR19: {nodes: [RT18, RT19], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallR19: {nodes: [RT18, R19], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseR19: {nodes: [R18, RT19], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  zig19: {nodes: [R18, L19], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag19: {nodes: [L18, R19], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway19: {nodes: [RT18, LT19], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_east]}
  # Cross frame 19
  floor19: {nodes: [L19, R19], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof19: {nodes: [LT19, RT19], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postL19: {nodes: [L19, LT19], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  postR19: {nodes: [R19, RT19], type: beam, section: SHS120x120x6.3, material: S355, group: frames}
  # Bay 20
  bottomL20: {nodes: [L19, L20], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topL20: {nodes: [LT19, LT20], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallL20: {nodes: [LT19, L20], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseL20: {nodes: [L19, LT20], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  bottomR20: {nodes: [R19, R20], type: beam, section: CHS193.7x8, material: S355, group: bottom_east}
  topR20: {nodes: [RT19, RT20], type: beam, section: CHS193.7x8, material: S355, group: top_east}
  fallR20: {nodes: [RT19, R20], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, falling_east]}
  riseR20: {nodes: [R19, RT20], type: truss, section: CHS139.7x5, material: S355, group: [diagonals, diagonals_east, rising_east]}
  zig20: {nodes: [L19, R20], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, zigzag]}
  zag20: {nodes: [R19, L20], type: truss, section: CHS88.9x3.2, material: S355, group: [floor_bracing, counters]}
  sway20: {nodes: [LT19, RT20], type: truss, section: CHS76.1x3.2, material: S355, group: [roof_bracing, roof_east]}
  # Cross frame 20
  floor20: {nodes: [L20, R20], type: beam, section: RHS200x100x6.3, material: S355, group: floor_beams}
  roof20: {nodes: [LT20, RT20], type: beam, section: SHS160x160x8, material: S355, group: portals}
  postL20: {nodes: [L20, LT20], type: beam, section: SHS160x160x8, material: S355, group: portals}
  postR20: {nodes: [R20, RT20], type: beam, section: SHS160x160x8, material: S355, group: portals}

supports:
  L0: [ux, uz]  # the west abutment holds the bridge lengthways
  R0: pinned
  L7: [uz]      # the pier
  R7: [uy, uz]
  L20: [uz]     # the east abutment lets it slide
  R20: [uy, uz]

# The deck's weight vibrates together with the steel.
mass_source: {members: true, load_cases: {deck: 1}}

load_cases:
  steel: {self_weight: true}
  deck:  # boards and railings, 1 kN/m², in N/m on the floor beams
    distributed:
      floor0: [0, 0, -1500]
      floor1: [0, 0, -3000]
      floor2: [0, 0, -3000]
      floor3: [0, 0, -3000]
      floor4: [0, 0, -3000]
      floor5: [0, 0, -3000]
      floor6: [0, 0, -3000]
      floor7: [0, 0, -3000]
      floor8: [0, 0, -3000]
      floor9: [0, 0, -3000]
      floor10: [0, 0, -3000]
      floor11: [0, 0, -3000]
      floor12: [0, 0, -3000]
      floor13: [0, 0, -3000]
      floor14: [0, 0, -3000]
      floor15: [0, 0, -3000]
      floor16: [0, 0, -3000]
      floor17: [0, 0, -3000]
      floor18: [0, 0, -3000]
      floor19: [0, 0, -3000]
      floor20: [0, 0, -1500]
  crowd:  # 5 kN/m², in N/m on the floor beams
    distributed:
      floor0: [0, 0, -7500]
      floor1: [0, 0, -15000]
      floor2: [0, 0, -15000]
      floor3: [0, 0, -15000]
      floor4: [0, 0, -15000]
      floor5: [0, 0, -15000]
      floor6: [0, 0, -15000]
      floor7: [0, 0, -15000]
      floor8: [0, 0, -15000]
      floor9: [0, 0, -15000]
      floor10: [0, 0, -15000]
      floor11: [0, 0, -15000]
      floor12: [0, 0, -15000]
      floor13: [0, 0, -15000]
      floor14: [0, 0, -15000]
      floor15: [0, 0, -15000]
      floor16: [0, 0, -15000]
      floor17: [0, 0, -15000]
      floor18: [0, 0, -15000]
      floor19: [0, 0, -15000]
      floor20: [0, 0, -7500]
  wind:  # 1.5 kN per metre of bridge, from the right
    nodal:
      R0: [0, 1500, 0]
      RT0: [0, 750, 0]
      R1: [0, 3000, 0]
      RT1: [0, 1500, 0]
      R2: [0, 3000, 0]
      RT2: [0, 1500, 0]
      R3: [0, 3000, 0]
      RT3: [0, 1500, 0]
      R4: [0, 3000, 0]
      RT4: [0, 1500, 0]
      R5: [0, 3000, 0]
      RT5: [0, 1500, 0]
      R6: [0, 3000, 0]
      RT6: [0, 1500, 0]
      R7: [0, 3000, 0]
      RT7: [0, 1500, 0]
      R8: [0, 3000, 0]
      RT8: [0, 1500, 0]
      R9: [0, 3000, 0]
      RT9: [0, 1500, 0]
      R10: [0, 3000, 0]
      RT10: [0, 1500, 0]
      R11: [0, 3000, 0]
      RT11: [0, 1500, 0]
      R12: [0, 3000, 0]
      RT12: [0, 1500, 0]
      R13: [0, 3000, 0]
      RT13: [0, 1500, 0]
      R14: [0, 3000, 0]
      RT14: [0, 1500, 0]
      R15: [0, 3000, 0]
      RT15: [0, 1500, 0]
      R16: [0, 3000, 0]
      RT16: [0, 1500, 0]
      R17: [0, 3000, 0]
      RT17: [0, 1500, 0]
      R18: [0, 3000, 0]
      RT18: [0, 1500, 0]
      R19: [0, 3000, 0]
      RT19: [0, 1500, 0]
      R20: [0, 1500, 0]
      RT20: [0, 750, 0]

combinations:
  uls_crowd: {steel: 1.35, deck: 1.35, crowd: 1.35, wind: 0.45}
  uls_wind: {steel: 1.35, deck: 1.35, crowd: 0.54, wind: 1.5}
