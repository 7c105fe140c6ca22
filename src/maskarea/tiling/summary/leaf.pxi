"""Evaluates a mask in a leaf that holds only boxes, and finds its runs."""

from maskarea.base.expression cimport AND, KEEP, NOT, OPERAND, OR, RECALL, ProgramStep, evaluate
from maskarea.sweep.boxes._native cimport add_boxes, clip_boxes, resolve
from maskarea.sweep.slanted.runs cimport make_run, whole_position

cdef struct BoxEvaluation:
    Sweeps* sweeps
    const LayerCell* operands
    size_t most


cdef int keep_or_recall(Sweeps* sweeps, ProgramStep step, vector[Box]* value) except -1 nogil:
    cdef size_t node = step.operand
    sweeps.kept.resize(max(sweeps.kept.size(), node + 1))
    sweeps.is_kept.resize(max(sweeps.is_kept.size(), node + 1))
    if step.operator == KEEP:
        sweeps.kept[node].assign(value.begin(), value.end())
        sweeps.is_kept[node] = True
    elif sweeps.is_kept[node]:
        value.assign(sweeps.kept[node].begin(), sweeps.kept[node].end())
    return sweeps.is_kept[node]


cdef int apply_to_boxes(void* context, ProgramStep step, size_t slot) except -1 nogil:
    cdef const BoxEvaluation* evaluation = <BoxEvaluation*>context
    cdef Sweeps* sweeps = evaluation.sweeps
    cdef vector[Box]* first = &sweeps.stack[slot]
    cdef const vector[Box]* second
    cdef int code = step.operator
    if code == OPERAND:
        second = &evaluation.operands[step.operand].boxes
        first.assign(second.data(), second.data() + second.size())
        return 1
    if code == KEEP or code == RECALL:
        return keep_or_recall(sweeps, step, first)
    second = &sweeps.stack[slot + 1]
    # The sweeps take overlapping boxes, so a union is only a longer list. Most tiles lack a marker layer altogether.
    if code == OR or first.empty() or second.empty():
        if code == AND:
            first.clear()
        elif code != NOT:
            first.insert(first.end(), second.data(), second.data() + second.size())
    elif (code == AND or code == NOT) and clip_boxes(&sweeps.clip, first, second, code):
        first.swap(sweeps.clip.boxes)
    else:
        add_boxes(&sweeps.boolean, first.data(), first.size(), 0)
        add_boxes(&sweeps.boolean, second.data(), second.size(), 1)
        if not resolve(&sweeps.boolean, code, evaluation.most):
            return 0
        first.swap(sweeps.boolean.boxes)
    return 1


cdef const vector[Box]* evaluate_boxes(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, size_t most
) except? NULL nogil:
    """An operand's own boxes, or `sweeps.stack[0]`. NULL if some step gives more than `most` boxes."""
    cdef BoxEvaluation evaluation = BoxEvaluation(sweeps, operands, most)
    if program.size() == 1:
        return &operands[program.front().operand].boxes
    sweeps.stack.resize(program.size())
    if not evaluate(program, apply_to_boxes, &evaluation):
        return NULL
    return &sweeps.stack[0]


cdef bint whole_run_before(const Run& a, const Run& b) noexcept nogil:
    return a.low.steps < b.low.steps


cdef inline int add_run(vector[Run]* runs, Coord low, Coord high, int32_t piece) except -1 nogil:
    runs.push_back(make_run(whole_position(low), whole_position(high), piece))
    return 0


cdef int find_runs(const vector[Box]* boxes, const int32_t* labels, Box window, vector[Run]* sides) except -1 nogil:
    cdef size_t index, kept
    cdef Box box
    cdef int32_t piece
    cdef int across, side
    cdef Coord origin, low, high
    cdef vector[Run]* runs
    for index in range(boxes.size()):
        box = boxes[0][index]
        if (box.x1 > window.x1) & (box.y1 > window.y1) & (box.x2 < window.x2) & (box.y2 < window.y2):
            continue
        piece = labels[index] if labels != NULL else 0
        for across in range(2):
            origin = low_side(window, 1 - across)
            low, high = low_side(box, 1 - across) - origin, high_side(box, 1 - across) - origin
            if low_side(box, across) == low_side(window, across):
                add_run(&sides[across], low, high, piece)
            if high_side(box, across) == high_side(window, across):
                add_run(&sides[across + FAR_SIDES], low, high, piece)
    for side in range(4):
        runs, kept = &sides[side], 0
        sort(runs.begin(), runs.end(), whole_run_before)
        for index in range(runs.size()):
            # Boxes that meet on a side share an edge, so they are one piece under either rule.
            if kept and runs[0][index].low.steps <= runs[0][kept - 1].high.steps:
                runs[0][kept - 1].high.steps = max(runs[0][kept - 1].high.steps, runs[0][index].high.steps)
            else:
                runs[0][kept] = runs[0][index]
                kept += 1
        runs.resize(kept)
    return 0


cdef int keep_boxes(
    const vector[Box]* boxes, const int32_t* labels, int plane, Box window, vector[Fragment]* fragments
) except -1 nogil:
    cdef size_t index
    for index in range(boxes.size()):
        fragments.push_back(Fragment(moved(boxes[0][index], -window.x1, -window.y1), plane, labels[index]))
    return 0
