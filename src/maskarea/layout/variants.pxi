"""Bakes magnified, odd-angle and off-grid placements into variants: copies of cells that are placed rigidly.

A cell's transform to the top cell is composed in doubles and split into a whole offset and the rest. The variant
holds the cell under the rest, each vertex rounded once, so placements that differ by whole offsets share it.

One thing depends on the whole offset: a vertex exactly half way rounds away from the top cell's zero. So a variant
notes where its ties are, and is shared only by placements that have them on the same side of zero.
"""

from maskarea.base.errors import LimitError
from maskarea.layout import limits

# The stretch of one axis, in a variant's coordinates, in which vertices were ties. It may be empty.
cdef struct TieRange:
    double low
    double high


@cython.final
cdef class Variant:
    cdef int32_t cell
    cdef Transform transform
    cdef TieRange x_ties, y_ties

    def __cinit__(self):
        self.x_ties = self.y_ties = TieRange(INFINITY, -INFINITY)

    cdef tuple sides(self, Point whole):
        return side(self.x_ties, whole.x), side(self.y_ties, whole.y)

    cdef Point rounded(self, Point point, double grid) except *:
        cdef Transform* transform = &self.transform
        point = turned(transform, point)
        if not (fabs(point.x) < COORD_LIMIT and fabs(point.y) < COORD_LIMIT):
            raise limits.too_far("a magnified shape")
        return make_point(
            round_once(point.x + transform.fraction.x, grid, transform.whole.x, &self.x_ties),
            round_once(point.y + transform.fraction.y, grid, transform.whole.y, &self.y_ties),
        )


cdef inline double side(TieRange ties, double whole) noexcept:
    """A value that is equal for whole offsets under which all the ties round alike."""
    if ties.low + whole > 0:
        return INFINITY
    return -INFINITY if ties.high + whole < 0 else whole


cdef inline double round_once(double value, double grid, double whole, TieRange* ties) noexcept:
    cdef double below = floor(value / grid) * grid, middle = below + grid / 2
    if grid < 1 or fabs(value - middle) > TIE_SLACK:
        return below if value < middle else below + grid
    ties.low, ties.high = min(ties.low, middle), max(ties.high, middle)
    return below if middle + whole < 0 else below + grid


@cython.final
cdef class Baker:
    """Its generators yield the generators whose results they need; `make_rigid` runs them without recursion."""

    cdef Store store
    cdef set free_cells
    cdef dict variants  # (cell, transform less its whole offset) -> (first variant, {sides: variant})
    cdef dict uses, classes  # by cell and transform less its offset
    cdef double variants_left, vertices_left

    def __init__(self, Store store, set free_cells):
        self.store, self.free_cells, self.variants = store, free_cells, {}
        self.uses, self.classes = {}, {}
        self.variants_left, self.vertices_left = limits.VARIANTS, limits.VARIANT_VERTICES

    cdef spend(self, double variants, double vertices):
        PyErr_CheckSignals()
        self.variants_left -= variants
        self.vertices_left -= vertices
        if self.variants_left < 0 or self.vertices_left < 0:
            raise LimitError(
                "magnified, odd-angle and off-grid placements need more than the limit of "
                f"{limits.VARIANTS:,} different copies of cells or {limits.VARIANT_VERTICES:,} vertices. "
                "Measure the cell that is placed so by itself, with --cell."
            )

    cdef Variant new_variant(self, int32_t original, Transform transform):
        cdef Variant variant = Variant()
        self.spend(1, 0)
        variant.cell = self.store.add_cell(GROUP if self.store.cells[original].role == GROUP else VARIANT)
        variant.transform = transform
        self.store.cells[variant.cell].name.append(self.store.cells[original].name)
        return variant

    def bake(self, Variant variant, int32_t original):
        cdef Cell* cell = &self.store.cells[original]
        cdef Cell* copy = &self.store.cells[variant.cell]
        cdef vector[int32_t] names
        cdef PlacementCounts before
        cdef size_t index
        self.bake_own(variant, cell)
        placement_names(self.store, cell, &names)
        for index in range(child_count(cell)):
            before = placement_counts(copy)
            yield self.bake_array(variant, original, index)
            name_placements(copy, before, names[index], 1)

    cdef bake_own(self, Variant variant, Cell* original):
        """The cell's own shapes, and its texts, which mark the pins of a placed cell."""
        cdef Cell* copy = &self.store.cells[variant.cell]
        cdef vector[Point] points
        cdef size_t index, vertex
        cdef set redrawn = None
        if variant.transform.magnification != 1 and not original.unscaled_paths.empty():
            redrawn = self.redraw_unscaled_paths(variant, original)
        for own in layers_of(original):
            self.spend(0, 4 * own.shapes.boxes.size() + own.shapes.outlines.points.size())
            baked = shapes_on(copy, own.layer)
            for index in range(held_count(own.shapes)):
                if redrawn and (own.layer, index) in redrawn:
                    continue
                held_points(own.shapes, index, &points)
                grid = own_grid(points.data(), points.size())
                for vertex in range(points.size()):
                    baked.outlines.points.push_back(variant.rounded(points[vertex], grid))
                close_outline(baked)
        self.spend(0, original.texts.size())
        for text in original.texts:
            point = turned(&variant.transform, make_point(text.x, text.y))
            point = nearest_whole(stepped(variant.transform.fraction, 1, point))
            if fabs(point.x) < COORD_LIMIT and fabs(point.y) < COORD_LIMIT:
                text.x, text.y = <Coord>point.x, <Coord>point.y
                copy.texts.push_back(text)

    cdef set redraw_unscaled_paths(self, Variant variant, Cell* original):
        """Draw them along their transformed spines. Return the layer and held index of each shape that they replace."""
        cdef size_t index
        cdef double magnification = variant.transform.magnification
        replaced = set()
        for path in original.unscaled_paths:
            replaced.add((path.layer, path.index + (0 if path.is_box else original.shapes.at(path.layer).boxes.size())))
            self.spend(0, 2 * path.spine.size())
            for index in range(path.spine.size()):
                path.spine[index] = variant.rounded(path.spine[index], 2)
            style = &path.style
            if not max(fabs(style.start_extension), fabs(style.end_extension)) * magnification < COORD_LIMIT:
                raise limits.too_far("a magnified path")
            style.start_extension = 2 * <Coord>round(style.start_extension * magnification / 2)
            style.end_extension = 2 * <Coord>round(style.end_extension * magnification / 2)
            add_path(shapes_on(&self.store.cells[variant.cell], path.layer), &path.spine, style)
        return replaced

    def bake_array(self, Variant parent, int32_t original, size_t index):
        """Split one of the original's arrays into interleaved arrays with whole steps, each of one variant."""
        cdef FreeArray array = free_child(&self.store.cells[original], index), part
        cdef Transform transform = linear_part(&parent.transform, &array)
        cdef Point origin = stepped(parent.transform.fraction, 1, turned(&parent.transform, array.origin)), start
        cdef Point column_step = turned(&parent.transform, array.column_step)
        cdef Point row_step = turned(&parent.transform, array.row_step)
        cdef int64_t columns = period(column_step, array.columns, limits.VARIANTS + 1), column
        cdef int64_t rows = period(row_step, array.rows, limits.VARIANTS + 1), row
        self.spend(0, 4.0 * columns * rows + min(columns + rows, limits.VARIANTS))
        cdef RoundingClasses classes = self.rounding_classes(array.cell, transform, <double>columns * rows)
        if classes is None and <double>columns * rows >= limits.VARIANTS:
            self.spend(INFINITY, 0)
        part = array
        part.column_step = nearest_whole(stepped(make_point(0, 0), columns, column_step))
        part.row_step = nearest_whole(stepped(make_point(0, 0), rows, row_step))
        for row in range(rows):
            for column in range(columns):
                start = stepped(stepped(origin, column, column_step), row, row_step)
                part.origin.x = split_offset(start.x, &transform.fraction.x)
                part.origin.y = split_offset(start.y, &transform.fraction.y)
                part.columns = (array.columns - column - 1) // columns + 1
                part.rows = (array.rows - row - 1) // rows + 1
                if self.is_rigid(array.cell, &transform):
                    part.mirrored, part.magnification, part.degrees = transform.mirrored, 1, transform.degrees
                    place(&self.store.cells[parent.cell], &part)
                elif classes is None or not self.place_shared(parent, part, transform, classes):
                    yield self.place_variants(parent, boxed(part, transform))

    cdef RoundingClasses rounding_classes(self, int32_t cell, Transform transform, double copies):
        """None until the cell has been placed often under this angle and magnification, or if it has no classes."""
        key = cell, transform.mirrored, transform.magnification, transform.degrees
        self.uses[key] = self.uses.get(key, 0) + copies
        if key not in self.classes and self.uses[key] >= FEWEST_SHARING:
            self.classes[key] = find_rounding_classes(&self.store.cells[cell], &transform)
        return self.classes.get(key)

    cdef bint place_shared(
        self, Variant parent, FreeArray part, Transform transform, RoundingClasses classes
    ) except -1:
        """Place the variant of the offset's class. Return False if a vertex is so near half way that it has none."""
        cdef int64_t number = classes.class_of(transform.fraction)
        cdef Variant variant
        if number < 0:
            return False
        if not classes.variants.count(number):
            variant = self.new_variant(part.cell, transform)
            self.bake_own(variant, &self.store.cells[part.cell])
            classes.variants[number] = variant.cell
        part.cell, part.mirrored, part.magnification, part.degrees = classes.variants[number], False, 1, 0
        place(&self.store.cells[parent.cell], &part)
        return True

    cdef bint is_rigid(self, int32_t cell, const Transform* transform) except -1:
        return (
            transform.magnification == 1 and fmod(transform.degrees, 90) == 0
            and transform.fraction.x == 0 and transform.fraction.y == 0 and cell not in self.free_cells
        )

    def place_variants(self, Variant parent, Boxed request):
        """Place an array with whole steps, halving it until its copies have their ties on one side of zero."""
        cdef Transform transform = request.transform
        cdef int32_t original = request.array.cell
        cdef vector[FreeArray] blocks
        cdef FreeArray block
        cdef Variant variant, first
        key = (original, transform.mirrored, transform.magnification, transform.degrees,
               transform.fraction.x, transform.fraction.y)
        blocks.push_back(request.array)
        while not blocks.empty():
            block = blocks.back()
            blocks.pop_back()
            self.spend(0, 4)
            transform.whole = stepped(parent.transform.whole, 1, block.origin)
            first, by_sides = self.variants.get(key, (None, None))
            variant = None if first is None else by_sides.get(first.sides(transform.whole))
            if variant is None:
                variant = self.new_variant(original, transform)
                yield self.bake(variant, original)
                self.variants.setdefault(key, (variant, {}))[1][variant.sides(transform.whole)] = variant
            place_or_halve(&self.store.cells[parent.cell], parent, variant, block, &blocks)


@cython.final
cdef class Boxed:
    """Carries structs into a generator, which takes only Python objects."""

    cdef FreeArray array
    cdef Transform transform


cdef Boxed boxed(FreeArray array, Transform transform):
    cdef Boxed result = Boxed.__new__(Boxed)
    result.array, result.transform = array, transform
    return result


cdef inline TieRange spread(TieRange ties, double origin, double column_span, double row_span) noexcept:
    return TieRange(
        ties.low + origin + min(column_span, 0) + min(row_span, 0),
        ties.high + origin + max(column_span, 0) + max(row_span, 0),
    )


cdef inline bint straddles(TieRange ties, double whole) noexcept:
    return ties.low + whole < 0 < ties.high + whole


cdef int place_or_halve(
    Cell* cell, Variant parent, Variant child, FreeArray block, vector[FreeArray]* blocks
) except -1:
    cdef Point across = stepped(make_point(0, 0), block.columns - 1, block.column_step)
    cdef Point up = stepped(make_point(0, 0), block.rows - 1, block.row_step)
    cdef TieRange x_ties = spread(child.x_ties, block.origin.x, across.x, up.x)
    cdef TieRange y_ties = spread(child.y_ties, block.origin.y, across.y, up.y)
    cdef FreeArray rest = block
    cdef bint by_columns
    if straddles(x_ties, parent.transform.whole.x) and (across.x != 0 or up.x != 0):
        by_columns = fabs(across.x) > fabs(up.x)
    elif straddles(y_ties, parent.transform.whole.y) and (across.y != 0 or up.y != 0):
        by_columns = fabs(across.y) > fabs(up.y)
    else:
        parent.x_ties = TieRange(min(parent.x_ties.low, x_ties.low), max(parent.x_ties.high, x_ties.high))
        parent.y_ties = TieRange(min(parent.y_ties.low, y_ties.low), max(parent.y_ties.high, y_ties.high))
        block.cell, block.mirrored, block.magnification, block.degrees = child.cell, False, 1, 0
        return place(cell, &block)
    if by_columns:
        block.columns //= 2
        rest.columns -= block.columns
        rest.origin = stepped(block.origin, block.columns, block.column_step)
    else:
        block.rows //= 2
        rest.rows -= block.rows
        rest.origin = stepped(block.origin, block.rows, block.row_step)
    blocks.push_back(rest)
    blocks.push_back(block)
    return 0


def make_rigid(Store store, int32_t cell, set free_cells):
    """Add a copy of a cell under which all placements are rigid. `free_cells` have free ones at any depth."""
    cdef Baker baker = Baker(store, free_cells)
    cdef size_t cells_before = store.cells.size()
    cdef Variant top = baker.new_variant(cell, Transform(False, 1, 0, 1, 0, make_point(0, 0), make_point(0, 0)))
    running = [baker.bake(top, cell)]
    try:
        while running:
            needed = next(running[len(running) - 1], None)
            if needed is None:
                running.pop()
            else:
                running.append(needed)
    except BaseException:
        store.cells.resize(cells_before)
        raise
    return top.cell
