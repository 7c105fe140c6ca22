# Measures the pieces that the sweep's boundary encloses, and finds their runs on the window's sides.

from maskarea.sweep.slanted.predicates cimport grid_steps, length_of
from maskarea.sweep.slanted.runs cimport Position, compare_positions, make_run, run_before
from maskarea.trees.union_find cimport number_sets


cdef void measure_stretch(
    const SlantedSweep* sweep, const BoundaryStretch* stretch, SlantedPiece* piece
) noexcept nogil:
    """Heights count from the piece's own first vertex, so that small pieces of a large window keep their digits."""
    cdef Point a = sweep.vertices[stretch.left].vertex.at, b, right = sweep.vertices[stretch.right].vertex.at
    cdef double base = floor(piece.anchor), under = 0, length = 0, bottom = a.y, top = a.y
    cdef const Point* edge = stretch.first
    while edge <= stretch.last:
        b = edge[1] if edge < stretch.last else right
        under += (b.x - a.x) * ((a.y - base) + (b.y - base))
        length += length_of(a, b)
        bottom, top = min(bottom, b.y), max(top, b.y)
        a, edge = b, edge + 1
    piece.area += -under / 2 if stretch.is_floor else under / 2
    piece.perimeter += length
    piece.euler += stretch.euler
    piece.bounds[1], piece.bounds[3] = min(piece.bounds[1], bottom), max(piece.bounds[3], top)
    piece.bounds[2] = max(piece.bounds[2], right.x)


cdef int find_slanted_pieces(SlantedSweep* sweep, bint corner) except -1 nogil:
    """Under `corner` the mask is a closed set, and otherwise its interior. Holes and runs are those of that set."""
    cdef SlantedPiece piece
    cdef Point first
    cdef size_t index
    sweep.corner, sweep.stretch_pieces = corner, sweep.faces
    for index in range(sweep.contacts.size() if corner else 0):
        unite(sweep.stretch_pieces.data(), sweep.contacts[index].first, sweep.contacts[index].second)
    number_sets(&sweep.stretch_pieces)
    sweep.pieces.clear()
    piece.area = piece.perimeter = piece.euler = 0
    for index in range(sweep.stretches.size()):
        if <size_t>sweep.stretch_pieces[index] == sweep.pieces.size():
            first = sweep.vertices[sweep.stretches[index].left].vertex.at
            piece.bounds[0] = piece.bounds[2] = first.x
            piece.bounds[1] = piece.bounds[3] = piece.anchor = first.y
            sweep.pieces.push_back(piece)
        measure_stretch(sweep, &sweep.stretches[index], &sweep.pieces[sweep.stretch_pieces[index]])
    for index in range(sweep.contacts.size() if corner else 0):
        sweep.pieces[sweep.stretch_pieces[sweep.contacts[index].first]].euler -= 1
    sweep.area = sweep.perimeter = 0
    for index in range(sweep.pieces.size()):
        sweep.pieces[index].area = max(sweep.pieces[index].area, 0.0)  # a sliver can be thinner than the rounding
        sweep.area += sweep.pieces[index].area
        sweep.perimeter += sweep.pieces[index].perimeter
    return 0


cdef Position position_on(const Vertex* vertex, int side) noexcept nogil:
    """How far along a side a vertex lies. If it is off the grid, it is where its first edge crosses that side."""
    cdef Point at = vertex.at, a, b
    if (vertex.error_x if side & 1 else vertex.error_y) == 0:
        return Position(grid_steps(at.x if side & 1 else at.y), 0, 1)
    a, b = vertex.first.a, vertex.first.b
    if side & 1:
        at, a, b = make_point(at.y, at.x), make_point(a.y, a.x), make_point(b.y, b.x)
    if b.x < a.x:
        a, b = b, a
    cdef int64_t across = grid_steps(b.x) - grid_steps(a.x)
    cdef int128 rise = <int128>(grid_steps(at.x) - grid_steps(a.x)) * (grid_steps(b.y) - grid_steps(a.y))
    cdef int128 steps = floor_divide(rise, across)
    return Position(grid_steps(a.y) + <int64_t>steps, <int64_t>(rise - steps * across), across)


cdef void merge_runs(vector[Run]* runs, bint corner) noexcept nogil:
    """Drop the points that lie on other runs. Runs that touch are one only under `corner`: a gap's tip parts them."""
    cdef size_t index, kept = 0
    cdef Run run
    sort(runs.begin(), runs.end(), run_before)
    for index in range(runs.size()):
        run = runs[0][index]
        if kept and compare_positions(run.high, runs[0][kept - 1].high) <= 0:
            continue
        if kept and corner and compare_positions(run.low, runs[0][kept - 1].high) == 0:
            runs[0][kept - 1].high = run.high
        else:
            runs[0][kept] = run
            kept += 1
    runs.erase(runs.begin() + kept, runs.end())


cdef int find_slanted_runs(SlantedSweep* sweep, bint tips, vector[Run]* sides) except -1 nogil:
    """Fill four empty lists, after `find_slanted_pieces`. With `tips`, a vertex that alone touches a side is a run."""
    cdef const BoundaryStretch* stretch
    cdef const BoundaryVertex* left
    cdef const BoundaryVertex* right
    cdef const BoundaryVertex* tail
    cdef Position low
    cdef size_t index
    cdef int side
    for index in range(sweep.stretches.size()):
        stretch = &sweep.stretches[index]
        left, right = &sweep.vertices[stretch.left], &sweep.vertices[stretch.right]
        tail = left if stretch.is_floor else right
        for side in range(4 if tail.sides else 0):
            if stretch.is_side and (left.sides & right.sides) >> side & 1:
                low = position_on(&left.vertex, side)
                sides[side].push_back(make_run(low, position_on(&right.vertex, side), sweep.stretch_pieces[index]))
            elif tips and tail.sides >> side & 1:
                low = position_on(&tail.vertex, side)
                sides[side].push_back(make_run(low, low, sweep.stretch_pieces[index]))
    for side in range(4):
        merge_runs(&sides[side], sweep.corner)
    return 0


cdef int gapped_corners(const SlantedSweep* sweep) noexcept nogil:
    """A bit for each corner of the window in which an edge of the mask ends: lower left, lower right, then the top."""
    cdef const BoundaryStretch* stretch
    cdef size_t index
    cdef int bits = 0, sides, end
    for index in range(sweep.stretches.size()):
        stretch = &sweep.stretches[index]
        for end in range(0 if stretch.is_side else 2):
            sides = sweep.vertices[stretch.right if end else stretch.left].sides
            if sides & (sides - 1):
                bits |= 1 << ((sides & ON_RIGHT != 0) + 2 * (sides & ON_TOP != 0))
    return bits
