"""Makes figures small before they are placed: each is stored once, and its boxes and arrays are merged."""

from libc.stdint cimport int64_t
from libc.stdlib cimport llabs
from libcpp.utility cimport pair

from maskarea.geometry cimport (
    Coord,
    Point,
    int128,
    moved,
    orient,
    oriented_box,
    oriented_point,
    outline_start,
    touching,
    transposed,
)
from maskarea.growing cimport push
from maskarea.sweep._area cimport Coverage, sweep_area
from maskarea.sweep._boolean cimport OR, BooleanSweep, add_boxes, resolve
from maskarea.sweep._events cimport ALONG_WIRES
from maskarea.tiling._figure cimport (
    Series,
    clear,
    copies,
    extent,
    fingerprint,
    is_flat,
    item_count,
    same_items,
    survey,
    swap_items,
)

cdef enum:
    MOST_INLINED = 1  # an instance of so few boxes costs as much as they do
    MOST_FUSED = 256  # boxes in a figure whose array is tried as one merged shape
    MOST_MEASURED = 256  # boxes in a figure whose area is kept
    MOST_STACKED = 16  # copies over one point, above which an array is taken apart
    MOST_PARTS = 64
    MOST_DEPTH = 3
    FEWEST_UNNESTED = 1 << 16  # copies in an array of arrays that is tried as one array


cdef int128 own_area(Library* library, const Figure* figure) except -1 nogil:
    cdef Coverage coverage
    if figure.weight > MOST_MEASURED or figure.slanted or not is_flat(figure):
        return 0
    sweep_area(&library.sweep, figure.boxes.data(), figure.boxes.size(), ALONG_WIRES, &coverage)
    return coverage.area


cdef Figure* intern(Library* library, Figure* draft, int128 area=-1) except NULL nogil:
    """The library's figure with these items. It empties the draft. Give the figure's `area` if it is known."""
    cdef Figure* figure
    cdef Figure blank
    cdef int orientation
    cdef uint64_t key = fingerprint(draft, 0, 0)
    while library.by_fingerprint.count(key):
        figure = library.by_fingerprint[key]
        if same_items(figure, draft):
            clear(draft)
            return figure
        key += 1
    survey(&blank)
    blank.serial = library.figures.size()
    for orientation in range(8):
        blank.turned[orientation] = NULL
    library.figures.push_back(blank)
    figure = &library.figures.back()
    swap_items(figure, draft)
    survey(figure)
    figure.turned[0] = figure
    figure.area = own_area(library, figure) if area < 0 else area
    library.by_fingerprint.insert(pair[uint64_t, FigurePointer](key, figure))
    return figure


cdef inline Instance turned_instance(Instance instance, Orientation orientation) noexcept nogil:
    instance.figure = instance.figure.turned[orientation]
    orient(orientation, &instance.x, &instance.y)
    return instance


cdef Grid normalized(Grid grid) noexcept nogil:
    """The same copies, with the series that is nearer to horizontal first, and steps that point up or right."""
    cdef Series* series
    cdef int which
    for which in range(2):
        series = &grid.series[which]
        if series.count == 1 or (series.x == 0 and series.y == 0):
            series[0] = Series(1, 0, 0)
        elif (series.x if llabs(series.x) >= llabs(series.y) else series.y) < 0:
            grid.first.x += (series.count - 1) * series.x
            grid.first.y += (series.count - 1) * series.y
            series.x, series.y = -series.x, -series.y
    if llabs(grid.series[0].x) - llabs(grid.series[0].y) < llabs(grid.series[1].x) - llabs(grid.series[1].y):
        grid.series[0], grid.series[1] = grid.series[1], grid.series[0]
    return grid


cdef int turn_items(const Figure* figure, Orientation orientation, Figure* draft) except -1 nogil:
    """Everything that the figure places must have been turned already."""
    cdef size_t index
    cdef Grid grid
    for index in range(figure.boxes.size()):
        draft.boxes.push_back(oriented_box(orientation, figure.boxes[index]))
    for index in range(figure.outlines.points.size()):
        draft.outlines.points.push_back(oriented_point(orientation, figure.outlines.points[index]))
    for index in range(figure.outlines.ends.size()):
        draft.outlines.ends.push_back(figure.outlines.ends[index])
    for index in range(figure.instances.size()):
        draft.instances.push_back(turned_instance(figure.instances[index], orientation))
    for index in range(figure.grids.size()):
        grid = figure.grids[index]
        grid.first = turned_instance(grid.first, orientation)
        orient(orientation, &grid.series[0].x, &grid.series[0].y)
        orient(orientation, &grid.series[1].x, &grid.series[1].y)
        draft.grids.push_back(normalized(grid))
    return 0


cdef Figure* turn(Library* library, Figure* figure, Orientation orientation) except NULL nogil:
    cdef vector[Figure*] waiting  # not recursion: hierarchies can be thousands deep
    cdef Figure draft
    cdef Figure* top
    cdef size_t index, before
    if figure.turned[orientation] == NULL:
        waiting.push_back(figure)
    while not waiting.empty():
        top, before = waiting.back(), waiting.size()
        if top.turned[orientation] != NULL:
            waiting.pop_back()
            continue
        for index in range(top.instances.size()):
            if top.instances[index].figure.turned[orientation] == NULL:
                waiting.push_back(top.instances[index].figure)
        for index in range(top.grids.size()):
            if top.grids[index].first.figure.turned[orientation] == NULL:
                waiting.push_back(top.grids[index].first.figure)
        if waiting.size() == before:
            turn_items(top, orientation, &draft)
            top.turned[orientation] = intern(library, &draft, top.area)
    return figure.turned[orientation]


cdef int merge_boxes(Library* library, vector[Box]* boxes) except -1 nogil:
    """Replace the boxes by fewer that cover the same, if cutting their union across or along gives fewer."""
    cdef BooleanSweep* sweep = &library.placer.boolean
    cdef size_t index
    if boxes.size() < 2:
        return 0
    for _ in range(2):
        add_boxes(sweep, boxes.data(), boxes.size(), 0)
        if resolve(sweep, OR, boxes.size() - 1):
            boxes.resize(sweep.boxes.size())
            for index in range(boxes.size()):
                boxes[0][index] = sweep.boxes[index]
        for index in range(boxes.size()):
            boxes[0][index] = transposed(boxes[0][index])
    return 0


cdef int add_instance(Figure* draft, Instance instance) except -1 nogil:
    cdef size_t index
    if instance.figure.weight > MOST_INLINED or not is_flat(instance.figure):
        push(&draft.instances, instance)
        return 0
    for index in range(instance.figure.boxes.size()):
        push(&draft.boxes, moved(instance.figure.boxes[index], instance.x, instance.y))
    return 0


cdef int fuse(Library* library, Grid* grid, int which) except -1 nogil:
    """Make one figure of a series whose copies merge into a few boxes, as rails and wells do."""
    cdef const Figure* figure = grid.first.figure
    cdef Series series = grid.series[which]
    cdef Figure fused
    cdef int64_t done = 1, more
    cdef size_t index
    if series.count == 1 or figure.weight > MOST_FUSED or figure.slanted or not is_flat(figure):
        return 0
    if not touching(figure.bounds, moved(figure.bounds, series.x, series.y)):
        return 0
    for index in range(figure.boxes.size()):
        fused.boxes.push_back(figure.boxes[index])
    while done < series.count:
        more = min(done, series.count - done)
        for index in range(fused.boxes.size()):
            fused.boxes.push_back(moved(fused.boxes[index], more * series.x, more * series.y))
        merge_boxes(library, &fused.boxes)
        if fused.boxes.size() > 2 * figure.boxes.size():
            return 0
        done += more
    grid.first.figure = intern(library, &fused)
    grid.series[which] = Series(1, 0, 0)
    return 0


cdef double stacked_copies(const Grid* grid) noexcept nogil:
    """About how many copies' bounds lie over one point."""
    cdef double total = 1, along
    cdef Series series
    cdef int which
    for which in range(2):
        series = grid.series[which]
        along = series.count
        if series.x:
            along = min(along, 1.0 + extent(grid.first.figure.bounds, 0) // llabs(series.x))
        if series.y:
            along = min(along, 1.0 + extent(grid.first.figure.bounds, 1) // llabs(series.y))
        total *= along
    return total


cdef int add_grid_of(Library* library, Figure* draft, Figure* part, Grid grid, int depth) except -1 nogil:
    grid.first.figure = intern(library, part)
    return add_grid(library, draft, grid, depth)


cdef int add_each_part(Library* library, Figure* draft, Grid grid, int depth) except -1 nogil:
    """Add an array of each of the figure's items, which may fuse, or have smaller bounds than the whole."""
    cdef const Figure* whole = grid.first.figure
    cdef Figure part
    cdef Grid inner, outer
    cdef size_t index, vertex
    cdef Point point
    for index in range(whole.boxes.size()):
        part.boxes.push_back(whole.boxes[index])
        add_grid_of(library, draft, &part, grid, MOST_DEPTH)
    for index in range(whole.outlines.ends.size()):
        for vertex in range(outline_start(&whole.outlines, index), whole.outlines.ends[index]):
            point = whole.outlines.points[vertex]
            part.outlines.points.push_back(point)
        part.outlines.ends.push_back(part.outlines.points.size())
        add_grid_of(library, draft, &part, grid, MOST_DEPTH)
    for index in range(whole.instances.size()):
        inner = grid
        inner.first = shifted(whole.instances[index], grid.first.x, grid.first.y)
        add_grid(library, draft, inner, depth)
    for index in range(whole.grids.size()):
        # An array of arrays is the same with the two exchanged, and the fine one belongs inside.
        inner, outer = grid, whole.grids[index]
        inner.first = outer.first
        add_grid(library, &part, inner, depth)
        outer.first.x, outer.first.y = grid.first.x, grid.first.y
        add_grid_of(library, draft, &part, outer, MOST_DEPTH)
    return 0


cdef inline Instance shifted(Instance instance, Coord x, Coord y) noexcept nogil:
    return Instance(instance.figure, instance.x + x, instance.y + y)


cdef bint extend(Series* inner, Series outer) noexcept nogil:
    """Lengthen a series by its repeats, if they go on along it and leave no gap. Both must be normalized."""
    if inner.count == 1:
        return False
    cdef int64_t steps = outer.x // inner.x if inner.x else outer.y // inner.y
    if not 0 < steps <= inner.count or outer.x != steps * inner.x or outer.y != steps * inner.y:
        return False
    inner.count += (outer.count - 1) * steps
    return True


cdef Grid unnested(Grid outer) noexcept nogil:
    """An array of one array as a single array, if it is one. Then a tile need not know where the inner ones end."""
    cdef const Figure* figure = outer.first.figure
    if item_count(figure) != 1 or figure.grids.empty() or copies(&outer) * copies(&figure.grids[0]) < FEWEST_UNNESTED:
        return outer
    cdef Grid whole = figure.grids[0]
    cdef Series series, taken
    cdef int which, free
    for which in range(2):
        series = outer.series[which]
        if series.count == 1 or extend(&whole.series[0], series) or extend(&whole.series[1], series):
            continue
        free = whole.series[1].count == 1
        taken = whole.series[1 - free]
        if whole.series[free].count > 1 or <int128>taken.x * series.y == <int128>taken.y * series.x:
            return outer
        whole.series[free] = series
    whole.first = shifted(whole.first, outer.first.x, outer.first.y)
    return normalized(whole)


cdef int add_grid(Library* library, Figure* draft, Grid grid, int depth=0) except -1 nogil:
    grid = unnested(normalized(grid))
    fuse(library, &grid, 0)
    fuse(library, &grid, 1)
    if copies(&grid) == 1:
        return add_instance(draft, grid.first)
    if depth < MOST_DEPTH and stacked_copies(&grid) > MOST_STACKED and item_count(grid.first.figure) <= MOST_PARTS:
        return add_each_part(library, draft, grid, depth + 1)
    draft.grids.push_back(grid)
    return 0
