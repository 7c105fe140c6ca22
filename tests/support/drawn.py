"""Small GDSII files from outlines in database units of 1 nm."""

import gdstk


def write_outlines(path, *layers, name="TOP"):
    """The first list of outlines goes on layer 1/0, the next on 2/0, and so on."""
    library = gdstk.Library()
    cell = library.new_cell(name)
    for number, outlines in enumerate(layers, 1):
        cell.add(*(gdstk.Polygon([(x / 1000, y / 1000) for x, y in outline], number) for outline in outlines))
    library.write_gds(path, max_points=0)
    return str(path)
