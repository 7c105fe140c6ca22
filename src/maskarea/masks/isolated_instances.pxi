"""Measures a placed cell once, for all of its copies whose bounds touch nothing else.

That is so for the gates and contacts of most standard cells, and for the pillars and holes of photonic layouts.
"""

from libcpp.unordered_map cimport unordered_map

from maskarea.sweep.boxes._native cimport ComponentSweep
from maskarea.tiling._native cimport Instance, is_light, settle

cdef extern from * nogil:
    void* atomic_load "__atomic_load_n"(void** slot, int order)
    bint compare_and_swap "__sync_bool_compare_and_swap"(void** slot, void* expected, void* value)
    const int ACQUIRE "__ATOMIC_ACQUIRE"

cdef enum:
    LEAST_WEIGHT = 4  # of an instance, on average; the search costs as much as sweeping two boxes for each
    INSTANCES_PER_BOX = 4  # with more loose shapes than that, the layer is routed and its cells are touched
    MOST_LEAVES_LEFT = 32  # what is not isolated stays on this thread


cdef int find_isolated(
    ComponentSweep* sweep, SweepEngine engine, const Tile* tile, double heaviest, vector[char]* is_isolated
) except -1 nogil:
    """Flag the instances of the tile's one operand, unless the search would not pay. Return whether it was made."""
    cdef const LayerCell* cell = &tile.operands[0]
    cdef size_t index, count = cell.instances.size()
    cdef double weight = 0
    cdef vector[Box] bounds
    cdef vector[int32_t] sizes
    if count < 2 or INSTANCES_PER_BOX * (cell.boxes.size() + cell.outlines.ends.size() + cell.arrays.size()) > count:
        return False
    for index in range(count):
        weight += cell.instances[index].cell.weight if cell.instances[index].cell.weight <= heaviest else 0
    if weight < LEAST_WEIGHT * count:
        return False
    bounds.reserve(2 * count)
    for index in range(count):
        bounds.push_back(instance_bounds(cell.instances[index]))
    for index in range(cell.arrays.size()):
        bounds.push_back(array_bounds(&cell.arrays[index]))
    for index in range(cell.outlines.ends.size()):
        bounds.push_back(outline_box(&cell.outlines, index))
    bounds.insert(bounds.end(), cell.boxes.data(), cell.boxes.data() + cell.boxes.size())
    sweep_components(sweep, bounds.data(), bounds.size(), True, engine)

    sizes.resize(sweep.areas.size())
    for index in range(bounds.size()):
        sizes[sweep.labels[index]] += 1
    is_isolated.resize(count)
    for index in range(count):
        is_isolated[0][index] = (
            sizes[sweep.labels[index]] == 1 and cell.instances[index].cell.weight <= heaviest
            and contains(tile.window, widened(bounds[index], 1))
        )
    return True


cdef const PlacedSummary* measured_alone(Solver solver, Workspace space, LayerCell* cell) except NULL nogil:
    """It has no summary if the cell has too many crossings for one sweep."""
    cdef void* known = atomic_load(&cell.measured, ACQUIRE)
    if known != NULL:
        return <const PlacedSummary*>known
    cdef shared_ptr[PlacedSummary] alone = make_shared[PlacedSummary]()
    cdef Tile single
    single.window, single.halo = widened(cell.bounds, 1), 0
    single.operands.resize(1)
    single.operands[0].instances.push_back(Instance(cell, 0, 0))
    trim(&single)
    if not solver.sweep(space, &single, alone.get()):
        alone.get().summary.reset()
    if compare_and_swap(&cell.measured, NULL, alone.get()):  # else another thread was first
        cell.measured_owner = static_pointer_cast[void, PlacedSummary](alone)
    return <const PlacedSummary*>atomic_load(&cell.measured, ACQUIRE)


cdef int take_isolated(
    Solver solver, const SummaryOptions* options, Workspace space, const vector[char]* is_isolated,
    vector[Instance]* instances, PlacedSummary* out
) except -1 nogil:
    """Move the flagged instances into a new summary."""
    cdef CoverSummary* total = cover_in(out)
    cdef vector[pair[int64_t, size_t]] by_cell  # a serial number, and the address of that cell's summary
    cdef unordered_map[int64_t, int64_t] counts  # by serial number
    cdef int64_t* count
    cdef const PlacedSummary* alone
    cdef size_t index, piece, kept = 0
    cdef Coord x, y
    cdef Instance instance
    cdef LayerCell* cell
    for index in range(instances.size()):
        instance = instances[0][index]
        cell = instance.cell if options.listed else instance.cell.unturned  # a turn changes only the bounds
        alone = NULL
        if is_isolated[0][index]:
            alone = measured_alone(solver, space, cell)
        if alone == NULL or alone.summary.get() == NULL:
            instances[0][kept] = instance
            kept += 1
        elif not options.pieces:
            add_closed(total, cover_in(alone), 1)
        else:
            count = &counts[cell.serial]
            count[0] += 1
            if count[0] == 1:
                by_cell.push_back(pair[int64_t, size_t](cell.serial, <size_t>alone.summary.get()))
            x, y = instance.x + alone.window.x1 - out.window.x1, instance.y + alone.window.y1 - out.window.y1
            for piece in range(cover_in(alone).largest.size()):
                total.largest.push_back(moved_piece(cover_in(alone).largest[piece], x, y))
    instances.resize(kept)
    sort(by_cell.begin(), by_cell.end())
    for index in range(by_cell.size()):
        add_closed(total, <const CoverSummary*>by_cell[index].second, counts[by_cell[index].first])
    sort_tallies(&total.closed)
    return 0


cdef int sum_isolated_instances(
    Solver solver, const SummaryOptions* options, Workspace space, Tile* tile, PlacedSummary* out
) except -1 nogil:
    """Return 1 with `out` filled, if enough of the tile is isolated instances. It then uses the tile's shapes up."""
    if solver.program.size() != 1 or tile.operands.size() != 1 or options.drawing:
        return 0
    cdef LayerCell* cell = &tile.operands[0]
    cdef bint is_leaf = is_light(tile, solver.leaf_weight)
    cdef vector[char] is_isolated
    cdef double isolated_weight = 0
    cdef size_t index
    # Slanted cells are heavy, so a leaf holds few of them and its sides would cut through too many.
    if not (is_leaf or (cell.slanted and item_count(cell) <= solver.leaf_weight)):
        return 0
    if not find_isolated(&space.sweeps.components, options.engine, tile, solver.leaf_weight, &is_isolated):
        return 0
    for index in range(is_isolated.size()):
        isolated_weight += is_isolated[index] * cell.instances[index].cell.weight
    if isolated_weight == 0 or not (
        is_leaf or tile.weight - isolated_weight <= min(isolated_weight, MOST_LEAVES_LEFT * solver.leaf_weight)
    ):
        return 0

    cdef PlacedSummary isolated, others
    cdef Tile rest
    start_summary(options, &isolated, tile.window)
    take_isolated(solver, options, space, &is_isolated, &cell.instances, &isolated)
    rest.window, rest.halo = tile.window, 0
    rest.operands.swap(tile.operands)
    trim(&rest)
    if rest.weight and not (is_leaf and solver.sweep(space, &rest, &others)):
        others.summary.reset()
        settle(&space.placer, &rest, solver.leaf_weight)
        if rest.weight:
            solver.summarize(space, &rest, &others, False)
    join(options, &others, &isolated, tile.window, out)
    return 1
