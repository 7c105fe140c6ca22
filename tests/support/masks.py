"""The layers 1/0, 2/0 and so on of a file's cell TOP, as masks for the tiles."""

import statistics
from fractions import Fraction

import shapely

import maskarea
from maskarea.layout.selection import select
from maskarea.masks.wants import PieceCounts
from maskarea.tiling.operands import LayerMask, Operand


def masks_in(path, count):
    cell = select(maskarea.read(path), "TOP")
    keys = [f"{number}/0" for number in range(1, count + 1)]
    return [
        LayerMask.of(Operand(cell.store, cell.cell, (cell.layers[key],) if key in cell.layers else ())) for key in keys
    ]


def counts_of(areas, filtered_out=0):
    """What the tiles should say of pieces with these areas."""
    if not areas:
        return PieceCounts(0, filtered_out)
    return PieceCounts(
        len(areas), filtered_out, sum(areas), min(areas), statistics.median(map(Fraction, areas)), max(areas)
    )


def random_convex(rng, spread, size, points=6):
    """The vertices of a convex polygon with area, somewhere in a square."""
    x, y = rng.randrange(spread), rng.randrange(spread)
    cloud = shapely.MultiPoint([(x + rng.randint(0, size), y + rng.randint(0, size)) for _ in range(points)])
    hull = cloud.convex_hull
    return hull.exterior.coords[1:] if hull.area > size else random_convex(rng, spread, size, points)
