"""Geometric stiffness: second-order statics and the buckling of whole structures.

Axial forces store the energy ½ ∫ N θ² dx on the members' slopes θ. Each slope is a Legendre series t, and
the *geometric shear* h = G(N) t is a load on the elastic structure, whose response to it is exact. So no
member has to be divided, and what happens between a member's nodes is condensed out member by member.
"""
