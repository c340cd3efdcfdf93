"""The small pieces of HTML by which models, results and stores show themselves in Jupyter.

They have no script, and take their colour from the page, so they suit a dark theme and a saved notebook.
"""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

import numpy as np

from explorer.wording import cell
from workers.arrays import Flags, Floats, Ints

#: A table shows so many rows, and a picture so many members or points.
ROWS = 12
_MOST_MARKS = 5000
_WIDTH, _HEIGHT, _MARGIN = 560, 260, 10
#: Room for the numbers at a plot's axes.
_LEFT, _BELOW = 70, 36
_ACCENT = "#d9730d"
#: The right and down of a page, in global axes, for a view from the front, a little from the side and above.
_VIEW = np.array([[0.87, 0.5, 0], [0.2, -0.35, -0.92]])


def card(title: str, facts: Mapping[str, Any], *parts: str, warnings: Iterable[str] = ()) -> str:
    summary = " · ".join(f"{_text(label)}: {_text(value)}" for label, value in facts.items())
    notes = "".join(f"<li>{_text(warning)}</li>" for warning in warnings)
    notes = notes and f"<p><b>Warnings</b></p><ul>{notes}</ul>"
    return f"<div><p><b>{_text(title)}</b><br>{summary}</p>{''.join(parts)}{notes}</div>"


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], count: int) -> str:
    """The first few of `count` rows; nothing if there is none."""
    head = "".join(f"<th>{_text(name)}</th>" for name in header)
    shown = list(islice(rows, ROWS))
    body = "".join(f"<tr>{''.join(f'<td>{_text(value)}</td>' for value in row)}</tr>" for row in shown)
    more = f"<p>{len(shown)} of {count:,} rows</p>" if len(shown) < count else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}" if count else ""


def sketch(coordinates: Floats, ends: Ints, supported: Flags, *, is_plane: bool) -> str:
    """A structure's members (m, 2) between its nodes (N, 3), with a dot at each support."""
    if len(ends) > _MOST_MARKS:
        return "<p>Too many members to draw here; loadpath.report shows them.</p>"
    points = coordinates[:, :2] * [1, -1] if is_plane else coordinates @ _VIEW.T
    points = points - points.min(axis=0)
    scale = 1 / ((points.max(axis=0) / [_WIDTH, _HEIGHT]).max() or 1.0)
    points = points * scale + _MARGIN
    lines = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*pair.ravel()) for pair in points[ends])
    width, height = points.max(axis=0) + _MARGIN
    members = f'<path d="{lines}" fill="none" stroke="currentColor"/>'
    return _picture(width, height, members + _dots(points[supported]))


def plot(points: Floats, across: str, up: str) -> str:
    """Points (k, 2), on axes that are labelled with their names and their ends."""
    low, high = points.min(axis=0), points.max(axis=0)
    shares = (points[:: len(points) // _MOST_MARKS + 1] - low) / np.where(high > low, high - low, 1)
    top, right, bottom = 2 * _MARGIN, _WIDTH - _MARGIN, _HEIGHT - _BELOW
    placed = [_LEFT, bottom] + shares * [right - _LEFT, top - bottom]
    labels = (
        (_LEFT, bottom + 18, "start", low[0]),
        (right, bottom + 18, "end", high[0]),
        ((_LEFT + right) / 2, bottom + 30, "middle", across),
        (_LEFT - 8, bottom, "end", low[1]),
        (_LEFT - 8, top + 8, "end", high[1]),
        (0, 11, "start", up),
    )
    texts = "".join(
        f'<text x="{x}" y="{y}" text-anchor="{anchor}">{_text(text)}</text>' for x, y, anchor, text in labels
    )
    axes = f'<path d="M{_LEFT} {top}V{bottom}H{right}" fill="none" stroke="currentColor"/>'
    return _picture(_WIDTH, _HEIGHT, axes + texts + _dots(placed))


def bar(fraction: float | None, *lines: str) -> str:
    """A progress bar, which has no end if there is no `fraction`."""
    value = "" if fraction is None else f' value="{fraction:.3f}"'
    return f'<progress{value} style="width:24em"></progress>' + "".join(f"<br>{_text(x)}" for x in lines)


def _dots(points: Floats) -> str:
    return "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{_ACCENT}"/>' for x, y in points.tolist())


def _picture(width: float, height: float, content: str) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return f'<svg {size} font-size="12" fill="currentColor">{content}</svg>'


def _text(value: Any) -> str:
    # Jupyter would typeset what stands between two dollar signs in one element.
    return escape(cell(value)).replace("$", "<tspan>$</tspan>")
