"""The scenes of `trace` and `lvs`, from drawn shapes. What is given is in half units."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.request.geometry import Geometry
from maskarea.request.scene import BoxUm, MarkKind, Scene, SceneMark, SceneShapes

if TYPE_CHECKING:
    from fractions import Fraction

    from maskarea.drawn.conductors import Conductors
    from maskarea.drawn.windows import Place
    from maskarea.layout.selection import Selection
    from maskarea.tiling.summary.drawing import FlatDrawing

Frame = tuple[float, float, float, float]

_MOST_PARTS = 20_000  # of one level in a close-up
_SPECKS_ACROSS = 60  # a layer of a chain gets no colour if its shapes are all smaller than this share of the cell


class DrawnOutlines(NamedTuple):
    """Loose shapes, which a picture takes as one piece."""

    outlines: Sequence[list[Place]]

    @property
    def size(self) -> int:
        return len(self.outlines)

    def flatten(self) -> FlatDrawing:
        import numpy as np
        import shapely

        from maskarea.tiling.summary.drawing import FlatDrawing

        polygons = list(shapely.orient_polygons([shapely.Polygon(each) for each in self.outlines]))
        boxes, pieces = np.zeros((0, 4)), np.zeros(self.size, np.int64)
        return FlatDrawing(boxes, pieces[:0], polygons, pieces, np.zeros(0), boxes)


def outline_of(conductors: Conductors, shape: int) -> list[Place]:
    left, bottom, right, top = conductors.drawn.box(shape)
    return conductors.drawn.outline(shape) or [(left, bottom), (right, bottom), (right, top), (left, top)]


def frame_around(mark: list[Place], margin: float) -> Frame:
    """A square."""
    xs, ys = zip(*mark, strict=True)
    reach = 0.75 * max(max(xs) - min(xs), max(ys) - min(ys)) + margin
    x, y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return x - reach, y - reach, x + reach, y + reach


def whole_cell(
    cell: Selection, chain: Mapping[str, list[list[Place]]], ends: Sequence[tuple[str, list[Place]]]
) -> tuple[Scene, ...]:
    """Its box, with the outlines of a chain by layer, and the places of its two ends. An empty cell has no scene."""
    if cell.half_unit_bounds is None:
        return ()
    left, bottom, right, top = frame = cell.half_unit_bounds
    unit, speck = cell.dbu / 2, max(right - left, top - bottom) / _SPECKS_ACROSS
    wires: list[SceneShapes] = []
    specks = []
    for layer, outlines in chain.items():
        geometry = Geometry(DrawnOutlines(outlines), unit, None)
        if any(max(axis) - min(axis) > speck for each in outlines for axis in zip(*each, strict=True)):
            wires.append(SceneShapes("chain", geometry, layer, len(wires)))
        else:
            specks.append(SceneShapes("cut", geometry))
    marks = [SceneMark("outline", _in_um([(left, bottom), (right, bottom), (right, top), (left, top)], unit))]
    marks += [SceneMark("end", _in_um(places, unit), name, number) for number, (name, places) in enumerate(ends)]
    return (Scene(_box_in_um(frame, unit), wires + specks, marks),)


def close_up(
    conductors: Conductors,
    frame: Frame,
    mark: tuple[MarkKind, list[Place]],
    levels: Iterable[int],
    names: Sequence[str],
    net_of: Callable[[int, int], int | None],
) -> Scene:
    """The parts of some levels. `net_of` numbers a level's part: from 1 for `names`, 0 for other nets, None to hide."""
    unit, shapes = conductors.drawn_cell.cell.dbu / 2, []
    for level in levels:
        parts = conductors.levels[level]
        shown = [(net, part) for part in parts.touching(*frame) if (net := net_of(level, part)) is not None]
        by_net: dict[int, list[list[Place]]] = {}
        for net, part in sorted(shown, key=lambda each: not each[0])[:_MOST_PARTS]:
            by_net.setdefault(net, []).append(parts.corners(part))
        for net, outlines in sorted(by_net.items()):
            geometry = Geometry(DrawnOutlines(outlines), unit, None)
            others = SceneShapes("other nets", geometry, "other nets")
            shapes.append(SceneShapes("net", geometry, names[net - 1], net - 1) if net else others)
    return Scene(_box_in_um(frame, unit), shapes, [SceneMark(mark[0], _in_um(mark[1], unit))])


def _in_um(places: Iterable[Place], unit: Fraction) -> list[Place]:
    return [(x * float(unit), y * float(unit)) for x, y in places]


def _box_in_um(frame: Frame, unit: Fraction) -> BoxUm:
    low, high = _in_um([frame[:2], frame[2:]], unit)
    return (*low, *high)
