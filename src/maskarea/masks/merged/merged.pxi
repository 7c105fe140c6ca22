# Unfolds a mask's fragments, and stitches them piece by piece into the rings of merged.pxd.

from maskarea.base.growing cimport push, reserve
from maskarea.tiling._native cimport Drawing, FragmentPlace, number_of, raw, unfold
from maskarea.sweep.slanted.predicates cimport exact_cross, winding_step

# A box or a ring of a leaf, in its place.
cdef struct PlacedFragment:
    const FragmentTree* tree
    Point shift
    uint32_t index  # into the boxes, and on from there into the rings

ctypedef pair[PieceTotals, uint32_t] NumberedPiece

cdef cppclass PlacedFragments:
    vector[PlacedFragment] fragments
    vector[int32_t] owners  # the piece of each fragment
    vector[NumberedPiece] pieces
    size_t edges


cdef int place_fragments(void* context, const FragmentTree* tree, FragmentPlace place) except -1 nogil:
    cdef PlacedFragments* placed = <PlacedFragments*>context
    cdef size_t index, boxes = tree.boxes.size()
    cdef int64_t number
    for index in range(tree.pieces.size()):
        placed.pieces.push_back(NumberedPiece(moved_piece(tree.pieces[index], place.x, place.y), placed.pieces.size()))
    for index in range(boxes + tree.rings.rings.size()):
        number = number_of(tree.boxes[index].owner if index < boxes else tree.rings.rings[index - boxes].piece, place)
        if number != UNWANTED:
            push(&placed.fragments, PlacedFragment(tree, make_point(place.x, place.y), index))
            push(&placed.owners, <int32_t>number)
    placed.edges += 4 * boxes + tree.rings.edges.size()
    return 1


cdef bint numbered_before(const NumberedPiece& a, const NumberedPiece& b) noexcept nogil:
    return listed_before(a.first, b.first)


cdef int order_by_piece(PlacedFragments* placed, vector[PieceTotals]* pieces, KeyOrder* order) except -1 nogil:
    """Number the pieces as they are listed, and sort the fragments by that number."""
    cdef vector[uint32_t] numbers = vector[uint32_t](placed.pieces.size())
    cdef size_t index
    stable_sort(placed.pieces.begin(), placed.pieces.end(), &numbered_before)
    for index in range(placed.pieces.size()):
        numbers[placed.pieces[index].second] = index
        pieces.push_back(placed.pieces[index].first)
    for index in range(placed.owners.size()):
        placed.owners[index] = numbers[placed.owners[index]]
    return counting_sort(placed.owners.data(), placed.owners.size(), pieces.size(), order)


cdef int stitch_piece(
    Stitcher* stitcher, const PlacedFragment* fragments, const KeyOrder* order, int32_t piece, MergedRings* merged
) except -1 nogil:
    cdef const FragmentTree* tree
    cdef size_t at, ring, start, first = order.starts[piece], end = order.starts[piece + 1]
    cdef Point shift
    stitcher.boxes.clear()
    for at in range(first, end):
        fragment = &fragments[order.indices[at]]
        tree, shift = fragment.tree, fragment.shift
        if fragment.index < tree.boxes.size():
            stitcher.boxes.push_back(moved(tree.boxes[fragment.index].box, <Coord>shift.x, <Coord>shift.y))
            continue
        ring = fragment.index - tree.boxes.size()
        start = tree.rings.rings[ring - 1].end if ring else 0
        stitch_ring(
            stitcher, &tree.rings.edges[start], tree.rings.rings[ring].end - start,
            Ring(0, piece, tree.rings.rings[ring].is_hole), tree.corner, shift, merged,
        )
    if end - first == 1 and stitcher.boxes.size() == 1:
        merged.points.resize(merged.points.size() + 4)
        box_corners(stitcher.boxes[0], &merged.points[merged.points.size() - 4])
        merged.rings.push_back(Ring(merged.points.size(), piece, False))
        return 0
    stitch_boxes(stitcher)
    return finish_piece(stitcher, piece, merged)


cdef int ring_winding(const MergedRings* merged, size_t ring, Point point) noexcept nogil:
    cdef size_t index, before = merged.rings[ring].end - 1
    cdef int winding = 0
    for index in range(ring_start(merged, ring), merged.rings[ring].end):
        winding += winding_step(on_grid(merged.points[before]), on_grid(merged.points[index]), point)
        before = index
    return winding


cdef int find_shells(MergedRings* merged, size_t first) except -1 nogil:
    """For the rings from `first` on, which are one piece's: a hole is in the smallest outer ring that goes round it."""
    cdef vector[pair[int128, size_t]] outer
    cdef vector[Box] bounds
    cdef size_t ring, index, start
    cdef Point inside
    for ring in range(first, merged.rings.size()):
        merged.shells.push_back(ring)
        if not merged.rings[ring].is_hole:
            outer.push_back(pair[int128, size_t](0, ring))
    for index in range(outer.size() if 1 < outer.size() < merged.rings.size() - first else 0):
        outer[index].first = ring_area(merged, outer[index].second)
    sort(outer.begin(), outer.end())
    for index in range(outer.size() - 1):
        ring = outer[index].second
        start = ring_start(merged, ring)
        bounds.push_back(outline_bounds(&merged.points[start], merged.rings[ring].end - start))
    for ring in range(first, merged.rings.size()):
        if merged.rings[ring].is_hole:
            index, inside = 0, middle_of_longest_edge(merged, ring)
            while index < bounds.size() and not (
                bounds[index].x1 <= inside.x <= bounds[index].x2 and bounds[index].y1 <= inside.y <= bounds[index].y2
                and ring_winding(merged, outer[index].second, inside)
            ):
                index += 1
            merged.shells[ring] = outer[index].second
    return 0


cdef Point middle_of_longest_edge(const MergedRings* merged, size_t ring) noexcept nogil:
    """A point of the ring that lies on no other, since rings touch only at corners."""
    cdef Point tail = merged.points[merged.rings[ring].end - 1], head, middle = tail
    cdef double longest = 0
    cdef size_t index
    for index in range(ring_start(merged, ring), merged.rings[ring].end):
        head = merged.points[index]
        if fabs(head.x - tail.x) + fabs(head.y - tail.y) > longest:
            longest = fabs(head.x - tail.x) + fabs(head.y - tail.y)
            middle = make_point((tail.x + head.x) / 2, (tail.y + head.y) / 2)
        tail = head
    return on_grid(middle)


@cython.final
cdef class MergedMask:
    """The rings of a drawing of pieces. `tracing` is the contact rule that it was made under, or "simple"."""

    def __init__(self, Drawing drawing, str tracing):
        cdef PlacedFragments placed
        cdef Stitcher stitcher
        cdef KeyOrder order
        cdef MergedRings* merged = &self.merged
        cdef size_t piece
        stitcher.corner, stitcher.simple, stitcher.has_outer_ring = tracing == "corner", tracing == "simple", False
        placed.edges = 0
        with nogil:
            unfold(&drawing.whole, FragmentPlace(0, 0, 0, NULL), place_fragments, &placed)
            order_by_piece(&placed, &merged.pieces, &order)
            reserve(&merged.points, placed.edges)
            for piece in range(merged.pieces.size()):
                if order.starts[piece] >> 12 != order.starts[piece + 1] >> 12:  # every few thousand fragments
                    with gil:
                        PyErr_CheckSignals()
                merged.first_rings.push_back(merged.rings.size())
                stitch_piece(&stitcher, placed.fragments.data(), &order, piece, merged)
                if stitcher.simple:
                    find_shells(merged, merged.first_rings.back())
        merged.first_rings.push_back(merged.rings.size())

    def __len__(self):
        """How many pieces it has."""
        return self.merged.pieces.size()

    def rows(self):
        """The points as doubles, and three int64 for each ring: its end, its piece, and its outer ring's index."""
        cdef const MergedRings* merged = &self.merged
        cdef vector[int64_t] rows
        cdef size_t piece, ring, outer
        for piece in range(merged.pieces.size()):
            outer = merged.first_rings[piece]
            while merged.rings[outer].is_hole:
                outer += 1
            for ring in range(merged.first_rings[piece], merged.first_rings[piece + 1]):
                rows.push_back(merged.rings[ring].end)
                rows.push_back(piece)
                rows.push_back(outer if merged.shells.empty() else merged.shells[ring])
        return (
            raw(merged.points.const_data(), merged.points.size() * sizeof(Point)),
            raw(rows.data(), rows.size() * sizeof(int64_t)),
        )
