"""Turns a flat tile's slanted outlines into boxes, if no plane can tell.

An implant may have cut corners that lie on no diffusion, as in each bit of a memory. Every plane that reads it would
take the slanted sweep, in tiny leaves. Going round the box of each slanted edge changes an operand only in those boxes.
"""

from maskarea.base.expression cimport AND, OPERAND, OR, XOR, Program
from maskarea.sweep.boxes._native cimport BooleanSweep, add_boxes, add_outline, clip_boxes, resolve
from maskarea.tiling._native cimport LayerCell, Sweeps, Tile, evaluate_boxes, has_outlines, is_flat, trim

cdef enum:
    MOST_SQUARED = 4  # operands
    MOST_NEAR_SLANTS = 1 << 16  # boxes


cdef bint starts_slanted(const Program* program, const LayerCell* operands) noexcept nogil:
    """A plane's first operand is no mere modifier, so its edges are likely to show."""
    cdef size_t index = 0
    while program[0][index].operator != OPERAND:
        index += 1
    return operands[program[0][index].operand].slanted


cdef int square_outlines(
    BooleanSweep* sweep, const Outlines* outlines, Box window, vector[Box]* squared, vector[Box]* changed
) except -1 nogil:
    """Return 0 if a vertex is off the grid."""
    cdef vector[Point] corners
    cdef size_t outline, end, index, start = 0
    cdef Point a, b
    cdef Box box
    for outline in range(outlines.ends.size()):
        end = outlines.ends[outline]
        corners.clear()
        for index in range(start, end):
            a, b = outlines.points[index - 1 if index > start else end - 1], outlines.points[index]
            if floor(b.x) != b.x or floor(b.y) != b.y:
                return 0
            box = Box(<Coord>min(a.x, b.x), <Coord>min(a.y, b.y), <Coord>max(a.x, b.x), <Coord>max(a.y, b.y))
            if has_area(box):
                corners.push_back(make_point(a.x, b.y))
            if has_area(clipped(box, window)):
                changed.push_back(clipped(box, window))
            corners.push_back(b)
        add_outline(sweep, corners.data(), corners.size())
        resolve(sweep, OR, SIZE_MAX)
        for box in sweep.boxes:
            if has_area(clipped(box, window)):
                squared.push_back(clipped(box, window))
        start = end
    return 1


cdef int may_depend(
    Sweeps* sweeps, const Program* program, LayerCell* operands, const vector[int]* slanted, const vector[Box]* place
) except -1 nogil:
    """Whether it matters if each slanted operand covers none or all of a place. The others are cut to that place."""
    cdef vector[Box] first
    cdef const vector[Box]* result
    cdef size_t covering, index, count
    for covering in range(<size_t>1 << slanted.size()):
        for index in range(slanted.size()):
            count = place.size() if covering >> index & 1 else 0
            operands[slanted[0][index]].boxes.assign(place.data(), place.data() + count)
        sweeps.is_kept.clear()
        if (result := evaluate_boxes(sweeps, program, operands, MOST_NEAR_SLANTS)) == NULL:
            return 1
        if covering == 0:
            first.assign(result.data(), result.data() + result.size())
            continue
        add_boxes(&sweeps.boolean, first.data(), first.size(), 0)
        add_boxes(&sweeps.boolean, result.data(), result.size(), 1)
        if not resolve(&sweeps.boolean, XOR, MOST_NEAR_SLANTS) or not sweeps.boolean.boxes.empty():
            return 1
    return 0


cdef int square_tile(Sweeps* sweeps, const vector[Program]* programs, Tile* tile) except -1 nogil:
    """Return whether the tile now has only boxes."""
    cdef LayerCell* operands = tile.operands.data()
    cdef vector[int] slanted
    cdef vector[vector[Box]] squared
    cdef vector[Box] changed
    cdef vector[LayerCell] near
    cdef Box window = tile.window
    cdef size_t index
    cdef int operand
    for index in range(tile.operands.size()):
        if not is_flat(&operands[index]):
            return 0
        if operands[index].slanted:
            slanted.push_back(index)
    if not 0 < slanted.size() <= MOST_SQUARED:
        return 0
    for index in range(programs.size()):
        if starts_slanted(&programs[0][index], operands):
            return 0
    squared.resize(tile.operands.size())
    for operand in slanted:
        if not square_outlines(&sweeps.boolean, &operands[operand].outlines, window, &squared[operand], &changed):
            return 0
    near.resize(tile.operands.size())
    for index in range(near.size()):
        if not operands[index].slanted:
            if not clip_boxes(&sweeps.clip, &operands[index].boxes, &changed, AND):
                return 0
            near[index].boxes.swap(sweeps.clip.boxes)
    for index in range(programs.size()):
        if has_outlines(&programs[0][index], operands):
            if may_depend(sweeps, &programs[0][index], near.data(), &slanted, &changed):
                return 0
    for operand in slanted:
        operands[operand].boxes.insert(operands[operand].boxes.end(), squared[operand].begin(), squared[operand].end())
        operands[operand].outlines.points.clear()
        operands[operand].outlines.ends.clear()
    trim(tile)
    tile.window = window
    return 1
