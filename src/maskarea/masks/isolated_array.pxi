"""Measures one copy of a skewed array whose copies touch nothing, and multiplies the result.

Cutting gives the same answer, but no straight cut misses all the copies, and the tiles along the array's slanted sides
hardly repeat.
"""

from maskarea.tiling._native cimport (
    InstanceArray, Series, Solver, Tile, Workspace, array_bounds, copies, instance_bounds, item_count, place_array,
    place_copies, trim,
)

cdef enum:
    MOST_NEIGHBOURS = 4096  # copies that are tried for contact; a smaller array is simply cut


cdef int copies_are_apart(InstanceArray array) except -1 nogil:
    """Whether the first copy's bounds touch no other, with the array continued as far backwards as forwards."""
    cdef Box around = widened(instance_bounds(array.first), 1)
    cdef LayerCell near
    cdef Series* series
    cdef int which
    for which in range(2):
        series = &array.series[which]
        array.first.x -= (series.count - 1) * series.x
        array.first.y -= (series.count - 1) * series.y
        series.count = 2 * series.count - 1
    place_array(&near, array, around)
    if not near.arrays.empty() and copies(&near.arrays[0]) <= MOST_NEIGHBOURS:
        place_copies(&near, near.arrays[0], around)
    return near.instances.size() == 1


cdef int sum_isolated_array(
    Solver solver, const SummaryOptions* options, Workspace space, const Tile* tile, PlacedSummary* out
) except -1 nogil:
    """Return 1 with `out` filled, if the tile is such an array."""
    if options.listed or options.drawing or tile.operands.size() != 1:
        return 0
    if tile.operands[0].arrays.size() != 1 or item_count(&tile.operands[0]) != 1:
        return 0
    cdef InstanceArray array = tile.operands[0].arrays[0]
    if copies(&array) <= MOST_NEIGHBOURS or not (array.series[0].y or array.series[1].x):
        return 0
    if not (contains(tile.window, widened(array_bounds(&array), 1)) and copies_are_apart(array)):
        return 0
    cdef Tile single
    cdef PlacedSummary one
    cdef int128 count = <int128>array.series[0].count * array.series[1].count
    single.window, single.halo = tile.window, 0
    single.operands.resize(1)
    single.operands[0].instances.push_back(array.first)
    trim(&single)
    if not solver.look_up(space, &single, &one):
        solver.summarize(space, &single, &one)
    if one.summary.get() != NULL:
        add_closed(start_summary(options, out, tile.window), cover_in(&one), count)
    return 1
