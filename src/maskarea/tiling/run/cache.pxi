"""Remembers summaries by the whole content of their tiles. A hash only decides which tiles are worth that."""

from cython.operator cimport dereference

cdef enum:
    # Routed logic never repeats, and sorting its tiles into keys would cost as much as sweeping them.
    MOST_ITEMS_AT_FIRST_SIGHT = 64
    MOST_KEYED_ITEMS = 1 << 15
    MOST_SEEN = 1 << 18
    ENTRY_BYTES = 448  # with the fixed part of a summary


cdef inline int write(string* key, const void* value, size_t size) except -1 nogil:
    key.append(<const char*>value, size)
    return 0


cdef int write_cell(string* key, LayerCell* cell, Box window) except -1 nogil:
    cdef size_t sizes[4]
    put_in_order(cell)
    sizes[0], sizes[1] = cell.boxes.size(), cell.outlines.ends.size()
    sizes[2], sizes[3] = cell.instances.size(), cell.arrays.size()
    write(key, sizes, sizeof(sizes))
    for box in cell.boxes:
        box = moved(box, -window.x1, -window.y1)
        write(key, &box, sizeof(Box))
    write(key, cell.outlines.ends.data(), sizes[1] * sizeof(size_t))
    for point in cell.outlines.points:
        point = Point(point.x - window.x1, point.y - window.y1)
        write(key, &point, sizeof(Point))
    for instance in cell.instances:
        instance = shifted(instance, -window.x1, -window.y1)
        write(key, &instance, sizeof(Instance))
    for array in cell.arrays:
        array.first = shifted(array.first, -window.x1, -window.y1)
        write(key, &array, sizeof(InstanceArray))
    return 0


cdef inline uint64_t bits(double value) noexcept nogil:
    cdef uint64_t copy
    memcpy(&copy, &value, sizeof(copy))
    return copy


cdef int is_worth_keeping(Cache* cache, const Tile* tile) except -1 nogil:
    """Whether it has few items, or one with the same totals has been seen."""
    cdef const LayerCell* cell
    cdef size_t operand, items = 0
    cdef uint64_t value = mixed(extent(tile.window, 0), extent(tile.window, 1))
    cdef unique_lock[mutex] _held
    for operand in range(tile.operands.size()):
        items += item_count(&tile.operands[operand])
    if items <= MOST_ITEMS_AT_FIRST_SIGHT or items > MOST_KEYED_ITEMS:
        return items <= MOST_KEYED_ITEMS
    for operand in range(tile.operands.size()):
        cell = &tile.operands[operand]
        value = mixed(mixed(mixed(value, bits(cell.weight)), bits(cell.lengths[0])), bits(cell.lengths[1]))
    _held = unique_lock[mutex](cache.lock)
    if cache.seen.size() > MOST_SEEN:
        cache.seen.clear()
    return not cache.seen.insert(value).second


cdef int keep(Cache* cache, const string* key, SharedSummary summary) except -1 nogil:
    cdef size_t size = ENTRY_BYTES + key.size() + (summary.get().extra_bytes if summary.get() != NULL else 0)
    cdef pair[string, SharedSummary] entry
    if size > cache.most_bytes // 4:
        return 0
    if cache.young_bytes + size > cache.most_bytes // 2:
        cache.old.swap(cache.young)
        cache.young.clear()
        cache.young_bytes = 0
    entry.first.append(key[0])
    entry.second = summary
    cache.young.insert(entry)
    cache.young_bytes += size
    return 0


cdef int write_key(Cache* cache, Tile* tile) except -1 nogil:
    """Give a tile a key to be remembered by, and return 1, if it is worth that."""
    cdef size_t operand
    cdef Coord x = tile.window.x1, y = tile.window.y1
    cdef Box size = moved(tile.window, (x % cache.period + cache.period) % cache.period - x, 0)
    size = moved(size, 0, (y % cache.period + cache.period) % cache.period - y)
    if not is_worth_keeping(cache, tile):
        return 0
    write(&tile.key, &size, sizeof(Box))
    for operand in range(tile.operands.size()):
        write_cell(&tile.key, &tile.operands[operand], tile.window)
    return 1


cdef int recall(Cache* cache, const Tile* tile, PlacedSummary* out) except -1 nogil:
    """Fill `out` and return 1 if a tile with the same key was summarized."""
    cdef unique_lock[mutex] _held
    out.window = tile.window
    _held = unique_lock[mutex](cache.lock)
    found = cache.young.find(tile.key)
    if found != cache.young.end():
        out.summary = dereference(found).second
    elif cache.old.count(tile.key):
        out.summary = cache.old[tile.key]
        keep(cache, &tile.key, out.summary)
    else:
        return 0
    return 1


cdef int remember(Cache* cache, const Tile* tile, const PlacedSummary* part) except -1 nogil:
    cdef unique_lock[mutex] _held
    if not tile.key.empty():
        _held = unique_lock[mutex](cache.lock)
        keep(cache, &tile.key, part.summary)
    return 0
