"""What one panel of a picture shows. An analysis finds it, and a report titles and draws it. Lengths are in µm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from maskarea.request.geometry import Geometry
    from maskarea.request.windows import DensityMap, Window
    from maskarea.tech.layers import LayerChoice

BoxUm = tuple[float, float, float, float]
SceneRole = Literal[
    "mask", "pieces", "added", "removed",  # what was measured on one layer
    "level", "cut", "chain",  # a net, or a way through it
    "net", "other nets",  # around a short or an open
    "layer", "highlight",  # around the finding of a rule
    "die",  # under the findings of a whole cell
]  # fmt: skip
MarkKind = Literal["outline", "ring", "end", "suspect", "cell", "gap", "pin"]


class SceneShapes(NamedTuple):
    role: SceneRole  # it decides the style
    geometry: Geometry
    name: str | None = None
    number: int = 0  # which of the role's colours they get
    key: str = ""  # of their layer, if they can be exported


class SceneMark(NamedTuple):
    kind: MarkKind
    points: Sequence[tuple[float, float]]
    name: str = ""  # of an end or a ring
    number: int = 0  # an end has the colour of that net


class Scene(NamedTuple):
    frame: BoxUm = (0, 0, 1, 1)
    shapes: Sequence[SceneShapes] = ()  # from the bottom up
    marks: Sequence[SceneMark] = ()
    squares: DensityMap | None = None  # for a heat map
    misses: Sequence[Window] = ()  # on that map, the worst first
    label: str = ""
    caption: str = ""


@dataclass(frozen=True, kw_only=True)
class Pictured:
    """A result, a layer or a finding. It has scenes only from a run that was asked to draw."""

    __slots__ = ()
    _scenes: tuple[Scene, ...] = field(default=(), repr=False, compare=False)


def scene_of(shapes: Sequence[SceneShapes]) -> Scene:
    """In the frame of the first geometry."""
    _, grid, frame = shapes[0].geometry
    left, bottom, right, top = (float(side * grid) for side in frame) if frame else Scene().frame
    return Scene((left, bottom, right, top), shapes)


def layer_scenes(choice: LayerChoice, parts: dict[SceneRole, Geometry | None]) -> tuple[Scene, ...]:
    shapes = [SceneShapes(role, part, choice.name, key=choice.key) for role, part in parts.items() if part]
    return (scene_of(shapes),) if shapes else ()


def heat_scene(squares: DensityMap, misses: Sequence[Window] = ()) -> Scene:
    left, bottom, right, top = squares.frame
    return Scene((left, bottom, right, top), squares=squares, misses=misses)
