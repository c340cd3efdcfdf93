# A plant platform of 15 m by 7.5 m: a grid of steel beams, on columns at its corners and two more.
format: 1
units: {length: m, force: kN, mass: t}
# A grillage moves only out of its plane.
freedoms: [uz, rx, ry]

materials:
  S355: {E: 2.1e8, nu: 0.3, density: 7.85, fy: 3.55e5}

nodes:
  A0: [0, 0, 0]
  B0: [0, 2.5, 0]
  C0: [0, 5, 0]
  D0: [0, 7.5, 0]
  A1: [2.5, 0, 0]
  B1: [2.5, 2.5, 0]
  C1: [2.5, 5, 0]
  D1: [2.5, 7.5, 0]
  A2: [5, 0, 0]
  B2: [5, 2.5, 0]
  C2: [5, 5, 0]
  D2: [5, 7.5, 0]
  A3: [7.5, 0, 0]
  B3: [7.5, 2.5, 0]
  C3: [7.5, 5, 0]
  D3: [7.5, 7.5, 0]
  A4: [10, 0, 0]
  B4: [10, 2.5, 0]
  C4: [10, 5, 0]
  D4: [10, 7.5, 0]
  A5: [12.5, 0, 0]
  B5: [12.5, 2.5, 0]
  C5: [12.5, 5, 0]
  D5: [12.5, 7.5, 0]
  A6: [15, 0, 0]
  B6: [15, 2.5, 0]
  C6: [15, 5, 0]
  D6: [15, 7.5, 0]

members:
  A0-A1: {nodes: [A0, A1], type: beam, section: IPE400, material: S355, group: edge}
  A1-A2: {nodes: [A1, A2], type: beam, section: IPE400, material: S355, group: edge}
  A2-A3: {nodes: [A2, A3], type: beam, section: IPE400, material: S355, group: edge}
  A3-A4: {nodes: [A3, A4], type: beam, section: IPE400, material: S355, group: edge}
  A4-A5: {nodes: [A4, A5], type: beam, section: IPE400, material: S355, group: edge}
  A5-A6: {nodes: [A5, A6], type: beam, section: IPE400, material: S355, group: edge}
  B0-B1: {nodes: [B0, B1], type: beam, section: IPE400, material: S355, group: long}
  B1-B2: {nodes: [B1, B2], type: beam, section: IPE400, material: S355, group: long}
  B2-B3: {nodes: [B2, B3], type: beam, section: IPE400, material: S355, group: long}
  B3-B4: {nodes: [B3, B4], type: beam, section: IPE400, material: S355, group: long}
  B4-B5: {nodes: [B4, B5], type: beam, section: IPE400, material: S355, group: long}
  B5-B6: {nodes: [B5, B6], type: beam, section: IPE400, material: S355, group: long}
  C0-C1: {nodes: [C0, C1], type: beam, section: IPE400, material: S355, group: long}
  C1-C2: {nodes: [C1, C2], type: beam, section: IPE400, material: S355, group: long}
  C2-C3: {nodes: [C2, C3], type: beam, section: IPE400, material: S355, group: long}
  C3-C4: {nodes: [C3, C4], type: beam, section: IPE400, material: S355, group: long}
  C4-C5: {nodes: [C4, C5], type: beam, section: IPE400, material: S355, group: long}
  C5-C6: {nodes: [C5, C6], type: beam, section: IPE400, material: S355, group: long}
  D0-D1: {nodes: [D0, D1], type: beam, section: IPE400, material: S355, group: edge}
  D1-D2: {nodes: [D1, D2], type: beam, section: IPE400, material: S355, group: edge}
  D2-D3: {nodes: [D2, D3], type: beam, section: IPE400, material: S355, group: edge}
  D3-D4: {nodes: [D3, D4], type: beam, section: IPE400, material: S355, group: edge}
  D4-D5: {nodes: [D4, D5], type: beam, section: IPE400, material: S355, group: edge}
  D5-D6: {nodes: [D5, D6], type: beam, section: IPE400, material: S355, group: edge}
  A0-B0: {nodes: [A0, B0], type: beam, section: IPE400, material: S355, group: cross}
  B0-C0: {nodes: [B0, C0], type: beam, section: IPE400, material: S355, group: cross}
  C0-D0: {nodes: [C0, D0], type: beam, section: IPE400, material: S355, group: cross}
  A1-B1: {nodes: [A1, B1], type: beam, section: IPE400, material: S355, group: cross}
  B1-C1: {nodes: [B1, C1], type: beam, section: IPE400, material: S355, group: cross}
  C1-D1: {nodes: [C1, D1], type: beam, section: IPE400, material: S355, group: cross}
  A2-B2: {nodes: [A2, B2], type: beam, section: IPE400, material: S355, group: cross}
  B2-C2: {nodes: [B2, C2], type: beam, section: IPE400, material: S355, group: cross}
  C2-D2: {nodes: [C2, D2], type: beam, section: IPE400, material: S355, group: cross}
  A3-B3: {nodes: [A3, B3], type: beam, section: IPE400, material: S355, group: cross}
  B3-C3: {nodes: [B3, C3], type: beam, section: IPE400, material: S355, group: cross}
  C3-D3: {nodes: [C3, D3], type: beam, section: IPE400, material: S355, group: cross}
  A4-B4: {nodes: [A4, B4], type: beam, section: IPE400, material: S355, group: cross}
  B4-C4: {nodes: [B4, C4], type: beam, section: IPE400, material: S355, group: cross}
  C4-D4: {nodes: [C4, D4], type: beam, section: IPE400, material: S355, group: cross}
  A5-B5: {nodes: [A5, B5], type: beam, section: IPE400, material: S355, group: cross}
  B5-C5: {nodes: [B5, C5], type: beam, section: IPE400, material: S355, group: cross}
  C5-D5: {nodes: [C5, D5], type: beam, section: IPE400, material: S355, group: cross}
  A6-B6: {nodes: [A6, B6], type: beam, section: IPE400, material: S355, group: cross}
  B6-C6: {nodes: [B6, C6], type: beam, section: IPE400, material: S355, group: cross}
  C6-D6: {nodes: [C6, D6], type: beam, section: IPE400, material: S355, group: cross}

supports: {A0: [uz], D0: [uz], A6: [uz], D6: [uz], A3: [uz], D3: [uz]}

load_cases:
  steel: {self_weight: true}
  floor:  # 4 kN/m², in kN/m on the cross beams
    distributed: {
      A0-B0: [0, 0, -5], B0-C0: [0, 0, -5], C0-D0: [0, 0, -5], A1-B1: [0, 0, -10], B1-C1: [0, 0, -10],
      C1-D1: [0, 0, -10], A2-B2: [0, 0, -10], B2-C2: [0, 0, -10], C2-D2: [0, 0, -10], A3-B3: [0, 0, -10],
      B3-C3: [0, 0, -10], C3-D3: [0, 0, -10], A4-B4: [0, 0, -10], B4-C4: [0, 0, -10], C4-D4: [0, 0, -10],
      A5-B5: [0, 0, -10], B5-C5: [0, 0, -10], C5-D5: [0, 0, -10], A6-B6: [0, 0, -5], B6-C6: [0, 0, -5],
      C6-D6: [0, 0, -5]
    }
  tank:
    nodal: {B4: [0, 0, -50], C4: [0, 0, -50], B5: [0, 0, -50], C5: [0, 0, -50]}
combinations:
  sls: {steel: 1, floor: 1, tank: 1}
  uls: {steel: 1.35, floor: 1.5, tank: 1.5}
