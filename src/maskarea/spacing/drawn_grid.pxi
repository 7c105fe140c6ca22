"""Tells from the cells as they are drawn that a layer is on a grid and has only right angles, with no sweep."""

from maskarea.layout._native import bottom_up

from libcpp.numeric cimport gcd

from maskarea.base.geometry cimport is_rectilinear, outline_at
from maskarea.layout._native cimport Array, Cell, part_count, rigid_child, shapes_part


cdef Coord step_of_shapes(const Shapes* shapes, Coord step) noexcept nogil:
    """-1 if an edge is slanted, or a vertex lies between half units."""
    cdef size_t index
    cdef Box box
    cdef Point point
    for index in range(shapes.boxes.size()):
        box = shapes.boxes[index]
        step = gcd(gcd(gcd(gcd(step, box.x1), box.y1), box.x2), box.y2)
    for index in range(shapes.outlines.ends.size()):
        outline = outline_at(&shapes.outlines, index)
        if outline.count and not is_rectilinear(outline.points, outline.count):
            return -1
        for point in outline.points[:outline.count]:
            step = gcd(gcd(step, <Coord>point.x), <Coord>point.y)
    return step


def drawn_steps(Store store, int32_t top):
    """By layer, a step in half units on whose multiples all vertices lie; or -1 if some edge is slanted."""
    cdef size_t layer, index, part, layers = len(store.layer_keys)
    cdef vector[vector[Coord]] steps  # by cell and layer
    cdef vector[Coord] placed  # by child, the step of its placements
    cdef vector[int32_t] children
    cdef const Cell* cell
    cdef Shapes room
    cdef Array array
    cdef int32_t at, child
    cdef Coord step
    steps.resize(store.cells.size())
    placed.assign(store.cells.size(), -1)
    for at in bottom_up(store, [top]):
        cell = &store.cells[at]
        steps[at].resize(layers)
        for index in range(cell.placements.size() + cell.arrays.size()):
            array = rigid_child(cell, index)
            if placed[array.first.cell] < 0:
                children.push_back(array.first.cell)
            step = gcd(gcd(max(placed[array.first.cell], 0), array.first.x), array.first.y)
            step = gcd(gcd(step, array.column_x), array.column_y)
            placed[array.first.cell] = gcd(gcd(step, array.row_x), array.row_y)
        for layer in range(layers):
            step = 0
            for part in range(part_count(&cell.shapes.at(layer)) if cell.shapes.count(layer) else 0):
                if step >= 0:
                    step = step_of_shapes(shapes_part(store, &cell.shapes.at(layer), part, &room), step)
            for child in children:
                if step < 0 or steps[child][layer] < 0:
                    step = -1
                elif steps[child][layer]:  # else it has no shapes there
                    step = gcd[Coord](gcd[Coord](step, steps[child][layer]), placed[child])
            steps[at][layer] = step
        for child in children:
            placed[child] = -1
        children.clear()
    return steps[top]
