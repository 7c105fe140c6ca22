"""Updates of the step functions that steps.pxd describes.

Each reports what it replaced in `former`: (low - 1, the value below low), then the start and value of each step
from low to high, then (high, the value above high).
"""

from maskarea.base.growing cimport push


cdef void level(BTree* steps, int64_t value) noexcept nogil:
    """Make the function constant."""
    reset(steps)
    steps.root.entries[0] = make_entry(INT64_MIN + 1, value)
    steps.root.count = 1


cdef int take_out(BTree* steps, int64_t low, int64_t high, vector[Entry]* former) except -1 nogil:
    """Remove the entries from low to high, inclusive."""
    cdef Entry entry
    cdef const Entry* found = entry_after(steps, low - 1)
    start_report(former, low, value_at(steps, low - 1))
    while found != NULL and found.key <= high:
        entry = found[0]
        report(former, entry)
        remove(steps, entry)
        found = entry_after(steps, entry.key)
    return report(former, make_entry(high, former.back().tag))


cdef inline int start_report(vector[Entry]* former, int64_t low, int64_t below) except -1 nogil:
    former.clear()
    push(former, make_entry(low - 1, below))
    push(former, make_entry(low, below))
    return 0


cdef inline int report(vector[Entry]* former, Entry entry) except -1 nogil:
    if former.back().key == entry.key:
        former.back().tag = entry.tag
    else:
        push(former, entry)
    return 0


cdef int paint(BTree* steps, int64_t low, int64_t high, int64_t value, vector[Entry]* former) except -1 nogil:
    """Set the value from low to high. The cost is O(log n) for each step that goes."""
    cdef Node* root = &steps.root
    cdef int first = 0, end, slot
    if root.height or root.count + 2 > WIDTH:
        take_out(steps, low, high, former)
        insert(steps, make_entry(low, value))
        return insert(steps, former.back())
    # The same in one move, for the component sweep's usual case.
    for slot in range(root.count):
        first += root.entries[slot].key < low
    start_report(former, low, root.entries[first - 1].tag)
    end = first
    while end < root.count and root.entries[end].key <= high:
        report(former, root.entries[end])
        end += 1
    report(former, make_entry(high, former.back().tag))
    memmove(root.entries + first + 2, root.entries + end, (root.count - end) * sizeof(Entry))
    root.entries[first] = make_entry(low, value)
    root.entries[first + 1] = former.back()
    root.count += first + 2 - end
    return 0


cdef int lift(BTree* steps, int64_t low, int64_t high, int64_t amount, vector[Entry]* former) except -1 nogil:
    """Add to the value from low to high. Neighbouring steps stay different."""
    cdef size_t index
    cdef Entry step
    take_out(steps, low, high, former)
    cdef int64_t below = former.front().tag
    for index in range(1, former.size()):
        step = former[0][index]
        if step.key < high:
            step.tag += amount
        if step.tag != below:
            insert(steps, step)
        below = step.tag
    return 0
