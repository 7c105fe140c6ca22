"""Builds the tree of fragment_tree.pxd, and unfolds it into flat rows."""

from maskarea.sweep.slanted._native cimport Ring, Trapezoid, find_corners, move_trapezoid

cdef enum:
    MOST_RESERVED = 1 << 22

# Flat rows in half units, as drawing.py takes them.
cdef struct BoxRow:
    Box box
    int64_t plane
    int64_t number

cdef struct TrapezoidRow:
    int64_t plane
    int64_t number
    Point corners[4]
    Trapezoid trapezoid

cdef struct RingRow:
    int64_t end  # of its points
    int64_t is_hole
    int64_t number

cdef cppclass FragmentRows:
    vector[BoxRow] boxes
    vector[TrapezoidRow] trapezoids
    vector[RingRow] rings
    vector[Point] points  # a ring's first is repeated
    vector[double] pieces  # area, left, bottom, right, top
    size_t most


cdef int add_branch(FragmentTree* tree, const Half* half, int which, size_t open_count) except -1 nogil:
    """Its owners are at first the half's open ones, as the join counts them."""
    cdef FragmentBranch* branch = &tree.branches[which]
    cdef size_t index
    branch.tree, branch.x, branch.y = half.summary.fragments, half.origin[0], half.origin[1]
    for index in range(open_count):
        branch.owners.push_back(half.first_piece + index)
    tree.size += branch.tree.get().size
    return 0


cdef int assign_owners(FragmentTree* tree, const int32_t* owners) except -1 nogil:
    """Replace each owner in a new tree by its entry in `owners`, and drop the fragments that are then unwanted."""
    cdef size_t index, kept = 0
    cdef int which
    tree.size += tree.boxes.size() + tree.trapezoids.size() + tree.rings.rings.size()
    for index in range(tree.boxes.size()):
        tree.boxes[kept] = tree.boxes[index]
        tree.boxes[kept].owner = owners[tree.boxes[index].owner]
        kept += tree.boxes[kept].owner != UNWANTED
    tree.boxes.resize(kept)
    tree.boxes.shrink_to_fit()
    kept = 0
    for index in range(tree.trapezoids.size()):
        tree.trapezoids[kept] = tree.trapezoids[index]
        tree.trapezoids[kept].owner = owners[tree.trapezoids[index].owner]
        kept += tree.trapezoids[kept].owner != UNWANTED
    tree.trapezoids.resize(kept)
    tree.trapezoids.shrink_to_fit()
    for index in range(tree.rings.rings.size()):
        tree.rings.rings[index].piece = owners[tree.rings.rings[index].piece]
    for which in range(2):
        for index in range(tree.branches[which].owners.size()):
            tree.branches[which].owners[index] = owners[tree.branches[which].owners[index]]
    return 0


cdef int unfold_slanted(const FragmentTree* tree, FragmentPlace place, FragmentRows* rows) except -1 nogil:
    cdef TrapezoidRow row
    cdef Ring ring
    cdef Point point
    cdef size_t index, edge, start = 0
    for index in range(tree.trapezoids.size()):
        row.plane, row.number = tree.trapezoids[index].plane, number_of(tree.trapezoids[index].owner, place)
        if row.number != UNWANTED:
            row.trapezoid = tree.trapezoids[index].trapezoid
            move_trapezoid(&row.trapezoid, place.x, place.y)
            find_corners(&row.trapezoid, row.corners)
            rows.trapezoids.push_back(row)
    for index in range(tree.rings.rings.size()):
        ring = tree.rings.rings[index]
        if number_of(ring.piece, place) != UNWANTED:
            for edge in range(start, ring.end + 1):
                point = tree.rings.edges[edge if edge < ring.end else start].tail
                rows.points.push_back(Point(point.x + place.x, point.y + place.y))
            rows.rings.push_back(RingRow(rows.points.size(), ring.is_hole, number_of(ring.piece, place)))
        start = ring.end
    return 0


cdef int unfold(const FragmentBranch* branch, FragmentPlace outer, TreeVisitor visit, void* context) except -1 nogil:
    """Visit each tree that has anything wanted, before its branches. Return 0 as soon as a visit does."""
    cdef const FragmentTree* tree = branch.tree.get()
    cdef vector[int64_t] numbers
    cdef size_t index
    if tree == NULL:
        return 1
    cdef bint wanted = tree.closed_count > 0
    for index in range(branch.owners.size()):
        numbers.push_back(number_of(branch.owners[index], outer))
        wanted |= numbers.back() != UNWANTED
    if not wanted:
        return 1
    cdef FragmentPlace place = FragmentPlace(
        outer.x + branch.x, outer.y + branch.y, outer.first_closed + branch.first_closed, numbers.data()
    )
    if not visit(context, tree, place):
        return 0
    return unfold(&tree.branches[0], place, visit, context) and unfold(&tree.branches[1], place, visit, context)


cdef int add_rows(void* context, const FragmentTree* tree, FragmentPlace place) except -1 nogil:
    """Return 0 if the rows are too many."""
    cdef FragmentRows* rows = <FragmentRows*>context
    cdef size_t index
    cdef int64_t number
    cdef Fragment box
    cdef PieceTotals piece
    for index in range(tree.pieces.size()):  # they come in the order of their numbers
        piece = moved_piece(tree.pieces[index], place.x, place.y)
        rows.pieces.push_back(<double>piece.area / (1 << FRACTION_BITS))
        rows.pieces.insert(rows.pieces.end(), &piece.bounds[0], &piece.bounds[0] + 4)
    for index in range(tree.boxes.size()):
        box = tree.boxes[index]
        number = number_of(box.owner, place)
        if number != UNWANTED:
            rows.boxes.push_back(BoxRow(moved(box.box, place.x, place.y), box.plane, number))
    unfold_slanted(tree, place, rows)
    return rows.boxes.size() + rows.trapezoids.size() + rows.rings.size() <= rows.most


cdef bytes raw(const void* data, size_t size):
    return (<const char*>data)[:size] if size else b""


cdef Drawing drawing_of(const PlacedSummary* whole):
    """From the summary of a whole mask, in which nothing is open."""
    cdef Drawing drawing = Drawing()
    if whole.summary.get() != NULL:
        drawing.whole.tree = whole.summary.get().fragments
        drawing.whole.x, drawing.whole.y = whole.window.x1, whole.window.y1
    return drawing


cdef class Drawing:
    """The geometry of pieces or nets. Equal tiles are stored once, so it can stand for more than fits in memory."""

    @property
    def size(self):
        """How many fragments it has at most."""
        return int(self.whole.tree.get().size) if self.whole.tree.get() != NULL else 0

    def flatten(self):
        """Of pieces."""
        from maskarea.tiling.summary.drawing import assemble_pieces

        cdef FragmentRows rows
        unfold_all(self, SIZE_MAX, &rows)
        return assemble_pieces(
            raw(rows.boxes.data(), rows.boxes.size() * sizeof(BoxRow)),
            raw(rows.rings.data(), rows.rings.size() * sizeof(RingRow)),
            raw(rows.points.data(), rows.points.size() * sizeof(Point)),
            raw(rows.pieces.data(), rows.pieces.size() * sizeof(double)),
        )

    def fragments(self, size_t most):
        """Of nets. None if there are more than `most`."""
        from maskarea.tiling.summary.drawing import assemble_nets

        cdef FragmentRows rows
        if not unfold_all(self, most, &rows):
            return None
        return assemble_nets(
            raw(rows.boxes.data(), rows.boxes.size() * sizeof(BoxRow)),
            raw(rows.trapezoids.data(), rows.trapezoids.size() * sizeof(TrapezoidRow)),
            sizeof(TrapezoidRow),
        )


cdef int unfold_all(Drawing drawing, size_t most, FragmentRows* rows) except -1:
    rows.most = most
    rows.boxes.reserve(min(drawing.size, most, MOST_RESERVED))  # growing would touch twice the memory
    with nogil:
        return unfold(&drawing.whole, FragmentPlace(0, 0, 0, NULL), add_rows, rows)
