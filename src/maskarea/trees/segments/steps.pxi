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


cdef int lift_below(Node* node, int64_t low, int64_t high, int64_t amount, vector[Entry]* former) except -1 nogil:
    """Begin the report at the last entry before low, and lift those that follow where they are."""
    cdef int slot = 0
    while slot + 1 < node.count and node.entries[slot + 1].key < low:
        slot += 1
    while slot < node.count and node.entries[slot].key <= high:
        if node.height:
            lift_below(node.children[slot], low, high, amount, former)
            node.entries[slot] = node.children[slot].entries[0]
        elif node.entries[slot].key < low:
            start_report(former, low, node.entries[slot].tag)
        else:
            report(former, node.entries[slot])
            node.entries[slot].tag += amount if node.entries[slot].key < high else 0
        slot += 1
    return 0


cdef int lift(BTree* steps, int64_t low, int64_t high, int64_t amount, vector[Entry]* former) except -1 nogil:
    """Add to the value from low to high. Neighbouring steps stay different, so only the two ends come or go."""
    lift_below(&steps.root, low, high, amount, former)
    report(former, make_entry(high, former.back().tag))
    cdef int64_t below = former.front().tag, first = former[0][1].tag, last = former[0][former.size() - 2].tag
    if first == below:
        insert(steps, make_entry(low, first + amount))
    elif first + amount == below:
        remove(steps, make_entry(low, below))
    if last == former.back().tag:
        insert(steps, former.back())
    elif last + amount == former.back().tag:
        remove(steps, former.back())
    return 0
