"""Cuts a tile in two, so that equal parts of a layout come out as equal tiles.

Every choice here depends only on what the tile holds, as seen from its own corner. So copies of one tile are cut
alike, and threads change nothing.
"""


cdef enum:
    MOST_COPIES_OPENED = 4096
    MOST_SKEWED_REACH = 6  # a skewed array that reaches so many times further than the window is halved
    RULING_ONE_IN = 16  # an array with less than this part of a tile's weight does not decide where it is cut
    NEGLIGIBLE_COUNT = 4096
    FEW_ITEMS = 96
    LEAST_WEIGHT_PER_ITEM = 8
    PLACED_PER_LOOSE = 3  # placed boxes that count as one towards a leaf's weight
    MOST_PER_SMALL_CELL = 32  # boxes; tiles of larger cells or of arrays are likely to repeat, and so are cut finer
    REPEATING_LEAF_WEIGHT = 256
    REPEATING_WEIGHT_PER_ITEM = 128  # above which a tile is mostly arrays, and its halves are likely to repeat

cdef double NEGLIGIBLE_FRACTION = 0.04

# The best place for a cut so far: the side of a heavy placement, near the middle.
cdef struct Candidate:
    Coord at
    double weight


cdef int trim(Tile* tile) except -1 nogil:
    """Update the operands' totals, and shrink the window to what they cover."""
    cdef size_t operand
    for operand in range(tile.operands.size()):
        update_totals(&tile.operands[operand])
    return fit_window(tile)


cdef int fit_window(Tile* tile) except -1 nogil:
    """Shrink the window to the operands and a margin. Outer pieces then touch no side, and count as finished."""
    cdef Box bounds = no_box(), covered
    cdef LayerCell* cell
    cdef size_t operand
    for operand in range(tile.operands.size()):
        bounds = enclosing(bounds, tile.operands[operand].bounds)
    covered = clipped(bounds, view_of(tile))
    tile.window = clipped(widened(bounds, tile.halo + 1), tile.window)
    tile.weight = 0
    for operand in range(tile.operands.size() if has_area(covered) else 0):
        cell = &tile.operands[operand]
        if cell.weight > 1 and is_filled(cell, covered):
            clear(cell)
            cell.boxes.push_back(covered)
            update_totals(cell)
        tile.weight += cell.weight
    return 0


cdef bint is_filled(const LayerCell* cell, Box window) noexcept nogil:
    cdef size_t index
    if cell.thickest < min(extent(window, 0), extent(window, 1)):
        return False
    for index in range(cell.boxes.size()):
        if cell.boxes[index].x1 == window.x1 and contains(cell.boxes[index], window):
            return True
    return False


cdef inline bint is_oversize(Box bounds, Box window) noexcept nogil:
    return 2 * extent(bounds, 0) > 3 * extent(window, 0) or 2 * extent(bounds, 1) > 3 * extent(window, 1)


cdef inline bint is_skewed(const InstanceArray* array) noexcept nogil:
    return array.series[0].y != 0 or array.series[1].x != 0


cdef inline Coord longer_side(Box box) noexcept nogil:
    return max(extent(box, 0), extent(box, 1))


cdef bint needs_opening(const InstanceArray* array, Box window) noexcept nogil:
    if copies(array) <= MOST_COPIES_OPENED:
        return is_oversize(array_bounds(array), window)
    return is_skewed(array) and longer_side(array_bounds(array)) > MOST_SKEWED_REACH * longer_side(window)


cdef int halve_array(LayerCell* cell, InstanceArray array, Box window) except -1 nogil:
    cdef Series* series = &array.series[span(array.series[1]) > span(array.series[0])]
    cdef int64_t count = series.count
    series.count = count // 2
    place_array(cell, array, window)
    array.first.x += series.count * series.x
    array.first.y += series.count * series.y
    series.count = count - count // 2
    return place_array(cell, array, window)


cdef inline Coord span(Series series) noexcept nogil:
    return (series.count - 1) * (llabs(series.x) + llabs(series.y))


cdef int open_large(Placer* placer, LayerCell* cell, Box window) except -1 nogil:
    """Open the placements that are much larger than the window, or most of its weight. Return whether any were."""
    cdef vector[Instance] instances
    cdef vector[InstanceArray] arrays
    cdef size_t kept = 0
    refuse_slanted_pile(cell, window)
    for instance in cell.instances:
        if is_oversize(instance.cell.bounds, window) or 2 * instance.cell.weight > cell.weight:
            instances.push_back(instance)
        else:
            cell.instances[kept] = instance
            kept += 1
    cell.instances.resize(kept)
    kept = 0
    for array in cell.arrays:
        if needs_opening(&array, window):
            arrays.push_back(array)
        else:
            cell.arrays[kept] = array
            kept += 1
    cell.arrays.resize(kept)

    for instance in instances:
        place(placer, cell, instance.cell, instance.x, instance.y, window)
        refuse_pile(cell)
    for array in arrays:
        if copies(&array) <= MOST_COPIES_OPENED:
            place_copies(cell, array, window)
        else:
            halve_array(cell, array, window)
        refuse_pile(cell)
    return not (instances.empty() and arrays.empty())


cdef size_t items_in(const Tile* tile) noexcept nogil:
    cdef size_t operand, items = 0
    for operand in range(tile.operands.size()):
        items += item_count(&tile.operands[operand])
    return items


cdef bint is_light(const Tile* tile, double leaf_weight) noexcept nogil:
    """Whether to sweep it whole. A few placements are cut finer: that costs little, and their parts tend to repeat."""
    cdef size_t items = items_in(tile)
    if items <= FEW_ITEMS and tile.weight > LEAST_WEIGHT_PER_ITEM * items:
        return tile.weight <= min(leaf_weight, <double>REPEATING_LEAF_WEIGHT)
    if tile.operands.size() != 1 or tile.operands[0].slanted or items * MOST_PER_SMALL_CELL < tile.weight:
        return tile.weight <= leaf_weight
    # Placed cells stand in rows, so their boxes share few y values, and the skyline stays short in a larger leaf.
    return items + (tile.weight - items) / PLACED_PER_LOOSE <= leaf_weight


cdef int settle(Placer* placer, Tile* tile, double leaf_weight) except -1 nogil:
    """Open placements until those of a trimmed tile are about its size or smaller, so that a cut can part them."""
    cdef size_t operand, rounds = 0, items
    cdef bint opened = True
    cdef LayerCell* cell
    while opened and not is_light(tile, leaf_weight):
        opened = False
        rounds += 1
        for operand in range(tile.operands.size()):
            cell = &tile.operands[operand]
            items = item_count(cell)
            if open_large(placer, cell, view_of(tile)):
                opened = True
                # Cells that place each other nearly on the spot would otherwise double in every round.
                if rounds > 2 and 2 * item_count(cell) > 3 * items:
                    drop_repeats(cell)
        if opened:
            trim(tile)
    return 0


cdef inline void consider(Candidate* best, Coord at, double weight, Coord middle, Coord reach) noexcept nogil:
    # Nearly all are further off than the best and no heavier, so this one branch can be predicted.
    cdef Coord within = reach if weight > best.weight else llabs(best.at - middle)
    if (llabs(at - middle) > within) | (4 * weight < best.weight):
        return
    # The lower of two equally near sides wins, whichever is seen first.
    if weight > 4 * best.weight or llabs(4 * (at - middle) + 1) < llabs(4 * (best.at - middle) + 1):
        best.at = at
    best.weight = max(best.weight, weight)


cdef int128 period_of(const InstanceArray* array, int axis) noexcept nogil:
    """The least move along an axis that takes an endless array onto itself, or 0."""
    cdef Series a = array.series[0], b = array.series[1]
    cdef int128 cell_area = <int128>a.x * b.y - <int128>a.y * b.x
    if cell_area == 0:
        return 0
    return max(cell_area, -cell_area) // gcd(step(a, 1 - axis), step(b, 1 - axis))


cdef Coord joint_period(const Tile* tile, int axis) noexcept nogil:
    """The period of a tile whose large arrays are skewed or differ in pitch. It is 0 for others, or if it is long."""
    cdef const InstanceArray* array
    cdef size_t operand, index
    cdef int128 joint = 0, period
    cdef bint needed = False
    for operand in range(tile.operands.size()):
        for index in range(tile.operands[operand].arrays.size()):
            array = &tile.operands[operand].arrays[index]
            if copies(array) <= MOST_COPIES_OPENED:
                continue
            period = period_of(array, axis)
            if period == 0 or RULING_ONE_IN * copies(array) * array.first.cell.weight < tile.weight:
                continue
            needed |= is_skewed(array) or (joint != 0 and joint != period)
            if joint and period <= extent(tile.window, axis):
                period *= joint // gcd(<Coord>joint, <Coord>period)
            if 2 * period > extent(tile.window, axis):
                return 0
            joint = period
    return <Coord>joint if needed else 0


cdef Coord cut_position(const Tile* tile, int axis) noexcept nogil:
    cdef Coord length = joint_period(tile, axis)
    if length == 0:
        return cut_at_placement(tile, axis)
    # Both halves then start at the same place in the pattern, and few different lengths occur.
    while 3 * length <= extent(tile.window, axis):
        length *= 2
    return low_side(tile.window, axis) + length


cdef Coord cut_at_placement(const Tile* tile, int axis) noexcept nogil:
    cdef Coord middle = low_side(tile.window, axis) + extent(tile.window, axis) // 2
    cdef Coord reach = (extent(tile.window, axis) - 1) // 4, start, pitch
    cdef Candidate best = Candidate(middle, 0)
    cdef const LayerCell* cell
    cdef const InstanceArray* array
    cdef size_t operand, index
    cdef int64_t nearest
    for operand in range(tile.operands.size()):
        cell = &tile.operands[operand]
        for index in range(cell.arrays.size()):
            array = &cell.arrays[index]
            start, pitch = low_side(instance_bounds(array.first), axis), step(array.series[axis], axis)
            if pitch > 0:
                nearest = <int64_t>floor_divide(middle - start + pitch // 2, pitch)
                start += max(min(nearest, array.series[axis].count - 1), 0) * pitch
            consider(&best, start, copies(array) * array.first.cell.weight, middle, reach)
        for index in range(cell.instances.size()):
            start = low_side(instance_bounds(cell.instances[index]), axis)
            consider(&best, start, cell.instances[index].cell.weight, middle, reach)
    # A cut in the gap before a placement touches no shape, so no piece stays open for its sake.
    return best.at - 1 if best.weight and reach > 1 and not ends_at(tile, axis, best.at) else best.at


cdef bint ends_at(const Tile* tile, int axis, Coord at) noexcept nogil:
    """Whether some placement may end on the line."""
    cdef const LayerCell* cell
    cdef const InstanceArray* array
    cdef size_t operand, index
    cdef Coord beyond, pitch
    for operand in range(tile.operands.size()):
        cell = &tile.operands[operand]
        for index in range(cell.arrays.size()):
            array = &cell.arrays[index]
            beyond, pitch = at - high_side(instance_bounds(array.first), axis), step(array.series[axis], axis)
            if beyond == 0 or (pitch > 0 and beyond % pitch == 0):
                return True
        for index in range(cell.instances.size()):
            if high_side(instance_bounds(cell.instances[index]), axis) == at:
                return True
    return False


cdef Cut counted_cut(const Tile* tile, Cut cut) noexcept nogil:
    cdef size_t operand
    for operand in range(tile.operands.size()):
        cut.crossed += crossed_shapes(&tile.operands[operand], cut.axis, cut.at)
        if tile.halo:
            cut.crossed += shapes_in_halo(&tile.operands[operand], cut.axis, cut.at, tile.halo)
    return cut


cdef Cut cut_across(const Tile* tile, int axis) noexcept nogil:
    if extent(tile.window, axis) <= 1:
        return Cut(-1, 0, tile.weight)
    return counted_cut(tile, Cut(axis, cut_position(tile, axis), 0))


cdef Cut choose_cut(const Tile* tile) noexcept nogil:
    """Across the longer side, unless that parts many shapes and the other way parts fewer."""
    cdef int longer = extent(tile.window, 1) > extent(tile.window, 0)
    cdef Cut cut = cut_across(tile, longer), other
    if cut.crossed <= min(NEGLIGIBLE_FRACTION * tile.weight, <double>NEGLIGIBLE_COUNT):
        return cut
    other = cut_across(tile, 1 - longer)
    return other if other.axis >= 0 and 2 * other.crossed < cut.crossed else cut


cdef int simplify(LayerCell* cell, Box window) except -1 nogil:
    if cell.slanted:
        forget_far_vertices(&cell.outlines, window)
        update_totals(cell)
    return 0


cdef void halve_window(const Tile* tile, Cut cut, Tile* low, Tile* high) noexcept nogil:
    low.window = high.window = tile.window
    low.halo = high.halo = tile.halo
    if cut.axis:
        low.window.y2 = high.window.y1 = cut.at
    else:
        low.window.x2 = high.window.x1 = cut.at


cdef int split(Placer* placer, Tile* tile, Cut cut, Tile* low, Tile* high) except -1 nogil:
    """Fill two trimmed tiles, and free what the whole one held."""
    cdef size_t operand, items = items_in(tile)
    cdef bint repeats = items <= FEW_ITEMS and tile.weight > REPEATING_WEIGHT_PER_ITEM * items
    halve_window(tile, cut, low, high)
    low.operands.resize(tile.operands.size())
    high.operands.resize(tile.operands.size())
    for operand in range(tile.operands.size()):
        deal_out(
            placer, &tile.operands[operand],
            &low.operands[operand], view_of(low), &high.operands[operand], view_of(high),
        )
        if repeats:
            simplify(&low.operands[operand], view_of(low))
            simplify(&high.operands[operand], view_of(high))
    fit_window(low)
    return fit_window(high)
