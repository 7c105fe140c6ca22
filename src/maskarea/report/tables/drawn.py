"""How the reports of `query`, `overlaps` and `trace` show drawn shapes."""

from collections.abc import Sequence

from maskarea.base.names import printable
from maskarea.base.numbers import Microns
from maskarea.base.units import PointDbu
from maskarea.drawn.drawn_cell import DrawnShape
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Column, box_columns, layer_column

SHAPE_HEADER = ("layer", "name", *BOX_HEADER, "cell_path", "cell_x_um", "cell_y_um")


def shape_columns(microns: Microns, shapes: Sequence[DrawnShape]) -> list[Column]:
    return [
        layer_column([(shape.layer, shape.name) for shape in shapes]),
        *box_columns(microns, [shape.bbox for shape in shapes]),
        cell_column("Drawn in", shapes),
    ]


def cell_column(heading: str, shapes: Sequence[DrawnShape]) -> Column:
    """The cell paths, below the top cell."""
    return Column(heading, [printable(" > ".join(shape.cell_path[1:])) or "(top)" for shape in shapes], is_text=True)


def shape_fields(microns: Microns, shape: DrawnShape) -> tuple[object, ...]:
    """The CSV fields that SHAPE_HEADER names."""
    origin = map(microns.length, shape.cell_origin)
    return shape.layer, shape.name, *microns.corners(shape.bbox), " > ".join(shape.cell_path), *origin


def point_cells(microns: Microns, points: Sequence[PointDbu]) -> list[str]:
    sides = [side.replace(",", "") for side in microns.lengths(side for point in points for side in point)]
    return [f"({x}, {y})" for x, y in zip(sides[::2], sides[1::2], strict=True)]
