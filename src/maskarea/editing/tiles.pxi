"""Keeps the area and the pieces of a mask in a tree of small tiles, with the sweep and the join of the batch commands.

An edit only marks the tiles that it touches. A question then sweeps the marked leaves and works up their paths. Area is
kept apart from pieces: it needs only a sum at each step, where pieces need a join as long as the tile's sides. Joins
stop at the first tile whose sides the edit has left as they were, which is mostly a small one.
"""

from fractions import Fraction

import numpy as np

from maskarea.base.expression cimport OPERAND, Program, ProgramStep
from maskarea.masks._native cimport CoverSummary, SummaryOptions, cover_in, join, summarize_sweep, sweep_boxes
from maskarea.sweep.slanted._native cimport nearest_ring, sweep_slanted
from maskarea.sweep.slanted.runs cimport Run, compare_positions
from maskarea.tiling._native cimport (
    FRACTION_BITS, FragmentTree, LayerCell, PlacedSummary, Sweeps, add_operands, clear, closed_owner,
)
from maskarea.trees._native cimport Follower


cdef inline void add_cover(CoveredArea* total, CoveredArea more) noexcept:
    total.area += more.area
    total.rest += more.rest
    total.slanted |= more.slanted


cdef inline CoveredArea cover_of(const PlacedSummary* part) noexcept:
    cdef const CoverSummary* summary = cover_in(part)
    if summary == NULL:
        return CoveredArea(0, 0, False)
    return CoveredArea(summary.area, summary.area_rest, summary.slanted)


cdef inline FragmentTree* fragments_of(KeptTile tile) noexcept:
    return tile.part.summary.get().fragments.get()


cdef bint join_alike(const PlacedSummary* first, const PlacedSummary* second) noexcept:
    """Whether two summaries have the same runs on the same open pieces, so that a join connects them alike."""
    cdef const CoverSummary* a = cover_in(first)
    cdef const CoverSummary* b = cover_in(second)
    cdef size_t index
    cdef int side
    cdef Run one, other
    if a == NULL or b == NULL:
        return a == b
    if not is_same_box(first.window, second.window) or a.slanted != b.slanted or a.gapped_corners != b.gapped_corners:
        return False
    for side in range(4):
        if a.sides[side].size() != b.sides[side].size():
            return False
        for index in range(a.sides[side].size()):
            one, other = a.sides[side][index], b.sides[side][index]
            if compare_positions(one.low, other.low) or compare_positions(one.high, other.high):
                return False
            if one.piece != other.piece:
                return False
    return True


cdef void take_summary(KeptTile tile, const PlacedSummary* part) noexcept:
    tile.is_joined = tile.is_joined and join_alike(&tile.part, part)
    tile.part = part[0]
    tile.closed_here = 0
    if part.summary.get() != NULL:
        tile.closed_here = fragments_of(tile).closed_count
        # The halves keep their own fragments, which later edits replace.
        fragments_of(tile).branches[0].tree.reset()
        fragments_of(tile).branches[1].tree.reset()


cdef int32_t owner_in_leaf(KeptTile leaf, double x, double y) except? -1:
    cdef const FragmentTree* tree = fragments_of(leaf)
    cdef size_t index
    cdef Box box
    x, y = x - leaf.part.window.x1, y - leaf.part.window.y1
    for index in range(tree.boxes.size()):
        box = tree.boxes[index].box
        if (box.x1 <= x) & (x <= box.x2) & (box.y1 <= y) & (y <= box.y2):
            return tree.boxes[index].owner
    return tree.rings.rings.at(nearest_ring(&tree.rings, Point(x, y))).piece


cdef int64_t piece_at(KeptTile tile, double x, double y) except? -1:
    """For a point inside a shape: its piece's index among the tile's open ones, or ~index among its closed ones.

    Those that close in the lower half come first, then those of the upper half, then the tile's own.
    """
    cdef int64_t owner
    if tile.low is None:
        owner = owner_in_leaf(tile, x, y)
        return owner if owner >= 0 else ~closed_owner(owner)
    cdef bint upper = (y if tile.axis else x) >= tile.cut
    owner = piece_at(tile.high if upper else tile.low, x, y)
    if owner < 0:
        return owner - upper * tile.low.closed
    owner = fragments_of(tile).branches[upper].owners[owner]
    return owner if owner >= 0 else ~closed_owner(owner) - tile.low.closed - tile.high.closed


@cython.final
cdef class Tiles(Follower):
    """The area and the pieces of a table's shapes. The tree is built at the first question."""

    cdef ShapeTable table
    cdef size_t leaf_size
    cdef KeptTile root
    cdef SummaryOptions area_only, with_pieces
    cdef readonly size_t sweep_count, join_count  # so far
    cdef bint expects_pieces  # they were counted after the last edit, so the next area finds them in the same sweep

    cdef Program program
    cdef Sweeps sweeps
    cdef vector[LayerCell] operands
    cdef vector[int32_t] slanted  # the shapes in the leaf in hand
    cdef Outlines near

    def __init__(self, ShapeTable table, size_t leaf_size):
        self.table, self.leaf_size = table, leaf_size
        self.with_pieces.pieces = self.with_pieces.drawing = self.with_pieces.numbers_only = True
        self.with_pieces.corner = table.corner
        self.program.push_back(ProgramStep(OPERAND, 0, 0))
        self.operands.resize(1)

    cdef int enter(self, size_t number) except -1:
        if self.root is not None:
            self.file(self.root, number, True)
        return 0

    cdef int leave(self, size_t number) except -1:
        if self.root is not None:
            self.file(self.tree(), number, False)  # balanced first, since a removal scans its leaves
        return 0

    cdef void forget(self) noexcept:
        self.root = None

    cdef int file(self, KeptTile root, size_t number, bint adding) except -1:
        """Add a shape's boxes to the tree, or remove them."""
        cdef const Shape* shape = &self.table.shapes[number]
        cdef ShapeBox fragment = ShapeBox(shape.bounds, number, is_slanted(self.table, shape))
        cdef size_t index
        for index in range(self.table.weight(shape)):
            if fragment.slanted:
                fragment.box = moved(self.table.forms[shape.form].cells[index], shape.bounds.x1, shape.bounds.y1)
            else:
                fragment.box = box_of(self.table, shape, index)
            if adding:
                add_fragment(root, fragment)
            else:
                remove_fragment(root, fragment)
        return 0

    cpdef KeptTile tree(self):
        cdef KeptTile root = self.root
        cdef size_t number
        if root is None:
            root = whole_plane()
            for number in range(self.table.shapes.size()):
                if number % 4096 == 0:
                    PyErr_CheckSignals()
                if self.table.shapes[number].present:
                    self.file(root, number, True)
        self.root = balanced(root, self.leaf_size)
        return self.root

    cdef int sweep(
        self, KeptTile leaf, Box window, const SummaryOptions* options, PlacedSummary* out
    ) except -1:
        """Summarize what a leaf has in a window."""
        cdef LayerCell* cell = &self.operands[0]
        cdef const ShapeBox* fragment
        cdef size_t index
        PyErr_CheckSignals()
        out.summary.reset()
        clear(cell)
        self.slanted.clear()
        for index in range(leaf.fragments.size()):
            fragment = &leaf.fragments[index]
            if not overlapping(fragment.box, window):
                continue
            if not fragment.slanted:
                cell.boxes.push_back(clipped(fragment.box, window))
            elif self.slanted.empty() or self.slanted.back() != fragment.shape:
                self.slanted.push_back(fragment.shape)
        self.sweep_count += 1
        if not self.slanted.empty():
            add_operands(&self.sweeps, &self.program, cell, window, SIZE_MAX)
            self.add_slanted(window)
            sweep_slanted(&self.sweeps.slanted, NULL, SIZE_MAX, False)
            summarize_sweep(&self.sweeps, options, window, out)
        elif not cell.boxes.empty():
            sweep_boxes(&self.sweeps, options, &self.program, cell, window, SIZE_MAX, out)
        return 0

    cdef int add_slanted(self, Box window) except -1:
        cdef Box bounds
        cdef size_t index
        cdef int32_t number, form
        sort(self.slanted.begin(), self.slanted.end())
        self.slanted.erase(unique(self.slanted.begin(), self.slanted.end()), self.slanted.end())
        for number in self.slanted:
            bounds, form = self.table.shapes[number].bounds, self.table.shapes[number].form
            rings_near(&self.table.forms[form].outline, moved(window, -bounds.x1, -bounds.y1), &self.near)
            for index in range(self.near.points.size()):
                self.near.points[index].x += bounds.x1
                self.near.points[index].y += bounds.y1
            add_rings(&self.sweeps.slanted, &self.near)
        return 0

    cdef Box find_window(self, KeptTile tile) noexcept:
        """Set a tile's bounds. Its window has a margin around them where the region allows, so outer pieces close."""
        cdef size_t index
        tile.bounds = no_box() if tile.low is None else enclosing(tile.low.bounds, tile.high.bounds)
        for index in range(tile.fragments.size()):
            tile.bounds = enclosing(tile.bounds, clipped(tile.fragments[index].box, tile.region))
        return clipped(widened(tile.bounds, 1), tile.region)

    cdef int update_cover(self, KeptTile tile) except -1:
        cdef PlacedSummary part
        if tile.has_cover:
            return 0
        if tile.low is None:
            self.sweep(tile, self.find_window(tile), &self.area_only, &part)
            tile.cover = cover_of(&part)
        else:
            self.update_cover(tile.low)
            self.update_cover(tile.high)
            self.find_window(tile)
            tile.cover = tile.low.cover
            add_cover(&tile.cover, tile.high.cover)
        tile.has_cover = True
        return 0

    cdef int update_pieces(self, KeptTile tile) except -1:
        cdef PlacedSummary part
        if tile.has_pieces:
            return 0
        if tile.low is None:
            self.sweep(tile, self.find_window(tile), &self.with_pieces, &part)
            take_summary(tile, &part)
            tile.closed, tile.cover, tile.has_cover = tile.closed_here, cover_of(&part), True
        else:
            self.update_pieces(tile.low)
            self.update_pieces(tile.high)
            self.update_cover(tile)
            if not (tile.low.is_joined and tile.high.is_joined):
                join(&self.with_pieces, &tile.low.part, &tile.high.part, self.find_window(tile), &part)
                take_summary(tile, &part)
                tile.low.is_joined = tile.high.is_joined = True
                self.join_count += 1
            tile.closed = tile.low.closed + tile.high.closed + tile.closed_here
        tile.has_pieces = True
        return 0

    cdef int add_cover_in(self, KeptTile tile, Box window, CoveredArea* total) except -1:
        cdef PlacedSummary part
        if not overlapping(tile.bounds, window):
            return 0
        if contains(window, tile.bounds):
            add_cover(total, tile.cover)
        elif tile.low is None:
            self.sweep(tile, clipped(tile.bounds, window), &self.area_only, &part)
            add_cover(total, cover_of(&part))
        else:
            self.add_cover_in(tile.low, window, total)
            self.add_cover_in(tile.high, window, total)
        return 0

    def area(self, const int64_t[::1] window=None):
        """The covered area in square half units, in all or in a window: an int if it is exact, or else a Fraction."""
        cdef KeptTile root = self.tree()
        cdef CoveredArea cover = CoveredArea(0, 0, False)
        if self.expects_pieces and not root.has_cover:
            self.update_pieces(root)
            self.expects_pieces = False
        self.update_cover(root)
        if window is None:
            cover = root.cover
        elif has_area(box_in_row(&window[0])):
            self.add_cover_in(root, box_in_row(&window[0]), &cover)
        if cover.slanted:
            return Fraction(int128_to_python(cover.area), 1 << FRACTION_BITS) + Fraction(cover.rest)
        return int128_to_python(cover.area >> FRACTION_BITS)

    def piece_count(self):
        self.expects_pieces = True
        self.update_pieces(self.tree())
        return self.root.closed

    def pieces_at(self, const double[:, ::1] points):
        """The number of the piece at each point, which lies well inside a shape."""
        cdef int64_t[::1] pieces = np.empty(len(points), np.int64)
        cdef Py_ssize_t row
        self.update_pieces(self.tree())
        for row in range(len(points)):
            PyErr_CheckSignals()
            pieces[row] = ~piece_at(self.root, points[row, 0], points[row, 1])
        return pieces.base

    def find_rectangle(self, const int64_t[::1] corners):
        """The highest number of a shape that is exactly this rectangle, or -1."""
        cdef Box box = box_in_row(&corners[0])
        cdef KeptTile tile = self.tree()
        cdef int32_t found = -1
        cdef ShapeBox fragment
        while tile.low is not None:
            tile = tile.high if (box.y1 if tile.axis else box.x1) >= tile.cut else tile.low
        for fragment in tile.fragments:
            if is_same_box(fragment.box, box) and self.table.shapes[fragment.shape].form == RECTANGLE:
                found = max(found, fragment.shape)
        return found
