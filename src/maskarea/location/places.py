"""What results say about pieces, holes and points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from maskarea.base.units import BBox, Number


@dataclass(frozen=True, kw_only=True, slots=True)
class Piece:
    """One connected piece of a mask."""

    area_dbu2: Number
    area_um2: float
    bbox: BBox
    holes: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Hole:
    """A gap that one piece encloses. Islands in it are not part of its area."""

    piece: int  # its place in the order of `components`, from 1
    hole: int  # among that piece's, from 1: by descending area, then by bbox
    area_dbu2: Number
    area_um2: float
    bbox: BBox


@dataclass(frozen=True, kw_only=True, slots=True)
class PointPlace:
    """What lies at a point. A piece includes its edges."""

    kind: Literal["piece", "hole", "outside"]
    piece: int | None  # for a hole, the innermost piece around it
    hole: int | None

    @classmethod
    def numbered(cls, piece: int, hole: int) -> PointPlace:
        """From numbers in which 0 stands for none."""
        return cls(kind="hole" if hole else "piece" if piece else "outside", piece=piece or None, hole=hole or None)
