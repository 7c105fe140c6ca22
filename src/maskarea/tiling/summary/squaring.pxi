"""Turns a flat tile's slanted outlines into boxes, for the planes that cannot tell.

An implant may have cut corners that lie on no diffusion, as in each bit of a memory. Every plane that reads it would
take the slanted sweep, in tiny leaves. Going round the box of each slanted edge changes an operand only in those boxes.
"""

from maskarea.base.expression cimport AND, OPERAND, OR, XOR, Program, ProgramStep
from maskarea.base.growing cimport extend
from maskarea.sweep.boxes._native cimport BooleanSweep, add_boxes, add_outline, clip_boxes, resolve

cdef enum:
    MOST_SQUARED = 4  # operands
    MOST_NEAR_SLANTS = 1 << 16  # boxes

cdef cppclass Squaring:
    vector[int] slanted  # operands
    vector[vector[Box]] squared  # by operand, what takes the place of its outlines
    vector[Box] changed
    vector[LayerCell] near  # the operands, cut to `changed`


cdef bint starts_slanted(const Program* program, const LayerCell* operands) noexcept nogil:
    """A plane's first operand is no mere modifier, so its edges are likely to show."""
    cdef size_t index = 0
    while program[0][index].operator != OPERAND:
        index += 1
    return not operands[program[0][index].operand].outlines.ends.empty()


cdef int square_outlines(
    BooleanSweep* sweep, const Outlines* outlines, Box window, vector[Box]* squared, vector[Box]* changed
) except -1 nogil:
    """Return 0 if a vertex is off the grid."""
    cdef vector[Point] corners
    cdef size_t number, index
    cdef Point a, b
    cdef Box box
    for number in range(outlines.ends.size()):
        outline = outline_at(outlines, number)
        if not is_on_grid(outline.points, outline.count):
            return 0
        corners.clear()
        for index in range(outline.count):
            a, b = outline.points[index - 1 if index else outline.count - 1], outline.points[index]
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
    return 1


cdef int start_squaring(Sweeps* sweeps, vector[LayerCell]* operands, Box window, Squaring* out) except -1 nogil:
    """Return 0 if nothing can be squared."""
    cdef LayerCell* cell
    cdef size_t index
    out.squared.resize(operands.size())
    out.near.resize(operands.size())
    for index in range(operands.size()):
        cell = &operands[0][index]
        if not cell.outlines.ends.empty():
            out.slanted.push_back(index)
            if out.slanted.size() > MOST_SQUARED:
                return 0
            if not square_outlines(&sweeps.boolean, &cell.outlines, window, &out.squared[index], &out.changed):
                return 0
    for index in range(operands.size()):
        if operands[0][index].outlines.ends.empty():
            if not clip_boxes(&sweeps.clip, &operands[0][index].boxes, &out.changed, AND):
                return 0
            out.near[index].boxes.swap(sweeps.clip.boxes)
    return not out.slanted.empty()


cdef int can_tell(Sweeps* sweeps, const Program* program, Squaring* squaring) except -1 nogil:
    """Whether it matters if each slanted operand covers none or all of what is changed."""
    cdef vector[Box] first
    cdef const vector[Box]* result
    cdef const Box* changed = squaring.changed.data()
    cdef size_t covering, index, count
    for covering in range(<size_t>1 << squaring.slanted.size()):
        for index in range(squaring.slanted.size()):
            count = squaring.changed.size() if covering >> index & 1 else 0
            squaring.near[squaring.slanted[index]].boxes.assign(changed, changed + count)
        sweeps.is_kept.clear()
        if (result := evaluate_boxes(sweeps, program, squaring.near.data(), MOST_NEAR_SLANTS)) == NULL:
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
    """Only if none of the planes can tell. Return whether the tile now has only boxes."""
    cdef LayerCell* operands = tile.operands.data()
    cdef Squaring squaring
    cdef Box window = tile.window
    cdef size_t index
    cdef int operand
    for index in range(tile.operands.size()):
        if not is_flat(&operands[index]):
            return 0
    for index in range(programs.size()):
        if starts_slanted(&programs[0][index], operands):
            return 0
    if not start_squaring(sweeps, &tile.operands, window, &squaring):
        return 0
    for index in range(programs.size()):
        if has_outlines(&programs[0][index], operands) and can_tell(sweeps, &programs[0][index], &squaring):
            return 0
    for operand in squaring.slanted:
        extend(&operands[operand].boxes, squaring.squared[operand].data(), squaring.squared[operand].size())
        operands[operand].outlines.points.clear()
        operands[operand].outlines.ends.clear()
    trim(tile)
    tile.window = window
    return 1


cdef int square_programs(
    Sweeps* sweeps, vector[Program]* programs, vector[LayerCell]* operands, Box window, size_t most
) except -1 nogil:
    """Each plane that reads slanted outlines and cannot tell becomes one more operand, with only boxes."""
    cdef Squaring squaring
    cdef vector[size_t] tried, chosen
    cdef vector[LayerCell] squared
    cdef const vector[Box]* boxes
    cdef size_t index
    for index in range(programs.size()):
        if has_outlines(&programs[0][index], operands.data()):
            if not starts_slanted(&programs[0][index], operands.data()):
                tried.push_back(index)
    if tried.empty() or not start_squaring(sweeps, operands, window, &squaring):
        return 0
    for index in tried:
        if not can_tell(sweeps, &programs[0][index], &squaring):
            chosen.push_back(index)
    squared.resize(0 if chosen.empty() else operands.size())
    for index in range(squared.size()):
        squared[index].boxes = operands[0][index].boxes
        extend(&squared[index].boxes, squaring.squared[index].data(), squaring.squared[index].size())
    sweeps.is_kept.clear()
    for index in chosen:
        if (boxes := evaluate_boxes(sweeps, &programs[0][index], squared.data(), most)) != NULL:
            programs[0][index].assign(1, ProgramStep(OPERAND, operands.size(), 0))
            operands.resize(operands.size() + 1)
            operands.back().boxes = boxes[0]
    sweeps.is_kept.clear()
    return 0
