# An `Expression` of expression.py for compiled code: its nodes in a row, each after its children.
#
# A shared node is written out once, between a RECALL whose `length` counts the steps to skip if its value is known, and
# a KEEP. Its later uses are a RECALL of no length. The `operand` of both is the node's number.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Coord

cdef enum:
    OPERAND, OR, NOT, AND, XOR, GROW, SHRINK, KEEP, RECALL

cdef struct ProgramStep:
    int operator
    int32_t operand
    Coord length

ctypedef vector[ProgramStep] Program

# Sets the value in `slot` of the caller's stack: from an operand, or from the values in that slot and those after it.
# A result of 0 gives up, or for a RECALL says that the value is not known yet.
ctypedef int (*StepFunction)(void* context, ProgramStep step, size_t slot) except -1 nogil

cdef struct PointCover:
    const int32_t* depths
    char* stack
    char* kept


cdef inline int load_program(Program* program, object steps) except -1:
    """From `program_of`."""
    program.clear()
    for code, operand, length in steps:
        program.push_back(ProgramStep(code, operand, length))
    return 0


cdef inline size_t slot_count(const Program* program) noexcept nogil:
    """Enough for its stack, and after that for its shared nodes."""
    cdef size_t position, kept = 0
    for position in range(program.size()):
        if program[0][position].operator == KEEP:
            kept = max(kept, <size_t>program[0][position].operand + 1)
    return program.size() + kept


cdef inline int evaluate(const Program* program, StepFunction apply, void* context) except -1 nogil:
    """Leave the result in slot 0 and return 1, or return 0 if a step gives up. No more slots than steps are used."""
    cdef size_t position = 0, depth = 0
    cdef ProgramStep step
    while position < program.size():
        step, position = program[0][position], position + 1
        if step.operator == RECALL:
            if apply(context, step, depth):
                depth, position = depth + 1, position + step.length
            continue
        if step.operator < GROW:
            depth += 1 if step.operator == OPERAND else -1
        if not apply(context, step, depth - 1):
            return 0
    return 1


cdef inline bint combined(int operator, bint first, bint second) noexcept nogil:
    """Whether the result covers a point, given whether each of its two children does."""
    if operator == OR or operator == XOR:
        return first | second if operator == OR else first ^ second
    return first & second if operator == AND else first > second


cdef inline int cover_point(void* context, ProgramStep step, size_t slot) except -1 nogil:
    cdef PointCover* cover = <PointCover*>context
    if step.operator == OPERAND:
        cover.stack[slot] = cover.depths[step.operand] != 0
    elif step.operator == KEEP:
        cover.kept[step.operand] = cover.stack[slot]
    elif step.operator == RECALL:
        cover.stack[slot] = cover.kept[step.operand]
        return step.length == 0
    else:
        cover.stack[slot] = combined(step.operator, cover.stack[slot], cover.stack[slot + 1])
    return 1


cdef inline bint is_covered(const Program* program, const int32_t* depths, char* stack) except -1 nogil:
    """Whether the expression covers a point that lies in so many shapes of each operand. See `slot_count`."""
    cdef PointCover cover = PointCover(depths, stack, stack + program.size())
    evaluate(program, cover_point, &cover)
    return stack[0]
