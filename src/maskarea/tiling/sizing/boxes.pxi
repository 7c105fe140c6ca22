"""Grows and shrinks a union of boxes by a square."""

from libc.stdint cimport INT64_MAX, INT64_MIN

from maskarea.base.expression cimport OR
from maskarea.base.growing cimport thread_buffers
from maskarea.sweep.boxes._native cimport ALONG_X, BooleanSweep, Event, Events, add_boxes, event_at, resolve, schedule

cdef enum:
    DEEPEST_OVERLAP = 12  # on average. A Boolean sweep pays for every crossing, buried or not.
    MOST_SQUARES_PER_BOX = 8
    MOST_LOOKS_PER_EVENT = 128  # about what the Boolean sweep costs


cdef int merge_in_place(BooleanSweep* sweep, vector[Box]* boxes, size_t most) except -1 nogil:
    """Leave the maximal stretches of y at every x. Return 0 if they are more than `most`."""
    add_boxes(sweep, boxes.data(), boxes.size(), 0)
    if not resolve(sweep, OR, most):
        return 0
    boxes.swap(sweep.boxes)
    return 1


cdef Box bounds_of(const vector[Box]* boxes) noexcept nogil:
    cdef Box bounds = no_box()
    cdef size_t index
    for index in range(boxes.size()):
        bounds = enclosing(bounds, boxes[0][index])
    return bounds


cdef Coord shallow_growth(const vector[Box]* boxes, Coord length) noexcept nogil:
    """As much of a length as the boxes can grow before they lie deep on one another."""
    cdef Box bounds = bounds_of(boxes), box
    cdef double width = bounds.x2 - bounds.x1, height = bounds.y2 - bounds.y1, area = 0, sides = 0, more
    cdef size_t index
    for index in range(boxes.size()):
        box = boxes[0][index]
        area += <double>(box.x2 - box.x1) * (box.y2 - box.y1)
        sides += box.x2 - box.x1 + box.y2 - box.y1
    while length > 1:
        more = 2.0 * length
        if area + more * (sides + more * boxes.size()) <= DEEPEST_OVERLAP * (width + more) * (height + more):
            break
        length //= 2
    return length


cdef int grow_boxes(BooleanSweep* sweep, vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Dense wiring grows in stages, and is merged after each: a little growth closes most of its gaps."""
    cdef Coord done = 0, stage
    cdef size_t index
    while done < length and not boxes.empty():
        if done and not merge_in_place(sweep, boxes, most):
            return 0
        stage = min(max(shallow_growth(boxes, length - done), done), length - done)
        for index in range(boxes.size()):
            boxes[0][index] = widened(boxes[0][index], stage)
        done += stage
    return 1


cdef int may_hold_square(const vector[Box]* boxes, Coord half_side) except -1 nogil:
    """A covered square holds a whole square of a grid half as wide. Wires fill none, so they need no sweep."""
    cdef Box bounds = bounds_of(boxes), box
    cdef Coord columns = (bounds.x2 - bounds.x1) // half_side + 1, rows = (bounds.y2 - bounds.y1) // half_side + 1
    cdef Coord column, row, height
    cdef vector[double] areas
    cdef size_t index
    cdef double looks = MOST_SQUARES_PER_BOX * <double>boxes.size()
    if <double>columns * rows > looks:
        return True
    areas.resize(columns * rows)
    for index in range(boxes.size()):
        box = moved(boxes[0][index], -bounds.x1, -bounds.y1)
        for row in range(box.y1 // half_side, (box.y2 - 1) // half_side + 1):
            height = min(box.y2, (row + 1) * half_side) - max(box.y1, row * half_side)
            for column in range(box.x1 // half_side, (box.x2 - 1) // half_side + 1):
                areas[row * columns + column] += <double>height * (
                    min(box.x2, (column + 1) * half_side) - max(box.x1, column * half_side)
                )
                looks -= 1
                if looks < 0 or areas[row * columns + column] >= 0.999 * half_side * half_side:
                    return True
    return False


# What covers the sweep line from `y` up to the next step.
cdef struct RunStep:
    Coord y
    Coord start  # the x from which it has been covered
    int32_t depth


cdef inline size_t split_steps(vector[RunStep]* steps, size_t slot, Coord y) except 0 nogil:
    """The slot of the step that begins at y, which is at or after a slot. The first step begins below all boxes."""
    cdef RunStep step
    while steps[0][slot + 1].y <= y:
        slot += 1
    if steps[0][slot].y < y:
        step, slot = steps[0][slot], slot + 1
        step.y = y
        steps.insert(steps.begin() + slot, step)
    return slot


cdef inline int add_shortened(vector[Box]* runs, Box run) except -1 nogil:
    if not runs.empty() and runs.back().y2 == run.y1 and runs.back().x1 == run.x1 and runs.back().x2 == run.x2:
        runs.back().y2 = run.y2
    elif has_area(run):
        runs.push_back(run)
    return 0


cdef int shorten_runs(vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Shrink along x, band by band. Return 0, with nothing changed, if a band is too crowded for a plain list."""
    cdef Events* events = thread_buffers[Events]()
    cdef vector[RunStep] steps
    cdef vector[Box] runs
    cdef RunStep* step
    cdef Event event
    cdef Box run
    cdef size_t position, first, end, slot, kept, looks = 0
    schedule(events, boxes.data(), boxes.size(), ALONG_X)
    cdef Coord x = boxes.front().x1 - events.boxes[0].x1, y = boxes.front().y1 - (events.boxes[0].y1 >> 1)
    steps.push_back(RunStep(INT64_MIN, 0, 0))
    steps.push_back(RunStep(INT64_MAX, 0, 0))
    for position in range(events.count):
        event = event_at(events, position)
        first = split_steps(&steps, 0, event.low)
        end = split_steps(&steps, first, event.high)
        for slot in range(first, end):
            step = &steps[slot]
            step.start = step.start if step.depth else event.x
            step.depth += -1 if event.ends else 1
            if step.depth == 0:
                run = make_box(step.start + length, step.y >> 1, event.x - length, step[1].y >> 1)
                add_shortened(&runs, moved(run, x, y))
                step.start = 0
        kept = first
        for slot in range(first, end + 1):
            steps[kept] = steps[slot]
            kept += steps[kept].depth != steps[kept - 1].depth or steps[kept].start != steps[kept - 1].start
        steps.erase(steps.begin() + kept, steps.begin() + end + 1)
        looks += steps.size()
        if looks > MOST_LOOKS_PER_EVENT * events.count or runs.size() > most:
            return 0
    boxes.swap(runs)
    return 1


cdef void transpose_all(vector[Box]* boxes) noexcept nogil:
    cdef size_t index
    for index in range(boxes.size()):
        boxes[0][index] = transposed(boxes[0][index])


cdef int shrink_boxes(BooleanSweep* sweep, vector[Box]* boxes, Coord length, size_t most) except -1 nogil:
    """Along x and then along y, since a square is the sum of its two sides."""
    cdef size_t index, kept
    cdef Box box
    if not (boxes.empty() or may_hold_square(boxes, length)):
        boxes.clear()
    for _ in range(2):
        if boxes.empty() or shorten_runs(boxes, length, most):
            transpose_all(boxes)
            continue
        transpose_all(boxes)
        if not merge_in_place(sweep, boxes, most):
            return 0
        kept = 0
        for index in range(boxes.size()):
            box = boxes[0][index]
            boxes[0][kept] = make_box(box.x1, box.y1 + length, box.x2, box.y2 - length)
            kept += has_area(boxes[0][kept])
        boxes.resize(kept)
    return 1
