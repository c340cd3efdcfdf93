# How deep should the bridge be, and where? The depth of each bay is chosen together with the sections.
#
#   loadpath run configs/fish_belly/study.yaml --out results/fish_belly
#   loadpath report results/fish_belly
format: 1
model: model.yaml

variables:
  # Depths below the deck, the same in both halves, in steps of 50 mm. The model is drawn 2 m deep.
  depth1: {position: &depths {low: 0.8, high: 3.0, step: 0.05}, base: 2, nodes: [B1, B8], along: [0, 0, -1]}
  depth2: {position: *depths, base: 2, nodes: [B2, B7], along: [0, 0, -1]}
  depth3: {position: *depths, base: 2, nodes: [B3, B6], along: [0, 0, -1]}
  depth4: {position: *depths, base: 2, nodes: [B4, B5], along: [0, 0, -1]}

  # Every chord is at least as wide as the diagonals that are welded to it.
  top_ends:
    group: top_ends
    section: &top [SHS140x140x5, SHS140x140x6.3, SHS150x150x6.3, SHS160x160x6.3, SHS160x160x8]
  top_middle: {group: top_middle, section: *top}
  bottom_ends:
    group: bottom_ends
    section: &bottom [CHS168.3x5, CHS168.3x6.3, CHS168.3x8, CHS193.7x8, CHS219.1x8, CHS219.1x10]
  bottom_middle: {group: bottom_middle, section: *bottom}
  web_ends:
    group: web_ends
    section: &web [CHS76.1x3.2, CHS88.9x3.2, CHS101.6x3.2, CHS114.3x3.2, CHS114.3x4, CHS139.7x4, CHS139.7x5]
  web_middle: {group: web_middle, section: *web}
  floor_bracing: {group: floor_bracing, section: *web}
  floor_beams: {group: floor_beams, section: [RHS180x100x5, RHS200x100x5, RHS200x100x6.3]}

objectives:
  mass: {metric: mass, goal: min}

constraints:
  sag: {metric: displacement, directions: [uz], cases: [crowd], max: 0.08}
  floor: {metric: deflection, group: floor_beams, cases: [crowd], max: 1/300}
  bounce: {metric: frequency, direction: uz, min: 3.5}
  # Every member to EN 1993, with second order.
  steel: {metric: utilisation, code: en1993, cases: [uls_full, uls_west, uls_east, uls_wind], max: 1}

search: {analyses: 600, time_limit: 60}
