"""How the shapes of each role look, in a figure and on a page."""

from collections.abc import Sequence
from typing import NamedTuple

from maskarea.request.scene import SceneRole, SceneShapes

PIECE_COLOURS = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#17becf", "#e377c2"),
    *("#bcbd22", "#8c564b", "#393b79", "#e7ba52", "#00695c", "#ad1457"),
)
_LEVEL_COLOURS = ("#9467bd", "#e69f00", "#009e73", "#d0006f", "#0072b2", "#56b4e9", "#d55e00", "#8fbc4f", "#8c564b")
# From the top layer down. None is near the red of the marks.
_DIE_COLOURS = (
    *("#1f4e8c", "#c9a227", "#2e8b6a", "#5fb3c9", "#7c74b8", "#8a9a5b"),
    *("#3b7dc4", "#b8a58c", "#4f6f6a", "#c98f4a", "#7fbf7b", "#9aa3ad"),
)


class RoleStyle(NamedTuple):
    colours: Sequence[str]
    opacity: float = 1
    line_width: float = 0.15  # in points; it keeps shapes that are smaller than a pixel in sight


# Added and removed stay apart under every kind of colour blindness, and so do the nets.
STYLES: dict[SceneRole, RoleStyle] = {
    "mask": RoleStyle(["#1f4e8c"]),
    "pieces": RoleStyle(PIECE_COLOURS),
    "added": RoleStyle(["#0072b2"]),
    "removed": RoleStyle(["#d55e00"]),
    "level": RoleStyle(_LEVEL_COLOURS, 1, 0.7),
    "cut": RoleStyle(["#1c2229"], 1, 0.7),
    "chain": RoleStyle(["#009e73", "#7b3294", "#8c564b", "#17becf", "#666666", "#bcbd22", "#393b79"], 0.7, 0.6),
    "net": RoleStyle(["#0072b2", "#e69f00", "#009e73", "#56b4e9", "#d55e00", "#f0e442"], 0.5, 0),
    "other nets": RoleStyle(["#bbbbbb"], 0.5, 0),
    "layer": RoleStyle(["#1f4e8c", "#e69f00", "#009e73", "#56b4e9"], 0.45),
    "highlight": RoleStyle(["#d0006f", "#1c2229"]),
    "die": RoleStyle(_DIE_COLOURS, 0.5),
}


def colours_of(shapes: SceneShapes) -> Sequence[str]:
    """The colours that the pieces of these shapes take in turn. Most roles have one."""
    colours = STYLES[shapes.role].colours
    return colours if shapes.role == "pieces" else [colours[shapes.number % len(colours)]]
