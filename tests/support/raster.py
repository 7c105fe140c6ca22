"""Brute force on small grids: paint the unit cells, then count."""

import numpy as np

SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
STEPS = {"edge": SIDES, "corner": (*SIDES, (1, 1), (1, -1), (-1, 1), (-1, -1))}


def cells_of(boxes):
    return {(x, y) for x1, y1, x2, y2 in boxes for x in range(x1, x2) for y in range(y1, y2)}


def perimeter_of(cells):
    return sum((x + dx, y + dy) not in cells for x, y in cells for dx, dy in SIDES)


def flood(cells, contact):
    """The connected pieces, as sets of cells."""
    left, pieces = set(cells), []
    while left:
        reached = [left.pop()]
        for x, y in reached:
            for dx, dy in STEPS[contact]:
                if (x + dx, y + dy) in left:
                    left.remove((x + dx, y + dy))
                    reached.append((x + dx, y + dy))
        pieces.append(set(reached))
    return pieces


def described(piece, contact):
    """(area, bounds, holes). Where corners join a piece, they part what is around it, and the other way round."""
    points = np.array(list(piece))
    (x1, y1), (x2, y2) = points.min(axis=0).tolist(), (points.max(axis=0) + 1).tolist()
    if len(piece) == (x2 - x1) * (y2 - y1):
        return len(piece), (x1, y1, x2, y2), 0
    around = cells_of([(x1 - 1, y1 - 1, x2 + 1, y2 + 1)]) - piece
    return len(piece), (x1, y1, x2, y2), len(flood(around, "edge" if contact == "corner" else "corner")) - 1


def sized_cells(cells, length):
    """Grown by a square, or with a negative length shrunk."""
    steps = range(-abs(length), abs(length) + 1)
    for dx, dy in ((1, 0), (0, 1)):
        moved = [{(x + step * dx, y + step * dy) for x, y in cells} for step in steps]
        cells = set.union(*moved) if length > 0 else set.intersection(*moved)
    return cells
