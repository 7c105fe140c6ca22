"""A binary tree of cuts that stays balanced under edits, by partial rebuilding.

The root's region is the whole plane, so no edit can fall outside. A subtree is built anew when it is lopsided, nearly
empty or an overfull leaf, and only after edits to half of its first size have paid for that.
"""

from maskarea.tiling._native cimport PlacedSummary, extent, high_side, low_side
from maskarea.trees.ranges.order cimport MOST_SAMPLED, heed_signals, median, sample_size, sampled

# A box of a shape, unclipped, or a cell of a slanted shape. It is in every leaf that it shares area with.
cdef struct ShapeBox:
    Box box
    int32_t shape
    bint slanted

cdef struct CoveredArea:
    int128 area  # fixed-point, as in a summary
    double rest
    bint slanted

cdef enum:
    # A cut may part this share of a tile's fragments. Otherwise crossing wires would be quadratic.
    PARTED_ONE_IN = 3

cdef struct TreeCut:
    int axis
    Coord at
    Coord spread  # of the fragments along that axis
    size_t below  # how many fragments reach into each half
    size_t above
    size_t touched  # by the cut, which is about what each join of the halves will cost


@cython.final
@cython.no_gc
cdef class KeptTile:
    cdef Box region  # the tiles' regions fill the plane
    cdef int axis  # that the cut is across
    cdef Coord cut
    cdef KeptTile low, high  # None in a leaf
    cdef vector[ShapeBox] fragments  # of a leaf

    cdef size_t size  # the fragments in its leaves
    cdef size_t first_size
    cdef size_t edits
    cdef bint is_checked  # for balance. An edit clears this and the next two on its paths.
    cdef bint has_cover
    cdef bint has_pieces

    cdef CoveredArea cover
    cdef Box bounds  # of what lies in the region; known with either of cover and pieces
    cdef PlacedSummary part  # its runs and open pieces are current with the pieces; its area may be older
    cdef bint is_joined  # its parent's last join saw these runs
    cdef int64_t closed  # the pieces that reach none of its sides
    cdef int64_t closed_here  # of those, the ones that are not closed in a half

    @property
    def height(self):
        return 1 if self.low is None else 1 + max(self.low.height, self.high.height)

    @property
    def fullest_leaf(self):
        return self.size if self.low is None else max(self.low.fullest_leaf, self.high.fullest_leaf)


cdef KeptTile whole_plane():
    cdef KeptTile tile = KeptTile.__new__(KeptTile)
    tile.region = make_box(-2 * COORD_LIMIT, -2 * COORD_LIMIT, 2 * COORD_LIMIT, 2 * COORD_LIMIT)
    return tile


cdef inline void note_edit(KeptTile tile) noexcept:
    tile.size = tile.fragments.size() if tile.low is None else tile.low.size + tile.high.size
    tile.edits += 1
    tile.is_checked = tile.has_cover = tile.has_pieces = False


cdef int add_fragment(KeptTile tile, ShapeBox fragment) except -1:
    if tile.low is None:
        tile.fragments.push_back(fragment)
    else:
        if low_side(fragment.box, tile.axis) < tile.cut:
            add_fragment(tile.low, fragment)
        if high_side(fragment.box, tile.axis) > tile.cut:
            add_fragment(tile.high, fragment)
    note_edit(tile)
    return 0


cdef size_t remove_fragment(KeptTile tile, ShapeBox fragment) noexcept:
    """A leaf loses all that it has of the fragment's shape. Return how many fragments went."""
    cdef size_t index, removed = 0
    if tile.low is None:
        for index in range(tile.fragments.size()):
            tile.fragments[index - removed] = tile.fragments[index]
            removed += tile.fragments[index].shape == fragment.shape
        tile.fragments.erase(tile.fragments.end() - removed, tile.fragments.end())
    else:
        if low_side(fragment.box, tile.axis) < tile.cut:
            removed += remove_fragment(tile.low, fragment)
        if high_side(fragment.box, tile.axis) > tile.cut:
            removed += remove_fragment(tile.high, fragment)
    if removed:
        note_edit(tile)
        tile.edits += removed - 1
    return removed


cdef TreeCut median_cut(const vector[ShapeBox]* fragments, Box region, int axis) noexcept:
    cdef Coord places[MOST_SAMPLED]
    cdef size_t index, count = fragments.size()
    cdef Coord low, high
    cdef Box box, around = no_box()
    for index in range(sample_size(count)):
        box = clipped(fragments[0][sampled(count, index)].box, region)
        around = enclosing(around, box)
        places[index] = (low_side(box, axis) + high_side(box, axis)) >> 1
    cdef TreeCut cut = TreeCut(axis, median(places, sample_size(count)), extent(around, axis), 0, 0, 0)
    cut.at = max(cut.at, low_side(region, axis) + 1)
    for index in range(count):
        low, high = low_side(fragments[0][index].box, axis), high_side(fragments[0][index].box, axis)
        cut.below += low < cut.at
        cut.above += high > cut.at and cut.at < high_side(region, axis)
        cut.touched += (low <= cut.at) & (cut.at <= high)
    return cut


cdef inline bint is_useful(TreeCut cut, size_t count) noexcept:
    return max(cut.below, cut.above) < count and cut.below + cut.above <= count + count // PARTED_ONE_IN


cdef TreeCut choose_cut(const vector[ShapeBox]* fragments, Box region) noexcept:
    """Across the longer side, unless the other cut is much cheaper. The axis is -1 if neither is of use."""
    cdef TreeCut first = median_cut(fragments, region, 0), second = median_cut(fragments, region, 1)
    if second.spread > first.spread:
        first, second = second, first
    if is_useful(second, fragments.size()) and (
        not is_useful(first, fragments.size()) or 3 * second.touched + 8 < 2 * first.touched
    ):
        return second
    if not is_useful(first, fragments.size()):
        first.axis = -1
    return first


cdef KeptTile built(vector[ShapeBox]* fragments, Box region, size_t leaf_size):
    """Build the subtree of the fragments that reach into a region. The list is used up."""
    cdef KeptTile tile = KeptTile.__new__(KeptTile)
    cdef vector[ShapeBox] lower
    cdef size_t index, kept = 0
    cdef TreeCut cut = TreeCut(-1, 0, 0, 0, 0, 0)
    heed_signals(fragments.size())
    tile.region, tile.is_checked = region, True
    if fragments.size() > leaf_size:
        cut = choose_cut(fragments, region)
    if cut.axis < 0:
        tile.fragments.assign(fragments.begin(), fragments.end())
        tile.size = tile.first_size = fragments.size()
        return tile
    lower.reserve(cut.below)
    for index in range(fragments.size()):
        if low_side(fragments[0][index].box, cut.axis) < cut.at:
            lower.push_back(fragments[0][index])
        fragments[0][kept] = fragments[0][index]
        kept += high_side(fragments[0][index].box, cut.axis) > cut.at
    fragments.resize(kept)
    cdef Box below = region, above = region
    if cut.axis:
        below.y2 = above.y1 = cut.at
    else:
        below.x2 = above.x1 = cut.at
    tile.axis, tile.cut = cut.axis, cut.at
    tile.high = built(fragments, above, leaf_size)
    tile.low = built(&lower, below, leaf_size)
    tile.size = tile.first_size = tile.low.size + tile.high.size
    return tile


cdef int gather(KeptTile tile, Box region, vector[ShapeBox]* fragments) except -1:
    """Append each fragment once: from the leaf that has the lower left corner of its part in the region."""
    cdef size_t index
    cdef Box box
    if tile.low is not None:
        gather(tile.low, region, fragments)
        return gather(tile.high, region, fragments)
    for index in range(tile.fragments.size()):
        box = clipped(tile.fragments[index].box, region)
        if box.x1 >= tile.region.x1 and box.y1 >= tile.region.y1:
            fragments.push_back(tile.fragments[index])
    return 0


cdef inline bint is_misshapen(KeptTile tile, size_t leaf_size) noexcept:
    if tile.low is None:
        return tile.size > leaf_size
    return 2 * tile.size <= leaf_size or 4 * max(tile.low.size, tile.high.size) > 3 * tile.size


cdef KeptTile balanced(KeptTile tile, size_t leaf_size):
    """Return the tile, or a rebuilt one if edits have unbalanced it. Only edited paths are looked at."""
    cdef vector[ShapeBox] fragments
    if tile.is_checked:
        return tile
    if 2 * tile.edits > tile.first_size and is_misshapen(tile, leaf_size):
        fragments.reserve(tile.size)
        gather(tile, tile.region, &fragments)
        return built(&fragments, tile.region, leaf_size)
    if tile.low is not None:
        tile.low = balanced(tile.low, leaf_size)
        tile.high = balanced(tile.high, leaf_size)
        tile.size = tile.low.size + tile.high.size
    tile.is_checked = True
    return tile
