"""Spans: straight runs of beams between the points that hold them, in each plane of bending.

Planes and strands are as in `workers.mechanics.strands`. A member's *ends* are numbered 2 · member + side.
"""

from workers.mechanics.spans.finder import SpanFinder, Spans

__all__ = ["SpanFinder", "Spans"]
