"""Lets equal tiles of the wiring share a summary though each has terminals of its own.

Two tiles are equal if they also have the same marks and instances in the same order, as seen from their corners. So
the nth of one stands for the nth of the other, and a block that is placed many times is wired once.
"""

ctypedef pair[int32_t, int32_t] Shift  # the first old number that it applies to, and what to add

cdef cppclass Renumbering:
    vector[Shift] terminals
    vector[Shift] instances


cdef int write_terminals(Terminals terminals, const Plan* plan, Box window, string* key) except -1 nogil:
    cdef vector[PlaneMark] marks
    cdef vector[int32_t] instances
    cdef const PlacedAbstract* placed
    cdef int64_t row[3]
    marks_in(plan, window, &marks)
    terminals.instances_in(window, &instances)
    for mark in marks:
        row[0], row[1], row[2] = <Coord>mark.x - window.x1, <Coord>mark.y - window.y1, -2 - mark.plane
        key.append(<const char*>row, sizeof(row))
    for instance in instances:
        placed = &terminals.instances[instance]
        row[0], row[1], row[2] = placed.x - window.x1, placed.y - window.y1, 8 * placed.cell + placed.orientation
        key.append(<const char*>row, sizeof(row))
    return 0


cdef inline int add_shift(vector[Shift]* shifts, int32_t old, int32_t new) except -1 nogil:
    """By ascending `old`."""
    if shifts.empty() or shifts.back().second != new - old:
        shifts.push_back(Shift(old, new - old))
    return 0


cdef inline int32_t shifted(vector[Shift]* shifts, int32_t old) noexcept nogil:
    cdef size_t after = upper_bound(shifts.begin(), shifts.end(), Shift(old, INT32_MAX)) - shifts.begin()
    return old + shifts[0][after - 1].second


cdef int match_windows(Terminals terminals, const Plan* plan, Box home, Box window, Renumbering* out) except -1 nogil:
    """For two windows with one key."""
    cdef vector[PlaneMark] old_marks, new_marks
    cdef vector[int32_t] old, new
    cdef size_t index
    out.terminals.clear()
    out.instances.clear()
    marks_in(plan, home, &old_marks)
    marks_in(plan, window, &new_marks)
    for index in range(old_marks.size()):
        out.terminals.push_back(Shift(old_marks[index].index, new_marks[index].index - old_marks[index].index))
    sort(out.terminals.begin(), out.terminals.end())
    terminals.instances_in(home, &old)
    terminals.instances_in(window, &new)
    for index in range(old.size()):
        add_shift(&out.instances, old[index], new[index])
        add_shift(
            &out.terminals, terminals.instances[old[index]].first_terminal,
            terminals.instances[new[index]].first_terminal,
        )
    return 0


cdef void renumber_pins(Renumbering* renumbering, Pin* pins, size_t count) noexcept nogil:
    cdef size_t index
    cdef int32_t terminal
    for index in range(count):
        terminal = pins[index].mark & TERMINAL_MASK
        pins[index].mark += shifted(&renumbering.terminals, terminal) - terminal


cdef int add_renumbered_remarks(Renumbering* renumbering, Remarks* whole, const Remarks* part) except -1 nogil:
    cdef size_t index
    for index in range(part.inner_touches.size()):
        whole.inner_touches.push_back(part.inner_touches[index])
        whole.inner_touches.back().instance = shifted(&renumbering.instances, part.inner_touches[index].instance)
    for index in range(part.entangled.size()):
        whole.entangled.push_back(shifted(&renumbering.instances, part.entangled[index]))
    return 0
