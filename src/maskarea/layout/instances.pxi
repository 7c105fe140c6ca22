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


cpdef vector[double] listed_counts(Store store, list order, bytes treatments) except *:
    """For each cell of the store, how many copies it brings into the lists, itself included."""
    cdef vector[double] counts = vector[double](store.cells.size())
    cdef size_t index
    for index in order:
        counts[index] = treatments[index] != LOOKED_THROUGH
        if treatments[index] != LISTED:
            counts[index] += children_total(&store.cells[index], counts.data())
    return counts


def placement_count(Store store, list cells):
    """An array counts as one."""
    return sum([child_count(&store.cells.at(cell)) for cell in cells])


def placed_copies(Store store, list order, bytes treatments):
    """The listed and the opened copies under the last cell of a bottom-up order, whose placements are all rigid."""
    cdef PlacedCopies listed = PlacedCopies(), opened = PlacedCopies()
    cdef const uint8_t* treatment = treatments
    cdef vector[double] counts = listed_counts(store, order, treatments)
    cdef vector[int32_t] names
    cdef Cell* cell
    cdef Placement outer, copy
    cdef Array array
    cdef size_t position
    cdef int64_t number, copies
    cdef int32_t parent
    cdef str prefix, own_name, name
    cdef list listed_names, opened_names
    cdef bint is_new
    known_names = {}  # by cell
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
    cdef vector[double] sizes = vector[double](store.cells.size())
    cdef vector[int32_t] wanted = layers
    cdef size_t index
    for index in order:
        cell = &store.cells[index]
        sizes[index] = children_total(cell, sizes.data(), arrays_once)
        for layer in wanted:
            if cell.shapes.count(layer):
                sizes[index] += held_weight(&cell.shapes.at(layer))
                for batch in cell.shapes.at(layer).shelved:
                    sizes[index] += batch.weight
    return sizes


def gather(Store source, list order, bytes treatments, list layers, list placements, bint texts=False):
    """A new store with some layers of the last cell of `order`, less its listed copies, and with whole cells added.

    `order` may be empty. `placements` are (cell, orientation, x, y). Return the store and its top cell.
    The cells keep their `texts` only if asked to.
    """
    cdef Store target = Store()
    cdef vector[int32_t] wanted = layers, whole = vector[int32_t](source.cells.size(), -1), pruned = whole
    cdef Placement placement
    cdef size_t index
    target.shelf = source.shelf
    for key in source.layer_keys if texts else ():
        target.layer_index(key)
    for index in bottom_up(source, {each[0] for each in placements}):
        whole[index] = copy_layers(source, index, &wanted, texts, whole.data(), target)
    listed = [index for index in order if treatments[index] == LISTED]
    reached = set(bottom_up(source, order[len(order) - 1:], listed))
    for index in order:
        if index in reached:
            pruned[index] = copy_layers(source, index, &wanted, texts, pruned.data(), target)
    if not order:
        target.add_cell(GROUP)
    for index, placement.orientation, placement.x, placement.y in placements:
        placement.cell = whole[index]
        target.cells.back().placements.push_back(placement)
    return target, len(target) - 1


cdef int32_t copy_layers(
    Store source, size_t cell, vector[int32_t]* layers, bint texts, const int32_t* copies, Store target
) except -1:
    """Copy a cell. It places the copies of its children, and not those that have none."""
    cdef Cell* original = &source.cells[cell]
    cdef int32_t index = target.add_cell(original.role)
    cdef Cell* copy = &target.cells.back()
    copy.name.append(original.name)
    for layer in layers[0]:
        if original.shapes.count(layer):
            shapes_on(copy, layer)[0] = original.shapes.at(layer)
    if texts:
        for text in original.texts:
            text.string = target.add_string(source.strings[text.string].data(), source.strings[text.string].size())
            copy.texts.push_back(text)
    for placement in original.placements:
        if copies[placement.cell] >= 0:
            copy.placements.push_back(placement)
            copy.placements.back().cell = copies[placement.cell]
    for array in original.arrays:
        if copies[array.first.cell] >= 0:
            copy.arrays.push_back(array)
            copy.arrays.back().first.cell = copies[array.first.cell]
    return index
