"""Lists the placed copies of some cells, with their names, and copies a layout without them."""

from array import array as typed_array

from maskarea.base.errors import LimitError
from maskarea.base.path_names import PathNames
from maskarea.layout import limits


# What becomes of the placements of a cell.
cpdef enum Treatment:
    LOOKED_THROUGH
    OPENED  # listed as a macro, and looked through
    LISTED


@cython.final
cdef class PlacedCopies:
    """Where copies of cells lie in the top cell, in half units."""

    cdef vector[int32_t] own_cells, own_orientations, own_parents
    cdef vector[Coord] own_x, own_y
    cdef readonly object names

    def __init__(self):
        self.names = PathNames()

    cdef int32_t add(self, Placement placement, int32_t parent) except -1:
        self.own_cells.push_back(placement.cell)
        self.own_orientations.push_back(placement.orientation)
        self.own_parents.push_back(parent)
        self.own_x.push_back(placement.x)
        self.own_y.push_back(placement.y)
        return self.own_cells.size() - 1

    def columns(self):
        """The cells, which are numbered by first use, and for each copy its cell, parent, orientation, x and y."""
        cdef size_t count = self.own_cells.size()
        cdef vector[int32_t] cells, numbers, kinds
        cdef int32_t cell
        for cell in self.own_cells:
            if <size_t>cell >= numbers.size():
                numbers.resize(cell + 1, -1)
            if numbers[cell] < 0:
                numbers[cell] = cells.size()
                cells.push_back(cell)
            kinds.push_back(numbers[cell])
        return (
            cells, int_array("i", kinds.data(), 4 * count), int_array("i", self.own_parents.data(), 4 * count),
            int_array("i", self.own_orientations.data(), 4 * count),
            int_array("q", self.own_x.data(), 8 * count), int_array("q", self.own_y.data(), 8 * count),
        )


cdef object int_array(str code, const void* data, size_t size):
    return typed_array(code, (<const char*>data)[:size] if size else b"")


cdef int count_listed(Store store, list order, const uint8_t* treatments, vector[double]* counts) except -1:
    """How many copies each cell brings into the lists, itself included."""
    cdef const Cell* cell
    cdef Array array
    cdef size_t index, position
    counts.assign(store.cells.size(), 0)
    for index in order:
        cell = &store.cells[index]
        counts[0][index] = treatments[index] != LOOKED_THROUGH
        for position in range(0 if treatments[index] == LISTED else child_count(cell)):
            array = rigid_child(cell, position)
            counts[0][index] += counts[0][array.first.cell] * array.columns * array.rows
    return 0


def listed_counts(Store store, list order, bytes treatments):
    """For each cell of the store, how many copies it brings into the lists, itself included."""
    cdef vector[double] counts
    count_listed(store, order, treatments, &counts)
    return counts


def placement_count(Store store, list cells):
    """An array counts as one."""
    return sum([child_count(&store.cells.at(cell)) for cell in cells])


def placed_copies(Store store, list order, bytes treatments):
    """The listed and the opened copies under the last cell of a bottom-up order, whose placements are all rigid."""
    cdef PlacedCopies listed = PlacedCopies(), opened = PlacedCopies()
    cdef const uint8_t* treatment = treatments
    cdef vector[double] counts
    cdef vector[int32_t] names
    cdef const Cell* cell
    cdef Placement outer, copy
    cdef Array array
    cdef size_t position
    cdef int64_t number, copies
    cdef int32_t parent
    cdef str prefix, own_name, name
    cdef list listed_names, opened_names
    cdef bint is_new
    known_names = {}  # by cell
    count_listed(store, order, treatment, &counts)
    top = order[len(order) - 1]
    if counts[top] > limits.INSTANCES:
        raise LimitError(f"the cell holds over {limits.INSTANCES:,} instances. Choose a lower cell with --cell.")
    waiting = [(top, 0, 0, 0, "", -1)]
    while waiting:
        PyErr_CheckSignals()
        outer.cell, outer.orientation, outer.x, outer.y, prefix, parent = waiting.pop()
        cell = &store.cells[outer.cell]
        placement_names(store, cell, &names)
        is_new = outer.cell not in known_names
        listed_names, opened_names = known_names.setdefault(outer.cell, ([], []))
        for position in range(child_count(cell)):
            array = rigid_child(cell, position)
            if counts[array.first.cell] == 0:
                continue
            is_named = names[position] != NAMELESS and store.cells[array.first.cell].role != GROUP
            is_named &= is_new or treatment[array.first.cell] != LISTED
            own_name = decoded(store.strings[names[position]]) if is_named else None
            copies = array.columns * array.rows
            for number in range(copies):
                copy = array_copy(&array, number, outer)
                name = own_name if own_name is None or copies == 1 else f"{own_name}[{number}]"
                if is_new and treatment[copy.cell] != LOOKED_THROUGH:
                    (listed_names if treatment[copy.cell] == LISTED else opened_names).append(name)
                if treatment[copy.cell] == LISTED:
                    listed.add(copy, parent)
                elif treatment[copy.cell] == OPENED:
                    inner_prefix = f"{prefix}{name or store.name(copy.cell)}/"
                    macro = opened.add(copy, parent)
                    waiting.append((copy.cell, copy.orientation, copy.x, copy.y, inner_prefix, macro))
                else:
                    inner_prefix = prefix if name is None else f"{prefix}{name}/"
                    waiting.append((copy.cell, copy.orientation, copy.x, copy.y, inner_prefix, parent))
        listed.names.add(prefix, listed_names)
        opened.names.add(prefix, opened_names)
    return listed, opened


def flat_sizes(Store store, list order, list layers, bint arrays_once=False):
    """For each cell of the store that is in a bottom-up order, about how many boxes some layers flatten to."""
    cdef vector[double] sizes
    cdef vector[int32_t] wanted = layers
    cdef Cell* cell
    cdef const Shapes* shapes
    cdef Array array
    cdef size_t index, position
    sizes.resize(store.cells.size())
    for index in order:
        cell = &store.cells[index]
        for layer in wanted:
            if cell.shapes.count(layer):
                shapes = &cell.shapes.at(layer)
                sizes[index] += held_weight(shapes)
                for position in range(shapes.shelved.size()):
                    sizes[index] += shapes.shelved[position].weight
        for position in range(child_count(cell)):
            array = rigid_child(cell, position)
            sizes[index] += sizes[array.first.cell] * (1.0 if arrays_once else <double>array.columns * array.rows)
    return sizes


def gather(Store source, list order, bytes treatments, list layers, list placements, bint texts=False):
    """A new store with some layers of the last cell of `order`, less its listed copies, and with whole cells added.

    `order` may be empty. `placements` are (cell, orientation, x, y). Return the store and its top cell.
    The cells keep their `texts` only if asked to.
    """
    cdef Store target = Store()
    cdef const uint8_t* treatment = treatments
    cdef vector[int32_t] wanted = layers, whole, pruned
    cdef vector[char] is_reached
    cdef Cell* cell
    cdef Placement placement
    cdef size_t index, position
    target.shelf = source.shelf
    whole.assign(source.cells.size(), -1)
    pruned.assign(source.cells.size(), -1)
    is_reached.resize(source.cells.size())
    for key in source.layer_keys if texts else ():
        target.layer_index(key)
    for index in bottom_up(source, {each[0] for each in placements}):
        whole[index] = copy_layers(&source.cells[index], &wanted, whole.data(), target)
        if texts:
            copy_texts(source, index, target)
    for index in order[len(order) - 1:]:
        is_reached[index] = True
    for index in reversed(order):
        cell = &source.cells[index]
        is_reached[index] &= treatment[index] != LISTED
        for position in range(child_count(cell) if is_reached[index] else 0):
            is_reached[child(cell, position)] = True
    for index in order:
        if is_reached[index]:
            pruned[index] = copy_layers(&source.cells[index], &wanted, pruned.data(), target)
            if texts:
                copy_texts(source, index, target)
    if not order:
        target.add_cell(GROUP)
    for index, placement.orientation, placement.x, placement.y in placements:
        placement.cell = whole[index]
        target.cells.back().placements.push_back(placement)
    return target, len(target) - 1


cdef int copy_texts(Store source, size_t cell, Store target) except -1:
    """To the target's last cell."""
    cdef StoredText text
    for text in source.cells[cell].texts:
        text.string = target.add_string(source.strings[text.string].data(), source.strings[text.string].size())
        target.cells.back().texts.push_back(text)
    return 0


cdef int32_t copy_layers(Cell* original, const vector[int32_t]* layers, const int32_t* copies, Store target) except -1:
    """Copy a cell. It places the copies of its children, and not those that have none."""
    cdef int32_t index = target.add_cell(original.role)
    cdef Cell* copy = &target.cells.back()
    cdef size_t position
    copy.name.append(original.name)
    for position in range(layers.size()):
        if original.shapes.count(layers[0][position]):
            shapes_on(copy, layers[0][position])[0] = original.shapes.at(layers[0][position])
    for placement in original.placements:
        if copies[placement.cell] >= 0:
            copy.placements.push_back(placement)
            copy.placements.back().cell = copies[placement.cell]
    for array in original.arrays:
        if copies[array.first.cell] >= 0:
            copy.arrays.push_back(array)
            copy.arrays.back().first.cell = copies[array.first.cell]
    return index
