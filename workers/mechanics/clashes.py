"""Members that cannot be built together, since one is in the other's way."""

from workers.arrays import Floats, Ints
from workers.inner_kernels import inner_kernel, outer_kernel

#: What is ruled out for a member: nothing; overlapping another or passing through its end; crossing too.
ANYTHING_GOES, NO_OVERLAP, NO_CROSSING = range(3)
#: Lines meet if they come within this share of a member's length, which allows for rounded coordinates.
_TOUCHING = 1e-3


@outer_kernel
def count_clashes(points: Floats, ends: Ints, rules: Ints) -> tuple[int, int]:
    """The number of pairs of members that clash under the stricter of their rules, and a member of one."""
    count, member = 0, -1
    for i in range(len(ends)):
        for j in range(i):
            rule = max(rules[i], rules[j])
            if rule and clash(points, ends[i], ends[j], rule):
                count, member = count + 1, i
    return count, member


@inner_kernel
def clash(points: Floats, one: Ints, other: Ints, rule: int) -> bool:
    """Whether two members, given by their nodes, break a rule."""
    uu = vv = uv = uw = vw = ww = 0.0  # the products of the members' vectors, and of w between their starts
    for axis in range(3):
        u = points[one[1], axis] - points[one[0], axis]
        v = points[other[1], axis] - points[other[0], axis]
        w = points[other[0], axis] - points[one[0], axis]
        uu, vv, uv = uu + u * u, vv + v * v, uv + u * v
        uw, vw, ww = uw + u * w, vw + v * w, ww + w * w
    if (
        (one[0] == other[0] and one[1] == other[1])
        or (one[0] == other[1] and one[1] == other[0])
        or _is_within(uw, ww, uu)
        or _is_within(uw + uv, ww + 2 * vw + vv, uu)
        or _is_within(-vw, ww, vv)
        or _is_within(uv - vw, ww - 2 * uw + uu, vv)
    ):
        return True
    skew = uu * vv - uv * uv
    if rule < NO_CROSSING or skew <= _TOUCHING**4 * uu * vv:
        return False
    s, t = (uw * vv - vw * uv) / skew, (uw * uv - vw * uu) / skew  # where the lines come nearest
    gap = ww + s * s * uu + t * t * vv - 2 * s * uw + 2 * t * vw - 2 * s * t * uv
    return min(s, t) > _TOUCHING and max(s, t) < 1 - _TOUCHING and gap < _TOUCHING**2 * min(uu, vv)


@inner_kernel
def _is_within(along: float, squared: float, length_squared: float) -> bool:
    """Whether a point lies between a member's ends, from its products with the member and with itself."""
    share = along / length_squared
    return _TOUCHING < share < 1 - _TOUCHING and squared - share * along < _TOUCHING**2 * length_squared
