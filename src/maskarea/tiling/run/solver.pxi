"""The driver: it cuts a mask into tiles, reuses equal ones, and has a subclass sweep the leaves and join the halves.

branches.py spreads the first few cuts over threads.
"""

from maskarea.base.errors import LimitError
from maskarea.tiling.sizing.plan import SizingPlan

from maskarea.base.expression cimport load_program
from maskarea.base.growing cimport limit_arenas, trim_heap
from maskarea.base.packing cimport start_reading, start_writing

cdef enum:
    # A cut may part one in so many of a tile's shapes, and a few more. Otherwise crossing wires would be quadratic.
    PARTED_ONE_IN = 5
    PARTED_FREELY = 32
    MOST_FLATTENED = 1 << 24
    # Boxes cost ten times more in the slanted sweep. So a slanted leaf is cut again if they pass 1/32 of its weight.
    SLANTED_BOXES_ONE_IN = 32
    MOST_CROSSINGS_PER_SHAPE = 16
    SLANTED_HALOS = 12  # in the side of a slanted tile, below which it is swept whatever its crossings
    SIZING_MARGIN = 4  # for the rounding of slanted edges

PAST_COORDINATES = "grow or shrink would move an edge past the coordinate limit of 2^49 units. Lengths are in µm."


class Cancelled(Exception):
    """Ends a thread's work after `Solver.cancel`."""


def return_free_memory():
    """Give freed memory back to the system. glibc would keep it for the thread that freed it."""
    with nogil:
        trim_heap()


def share_free_memory(int threads):
    """For the whole process. glibc would give each thread an arena, though only so many threads work at once."""
    limit_arenas(threads)


@cython.final
cdef class Workspace:
    """One thread's buffers."""


@cython.final
cdef class Task:
    """A tile, and its summary once that is known."""

    @property
    def weight(self):
        return self.tile.weight + (self.fraction * stored_count(&self.stored) if self.portions else 0)

    @property
    def key(self):
        """After `Solver.prepare`, bytes that only equal tiles share, or none."""
        return self.tile.key

    @property
    def window(self):
        return self.tile.window.x1, self.tile.window.y1, self.tile.window.x2, self.tile.window.y2

    @staticmethod
    def over(window):
        """A task with no shapes, to take the join of two halves."""
        cdef Task task = Task()
        task.tile.window = make_box(window[0], window[1], window[2], window[3])
        return task

    def copy_summary(self, Task equal):
        self.part.summary = equal.part.summary
        self.part.window = self.tile.window


cdef class Solver:
    def __init__(self, mask, tuning):
        self.sizing_plan = SizingPlan(mask)
        if self.sizing_plan.reach >= COORD_LIMIT:
            raise LimitError(PAST_COORDINATES)
        load_program(&self.expression, self.sizing_plan.expression)
        load_program(&self.program, self.sizing_plan.program)
        load_sizings(&self.sizings, self.sizing_plan.sizings())
        self.operand_count = self.sizing_plan.operand_count
        self.leaf_weight = tuning.leaf_shapes
        self.leaf_side = 2 * tuning.leaf_side
        self.reuse = tuning.reuse
        self.cache.most_bytes, self.cache.period = tuning.cache_bytes, 1

    @property
    def halo(self):
        """How far beyond its window a tile needs the shapes, at most, in half units."""
        sized = self.sizing_plan.reach
        # The corner of a turned square moves √2 times as far as its sides.
        return self.reach + (3 * sized // 2 + SIZING_MARGIN if sized else 0)

    @property
    def wants_census(self):
        """Whether its caller will ask for the operands' censuses."""
        return False

    @property
    def sweeps_parts(self):
        """Whether it looks at parts of the mask, such as planes, and not only at the whole."""
        return True

    def start(self, operands, region, Workspace space, bint counted):
        """Return the task for the whole mask, and a census of each of the operands: (hierarchy, layers, scale).

        A census costs nothing unless there are slanted outlines. It is then None, unless `counted`.
        """
        cdef Task task = Task()
        cdef Tile* tile = &task.tile
        cdef Hierarchy hierarchy
        cdef vector[int32_t] layers
        cdef vector[vector[Drawn]] drawn
        cdef vector[vector[Outline]] outlines
        cdef vector[LayerCell] wholes
        cdef vector[Box] boxes_of
        cdef LayerCell* whole
        cdef Coord scale, sized = self.sizing_plan.reach
        cdef size_t index, listed = 0, per_portion = <size_t>(LEAVES_PER_PORTION * self.leaf_weight)
        cdef Box bounds = no_box(), own, window
        cdef bint slanted = False
        tile.halo = self.halo
        tile.window = make_box(-2 * COORD_LIMIT, -2 * COORD_LIMIT, 2 * COORD_LIMIT, 2 * COORD_LIMIT)
        if region is not None:
            sides = [max(min(int(2 * side), 2 * COORD_LIMIT), -2 * COORD_LIMIT) for side in region]
            tile.window = make_box(sides[0], sides[1], sides[2], sides[3])
        tile.operands.resize(len(operands))
        drawn.resize(len(operands))
        outlines.resize(len(operands))
        wholes.resize(len(operands))
        boxes_of.resize(len(operands))
        for index in range(len(operands)):
            hierarchy, layers, scale = operands[index]
            with nogil:
                hierarchy.build(
                    &self.library, &layers, scale, &wholes[index], &drawn[index], 2 * per_portion, &task.stored,
                    &boxes_of[index],
                )
                list_top_outlines(hierarchy, &layers, &outlines[index])
                while listed < task.stored.size():
                    task.stored[listed].operand = index
                    listed += 1
        is_straight = [not wholes[index].slanted and outlines[index].empty() for index in range(len(operands))]
        if not listed and not self.sweeps_parts and is_revision(&self.expression, operands):
            counted = False
            with nogil:
                drop_far_from_changes(wholes.data(), outlines.data())
        censuses = []
        for index in range(len(operands)):
            hierarchy, layers, scale = operands[index]
            whole = &wholes[index]
            with nogil:
                add_top_outlines(whole, &outlines[index], scale)
                if counted and whole.slanted:
                    count_slanted(hierarchy, &layers, scale, &drawn[index])
                slanted |= whole.slanted
                own = enclosing(boxes_of[index], whole.bounds)
                bounds = enclosing(bounds, own)
                if contains(view_of(tile), whole.bounds):
                    swap[LayerCell](tile.operands[index], whole[0])
                else:
                    place(&space.placer, &tile.operands[index], whole, 0, 0, view_of(tile))
                    update_totals(&tile.operands[index])
                    discard(whole)
            if sized and not contains(widened(make_box(0, 0, 0, 0), COORD_LIMIT - sized), own):
                raise LimitError(PAST_COORDINATES)
            censuses.append(hierarchy.census(&drawn[index], own) if counted or is_straight[index] else None)
        if not slanted:
            tile.halo = self.reach + sized
        window = clipped(widened(bounds, tile.halo + 1), tile.window)
        with nogil:
            fit_window(tile)
        if listed and has_area(window):
            tile.window, task.portions, task.fraction = window, 2, 1
            while task.portions < MOST_PORTIONS and 2 * task.portions * per_portion <= stored_count(&task.stored):
                task.portions *= 2
        return task, censuses

    def cancel(self):
        self.cancelled.store(1)

    def prepare(self, Task task, Workspace space):
        """The first step for a task. Return whether its summary is known now."""
        cdef bint known = False
        with nogil:
            if task.portions == 1 or (task.portions and portion_cut(self, task).axis < 0):
                fetch_stored(&task.stored, task.fraction, &task.tile)
                task.portions = 0
            if not task.portions:
                known = self.look_up(space, &task.tile, &task.part)
        return known

    def solve(self, Task task, Workspace space):
        """Summarize a prepared task on this thread."""
        if task.portions:
            low, high = self.divide(task, space)
            for half in (low, high):
                if not self.prepare(half, space):
                    self.solve(half, space)
            return self.join(task, low, high)
        with nogil:
            self.summarize(space, &task.tile, &task.part)

    def divide(self, Task task, Workspace space):
        """Return a prepared task's two halves, or summarize it and return None if it is better left whole."""
        cdef Task low = Task(), high = Task()
        cdef bint swept = False
        with nogil:
            if task.portions:
                split(&space.placer, &task.tile, cut := portion_cut(self, task), &low.tile, &high.tile)
                halve_window(&task.tile, cut, &low.tile, &high.tile)  # the stored boxes are yet to come
                low.stored = high.stored = task.stored
                low.portions = high.portions = task.portions // 2
                low.fraction = high.fraction = task.fraction / 2
            else:
                swept = self.sum_isolated(space, &task.tile, &task.part)
                swept = swept or self.sweep_or_split(space, &task.tile, &task.part, &low.tile, &high.tile)
            if swept:
                remember(&self.cache, &task.tile, &task.part)
        return None if swept else (low, high)

    def join(self, Task task, Task low, Task high):
        with nogil:
            self.join_halves(&low.part, &high.part, task.tile.window, &task.part)
            remember(&self.cache, &task.tile, &task.part)

    @property
    def can_pack(self):
        """Whether `pack` keeps all that the answer needs."""
        return False

    def pack(self, Task task):
        """A summarized task as bytes."""
        cdef Archive archive
        self.transfer(&archive, &task.part)
        packed = start_writing(&archive)
        self.transfer(&archive, &task.part)
        return packed

    def unpack(self, bytes packed):
        cdef Archive archive
        cdef Task task = Task()
        start_reading(&archive, packed)
        self.transfer(&archive, &task.part)
        return task

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        """Summarize `space.flat`. Return 0 if crossings would take more than `most` steps: the tile is then cut."""
        raise NotImplementedError

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        """Summarize a window that is empty but for two tiles. They need not fill it, nor touch."""
        raise NotImplementedError

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        raise NotImplementedError

    cdef int is_reusable(self, Box window) except -1 nogil:
        return self.reuse

    cdef int add_to_key(self, Box window, string* key) except -1 nogil:
        """Append what a tile's summary depends on besides its shapes."""
        return 0

    cdef int sum_isolated(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil:
        """Return 1 with `out` filled, if the summary follows from those of placed cells that touch nothing."""
        return 0

    cdef int load_unsized(self, Program* program, object part) except -1:
        """Load a part of the mask, such as one plane. Its sizings are operands that `sweep` has filled."""
        return load_program(program, self.sizing_plan.program_of(part))

    cdef int transfer(self, Archive* archive, PlacedSummary* part) except -1:
        cdef bint is_empty = part.summary.get() == NULL
        archive.transfer(&part.window)
        archive.transfer(&is_empty)
        return 0 if is_empty else self.transfer_summary(archive, part)

    cdef int close(self, Task task, PlacedSummary* whole) except -1:
        """Give the whole mask's summary a margin, which closes every piece."""
        cdef PlacedSummary nothing
        with nogil:
            return self.join_halves(&task.part, &nothing, widened(task.part.window, 1), whole)

    cdef int look_up(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil:
        """Ready a tile for a cut. Return 1 if it is empty, or if `out` now has the summary of an equal one."""
        if self.cancelled.load():
            raise Cancelled
        if tile.weight == 0 or is_plainly_empty(&space.emptiness, &self.expression, tile):
            return 1
        if is_crossed(&self.lines, tile.window):  # it will be cut on a line, so it is neither swept nor recalled
            settle(&space.placer, tile, min(self.leaf_weight, <double>PARTED_FREELY))
            return tile.weight == 0
        cdef vector[Box] frames
        cdef Box window = tile.window
        if self.reuse and find_blocks(tile, self.leaf_weight, &frames):
            if is_cheap(cut_between_blocks(tile, &frames), tile):
                return 0
            if is_known(self, tile, out):  # once open, it is too large for a key
                return 1
        settle(&space.placer, tile, self.leaf_weight)
        if not tile.key.empty():
            tile.window = window
            return tile.weight == 0
        return tile.weight == 0 or is_known(self, tile, out)

    cdef int summarize(self, Workspace space, Tile* tile, PlacedSummary* out, bint shortcuts=True) except -1 nogil:
        cdef Tile halves[2]
        cdef PlacedSummary parts[2]
        cdef int which
        cdef bint is_summed = shortcuts and self.sum_isolated(space, tile, out)
        if not is_summed and not self.sweep_or_split(space, tile, out, &halves[0], &halves[1]):
            for which in range(2):
                if not self.look_up(space, &halves[which], &parts[which]):
                    self.summarize(space, &halves[which], &parts[which])
            self.join_halves(&parts[0], &parts[1], tile.window, out)
        return remember(&self.cache, tile, out)

    cdef int sweep_or_split(
        self, Workspace space, Tile* tile, PlacedSummary* out, Tile* low, Tile* high
    ) except -1 nogil:
        """Return 1 with `out` filled, or 0 with the halves filled."""
        cdef Cut cut = cut_on_line(&self.lines, tile.window)
        cdef bint is_too_deep
        cdef vector[Box] frames
        if cut.axis < 0 and self.reuse and find_blocks(tile, self.leaf_weight, &frames):
            cut = cut_between_blocks(tile, &frames)
            cut.axis = cut.axis if is_cheap(cut, tile) else -1
        if cut.axis >= 0:
            split(&space.placer, tile, cut, low, high)
            return 0
        cdef Coord side = max(extent(tile.window, 0), extent(tile.window, 1))
        if side > self.leaf_side and not is_light(tile, self.leaf_weight):
            cut = choose_cut(tile)
            is_too_deep = tile.weight - items_in(tile) > MOST_FLATTENED  # in the boxes that flattening would add
            if is_too_deep and side <= tile.halo:
                raise LimitError(
                    "more than 2^24 shapes lie within the reach of a grow, a shrink or a rule's distance, "
                    "which is past the limit. Lengths are in µm."
                )
            if is_cheap(cut, tile) or (cut.axis >= 0 and is_too_deep):
                split(&space.placer, tile, cut, low, high)
                return 0
            if is_too_deep:
                raise LimitError(
                    "more than 2^24 shapes lie over one point, which is past the limit. "
                    "Look for an array whose step is far smaller than its cell."
                )
        if self.sweep(space, tile, out):
            return 1
        split(&space.placer, tile, choose_cut(tile), low, high)
        return 0

    cdef int sweep(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil:
        """Return 1 with `out` filled, or 0 if the flattened tile turns out to need a cut."""
        cdef size_t operand, boxes = 0, vertices = 0, most = SIZE_MAX
        cdef LayerCell* flat
        cdef Box view = view_of(tile)
        space.flat.resize(tile.operands.size())
        for operand in range(tile.operands.size()):
            flat = &space.flat[operand]
            clear(flat)
            if item_count(&tile.operands[operand]) == 0:  # as most of a deck's are, in most tiles
                continue
            place(&space.placer, flat, &tile.operands[operand], 0, 0, view)
            flatten(&space.placer, flat, view)
            boxes += flat.boxes.size()
            vertices += flat.outlines.points.size()
        cdef double few_boxes = max(self.leaf_weight / SLANTED_BOXES_ONE_IN, <double>PARTED_FREELY)
        if vertices and boxes > max(few_boxes, <double>vertices) and adopt_flat(space, tile):
            return 0
        if longer_side(tile.window) > 1 + tile.halo * (SLANTED_HALOS if vertices else 1):  # else a cut would not help
            most = MOST_CROSSINGS_PER_SHAPE * max(boxes + vertices, <size_t>self.leaf_weight)
        space.sweeps.is_kept.clear()
        if not self.sizings.empty():
            space.flat.resize(self.operand_count)
            if not fill_sizings(&space.sweeps, &self.sizings, &space.flat, view, most):
                return 0
            cut_off_halo(&space.placer, &self.program, &space.flat, widened(tile.window, self.reach))
            space.sweeps.is_kept.clear()
        return self.sweep_flat(space, tile.window, most, out)


cdef int is_known(Solver solver, Tile* tile, PlacedSummary* out) except -1 nogil:
    if not (solver.is_reusable(tile.window) and write_key(&solver.cache, tile)):
        return 0
    solver.add_to_key(tile.window, &tile.key)
    return recall(&solver.cache, tile, out)


cdef bint is_revision(const Program* expression, operands) except -1:
    """Whether a mask is a layer of one cell less a layer of another."""
    if len(operands) != 2 or expression.size() != 3 or expression[0][0].operand or expression[0][2].operator != NOT:
        return False
    (first, _, first_scale), (second, _, second_scale) = operands
    return first is not second and first_scale == second_scale == 1


cdef Cut portion_cut(Solver solver, Task task) except * nogil:
    cdef Cut cut = cut_on_line(&solver.lines, task.tile.window)
    return cut if cut.axis >= 0 else cut_between_portions(&task.stored, task.tile.window)


cdef int adopt_flat(Workspace space, Tile* tile) except -1 nogil:
    """Give a slanted tile its flattened shapes, if they are better cut. Return whether they are."""
    cdef Tile flat
    flat.window, flat.halo = tile.window, tile.halo
    flat.operands.swap(space.flat)
    trim(&flat)
    flat.window = tile.window
    cdef bint better_cut = is_cheap(choose_cut(&flat), &flat)
    if better_cut:
        tile.operands.swap(flat.operands)
        tile.weight = flat.weight
    flat.operands.swap(space.flat)
    return better_cut


cdef inline bint is_cheap(Cut cut, const Tile* tile) noexcept nogil:
    return cut.axis >= 0 and cut.crossed <= tile.weight / PARTED_ONE_IN + PARTED_FREELY
