"""The rows about a frame, restated for one piece of it or for a new length."""

from dataclasses import dataclass

import numpy as np

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import ExportRow
from explorer.formats.sap2000.meshing import Piece
from workers.arrays import Floats


@dataclass(frozen=True)
class Reshaped:
    """A piece that becomes a frame, with the places of its joints."""

    piece: Piece
    whole_length: float  #: of the frame in the file
    ends: Floats  #: (2, 3)

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    def share(self, place: float) -> float:
        """A fraction of the frame's length, as one of the piece's."""
        return (place - self.piece.start) / (self.piece.end - self.piece.start)


def restated(row: ExportRow, kind: sap.Kind | None, new: Reshaped) -> Entries | None:
    """The changes that make a frame's row the piece's; None if it says nothing of that piece."""
    piece = new.piece
    is_whole = (piece.start, piece.end) == (0, 1)
    inner = [
        end for end, is_outer in zip("IJ", (piece.start == 0, piece.end == 1), strict=True) if not is_outer
    ]
    changes: Entries = {} if is_whole else {"GUID": None}
    if kind is sap.FRAMES:
        centroid = zip("XYZ", new.ends.mean(axis=0).tolist(), strict=True)
        changes |= {"JointI": piece.nodes[0], "JointJ": piece.nodes[1], "Length": new.length}
        changes |= {f"Centroid{axis}": value for axis, value in centroid}
    elif kind in (sap.RELEASED, sap.PARTIAL_FIXITY):
        changes |= {
            key + end: False if kind is sap.RELEASED else None for end in inner for key in sap.RELEASES
        }
    elif kind is sap.OFFSETS and inner:
        changes |= {"Type": "User", **{f"Length{end}": 0 for end in inner}}
    elif kind is sap.INSERTION and inner:
        for axis in "XYZ":
            keys = [f"JtOffset{axis}{end}" for end in "IJ"]
            sizes = np.interp((piece.start, piece.end), (0, 1), row.numbers(keys)).tolist()
            changes |= dict(zip(keys, sizes, strict=True))
    elif kind is sap.MESHING and inner and row.number("NumSegments", 0.0):
        changes["NumSegments"] = piece.divisions
    elif kind is sap.STEEL_OVERWRITES:
        ratios = {key: row.number(key, 0.0) for key, _ in sap.LENGTH_FIELDS.values()}
        changes |= {key: x * new.whole_length / new.length for key, x in ratios.items() if x > sap.HELD}
    elif row.keys() & {"RelDistA", "AbsDistA", "RelDistB", "AbsDistB"}:
        return _spread(row, new, changes)
    elif row.keys() & {"RelDist", "AbsDist"}:
        place = _place(row, "", new, 0.0)
        if place > piece.end or (place <= piece.start and piece.start > 0):
            return None
        changes |= {"RelDist": new.share(place), "AbsDist": new.share(place) * new.length}
    return {key: value for key, value in changes.items() if key in row}


def _spread(row: ExportRow, new: Reshaped, changes: Entries) -> Entries | None:
    """The part of a distributed load that lies on the piece."""
    places = [_place(row, "A", new, 0.0), _place(row, "B", new, 1.0)]
    kept = np.clip(places, new.piece.start, new.piece.end).tolist()
    if kept[0] == kept[1]:
        return None
    for side, place in zip("AB", kept, strict=True):
        changes |= {f"RelDist{side}": new.share(place), f"AbsDist{side}": new.share(place) * new.length}
        along = (place - places[0]) / (places[1] - places[0])
        for size in ("FOverL", "MOverL") if kept != places else ():
            first, last = row.numbers((f"{size}A", f"{size}B"))
            changes[size + side] = first + along * (last - first)
    return {key: value for key, value in changes.items() if key in row or key.startswith("RelDist")}


def _place(row: ExportRow, suffix: str, new: Reshaped, default: float) -> float:
    key = sap.distance_field(row, suffix)
    return min(max(row.number(key, default) / (new.whole_length if key.startswith("Abs") else 1), 0.0), 1.0)
