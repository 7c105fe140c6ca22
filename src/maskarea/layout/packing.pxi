"""A store as bytes: what the tiles read of it, which leaves out texts and placements that are not rigid."""

from maskarea.base.packing cimport Archive, start_reading, start_writing


cdef int transfer_cell(Archive* archive, Cell* cell) except -1:
    cdef vector[int32_t] layers
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    cdef Shapes* shapes
    while entry != cell.shapes.end():
        layers.push_back(dereference(entry).first)
        preincrement(entry)
    archive.transfer_all(&cell.name)
    archive.transfer(&cell.role)
    archive.transfer_all(&cell.placements)
    archive.transfer_all(&cell.arrays)
    archive.transfer_all(&layers)
    for layer in layers:
        shapes = shapes_on(cell, layer)
        archive.transfer_all(&shapes.boxes)
        archive.transfer_all(&shapes.outlines.points)
        archive.transfer_all(&shapes.outlines.ends)
    return 0


cdef int transfer_store(Archive* archive, Store store) except -1:
    cdef size_t index
    archive.transfer_size(&store.cells)
    for index in range(store.cells.size()):
        transfer_cell(archive, &store.cells[index])
    return 0


def pack_store(Store store):
    cdef Archive archive
    transfer_store(&archive, store)
    packed = start_writing(&archive)
    transfer_store(&archive, store)
    return packed


def unpack_store(bytes packed):
    cdef Archive archive
    cdef Store store = Store()
    start_reading(&archive, packed)
    transfer_store(&archive, store)
    return store
