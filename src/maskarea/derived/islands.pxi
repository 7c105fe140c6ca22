"""Finds the placed cells of a leaf that can be worked out alone, as the transistors of a standard cell can.

An *island* is a few items, of any operands, whose bounds touch those of nothing else. It becomes a tile of its own, so
the cache finds its copies, and the stored layer places one cell for all of them.
"""

from maskarea.sweep.boxes._native cimport ComponentSweep, sweep_components
from maskarea.tiling._native cimport Tile, array_bounds, instance_bounds

cdef enum:
    MOST_ISLAND_ITEMS = 32
    BOXES_PER_INSTANCE = 4  # with more loose boxes than that, the layers are routed and their cells are touched

cdef struct Island:
    Box bounds
    size_t items
    bint may_leave  # it has an instance, and nothing ties it to the leaf
    int32_t tile  # that its items go to


cdef int list_bounds(const Tile* tile, vector[Box]* bounds) except -1 nogil:
    """First those of the boxes and instances, which an island can take. Return how many these are."""
    cdef const LayerCell* cell
    cdef size_t operand, index
    for operand in range(tile.operands.size()):
        cell = &tile.operands[operand]
        bounds.insert(bounds.end(), cell.boxes.data(), cell.boxes.data() + cell.boxes.size())
        for index in range(cell.instances.size()):
            bounds.push_back(instance_bounds(cell.instances[index]))
    cdef int movable = bounds.size()
    for operand in range(tile.operands.size()):
        cell = &tile.operands[operand]
        for index in range(cell.arrays.size()):
            bounds.push_back(array_bounds(&cell.arrays[index]))
        for index in range(cell.outlines.ends.size()):
            bounds.push_back(outline_box(&cell.outlines, index))
    for index in range(bounds.size()):
        bounds[0][index] = widened(bounds[0][index], tile.halo)
    return movable


cdef int drop_entangled(vector[Island]* islands) except -1 nogil:
    """A stencil may fill the bounds of its piece, so among slanted shapes an island's bounds must hold nothing else."""
    cdef ComponentSweep sweep
    cdef vector[Box] bounds
    cdef vector[int32_t] sizes
    cdef size_t index
    for index in range(islands.size()):
        bounds.push_back(widened(islands[0][index].bounds, 1))
    sweep_components(&sweep, bounds.data(), bounds.size(), True)
    sizes.resize(sweep.areas.size())
    for index in range(bounds.size()):
        sizes[sweep.labels[index]] += 1
    for index in range(bounds.size()):
        islands[0][index].may_leave &= sizes[sweep.labels[index]] == 1
    return 0


cdef int find_islands(ComponentSweep* sweep, const Tile* tile, vector[Island]* islands) except -1 nogil:
    """One for each label that the sweep leaves on the bounds. None if the search would not pay."""
    cdef vector[Box] bounds
    cdef Island* island
    cdef bint is_slanted = False
    cdef size_t operand, index, at = 0, boxes = 0, instances = 0
    for operand in range(tile.operands.size()):
        is_slanted |= tile.operands[operand].slanted
        boxes += tile.operands[operand].boxes.size()
        instances += tile.operands[operand].instances.size()
    if instances < 2 or boxes > BOXES_PER_INSTANCE * instances:
        return 0
    cdef size_t movable = list_bounds(tile, &bounds)
    sweep_components(sweep, bounds.data(), bounds.size(), True)
    if sweep.areas.size() < 2:
        return 0
    islands.assign(sweep.areas.size(), Island(no_box(), 0, False, 0))
    for index in range(bounds.size()):
        island = &islands[0][sweep.labels[index]]
        island.bounds = enclosing(island.bounds, bounds[index])
        island.items += 1 if index < movable else MOST_ISLAND_ITEMS + 1
    for operand in range(tile.operands.size()):
        at += tile.operands[operand].boxes.size()
        for index in range(tile.operands[operand].instances.size()):
            islands[0][sweep.labels[at]].may_leave = True
            at += 1
    return drop_entangled(islands) if is_slanted else 0


cdef int part_islands(ComponentSweep* sweep, const Tile* tile, vector[Tile]* tiles) except -1 nogil:
    """Copy each island to a tile, and the rest of the leaf to the first. Leave the list empty if there is no island."""
    cdef vector[Island] islands
    cdef Island* island
    cdef const LayerCell* cell
    cdef size_t operand, index, at = 0, count = 1
    find_islands(sweep, tile, &islands)
    for index in range(islands.size()):
        island = &islands[index]
        island.bounds = widened(island.bounds, 1)
        if island.may_leave and island.items <= MOST_ISLAND_ITEMS and contains(tile.window, island.bounds):
            island.tile, count = count, count + 1
    if count == 1:
        return 0
    tiles.resize(count)
    for index in range(count):
        tiles[0][index].window, tiles[0][index].halo = tile.window, tile.halo
        tiles[0][index].operands.resize(tile.operands.size())
    for operand in range(tile.operands.size()):
        cell = &tile.operands[operand]
        for index in range(cell.boxes.size()):
            tiles[0][islands[sweep.labels[at]].tile].operands[operand].boxes.push_back(cell.boxes[index])
            at += 1
        for index in range(cell.instances.size()):
            tiles[0][islands[sweep.labels[at]].tile].operands[operand].instances.push_back(cell.instances[index])
            at += 1
        tiles[0][0].operands[operand].arrays = cell.arrays
        tiles[0][0].operands[operand].outlines = cell.outlines
    return 0
