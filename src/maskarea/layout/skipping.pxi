"""For readers: drops the shapes of layers that nobody asked for, and shelves the others if there is a shelf."""

cdef enum:
    FEWEST_RETURNED = 1 << 16


@cython.final
cdef class LayerSkipper:
    """Leaves one box around a cell's shapes on each unwanted layer, so that the cell's own box stays what it is."""

    def __init__(self, Store store, asked):
        self.store, self.is_wanted = store, asked.is_wanted
        store.shelf = asked.shelf
        self.batch_shapes = SIZE_MAX if asked.shelf is None else asked.shelf.batch_shapes

    cdef int skip_in(self, Cell* cell) except -1 nogil:
        cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
        cdef Shapes* shapes
        cdef Box bounds
        while entry != cell.shapes.end():
            shapes = &dereference(entry).second
            if <size_t>dereference(entry).first >= self.wanted.size():
                with gil:
                    for key in self.store.layer_keys[self.wanted.size():]:
                        self.wanted.push_back(self.is_wanted(key))
            if not self.wanted[dereference(entry).first]:
                bounds = shapes_bounds(shapes)
                if has_area(bounds):
                    clear_held(shapes)
                    shapes.boxes.push_back(bounds)
                    if shapes.boxes.capacity() >= FEWEST_RETURNED:  # from before the skipping began
                        shapes.boxes.shrink_to_fit()
            elif held_count(shapes) >= self.batch_shapes:
                with gil:
                    shelve(self.store, shapes)
            preincrement(entry)
        return 0
