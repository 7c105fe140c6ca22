# A static tree of boxes around boxes. Each node halves its items at the median of their centres.
#
# The nodes are in preorder, 2n - 1 of them for n items, so a search needs no stack, and can run on through several
# trees that follow each other. Building takes O(n log n).

from libc.stdint cimport int32_t, uint64_t
from libcpp.algorithm cimport nth_element

from maskarea.base.geometry cimport Box, enclosing, no_box, touching

cdef struct BoundedPart:
    Box box
    int32_t part
    uint64_t kinds  # bits of the caller's choosing, by which a search can pass over parts

cdef struct BoundsNode:
    Box box
    int32_t size
    int32_t part  # of a leaf
    uint64_t kinds


cdef inline bint centre_is_left(const BoundedPart& a, const BoundedPart& b) noexcept nogil:
    return a.box.x1 + a.box.x2 < b.box.x1 + b.box.x2


cdef inline bint centre_is_below(const BoundedPart& a, const BoundedPart& b) noexcept nogil:
    return a.box.y1 + a.box.y2 < b.box.y1 + b.box.y2


cdef inline void build_bounds(BoundsNode* node, BoundedPart* items, int32_t size) noexcept nogil:
    """It reorders the items, of which there must be some."""
    cdef Box centres = no_box(), box
    cdef int32_t index, half = size // 2
    node[0] = BoundsNode(items[0].box, size, items[0].part, items[0].kinds)
    if size == 1:
        return
    for index in range(size):
        box = items[index].box
        centres = enclosing(centres, Box(box.x1 + box.x2, box.y1 + box.y2, box.x1 + box.x2, box.y1 + box.y2))
    if centres.x2 - centres.x1 > centres.y2 - centres.y1:
        nth_element(items, items + half, items + size, &centre_is_left)
    else:
        nth_element(items, items + half, items + size, &centre_is_below)
    build_bounds(node + 1, items, half)
    build_bounds(node + 2 * half, items + half, size - half)
    node.box, node.kinds = enclosing(node[1].box, node[2 * half].box), node[1].kinds | node[2 * half].kinds


cdef inline const BoundsNode* next_touching(
    const BoundsNode* node, const BoundsNode* end, Box box, uint64_t kinds
) noexcept nogil:
    """The first leaf from `node` on that touches the box and has one of the kinds; or `end`."""
    while node != end:
        if not (touching(node.box, box) & (node.kinds & kinds != 0)):
            node += 2 * node.size - 1
        elif node.size == 1:
            break
        else:
            node += 1
    return node
