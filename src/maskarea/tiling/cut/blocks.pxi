"""Gives each large placed cell a tile of its own before it is opened, so that its copies come out as equal tiles."""


cdef inline bint is_block(Instance instance, const Tile* tile, double leaf_weight) noexcept nogil:
    return instance.cell.weight > leaf_weight and contains(view_of(tile), instance_bounds(instance))


cdef int find_blocks(const Tile* tile, double leaf_weight, vector[Box]* frames) except -1 nogil:
    """The window that each would have alone. Return whether they are most of the tile."""
    cdef size_t operand, index
    cdef Instance instance
    cdef double weight = 0
    for operand in range(tile.operands.size() if tile.weight > leaf_weight else 0):
        for index in range(tile.operands[operand].instances.size()):
            instance = tile.operands[operand].instances[index]
            if is_block(instance, tile, leaf_weight):
                frames.push_back(widened(instance_bounds(instance), tile.halo + 1))
                weight += instance.cell.weight
    return 2 * weight > tile.weight


cdef Cut cut_in_gap(const Tile* tile, const vector[Box]* frames, int axis) except * nogil:
    """At the side of a block, where it parts none, and nearest to the middle."""
    cdef Coord low = low_side(tile.window, axis), high = high_side(tile.window, axis), end = low, at
    cdef vector[pair[Coord, Coord]] spans
    cdef vector[Coord] places
    cdef Cut cut = Cut(-1, 0, 0)
    cdef size_t index
    for index in range(frames.size()):
        spans.push_back(pair[Coord, Coord](low_side(frames[0][index], axis), high_side(frames[0][index], axis)))
    sort(spans.begin(), spans.end())
    for span in spans:
        if span.first >= end:
            places.push_back(end)
            places.push_back(span.first)
        end = max(end, span.second)
    places.push_back(end)
    for at in places:
        if low < at < high and (cut.axis < 0 or llabs(2 * at - low - high) < llabs(2 * cut.at - low - high)):
            cut.axis, cut.at = axis, at
    return counted_cut(tile, cut) if cut.axis >= 0 else cut


cdef Cut cut_between_blocks(const Tile* tile, const vector[Box]* frames) except * nogil:
    cdef int longer = extent(tile.window, 1) > extent(tile.window, 0)
    cdef Cut cut = cut_in_gap(tile, frames, longer)
    return cut if cut.axis >= 0 else cut_in_gap(tile, frames, 1 - longer)
