# A steel moment frame of an office: four storeys, two bays of 7.5 m, one frame every 6 m.
format: 1
units: {length: m, force: kN, mass: t}
dimension: 2

materials:
  S355: {E: 2.1e8, nu: 0.3, density: 7.85, fy: 3.55e5}

# A, B and C are the columns.
nodes:
  A0: [0, 0]
  B0: [7.5, 0]
  C0: [15, 0]
  A1: [0, 4]
  AB1: [3.75, 4]
  B1: [7.5, 4]
  BC1: [11.25, 4]
  C1: [15, 4]
  A2: [0, 7.5]
  AB2: [3.75, 7.5]
  B2: [7.5, 7.5]
  BC2: [11.25, 7.5]
  C2: [15, 7.5]
  A3: [0, 11]
  AB3: [3.75, 11]
  B3: [7.5, 11]
  BC3: [11.25, 11]
  C3: [15, 11]
  A4: [0, 14.5]
  AB4: [3.75, 14.5]
  B4: [7.5, 14.5]
  BC4: [11.25, 14.5]
  C4: [15, 14.5]

members:
  colA1: {nodes: [A0, A1], type: beam, section: HEB300, material: S355, group: outer_low}
  colB1: {nodes: [B0, B1], type: beam, section: HEB300, material: S355, group: inner_low}
  colC1: {nodes: [C0, C1], type: beam, section: HEB300, material: S355, group: outer_low}
  colA2: {nodes: [A1, A2], type: beam, section: HEB300, material: S355, group: outer_low}
  colB2: {nodes: [B1, B2], type: beam, section: HEB300, material: S355, group: inner_low}
  colC2: {nodes: [C1, C2], type: beam, section: HEB300, material: S355, group: outer_low}
  colA3: {nodes: [A2, A3], type: beam, section: HEB300, material: S355, group: outer_high}
  colB3: {nodes: [B2, B3], type: beam, section: HEB300, material: S355, group: inner_high}
  colC3: {nodes: [C2, C3], type: beam, section: HEB300, material: S355, group: outer_high}
  colA4: {nodes: [A3, A4], type: beam, section: HEB300, material: S355, group: outer_high}
  colB4: {nodes: [B3, B4], type: beam, section: HEB300, material: S355, group: inner_high}
  colC4: {nodes: [C3, C4], type: beam, section: HEB300, material: S355, group: outer_high}
  # The slabs, and stays near the columns, hold the beams sideways throughout.
  beam1a: {nodes: [A1, AB1], type: beam, section: IPE550, material: S355, group: floors, lengths: &held {z: 0, lt: 0}}
  beam1b: {nodes: [AB1, B1], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam1c: {nodes: [B1, BC1], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam1d: {nodes: [BC1, C1], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam2a: {nodes: [A2, AB2], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam2b: {nodes: [AB2, B2], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam2c: {nodes: [B2, BC2], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam2d: {nodes: [BC2, C2], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam3a: {nodes: [A3, AB3], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam3b: {nodes: [AB3, B3], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam3c: {nodes: [B3, BC3], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam3d: {nodes: [BC3, C3], type: beam, section: IPE550, material: S355, group: floors, lengths: *held}
  beam4a: {nodes: [A4, AB4], type: beam, section: IPE550, material: S355, group: roof, lengths: *held}
  beam4b: {nodes: [AB4, B4], type: beam, section: IPE550, material: S355, group: roof, lengths: *held}
  beam4c: {nodes: [B4, BC4], type: beam, section: IPE550, material: S355, group: roof, lengths: *held}
  beam4d: {nodes: [BC4, C4], type: beam, section: IPE550, material: S355, group: roof, lengths: *held}

supports: {A0: fixed, B0: fixed, C0: fixed}

load_cases:
  dead:  # 4 kN/m² on the floors and 2 kN/m² on the roof
    self_weight: true
    distributed: {
      beam1a: [0, -24], beam1b: [0, -24], beam1c: [0, -24], beam1d: [0, -24], beam2a: [0, -24],
      beam2b: [0, -24], beam2c: [0, -24], beam2d: [0, -24], beam3a: [0, -24], beam3b: [0, -24],
      beam3c: [0, -24], beam3d: [0, -24], beam4a: [0, -12], beam4b: [0, -12], beam4c: [0, -12],
      beam4d: [0, -12]
    }
  live:  # 3 kN/m² and 1 kN/m²
    distributed: {
      beam1a: [0, -18], beam1b: [0, -18], beam1c: [0, -18], beam1d: [0, -18], beam2a: [0, -18],
      beam2b: [0, -18], beam2c: [0, -18], beam2d: [0, -18], beam3a: [0, -18], beam3b: [0, -18],
      beam3c: [0, -18], beam3d: [0, -18], beam4a: [0, -6], beam4b: [0, -6], beam4c: [0, -6],
      beam4d: [0, -6]
    }
  wind:
    nodal: {A1: [27, 0], A2: [25, 0], A3: [25, 0], A4: [13, 0]}
combinations:
  uls_live: {dead: 1.35, live: 1.5, wind: 0.9}
  uls_wind: {dead: 1.35, live: 1.05, wind: 1.5}
