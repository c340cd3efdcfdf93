"""The chords of spans, which deflections are measured from."""

from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, ranges
from workers.mechanics.spans.finder import Spans


class SpanChords:
    """How far the chord of each strand lies from that of its span, or from the held end of a cantilever."""

    def __init__(self, spans: Spans, across: Floats, lengths: Floats) -> None:
        """`across` (m, 2, 3) has the strands' directions, and `lengths` (2m,) their lengths."""
        self._spans = spans
        self._span = spans.span.ravel()
        self._lengths = lengths
        self._counts = np.bincount(self._span)
        self._firsts = np.cumsum(self._counts) - self._counts
        directions = across.reshape(-1, 3)
        leading = directions[spans.order[self._firsts][self._span]]
        self._sign = np.where((directions * leading).sum(axis=1) < 0, -1.0, 1.0)
        self._way = np.where(spans.is_reversed.ravel(), -1.0, 1.0)
        #: (2m,) how far along its span each strand begins
        self._begins = self._before(lengths[None])[0]
        self._tilts = (spans.is_held.all(axis=1) / spans.length)[self._span]
        self._from_last = ~spans.is_held[self._span, 0]
        #: (2m,) the length that a deflection is measured against
        self.reference = (spans.length * (1 + spans.is_cantilever))[self._span]

    @cached_property
    def is_shared(self) -> Flags:
        """(m,) the member has the same span in both planes."""
        middle = (self._begins + self._lengths / 2) / self._spans.length[self._span] - 0.5
        marks = np.stack([self.reference, self._spans.length[self._span], 1 + middle * self._way])
        return np.asarray(np.isclose(marks[:, 0::2], marks[:, 1::2], rtol=1e-9, atol=0).all(axis=0))

    def lines(self, rotations: Floats) -> Floats:
        """(cases, m, 2, 2) by plane and power of ξ, from the chords' `rotations` (cases, 2m)."""
        rises = rotations * (self._sign * self._way * self._lengths)
        totals = np.add.reduceat(rises[:, self._spans.order], self._firsts, axis=1)[:, self._span]
        first = self._before(rises) - totals * (self._tilts * self._begins + self._from_last)
        change = rises - totals * self._tilts * self._lengths
        lines = np.stack([first + change * (self._way < 0), change * self._way], axis=-1)
        return np.asarray(lines * self._sign[:, None]).reshape(len(rotations), -1, 2, 2)

    def weights(self, strands: Ints, xi: Floats) -> tuple[Ints, Ints, Floats]:
        """`lines` at r places, per rotation: the entries' places among the r, their strands and values."""
        span = self._span[strands]
        place = np.repeat(np.arange(len(strands)), self._counts[span])
        others = self._spans.order[ranges(self._firsts[span], self._counts[span])]
        travelled = np.where(self._way[strands] < 0, 1 - xi, xi) * self._lengths[strands]
        distance = (self._begins[strands] + travelled)[place]
        passed = np.clip((distance - self._begins[others]) / self._lengths[others], 0, 1)
        shares = passed - self._tilts[others] * distance - self._from_last[others]
        rises = (self._sign * self._way * self._lengths)[others]
        return place, others, self._sign[strands][place] * shares * rises

    def _before(self, values: Floats) -> Floats:
        """The sum of `values` (cases, 2m) over the strands before each in its span."""
        order = self._spans.order
        running = np.cumsum(values[:, order], axis=1) - values[:, order]
        before = np.empty(values.shape)
        before[:, order] = running - np.repeat(running[:, self._firsts], self._counts, axis=1)
        return before
