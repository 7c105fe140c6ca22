"""Builds the tree of fragment_tree.pxd, and unfolds it into flat rows."""

# Flat rows in half units, as drawing.py takes them.
cdef struct BoxRow:
    Box box
    int64_t plane
    int64_t number

cdef struct PolygonRow:
    int64_t polygon
    int64_t x
    int64_t y
    int64_t plane
    int64_t number

cdef cppclass FragmentRows:
    vector[BoxRow] boxes
    vector[PolygonRow] polygons
    vector[double] pieces  # area, left, bottom, right, top
    size_t most

# Where a tree lies in the whole, and the numbers that its owners have there.
cdef struct FragmentPlace:
    Coord x
    Coord y
    uint64_t first_closed
    const int64_t* open_numbers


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
    """Replace each owner in a new tree by its entry in `owners`, and drop the boxes that are then unwanted."""
    cdef size_t index, kept = 0
    cdef int which
    tree.size += tree.boxes.size() + tree.polygons.size()
    for index in range(tree.boxes.size()):
        tree.boxes[kept] = tree.boxes[index]
        tree.boxes[kept].owner = owners[tree.boxes[index].owner]
        kept += tree.boxes[kept].owner != UNWANTED
    tree.boxes.resize(kept)
    tree.boxes.shrink_to_fit()
    for index in range(tree.polygons.size()):
        tree.polygons[index].owner = owners[tree.polygons[index].owner]
    for which in range(2):
        for index in range(tree.branches[which].owners.size()):
            tree.branches[which].owners[index] = owners[tree.branches[which].owners[index]]
    return 0


cdef inline int64_t number_of(int32_t owner, FragmentPlace place) noexcept nogil:
    if owner >= 0:
        return place.open_numbers[owner]
    return UNWANTED if owner == UNWANTED else <int64_t>place.first_closed + closed_owner(owner)


cdef int unfold(const FragmentBranch* branch, FragmentPlace outer, FragmentRows* rows) except -1 nogil:
    """Return 0 as soon as the rows are too many."""
    cdef const FragmentTree* tree = branch.tree.get()
    cdef vector[int64_t] numbers
    cdef size_t index
    cdef int64_t number
    cdef Fragment box
    cdef PolygonFragment polygon
    cdef PieceTotals piece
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
    for index in range(tree.pieces.size()):  # they come in the order of their numbers
        piece = moved_piece(tree.pieces[index], place.x, place.y)
        rows.pieces.push_back(<double>piece.area / (1 << FRACTION_BITS))
        rows.pieces.insert(rows.pieces.end(), &piece.bounds[0], &piece.bounds[0] + 4)
    for index in range(tree.boxes.size()):
        box = tree.boxes[index]
        number = number_of(box.owner, place)
        if number != UNWANTED:
            rows.boxes.push_back(BoxRow(moved(box.box, place.x, place.y), box.plane, number))
    for index in range(tree.polygons.size()):
        polygon = tree.polygons[index]
        number = number_of(polygon.owner, place)
        if number != UNWANTED:
            rows.polygons.push_back(PolygonRow(polygon.polygon, place.x, place.y, polygon.plane, number))
    if rows.boxes.size() + rows.polygons.size() > rows.most:
        return 0
    return unfold(&tree.branches[0], place, rows) and unfold(&tree.branches[1], place, rows)


cdef bytes raw(const void* data, size_t size):
    return (<const char*>data)[:size] if size else b""


cdef Drawing drawing_of(const PlacedSummary* whole, list polygons):
    """From the summary of a whole mask, in which nothing is open."""
    cdef Drawing drawing = Drawing()
    drawing.polygons = polygons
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

        return assemble_pieces(*unfolded(self, SIZE_MAX))

    def fragments(self, size_t most):
        """Of nets. None if there are more than `most`."""
        rows = unfolded(self, most)
        return rows and rows[0]


cdef tuple unfolded(Drawing drawing, size_t most):
    from maskarea.tiling.summary.drawing import assemble

    cdef FragmentRows rows
    cdef bint fits
    rows.most = most
    with nogil:
        fits = unfold(&drawing.whole, FragmentPlace(0, 0, 0, NULL), &rows)
    if not fits:
        return None
    boxes = raw(rows.boxes.data(), rows.boxes.size() * sizeof(BoxRow))
    placed = raw(rows.polygons.data(), rows.polygons.size() * sizeof(PolygonRow))
    return assemble(boxes, placed, drawing.polygons), raw(rows.pieces.data(), rows.pieces.size() * sizeof(double))
