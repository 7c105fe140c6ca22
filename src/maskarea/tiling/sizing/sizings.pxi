"""Fills the operands that stand for `grow` and `shrink`, in a flat tile with its halo.

The result is wrong near the sides of the halo, by no more than the sum of the lengths. That part is then cut off.
"""

from maskarea.base.expression cimport OPERAND, load_program
from maskarea.sweep.slanted._native cimport find_rings, find_slanted_pieces


cdef int load_sizings(vector[Sizing]* sizings, object planned) except -1:
    cdef Sizing* sizing
    sizings.resize(len(planned))
    for index, (child, length, result, band, copies) in enumerate(planned):
        sizing = &sizings[0][index]
        load_program(&sizing.child, child)
        sizing.length, sizing.result, sizing.band, sizing.copies = length, result, band, copies
    return 0


cdef int find_program_rings(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most, Rings* rings
) except -1 nogil:
    """Return 0 if that is more work than `most`."""
    rings.edges.clear()
    rings.rings.clear()
    if not sweep_operands(sweeps, program, operands, window, most, False):
        return 0
    find_slanted_pieces(&sweeps.slanted, False)
    find_rings(&sweeps.slanted, rings)
    return 1


cdef int size_outlines(
    Sweeps* sweeps, const Sizing* sizing, vector[LayerCell]* operands, Box view, size_t most
) except -1 nogil:
    cdef Rings rings
    cdef vector[MaskEdge] edges
    cdef size_t index
    cdef LayerCell* copy
    if not find_program_rings(sweeps, &sizing.child, operands.data(), view, most, &rings):
        return 0
    link_edges(&rings, view, sizing.length < 0, &edges)
    add_bands(&edges, max(sizing.length, -sizing.length), &operands[0][sizing.band].outlines)
    for index in range(sizing.copies.size()):
        copy = &operands[0][sizing.copies[index].second]
        copy.boxes = operands[0][sizing.copies[index].first].boxes
        copy.outlines = operands[0][sizing.copies[index].first].outlines
    return 1


cdef int size_boxes(Sweeps* sweeps, const Sizing* sizing, LayerCell* operands, size_t most) except -1 nogil:
    cdef const vector[Box]* boxes = evaluate_boxes(sweeps, &sizing.child, operands, most)
    cdef vector[Box]* result = &operands[sizing.result].boxes
    if boxes == NULL:
        return 0
    result.assign(boxes.data(), boxes.data() + boxes.size())
    if sizing.length > 0:
        return grow_boxes(&sweeps.boolean, result, sizing.length, most)
    return shrink_boxes(sweeps, result, -sizing.length, most)


cdef int fill_sizings(
    Sweeps* sweeps, const vector[Sizing]* sizings, vector[LayerCell]* operands, Box view, size_t most
) except -1 nogil:
    """Return 0 if crossings make it more work than `most`."""
    cdef const Sizing* sizing
    cdef size_t index
    for index in range(sizings.size()):
        sizing = &sizings[0][index]
        if has_outlines(&sizing.child, operands.data()):
            if not size_outlines(sweeps, sizing, operands, view, most):
                return 0
        elif not size_boxes(sweeps, sizing, operands.data(), most):
            return 0
    return 1


cdef int cut_off_halo(Placer* placer, const Program* program, vector[LayerCell]* operands, Box frame) except -1 nogil:
    """Leave only what the program uses, and only inside the frame."""
    cdef vector[char] used
    cdef LayerCell whole
    cdef size_t operand, position
    used.resize(operands.size())
    for position in range(program.size()):
        if program[0][position].operator == OPERAND:
            used[program[0][position].operand] = True
    for operand in range(operands.size()):
        if used[operand]:
            swap_items(&whole, &operands[0][operand])
        clear(&operands[0][operand])
        if used[operand]:
            place(placer, &operands[0][operand], &whole, 0, 0, frame)
    return 0
