"""A selection's shapes with every placement carried out, to check readers without the tiler."""

from collections import defaultdict

import shapely

from maskarea.layout._native import cell_items
from maskarea.layout.selection import select


def flat_outlines(layout, cell=None):
    """By layer key, each placed shape's vertices as complex numbers in database units."""
    selection = select(layout, cell)
    store = selection.store
    outlines = defaultdict(list)
    pending = [(selection.cell, False, 1, 0)]
    while pending:
        index, mirrored, turn, offset = pending.pop()

        def placed(point, mirrored=mirrored, turn=turn, offset=offset):
            return turn * (point.conjugate() if mirrored else point) + offset

        items, placements = cell_items(store, index)
        for kind, layer, *rest in items:
            if kind == "box":
                x1, y1, x2, y2 = rest
                rest = [[complex(x1, y1), complex(x2, y1), complex(x2, y2), complex(x1, y2)]]
            if kind in ("box", "outline"):
                outlines[store.layer_keys[layer]].append([placed(point) / 2 for point in rest[0]])
        for child, (flipped, magnification, degrees, x, y), (columns, *across), (rows, *up) in placements:
            assert magnification == 1 and degrees % 90 == 0
            child_turn = turn * (1, 1j, -1, -1j)[int(-degrees if mirrored else degrees) // 90 % 4]
            for column in range(columns):
                for row in range(rows):
                    origin = complex(x, y) + column * complex(*across) + row * complex(*up)
                    pending.append((child, mirrored != flipped, child_turn, placed(origin)))
    return dict(outlines)


def vertex_sets(layout, cell=None):
    """By layer key, a value that is equal for equal shapes wherever their outlines start."""
    return {
        key: sorted(sorted({(point.real, point.imag) for point in outline}) for outline in outlines)
        for key, outlines in flat_outlines(layout, cell).items()
    }


def flat_areas(layout, cell=None):
    """By layer key, the covered area in square database units."""
    areas = {}
    for key, outlines in flat_outlines(layout, cell).items():
        polygons = [shapely.Polygon([(point.real, point.imag) for point in outline]) for outline in outlines]
        areas[key] = shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False)).area
    return {key: area for key, area in areas.items() if area}
