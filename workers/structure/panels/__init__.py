"""Load panels: convex plane polygons that pass their pressure to members, and have no stiffness.

`polygons`, `lines`, `strips`, `nearest` and `tributary` work in a panel's plane, where a point is a complex
number. `placing` finds that plane and the members in it, and `loading` makes loads and masses of the shares.
"""
