cdef const Shapes* shapes_part(Store store, const Shapes* shapes, size_t part, Shapes* room) except NULL nogil
cdef const Shapes* whole_shapes(Store store, const Shapes* shapes, Shapes* room) except NULL nogil


cdef inline size_t part_count(const Shapes* shapes) noexcept nogil:
    """The batches on the shelf, and then the shapes that are held."""
    return shapes.shelved.size() + 1
