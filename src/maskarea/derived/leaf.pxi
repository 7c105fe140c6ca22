"""Finds the pieces of a flat tile, which of them meet, and the shapes that stand for each.

A slanted piece cannot be stored as it is: where a tile's side or another edge cuts it, the vertex would be rounded and
its edges would move. So a *stencil* is stored, which covers the piece and no other, and the layer is cut with that.
"""

from maskarea.base.expression cimport Program
from maskarea.masks._native cimport SummaryOptions, cover_in, summarize_sweep, sweep_boxes
from maskarea.sweep.boxes._native cimport Pair, PairSweep, stream_pairs_among, stream_pairs_between
from maskarea.sweep.slanted._native cimport (
    Rings, Trapezoid, box_meeting, fills_bounds, find_corners, find_rings, find_trapezoids, set_upright,
    trapezoid_bounds, trapezoid_meeting,
)
from maskarea.sweep.slanted.predicates cimport on_grid
from maskarea.tiling._native cimport LayerCell, Sweeps, has_outlines, sweep_operands

cdef double HULL_MARGIN = 1.0 / 256  # in half units; it is wider than any rounding

# What one plane covers, from the tile's corner.
cdef cppclass PlaneParts:
    vector[Box] boxes
    vector[int32_t] pieces  # of each box
    vector[Trapezoid] trapezoids  # if the plane is slanted, what each box is the bounds of

cdef cppclass ChoiceLeaf:
    PlaneParts planes[2]
    PairSweep pairs
    const Judging* judging
    ChoiceSummary* summary

cdef struct Crowding:
    const Box* boxes
    const int32_t* pieces
    char* is_crowded


cdef int list_trapezoids(Sweeps* sweeps, const CoverSummary* plane, Box window, PlaneParts* parts) except -1 nogil:
    """The summary's rings bear its numbers for the pieces, and the same rings found again bear those of the sweep."""
    cdef Box frame = moved(window, -window.x1, -window.y1)  # bounds may be rounded past it, onto unseen pieces
    cdef Rings rings
    cdef vector[int32_t] numbers
    cdef size_t index
    find_rings(&sweeps.slanted, &rings)
    numbers.resize(sweeps.slanted.pieces.size())
    for index in range(rings.rings.size()):
        numbers[rings.rings[index].piece] = piece_number(plane, plane.fragments.get().rings.rings[index].piece)
    find_trapezoids(&sweeps.slanted, &parts.trapezoids, &parts.pieces)
    for index in range(parts.trapezoids.size()):
        parts.pieces[index] = numbers[parts.pieces[index]]
        parts.boxes.push_back(clipped(trapezoid_bounds(&parts.trapezoids[index]), frame))
    return 0


cdef int sweep_plane(
    Sweeps* sweeps, const SummaryOptions* options, const Program* program, const LayerCell* operands, Box window,
    size_t most, PlacedSummary* out, PlaneParts* parts
) except -1 nogil:
    """Return 0 if crossings make it more work than `most`."""
    cdef const FragmentTree* found
    cdef size_t index
    parts.boxes.clear()
    parts.pieces.clear()
    parts.trapezoids.clear()
    if has_outlines(program, operands):
        if not sweep_operands(sweeps, program, operands, window, most, True):
            return 0
        summarize_sweep(sweeps, options, window, out)
        list_trapezoids(sweeps, cover_in(out), window, parts)
        return 1
    if not sweep_boxes(sweeps, options, program, operands, window, most, out):
        return 0
    found = out.summary.get().fragments.get()
    for index in range(found.boxes.size()):
        parts.boxes.push_back(found.boxes[index].box)
        parts.pieces.push_back(piece_number(cover_in(out), found.boxes[index].owner))
    return 1


cdef inline const Trapezoid* part_of(const PlaneParts* parts, size_t index, Trapezoid* room) noexcept nogil:
    if not parts.trapezoids.empty():
        return parts.trapezoids.data() + index
    set_upright(room, parts.boxes[index].x1, parts.boxes[index].y1, parts.boxes[index].x2, parts.boxes[index].y2)
    return room


cdef int note_contacts(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef ChoiceLeaf* leaf = <ChoiceLeaf*>context
    cdef const PlaneParts* own = &leaf.planes[0]
    cdef const PlaneParts* other = &leaf.planes[1]
    cdef bint all_boxes = own.trapezoids.empty() and other.trapezoids.empty()
    cdef Trapezoid room[2]
    cdef Meeting meeting
    cdef size_t index
    cdef Pair both
    for index in range(count):
        both = pairs[index]
        if leaf.summary.met[own.pieces[both.first]]:  # which in a leaf is so only if contacts are not counted
            continue
        if all_boxes:
            meeting = box_meeting(own.boxes[both.first], other.boxes[both.second])
        else:
            meeting = trapezoid_meeting(part_of(own, both.first, &room[0]), part_of(other, both.second, &room[1]))
        if meeting >= leaf.judging.meeting:
            add_contact(leaf.judging, leaf.summary, own.pieces[both.first], other.pieces[both.second])
    return 0


cdef int note_crowding(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Crowding* crowding = <Crowding*>context
    cdef size_t index
    cdef int32_t a, b
    for index in range(count):
        a, b = pairs[index].first, pairs[index].second
        if crowding.pieces[a] != crowding.pieces[b] and overlapping(crowding.boxes[a], crowding.boxes[b]):
            crowding.is_crowded[a] = crowding.is_crowded[b] = True
    return 0


cdef int find_crowded(PairSweep* sweep, const PlaneParts* parts, vector[char]* is_crowded) except -1 nogil:
    """Flag each box that overlaps one of another piece."""
    is_crowded.resize(parts.boxes.size())
    cdef Crowding crowding = Crowding(parts.boxes.data(), parts.pieces.data(), is_crowded.data())
    return stream_pairs_among(sweep, parts.boxes.data(), parts.boxes.size(), note_crowding, &crowding)


cdef inline Point pushed(Point point, int x, int y) noexcept nogil:
    return on_grid(make_point(point.x + x * HULL_MARGIN, point.y + y * HULL_MARGIN))


cdef OwnedHull hull_of(const Trapezoid* trapezoid, int32_t owner) noexcept nogil:
    """The trapezoid, grown by a tiny square."""
    cdef Point at[4]
    cdef OwnedHull hull
    find_corners(trapezoid, at)
    hull.corners[0], hull.corners[2] = pushed(at[0], -1, -1), pushed(at[1], 1, -1)
    hull.corners[3], hull.corners[5] = pushed(at[2], 1, 1), pushed(at[3], -1, 1)
    hull.corners[1] = pushed(at[0], 1, -1) if at[1].y > at[0].y else pushed(at[1], -1, -1)
    hull.corners[4] = pushed(at[2], -1, 1) if at[2].y > at[3].y else pushed(at[3], 1, 1)
    hull.owner = owner
    return hull


cdef int keep_slanted(ChoiceLeaf* leaf, ChoiceTree* tree) except -1 nogil:
    """Use the plainest stencil that meets no other piece: a piece's bounds, a trapezoid's bounds, or else its hull."""
    cdef const PlaneParts* parts = &leaf.planes[0]
    cdef PlaneParts wholes
    cdef vector[char] is_slanted, piece_is_crowded, part_is_crowded
    cdef size_t index, count = leaf.summary.piece_counts[0]
    cdef int32_t piece
    cdef bint is_box
    wholes.boxes.assign(count, no_box())
    is_slanted.resize(count)
    for index in range(parts.boxes.size()):
        piece = parts.pieces[index]
        wholes.boxes[piece] = enclosing(wholes.boxes[piece], parts.boxes[index])
        is_slanted[piece] |= not fills_bounds(parts.trapezoids.data() + index, parts.boxes[index])
    for index in range(count):
        wholes.pieces.push_back(index)
    find_crowded(&leaf.pairs, &wholes, &piece_is_crowded)
    for index in range(count):
        if is_slanted[index] and not piece_is_crowded[index]:
            tree.boxes.push_back(OwnedBox(wholes.boxes[index], index, True))
    for index in range(parts.boxes.size()):
        piece = parts.pieces[index]
        if is_slanted[piece] and not piece_is_crowded[piece]:
            continue
        is_box = fills_bounds(parts.trapezoids.data() + index, parts.boxes[index])
        if not is_box and part_is_crowded.empty():
            find_crowded(&leaf.pairs, parts, &part_is_crowded)
        if is_box or not part_is_crowded[index]:
            tree.boxes.push_back(OwnedBox(parts.boxes[index], piece, not is_box))
        else:
            tree.hulls.push_back(hull_of(parts.trapezoids.data() + index, piece))
    return 0


cdef int choose_in_leaf(ChoiceLeaf* leaf) except -1 nogil:
    """After its planes have been swept."""
    cdef const PlaneParts* own = &leaf.planes[0]
    cdef const PlaneParts* other = &leaf.planes[1]
    cdef ChoiceTree* tree = leaf.summary.tree.get()
    cdef size_t index
    leaf.summary.met.resize(leaf.summary.piece_counts[0])
    if leaf.judging.planes == 2 and not own.boxes.empty() and not other.boxes.empty():
        stream_pairs_between(
            &leaf.pairs, own.boxes.data(), own.boxes.size(), other.boxes.data(), other.boxes.size(), note_contacts, leaf
        )
    if not leaf.judging.extents and not own.trapezoids.empty():
        keep_slanted(leaf, tree)
    elif not leaf.judging.extents:
        tree.boxes.reserve(own.boxes.size())
        for index in range(own.boxes.size()):
            tree.boxes.push_back(OwnedBox(own.boxes[index], own.pieces[index], False))
    return give_verdicts(leaf.judging, leaf.summary)
