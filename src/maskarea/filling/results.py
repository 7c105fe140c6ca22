"""What `fill` returns. Densities and limits run from 0 to 1."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from maskarea.base.units import BBox
from maskarea.request.boundary import Boundary
from maskarea.request.result import Result
from maskarea.request.scene import Pictured


@dataclass(frozen=True, kw_only=True, slots=True)
class FillMiss:
    """A window, or the whole boundary, that is outside a limit after filling."""

    rule: str
    window: bool  # false for the whole boundary
    bbox: BBox
    density: float
    limit: float
    reason: str


@dataclass(frozen=True, kw_only=True)
class LayerFill(Pictured):
    """One layer."""

    name: str  # of its table in the technology
    fill_layer: str  # the key of the layer that the new shapes are on
    density_before: float
    density: float
    limits: tuple[float | None, float | None]  # on the whole boundary
    min_density_before: float | None  # of the windows; None if there are none
    min_density: float | None
    max_density: float | None
    window_limits: tuple[float | None, float | None]
    shapes_added: int
    shapes_by_size: Mapping[str, int]  # by width and height in µm, such as "2x2"
    added_um2: float
    exact: bool  # false if slanted edges took part: then densities are good to about 1e-9
    miss_count: int
    misses: tuple[FillMiss, ...]  # the first 1,000: the whole boundary, then the worst windows


@dataclass(frozen=True, kw_only=True)
class FillResult(Result):
    """What `fill` returns."""

    top: str
    passed: bool  # whether every density rule is now met; with `layers`, those of these layers
    boundary: Boundary  # that the fill stays inside
    out: str | None  # the file that was written
    fill_cells: tuple[str, ...]  # the new cells that `top` places, one for each layer that got fill
    layers: Mapping[str, LayerFill]
    other_misses: tuple[FillMiss, ...]  # of the rules that no fill serves

    def __bool__(self) -> bool:
        return self.passed
