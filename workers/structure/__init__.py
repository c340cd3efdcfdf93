"""A validated model as immutable arrays."""

from workers.structure.loads import Loads, MemberLoads, StatedLoads
from workers.structure.sections import Profile, Property, Sections
from workers.structure.structure import FREEDOMS, Members, NodeLink, Nodes, Structure

__all__ = [
    "FREEDOMS",
    "Loads",
    "MemberLoads",
    "Members",
    "NodeLink",
    "Nodes",
    "Profile",
    "Property",
    "Sections",
    "StatedLoads",
    "Structure",
]
