"""A sum of load patterns as one native load case."""

from collections.abc import Iterator

import numpy as np

from explorer.files.values import Entries
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.pattern import Pattern, SpanLoad
from workers.arrays import Flags, Floats
from workers.structure import FREEDOMS

#: Three points integrate a linear load against a beam's shape functions exactly, so that point moments
#: there move the joints just as a distributed moment does.
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


def native_case(
    parts: list[tuple[Pattern, float]], frames: Frames, pieces: list[list[Piece]], active: Flags
) -> Entries:
    gravity = np.zeros(3)
    nodal: dict[str, Floats] = {}
    settlements: dict[str, Floats] = {}
    heat: dict[str, Floats] = {}
    pressure: dict[str, Floats] = {}
    spans: dict[str, dict[str, list[object]]] = {"distributed": {}, "point": {}}
    for pattern, factor in parts:
        gravity += factor * pattern.gravity
        # SAP2000's rigid zones lengthen with the rest, but do not bend.
        by_member = {
            piece.name: values / (piece.flexible_share, 1, 1)
            for at, values in pattern.heat.items()
            for piece in pieces[at]
        }
        for total, own in (
            (nodal, pattern.nodal),
            (settlements, pattern.settlements),
            (heat, by_member),
            (pressure, pattern.pressure),
        ):
            for name, values in own.items():
                total[name] = total.get(name, 0.0) + factor * values
        for load in pattern.spans:
            length = float(frames.lengths[load.frame])
            for kind, name, entry in _on_pieces(load, factor, pieces[load.frame], length):
                spans[kind].setdefault(name, []).append(entry)
            for joint, action in _on_rigid_zones(
                load, pieces[load.frame], frames.axes[load.frame, 0], length
            ):
                nodal[joint] = nodal.get(joint, 0.0) + factor * action * active

    case: Entries = {
        "self_weight": gravity.tolist()
        if gravity[:2].any()
        else bool(gravity[2] == -1) or float(-gravity[2]),
        "nodal": {name: _short(load.tolist()) for name, load in nodal.items()},
        **{
            kind: {name: loads[0] if len(loads) == 1 else loads for name, loads in by_name.items()}
            for kind, by_name in spans.items()
        },
        "pressure": {name: load.tolist() for name, load in pressure.items() if load.any()},
        "settlements": {name: _named(FREEDOMS, x) for name, x in settlements.items() if x.any()},
        "temperature": {
            name: _named(("change", "gradient_y", "gradient_z"), x) if x[1:].any() else float(x[0])
            for name, x in heat.items()
        },
    }
    return {key: value for key, value in case.items() if value}


def _named(keys: tuple[str, ...], values: Floats) -> Entries:
    return {key: value for key, value in zip(keys, values.tolist(), strict=True) if value}


def _short(action: list[float]) -> list[float]:
    return action if any(action[3:]) else action[:3]


def _size(load: SpanLoad, place: float) -> float:
    share = (place - load.start) / (load.end - load.start) if load.end > load.start else 0.0
    return load.first + share * (load.last - load.first)


def _on_rigid_zones(
    load: SpanLoad, pieces: list[Piece], along: Floats, length: float
) -> Iterator[tuple[str, Floats]]:
    """The forces and moments (6,) that the frame's joints get from the parts of a load on its rigid zones."""
    direction = np.array(load.direction, float)
    for side, piece in enumerate((pieces[0], pieces[-1])):
        if not piece.rigid[side]:
            continue
        face = piece.clear[side]
        start, end = (max(load.start, face), load.end) if side else (load.start, min(load.end, face))
        if load.start == load.end:
            parts = [(load.start, 1.0)] if (load.start > face if side else load.start < face) else []
        else:
            parts = [
                (start + at * (end - start), x * (end - start) * length) for at, x in _GAUSS if end > start
            ]
        for place, weight in parts:
            arm = (place - side) * length * along + (0.0 if piece.arms is None else piece.arms[side])
            action = direction + np.append(np.zeros(3), np.cross(arm, direction[:3]))
            yield piece.nodes[side], weight * _size(load, place) * action


def _on_pieces(
    load: SpanLoad, factor: float, pieces: list[Piece], length: float
) -> Iterator[tuple[str, str, object]]:
    """The kind, the member and the native entry of each part of a load."""

    def action(place: float, scale: float = 1.0) -> list[float]:
        size = factor * scale * _size(load, place)
        return _short([size * part + 0.0 for part in load.direction])

    for piece in pieces if any(load.direction) else ():
        first, last = piece.clear
        start, end = max(load.start, first), min(load.end, last)
        span = [(place - first) / (last - first) for place in (start, end)]
        if load.start == load.end and start == end:
            yield "point", piece.name, {"at": span[0], "load": action(start)}
            return
        if span[0] >= span[1]:
            continue
        if any(load.direction[3:]):
            for at, weight in _GAUSS:
                moment = action(start + at * (end - start), weight * (end - start) * length)
                yield "point", piece.name, {"at": span[0] + at * (span[1] - span[0]), "load": moment}
            continue
        entry = {"load": action(start)}
        if load.first != load.last:
            entry["end_load"] = action(end)
        if span != [0, 1]:
            entry["span"] = span
        yield "distributed", piece.name, entry if len(entry) > 1 else entry["load"]
