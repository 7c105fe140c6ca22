"""Sweeps a mask in a leaf that holds slanted edges."""

from maskarea.base.expression cimport OPERAND, OR
from maskarea.sweep.boxes._native cimport add_boxes, resolve
from maskarea.sweep.slanted._native cimport add_slanted_shapes, start_slanted, sweep_slanted

cdef enum:
    FEWEST_BOXES_MERGED = 8


cdef bint has_outlines(const Program* program, const LayerCell* operands) noexcept nogil:
    cdef size_t index
    for index in range(program.size()):
        if program[0][index].operator == OPERAND and not operands[program[0][index].operand].outlines.ends.empty():
            return True
    return False


cdef int add_operands(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most
) except -1 nogil:
    """Start the slanted sweep with the flat operands that a program uses. Return 0 if that takes over `most` steps."""
    cdef vector[char] is_used
    cdef const vector[Box]* boxes
    cdef size_t index
    for index in range(program.size()):
        if program[0][index].operator == OPERAND:
            is_used.resize(max(is_used.size(), <size_t>program[0][index].operand + 1))
            is_used[program[0][index].operand] = True
    start_slanted(&sweeps.slanted, window, is_used.size())
    for index in range(is_used.size()):
        if not is_used[index]:
            continue
        boxes = &operands[index].boxes
        if boxes.size() >= FEWEST_BOXES_MERGED:  # the box sweep buries their crossings at a fraction of the cost
            add_boxes(&sweeps.boolean, boxes.data(), boxes.size(), 0)
            if not resolve(&sweeps.boolean, OR, most):
                return 0
            boxes = &sweeps.boolean.boxes
        add_slanted_shapes(&sweeps.slanted, boxes, &operands[index].outlines, index)
    return 1


cdef int sweep_operands(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most, bint with_slabs
) except -1 nogil:
    """Return 0 if it takes over `most` steps."""
    if not add_operands(sweeps, program, operands, window, most):
        return 0
    return sweep_slanted(&sweeps.slanted, program, most, with_slabs)


cdef PieceTotals totals_of(const SlantedPiece* piece) noexcept nogil:
    cdef PieceTotals totals
    cdef int side
    totals.area, totals.euler = fixed_from_double(piece.area), piece.euler
    for side in range(4):
        totals.bounds[side] = piece.bounds[side]
    return totals
